//! Rule 7: the decimal mark. It matters because `1.500` and `1,500` each have two possible values.
//!
//! - A number that only one mark can explain, such as `1,5`, is *proof*. A file with proof of both is refused.
//! - A column with proof of its own is settled.
//! - Another column's proof settles it too, with two exceptions: that proof may be a date or a code, or this column
//!   looks like whole numbers with thousands separators.
//! - With no proof at all, `1.500` has a decimal point, unless semicolons separate the cells.

use crate::model::error::{Cause, Quoted, Result};
use crate::model::notes::Notes;
use crate::model::options::DecimalMark;
use crate::read::cell::Spelling;
use crate::read::text::tally::{Example, Tally};
use crate::read::text::{Record, Sheet};

/// Words in a column's name that suggest dates or codes, and not measurements.
const NO_MEASURES: [&str; 17] = [
    "month", "monat", "mois", "mes", "date", "datum", "quarter", "quartal", "week", "code", "id", "version",
    "question", "frage", "answer", "antwort", "item",
];

/// A cell that is a number only with the other decimal mark, from a column that this would make numeric.
pub(crate) fn other_mark(columns: &[Tally]) -> Option<&Example> {
    let is_numeric =
        |column: &&Tally| column.all_numbers() + column.other_mark >= column.words - column.other_mark;
    columns.iter().filter(is_numeric).find_map(|column| column.first_other_mark.as_deref())
}

/// A cell that proves the decimal mark that was assumed.
pub(crate) fn proof(columns: &[Tally]) -> Option<&Example> {
    columns.iter().filter(|column| !column.is_text()).find_map(|column| column.proof.as_deref())
}

/// Refuses a file in which `spelling` may give a number the wrong value.
pub(crate) fn check(
    sheet: &Sheet<'_>,
    columns: &[Tally],
    spelling: &Spelling,
    notes: &mut Notes,
) -> Result<()> {
    if let (Some(first), Some(second)) = (proof(columns), other_mark(columns)) {
        return Err(Cause::MixedDecimals { first: first.clone(), second: second.clone() }.into());
    }
    let numeric = || columns.iter().enumerate().filter(|(_, column)| !column.is_text());
    let witnesses = numeric().filter(|(_, column)| column.proof.is_some());
    let best = witnesses.map(|(index, column)| (Witness::of(sheet, index, column), index)).max();
    let mut doubted = None;
    for (index, column) in numeric().filter(|(_, column)| column.proof.is_none()) {
        let grouped = column.first_grouped.as_deref().filter(|(_, cell)| cell.contains(['.', ',']));
        let Some(example) = grouped.or(column.doubt.as_deref()) else { continue };
        let is_grouped = grouped.is_some();
        // A point is usually a decimal point, except in a file whose cells are separated by semicolons.
        let is_usual_point = !is_grouped && spelling.mark == DecimalMark::Point && sheet.delimiter.0 != b';';
        let look = || Look::of(&sheet.sample, index);
        let is_settled = match best.map(|(witness, _)| witness) {
            _ if is_usual_point && sheet.delimiter.0 == b',' => true,
            Some(Witness::Measure) => true,
            None | Some(Witness::Date) => is_usual_point && look() != Look::Thousands,
            Some(Witness::Code) if is_usual_point || is_grouped => is_grouped || look() != Look::Thousands,
            Some(Witness::Code) => look() == Look::Decimals,
            Some(Witness::Price) => is_grouped || look() != Look::Thousands,
        };
        if !is_settled {
            return Err(Cause::AmbiguousNumber { place: example.0, cell: example.1.clone() }.into());
        }
        doubted = doubted.or((!is_usual_point).then_some(example));
    }
    if let (Some((place, cell)), Some((Witness::Code | Witness::Price, index))) = (doubted, best) {
        let cell = Quoted(cell);
        let column = sheet.name(index);
        notes.guess(
            format_args!("{cell} ({place}) is read with the decimal mark of column {}", Quoted(&column)),
            "decimal",
        );
    }
    Ok(())
}

/// What a column with proof of the mark seems to hold. The later a variant, the more its proof counts.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Witness {
    /// `01.2024`, `2024.01`, `03.12`, or anything under a name such as `month` or `code`
    Date,
    /// `1.2`, `3,4`
    Code,
    /// `12.25`, which may also be a day or the number of a question.
    Price,
    /// Any other number with decimals.
    Measure,
}

impl Witness {
    fn of(sheet: &Sheet<'_>, index: usize, column: &Tally) -> Self {
        if sheet.names[index]
            .to_lowercase()
            .split(|c: char| !c.is_alphabetic())
            .any(|word| NO_MEASURES.contains(&word))
        {
            return Self::Date;
        }
        let proof = column.proof.as_deref().map(|(_, cell)| cell.as_bytes());
        let cells = sheet.sample.iter().map(|row| row.cell(index)).chain(proof);
        let kinds: Vec<Self> = cells.filter_map(Self::of_cell).collect();
        match kinds.iter().max() {
            Some(Self::Measure) | None => Self::Measure,
            _ if kinds.contains(&Self::Date) => Self::Date,
            Some(&kind) => kind,
        }
    }

    fn of_cell(cell: &[u8]) -> Option<Self> {
        let at = cell.iter().position(|byte| b".,".contains(byte))?;
        let whole = &cell[..at];
        let fraction = &cell[at + 1..];
        let value = |digits: &[u8]| {
            str::from_utf8(digits).ok().filter(|_| digits.iter().all(u8::is_ascii_digit))?.parse::<u32>().ok()
        };
        Some(match (value(whole), value(fraction), fraction.len()) {
            (Some(1..=53), Some(1900..=2100), 4) | (Some(1900..=2100), Some(1..=53), 1 | 2) => Self::Date,
            (Some(1..=31), Some(_), 2) if whole[0] == b'0' => Self::Date,
            (Some(1..=99), Some(1..=9), 1) => Self::Code,
            (Some(1..=99), Some(_), 1 | 2) => Self::Price,
            _ => Self::Measure,
        })
    }
}

/// What a column without proof looks like. A program writes either a fixed number of decimals, or no more than are
/// needed, and a column that does neither probably has thousands separators.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Look {
    /// Nothing speaks against decimals.
    Decimals,
    /// `1.500`, with a zero that is not needed.
    Padded,
    /// `1.020` beside `980`, which is neither way of writing decimals.
    Thousands,
}

impl Look {
    fn of(sample: &[Record], column: usize) -> Self {
        let cells =
            || sample.iter().map(|row| row.cell(column)).map(|cell| cell.strip_prefix(b"-").unwrap_or(cell));
        let is_padded = cells().any(|cell| matches!(cell, [.., b'.' | b',', _, _, b'0']));
        let longest_whole = cells().filter(|cell| cell.iter().all(u8::is_ascii_digit)).map(<[u8]>::len).max();
        // Beside `980`, a cell `1.021` is also more likely to mean 1021 than about 1.
        let is_small = cells().all(|cell| !matches!(cell, [_, _, _, b'.' | b',', ..]));
        match longest_whole {
            Some(2 | 3) if is_padded => Self::Thousands,
            Some(3) if is_small && !cells().any(|cell| cell.len() > 5) => Self::Thousands,
            _ if is_padded => Self::Padded,
            _ => Self::Decimals,
        }
    }
}
