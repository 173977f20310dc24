//! What the caller says about a file. Each option is a flag of the command, and replaces a guess.

use std::fmt;
use std::str::FromStr;

use crate::model::error::{Cause, Error};

fn bad_option(value: &str, expected: &'static str) -> Error {
    Cause::BadOption { value: value.to_owned(), expected }.into()
}

/// What separates cells. Parses from one ASCII character, or `comma`, `semicolon`, `tab`, `space` or `pipe`.
/// `space` stands for any run of spaces and tabs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Delimiter(pub(crate) u8);

impl Delimiter {
    /// That of a sheet, whose cells need none.
    pub(crate) const NONE: Self = Self(0);
}

const DELIMITERS: [(&str, u8); 6] =
    [("comma", b','), ("semicolon", b';'), ("tab", b'\t'), ("space", b' '), ("pipe", b'|'), ("\\t", b'\t')];

impl FromStr for Delimiter {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        match (DELIMITERS.iter().find(|(name, _)| name.eq_ignore_ascii_case(text)), text.as_bytes()) {
            (Some(&(_, byte)), _) => Ok(Self(byte)),
            (_, &[byte]) if !byte.is_ascii_alphanumeric() && !b"\0\"\r\n.+-".contains(&byte) => {
                Ok(Self(byte))
            }
            _ => Err(bad_option(
                text,
                "comma, semicolon, tab, space, pipe or one character that no number holds",
            )),
        }
    }
}

impl fmt::Display for Delimiter {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match DELIMITERS.iter().find(|(_, byte)| *byte == self.0) {
            Some((name, _)) => f.write_str(name),
            None => write!(f, "{:?}", char::from(self.0)),
        }
    }
}

/// What stands before a number's fraction. Parses from `point`, `comma`, `.` or `,`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum DecimalMark {
    /// `1,234.5`
    Point,
    /// `1.234,5`
    Comma,
}

impl DecimalMark {
    #[inline]
    pub(crate) fn byte(self) -> u8 {
        match self {
            Self::Point => b'.',
            Self::Comma => b',',
        }
    }

    pub(crate) fn other(self) -> Self {
        match self {
            Self::Point => Self::Comma,
            Self::Comma => Self::Point,
        }
    }
}

impl FromStr for DecimalMark {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        match text.to_ascii_lowercase().as_str() {
            "point" | "dot" | "." => Ok(Self::Point),
            "comma" | "," => Ok(Self::Comma),
            _ => Err(bad_option(text, "point or comma")),
        }
    }
}

/// A text encoding. Parses from a WHATWG label, such as `utf-8`, `utf-16le`, `windows-1251` or `shift_jis`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Encoding(pub(crate) &'static encoding_rs::Encoding);

impl FromStr for Encoding {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        encoding_rs::Encoding::for_label_no_replacement(text.as_bytes())
            .map(Self)
            .ok_or_else(|| bad_option(text, "an encoding such as utf-8, utf-16le, windows-1252 or shift_jis"))
    }
}

/// Which way the messages run. Parses from `columns` or `rows`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Messages {
    /// Each numeric column is a message.
    #[default]
    Columns,
    /// The numbers of each row are a message.
    Rows,
}

impl FromStr for Messages {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        match text.to_ascii_lowercase().as_str() {
            "columns" => Ok(Self::Columns),
            "rows" => Ok(Self::Rows),
            _ => Err(bad_option(text, "columns or rows")),
        }
    }
}

impl fmt::Display for Messages {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Columns => "columns",
            Self::Rows => "rows",
        })
    }
}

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
