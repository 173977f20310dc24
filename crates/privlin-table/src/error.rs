//! Why a table, weights or a description were refused.

use std::{fmt, io};

use crate::options::Delimiter;

/// A result whose error is this crate's.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// The part that a file plays, which decides the names of its flags.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Role {
    Table,
    Weights,
}

impl Role {
    pub fn dashes(self) -> &'static str {
        match self {
            Self::Table => "--",
            Self::Weights => "--weights-",
        }
    }
}

/// A [`Cause`] and the file that it is in. It prints as one line that says what to change.
#[derive(Debug)]
pub struct Error {
    cause: Box<Cause>,
    file: Option<String>,
    role: Role,
}

impl Error {
    /// What went wrong.
    pub fn cause(&self) -> &Cause {
        &self.cause
    }

    pub(crate) fn in_file(self, file: &str, role: Role) -> Self {
        Self { file: Some(file.to_owned()), role, ..self }
    }
}

/// Where a cell is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Place {
    pub(crate) line: u64,
    pub(crate) column: usize,
}

impl Place {
    /// `index` counts from 0.
    pub(crate) fn new(line: u64, index: usize) -> Self {
        Self { line, column: index + 1 }
    }

    /// The line of the file on which the cell's row starts, from 1.
    pub fn line(self) -> u64 {
        self.line
    }

    /// The cell's position in its row, from 1.
    pub fn column(self) -> usize {
        self.column
    }
}

impl fmt::Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "line {}, column {}", self.line, self.column)
    }
}

/// What went wrong. Lines, rows and columns count from 1.
#[derive(Debug)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each variant's line explains its fields")]
pub enum Cause {
    /// The file could not be read.
    Io(io::Error),
    /// An option's value is none of those `expected`.
    BadOption { value: String, expected: &'static str },
    /// A flag has no meaning here.
    Inapplicable { flag: &'static str, reason: &'static str },
    /// The file is in a format that is not read.
    Unsupported { format: &'static str },
    /// The bytes are not text in `encoding`, and no other encoding is a safe guess.
    Encoding { encoding: &'static str, line: u64 },
    /// The text holds a NUL.
    Binary { line: u64 },
    /// A quoted cell is not closed where a cell ends.
    Quote { place: Place },
    /// A row has `found` cells where the table has `expected`.
    Ragged { line: u64, found: usize, expected: usize, delimiter: Delimiter },
    /// The first row could be a header, a title or data.
    AmbiguousHeader { line: u64, reason: String },
    /// A number has one value with a decimal point and another with a decimal comma.
    AmbiguousNumber { place: Place, cell: String },
    /// One number has a decimal point, and another a decimal comma.
    MixedDecimals { first: (Place, String), second: (Place, String) },
    /// A word stands in a column of numbers.
    StrayWord { place: Place, column: String, cell: String, first_row: bool },
    /// There is no row of data.
    NoRows,
    /// No column is numeric.
    NoNumbers { delimiter: Delimiter },
    /// A name occurs twice. A list of names has no `places`.
    RepeatedName { name: String, places: Option<(Place, Place)> },
    /// A row that needs a name has none.
    UnnamedRow { place: Place },
    /// No message, or no column, has this name.
    UnknownName { name: String, place: Option<Place>, nearest: Option<String> },
    /// A name matches several, if case is ignored.
    AmbiguousName { name: String, place: Option<Place>, matches: [String; 2] },
    /// Weights name a text column.
    TextColumn { name: String, place: Option<Place> },
    /// A weight is missing, or is no number.
    BadWeight { place: Place, cell: String },
    /// No message has a weight other than zero.
    NoWeights,
    /// The header of a .npy file is damaged.
    NpyHeader { reason: String },
    /// An array's elements are not integers, booleans or floats of a portable layout.
    NpyType { name: String },
    /// An array does not have two dimensions, or is empty.
    NpyShape { shape: Vec<u64> },
    /// An array's data are not the `expected` number of bytes.
    NpyLength { expected: u64, found: u64 },
    /// An array holds an infinity.
    Infinite { row: usize, column: usize, negative: bool },
    /// The file changed between two passes over it.
    Changed,
    /// A description contradicts itself, or is out of bounds.
    Description { reason: String },
    /// A plan was used with another field than its table's.
    WrongField { expected: crate::FieldKind, found: crate::FieldKind },
    /// The recovered matrix has another shape than the plan asked for.
    ResultShape { expected: (usize, usize), found: (usize, usize) },
    /// A result is larger than any that the described table can give.
    ResultRange { output: String, row: usize },
    /// The library refused a dataset or a demand.
    Library(privlin::Error),
}

/// Text from a file or a server: quoted, escaped and cut short, so that it is safe on a terminal.
pub(crate) struct Quoted<'a>(pub &'a str);

impl fmt::Display for Quoted<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.0.char_indices().nth(60) {
            Some((end, _)) => write!(f, "{:?}…", &self.0[..end]),
            None => write!(f, "{:?}", self.0),
        }
    }
}

fn at(place: &Option<Place>) -> String {
    place.map(|place| format!("{place}: ")).unwrap_or_default()
}

impl Cause {
    fn message(&self, role: Role) -> String {
        let p = role.dashes();
        let or_number_rows = if role == Role::Table { ", or use --number-rows" } else { "" };
        match self {
            Self::Io(error) => error.to_string(),
            Self::BadOption { value, expected } => format!("{} is not {expected}", Quoted(value)),
            Self::Inapplicable { flag, reason } => format!("{p}{flag} does not apply: {reason}"),
            Self::Unsupported { format } => format!("this is {format}; save it as CSV, plain or gzipped"),
            Self::Encoding { encoding, line } => format!(
                "line {line} is not {encoding} text; name the file's encoding with {p}encoding, or save it as UTF-8"
            ),
            Self::Binary { line } => format!(
                "line {line} holds a NUL, so this is not a text table; if it is UTF-16, say so with {p}encoding"
            ),
            Self::Quote { place } => format!(
                "{place}: a quote opens and does not close at the end of a cell; close it and double any quote \
                 inside, or check {p}delimiter and {p}skip"
            ),
            Self::Ragged { line, found, expected, delimiter } => format!(
                "line {line} has {found} {delimiter}-separated cell{} where the table has {expected}; mend the \
                 line, or set the separator with {p}delimiter or the lines above the table with {p}skip",
                if *found == 1 { "" } else { "s" }
            ),
            Self::AmbiguousHeader { line, reason } => format!(
                "cannot tell whether line {line} is a header: {reason}; use {p}header if it is, {p}no-header if \
                 it is data, or {p}skip {line} if it is a title"
            ),
            Self::AmbiguousNumber { place, cell } => format!(
                "{place}: {} could hold a decimal mark or a thousands separator; use {p}decimal point or \
                 {p}decimal comma",
                Quoted(cell)
            ),
            Self::MixedDecimals { first, second } => format!(
                "{} ({}) and {} ({}) have different decimal marks; mend one, or use {p}decimal or {p}text COLUMN",
                Quoted(&first.1),
                first.0,
                Quoted(&second.1),
                second.0
            ),
            Self::StrayWord { place, column, cell, first_row } => format!(
                "{place}: {cell} is not a number, in the numeric column {column}; mend it, or use {p}missing \
                 {cell} if it marks a missing value, or {p}text {column} if the column is text{}",
                match first_row {
                    true =>
                        format!(", or {p}skip {} with {p}header if this line is the header", place.line - 1),
                    false => String::new(),
                },
                cell = Quoted(cell),
                column = Quoted(column),
            ),
            Self::NoRows => "there are no rows of data".to_owned(),
            Self::NoNumbers { delimiter } => format!(
                "no {delimiter}-separated column holds numbers; check {p}delimiter, {p}decimal and {p}skip"
            ),
            Self::RepeatedName { name, places: None } => format!("{} is named twice", Quoted(name)),
            Self::RepeatedName { name, places: Some((first, second)) } => format!(
                "{second}: the name {} is already at {first}; {}",
                Quoted(name),
                match first.line == second.line {
                    true => format!("rename one, or use {p}no-header if this line is data"),
                    false => format!("keep one, or choose the column of names with {p}names{or_number_rows}"),
                }
            ),
            Self::UnnamedRow { place } => {
                format!(
                    "{place}: the row has no name; choose the column of names with {p}names{or_number_rows}"
                )
            }
            Self::UnknownName { name, place, nearest } => format!(
                "{}nothing is named {}{}",
                at(place),
                Quoted(name),
                nearest
                    .as_ref()
                    .map(|name| format!("; the nearest name is {}", Quoted(name)))
                    .unwrap_or_default()
            ),
            Self::AmbiguousName { name, place, matches: [a, b] } => {
                format!(
                    "{}{} could be {} or {}; spell it exactly",
                    at(place),
                    Quoted(name),
                    Quoted(a),
                    Quoted(b)
                )
            }
            Self::TextColumn { name, place } => format!(
                "{}{} is a text column of the table, so it takes no weight; if it should be numeric, load the \
                 table with --missing or --decimal",
                at(place),
                Quoted(name)
            ),
            Self::BadWeight { place, cell } => format!(
                "{place}: the weight {} is not a number; write 0 for none, or use {p}text {} if the column is a \
                 remark",
                Quoted(cell),
                place.column
            ),
            Self::NoWeights => {
                "nothing has a weight other than zero, so there is nothing to ask for".to_owned()
            }
            Self::NpyHeader { reason } => format!("the .npy header is damaged: {reason}"),
            Self::NpyType { name } => format!(
                "the array's type is {name}; only integers, booleans, float16, float32 and float64 are read, so \
                 convert it with astype"
            ),
            Self::NpyShape { shape } if shape.len() == 2 => {
                format!("the array is empty: its shape is {shape:?}")
            }
            Self::NpyShape { shape } => format!(
                "the array is {}-dimensional, of shape {shape:?}; a table has two dimensions, so reshape it",
                shape.len()
            ),
            Self::NpyLength { expected, found } => format!(
                "the array's shape needs {expected} bytes of data and the file has {found}: it {}",
                if found < expected { "is cut short" } else { "holds more than one array, or is damaged" }
            ),
            Self::Infinite { row, column, negative } => format!(
                "row {row}, column {column} is infinite; use {p}missing={}inf to treat such cells as missing",
                if *negative { "-" } else { "" }
            ),
            Self::Changed => "the file changed while it was being read".to_owned(),
            Self::Description { reason } => format!("the table's description is not valid: {reason}"),
            Self::WrongField { expected, found } => format!("the table is over {expected}, not {found}"),
            Self::ResultShape { expected, found } => format!(
                "the recovered matrix is {} × {}, and the weights and the table call for {} × {}",
                found.0, found.1, expected.0, expected.1
            ),
            Self::ResultRange { output, row } => format!(
                "row {row} of {} is larger than the table's description allows, so the answer is not from that \
                 table",
                Quoted(output)
            ),
            Self::Library(error) => error.to_string(),
        }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(file) = &self.file {
            write!(f, "{file}: ")?;
        }
        f.write_str(&self.cause.message(self.role))
    }
}

impl std::error::Error for Error {}

impl From<Cause> for Error {
    fn from(cause: Cause) -> Self {
        Self { cause: Box::new(cause), file: None, role: Role::Table }
    }
}

impl From<io::Error> for Error {
    fn from(error: io::Error) -> Self {
        // A decoder can only report its cause through `Read`.
        error.downcast().unwrap_or_else(|error| Cause::Io(error).into())
    }
}

impl From<privlin::Error> for Error {
    fn from(error: privlin::Error) -> Self {
        Cause::Library(error).into()
    }
}
