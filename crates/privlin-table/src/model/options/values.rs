//! The values that options take, and how each is parsed from a word.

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
    /// The delimiter of a workbook's sheet, whose cells are already apart.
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

/// Whether a table's columns or its rows are the messages. Parses from `columns` or `rows`.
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
