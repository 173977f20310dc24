//! Typed columns: the one form in which every format hands over its cells.

mod decoder;
mod identifiers;
mod numbers;
mod roles;
mod sink;
mod strip;

pub(crate) use identifiers::review as review_identifiers;
pub use numbers::{Element, Native, Numbers};
pub(crate) use roles::{Roles, check_options, find};
pub use sink::Sink;
pub(crate) use sink::{Pass, read_through};
pub(crate) use strip::{Strip, StripInteger};

use crate::model::error::{Cause, Error, Result};

/// A table in any format, as columns that can be read more than once.
///
/// [`Table::from_columns`](crate::Table::from_columns) reads it once to find the scale and once to fill the
/// dataset, so it holds no copy.
///
/// ```
/// use privlin_table::{Column, Columns, Numbers, Options, Result, Sink, Table};
///
/// struct Sales;
///
/// impl Columns for Sales {
///     fn columns(&self) -> Vec<Column> {
///         vec![Column::text("shop"), Column::numbers("cups"), Column::numbers("price")]
///     }
///
///     fn read(&mut self, sink: &mut Sink<'_>) -> Result<()> {
///         sink.label(0, "North")?;
///         sink.label(0, "South")?;
///         sink.numbers(1, Numbers::column(&[40u8, 25]))?;
///         sink.numbers(2, Numbers::column(&[2.15, f64::NAN]))
///     }
/// }
///
/// let table = Table::from_columns(&mut Sales, &Options::default())?;
/// assert_eq!(table.description().names(), ["cups", "price"]);
/// assert_eq!((table.description().scale(), table.description().missing_cells()), (2, 1));
/// # Ok::<(), privlin_table::Error>(())
/// ```
pub trait Columns {
    /// The columns from left to right. [`Sink`] knows them by their positions in this list, from 0.
    fn columns(&self) -> Vec<Column>;

    /// Whether the format gave the columns names. If not, they are named 1, 2, ….
    fn has_header(&self) -> bool {
        true
    }

    /// Hands every cell to `sink`, the same cells each time.
    fn read(&mut self, sink: &mut Sink<'_>) -> Result<()>;

    /// The line number that an error gives for `row`, which counts from 0.
    fn line(&self, row: usize) -> u64 {
        row as u64 + 1
    }
}

/// The name of a column, and what it holds. A column whose name is empty goes by its position.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Column {
    name: String,
    kind: Kind,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Kind {
    Numbers,
    Text,
    /// Text that only numbers the rows: true if it does so as 1, 2, ….
    RowCount(bool),
    Unused,
}

impl Column {
    /// A column whose cells go to [`Sink::numbers`] or [`Sink::number`]. [`Options`](crate::Options) can still
    /// make labels of them.
    pub fn numbers(name: impl Into<String>) -> Self {
        Self { name: name.into(), kind: Kind::Numbers }
    }

    /// A column whose cells go to [`Sink::label`].
    pub fn text(name: impl Into<String>) -> Self {
        Self { name: name.into(), kind: Kind::Text }
    }

    /// A text column without a name that only numbers the rows. `from_one` says whether it does so as 1, 2, ….
    pub(crate) fn row_count(from_one: bool) -> Self {
        Self { name: String::new(), kind: Kind::RowCount(from_one) }
    }

    /// A column that is left out, and only keeps the positions of the others.
    pub fn unused() -> Self {
        Self { name: String::new(), kind: Kind::Unused }
    }
}

/// The error for columns that do not make a table.
pub(crate) fn misfit(reason: impl Into<String>) -> Error {
    Cause::Columns { reason: reason.into() }.into()
}
