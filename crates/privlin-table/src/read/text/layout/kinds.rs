//! Rule 8: which columns hold numbers, and which hold labels.
//!
//! - A column with more words than numbers is text. In any other, a word is refused.
//! - `60%`, `$10`, `(2)` and `True` are numbers in a column that they make numeric, in one unit. Elsewhere they
//!   are words.
//! - A sign such as `-` that outnumbers the numbers of a column marks missing cells, in the whole file.
//! - A first column without a name labels the rows.

use super::evidence::is_placeholder;
use crate::model::error::Role;
use crate::model::options::{Messages, Options};
use crate::read::cell::Unit;
use crate::read::text::Sheet;
use crate::read::text::tally::Tally;

/// The columns that are labels whatever they hold, and whether the first is one for its lack of a name.
pub(crate) fn labels(sheet: &Sheet<'_>, given: &[usize]) -> (Vec<usize>, bool) {
    let is_unnamed = sheet.names[0].is_empty()
        && !given.contains(&0)
        && sheet.sample.iter().any(|row| !row.cell(0).is_empty());
    (given.iter().copied().chain(0..sheet.layout.labels.max(is_unnamed.into())).collect(), is_unnamed)
}

/// Whether the cells of a column that have signs or units around them count as numbers.
pub(crate) fn takes_units(column: &Tally, options: &Options, role: Role) -> bool {
    let Some(marked) = &column.marked else { return false };
    // A row that is a message may have a unit of its own.
    let may_mix = options.messages == Messages::Rows;
    let is_consistent = match marked.unit {
        // In a weights file, they remark on a weight.
        Unit::Truth => role == Role::Table && column.numbers == 0 && !marked.is_mixed,
        _ if marked.is_mixed => may_mix && !marked.has_truth,
        // 0.4 beside 60% is a share, but 40 may have lost its sign.
        Unit::Percent => may_mix || column.span.top().is_none_or(|top| top <= 0),
        Unit::Currency(_) | Unit::Unsaid => true,
    };
    is_consistent && (column.words == 0 || column.numbers >= column.words + marked.count)
}

/// Whether a column has some numbers, and more often one sign in their place.
pub(crate) fn is_mostly_placeholders(column: &Tally) -> bool {
    let is_sign = column.first_word.as_deref().is_some_and(|(_, word)| is_placeholder(word.as_bytes()));
    let outnumbers = column.words > column.all_numbers() && column.all_numbers() > 0;
    is_sign && outnumbers && column.like_first_word == column.words
}

/// The column that names rows as messages, where the first is only the count of rows that pandas and R write: the
/// first of the other `text` columns that names each row of the sample, and no two alike.
pub(crate) fn names_beside_count(sheet: &Sheet<'_>, text: &[usize]) -> Option<usize> {
    text.iter().copied().filter(|&column| column > 0).find(|&column| {
        let mut seen = std::collections::HashSet::new();
        sheet.sample.iter().map(|row| row.cell(column)).all(|cell| !cell.is_empty() && seen.insert(cell))
    })
}

/// Whether the first column has no name and only numbers the rows, perhaps of a table that was filtered or sorted
/// since. IDs are larger.
pub(crate) fn is_count(sheet: &Sheet<'_>, rows: usize) -> bool {
    let is_small =
        |text: String| text.parse::<usize>().is_ok_and(|n| n <= 10 * rows + 10 && n.to_string() == text);
    sheet.names[0].is_empty() && sheet.sample.iter().all(|row| is_small(row.text(0)))
}
