//! What the caller says about a file. Each option replaces a guess.
//!
//! A new option needs a field and a method of [`Options`], and an entry in [`OPTIONS`]. The command's flag and
//! Python's keyword are made from that entry.

mod list;
mod values;

pub use list::{Declared, Help, OPTIONS, Setter};
pub use values::{DecimalMark, Delimiter, Encoding, Messages};

/// How to read a table or a weights file. Whatever is left unset, or set to `None`, is guessed.
///
/// Errors and notes name each option in a [`Style`](crate::Style). A flag about a weights file has `weights-` in
/// front, as in `--weights-delimiter`. A column is given by its name, or else by its position from 1.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Options {
    pub(crate) header: Option<bool>,
    pub(crate) delimiter: Option<Delimiter>,
    pub(crate) skip: Option<u64>,
    pub(crate) stop: Option<u64>,
    pub(crate) header_rows: Option<u64>,
    pub(crate) keep_empty_rows: bool,
    pub(crate) sheet: Option<String>,
    pub(crate) decimal: Option<DecimalMark>,
    pub(crate) encoding: Option<Encoding>,
    pub(crate) text: Vec<String>,
    pub(crate) missing: Vec<String>,
    pub(crate) names: Option<String>,
    pub(crate) messages: Messages,
    pub(crate) number_rows: bool,
    pub(crate) digits: Option<u32>,
}

impl Options {
    /// `--header`, `--no-header`: whether the first row names the columns.
    pub fn header(self, header: impl Into<Option<bool>>) -> Self {
        Self { header: header.into(), ..self }
    }

    /// `--delimiter`: what separates cells.
    pub fn delimiter(self, delimiter: impl Into<Option<Delimiter>>) -> Self {
        Self { delimiter: delimiter.into(), ..self }
    }

    /// `--skip`: the number of lines above the table, blank ones included.
    pub fn skip(self, lines: impl Into<Option<u64>>) -> Self {
        Self { skip: lines.into(), ..self }
    }

    /// `--stop`: the last line of the table, from 1.
    pub fn stop(self, line: impl Into<Option<u64>>) -> Self {
        Self { stop: line.into(), ..self }
    }

    /// `--header-rows`: the number of rows of the header, blank ones left out.
    pub fn header_rows(self, rows: impl Into<Option<u64>>) -> Self {
        Self { header_rows: rows.into(), ..self }
    }

    /// `--keep-empty-rows`: take a row of empty cells for one whose values are all missing. For tables only.
    pub fn keep_empty_rows(self, keep_empty_rows: bool) -> Self {
        Self { keep_empty_rows, ..self }
    }

    /// `--sheet`: the sheet of a workbook, or the file or array in an archive, by name or by position from 1.
    pub fn sheet(self, sheet: impl Into<Option<String>>) -> Self {
        Self { sheet: sheet.into(), ..self }
    }

    /// `--decimal`: the decimal mark.
    pub fn decimal(self, mark: impl Into<Option<DecimalMark>>) -> Self {
        Self { decimal: mark.into(), ..self }
    }

    /// `--encoding`: the encoding of a file that has no byte-order mark.
    pub fn encoding(self, encoding: impl Into<Option<Encoding>>) -> Self {
        Self { encoding: encoding.into(), ..self }
    }

    /// `--text`: columns that are text, whatever they hold.
    pub fn text(self, columns: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self { text: columns.into_iter().map(Into::into).collect(), ..self }
    }

    /// `--missing`: more words, or numbers, that mark a missing cell. For tables only.
    pub fn missing(self, words: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self { missing: words.into_iter().map(Into::into).collect(), ..self }
    }

    /// `--names`: the column that names the rows of a weights file, or of a table whose rows are the messages.
    pub fn names(self, column: impl Into<Option<String>>) -> Self {
        Self { names: column.into(), ..self }
    }

    /// `--digits`: round each column to this many digits of its largest value, from 1 to 18. For tables only.
    pub fn digits(self, digits: impl Into<Option<u32>>) -> Self {
        Self { digits: digits.into(), ..self }
    }

    /// `--messages`: whether columns or rows are the messages. For tables only.
    pub fn messages(self, messages: Messages) -> Self {
        Self { messages, ..self }
    }

    /// `--number-rows`: name the rows 1, 2, … though the table has a text column. For tables only.
    pub fn number_rows(self, number_rows: bool) -> Self {
        Self { number_rows, ..self }
    }
}
