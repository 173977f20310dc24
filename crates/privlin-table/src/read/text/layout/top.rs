//! Rules 3 and 4: the titles above a table, and what the width of the next row says about its being a header.
//!
//! - A title is a comment, or a row that is narrower than the table and could not be part of it.
//! - A header may be one cell short, as R writes it, if the rows below start with names and most are one cell longer.

use std::collections::HashSet;

use super::evidence::{Lenient, is_heading_word, is_index};
use super::header::{self, Verdict};
use super::stack::Stack;
use crate::model::error::Role;
use crate::model::options::Delimiter;
use crate::read::text::Record;

/// What the rules about the top of a table go by.
pub(super) struct Top {
    /// The usual number of cells in a row of data.
    pub width: usize,
    pub delimiter: Delimiter,
    pub cells: Lenient,
    /// Whether there is a header, if the options or the format say so.
    pub header: Option<bool>,
    pub role: Role,
}

impl Top {
    /// The number of columns that rows of the usual width fill.
    pub fn extent(&self, rows: &[Record]) -> usize {
        let usual = rows.iter().filter(|row| row.len() == self.width && !self.is_comment(row));
        usual.map(Record::extent).max().unwrap_or(0)
    }

    /// Whether `row` is one cell short, as R's header is. Most rows below must fill the extra cell, since it could
    /// also come from a trailing separator. A few are enough if all rows start with a quoted name, as R's do.
    pub fn is_short(&self, row: &Record, body: &[Record]) -> bool {
        let usual = || body.iter().filter(|below| below.len() == self.width && !self.is_comment(below));
        let longer = usual().filter(|below| below.extent() > row.extent()).count();
        let is_named = || usual().all(|below| below.starts_quoted) && !is_heading_word(row.cell(0));
        row.len() + 1 == self.width && longer > 0 && (2 * longer > usual().count() || is_named())
    }

    /// Whether the first of `rows` is the table's header. `row` is that row, without a comment's sign.
    pub fn judge(&self, row: &Record, rows: &[Record]) -> Verdict {
        let body = &rows[1..];
        match self.header {
            Some(true) => return Verdict::Header,
            Some(false) => return Verdict::Data,
            None if !self.is_short(row, body) => {
                return match header::judge(row, body, &self.cells, self.role) {
                    Verdict::Header => Verdict::Header,
                    _ if Stack::starts_with_groups(self, rows) => Verdict::Header,
                    verdict => verdict,
                };
            }
            None => {}
        }
        // With numbers in it, a short row is a header only if it cannot be a row of data that lost a cell.
        let words = |row: &Record| row.cells().filter(|cell| !self.cells.is_number(cell)).count();
        let unlike_data = words(row) == row.len()
            || words(row) > words(&body[0])
            || (words(row) == 0 && words(&body[0]) > 0);
        match (unlike_data, self.has_row_names(body)) {
            (true, true) if self.may_split_numbers(row, body) => Verdict::Unclear(
                "it is one cell short, as R's header is, but the rows may hold numbers with an unquoted comma, which \
                 need quotes or another separator"
                    .into(),
            ),
            (true, true) => Verdict::Header,
            (true, false) => {
                Verdict::Unclear("it is one cell short, and the rows below have no row names".into())
            }
            (false, _) => Verdict::Data,
        }
    }

    /// Whether the first cells of `body` are row names as R writes them: distinct, and text or a count.
    fn has_row_names(&self, body: &[Record]) -> bool {
        let named = |row: &Record| row.starts_quoted || self.cells.is_word(row.cell(0));
        // Two bare numbers, such as 1,5 and 2,5, may as well be one with a decimal comma.
        let counted = body.len() > 1 && body[0].len() > 2 && is_index(body);
        (2 * body.iter().filter(|row| named(row)).count() > body.len() || counted)
            && body.iter().map(|row| row.cell(0)).collect::<HashSet<_>>().len() == body.len()
    }

    /// Whether the rows under a short header could owe their extra cell to a comma within a number, as in `elm,0,75`.
    fn may_split_numbers(&self, header: &Record, body: &[Record]) -> bool {
        let digits = |cell: &[u8]| !cell.is_empty() && cell.iter().all(u8::is_ascii_digit);
        let splits_before = |at: usize| {
            let whole =
                |row: &Record| digits(row.cell(at - 1).strip_prefix(b"-").unwrap_or(row.cell(at - 1)));
            let ends = |row: &Record| row.cell(at).split(|&byte| byte == b'.').all(digits);
            // R writes no leading zeros, and its header does not start with a name for the labels.
            let padded = |row: &Record| matches!(row.cell(at), [b'0', b'0'..=b'9', ..]);
            let long = || body.iter().filter(|row| row.extent() > header.extent());
            let are_thousands = long().count() < body.len()
                && long().all(|row| {
                    row.cell(at).split(|&byte| byte == b'.').next().is_some_and(|group| group.len() == 3)
                });
            long().all(|row| whole(row) && ends(row))
                && (self.role == Role::Weights
                    || is_heading_word(header.cell(0))
                    || long().any(padded)
                    || are_thousands)
        };
        self.delimiter.0 == b',' && (2..self.width).any(splits_before)
    }

    /// The number of rows above the table.
    pub fn count_titles(&self, rows: &[Record]) -> usize {
        let extent = self.extent(rows);
        let full = rows.iter().position(|row| row.extent() >= extent && !self.is_comment(row)).unwrap_or(0);
        // Above a header of full width, whatever could not be part of a table is a title.
        let tabular = |row: &Record| {
            let ends_in_number = row.len() >= self.width && self.cells.is_number(row.cell(row.extent() - 1));
            let all_numbers = row.cells().take(row.extent()).all(|cell| self.cells.is_number(cell));
            let wide = row.extent() > 2 && (ends_in_number || row.extent() + 1 == extent);
            !self.is_comment(row) && (wide || (all_numbers && row.extent() > 1))
        };
        if full > 0
            && self.header != Some(false)
            && !rows[..full].iter().any(tabular)
            && header::judge(&rows[full], &rows[full + 1..], &self.cells, self.role) == Verdict::Header
        {
            return full;
        }
        // Otherwise a row is a title only if it can be neither a header nor data. The last comment may be a header,
        // as NumPy writes it.
        let is_title = |pair: &&[Record]| match self.is_comment(&pair[0]) {
            true => {
                self.header == Some(false)
                    || self.is_comment(&pair[1])
                    || pair[0].uncommented(self.width).len() != self.width
            }
            false => pair[0].len() + 1 < self.width && !self.cells.has_number(&pair[0]),
        };
        rows.windows(2).take_while(is_title).count()
    }

    /// Whether a row starts with `#`, and is not data with a label such as `#1`.
    fn is_comment(&self, row: &Record) -> bool {
        row.is_comment() && !(row.len() == self.width && row.cell(0) != b"#" && self.cells.has_number(row))
    }
}
