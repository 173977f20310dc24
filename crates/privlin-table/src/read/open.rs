//! Opening a file of any format as [`Columns`].

use super::columns::Columns;
use super::formats::Format;
use super::source::{Progress, Source};
use super::{npy, text};
use crate::model::decimal::Span;
use crate::model::error::Result;
use crate::model::notes::Notes;
use crate::model::options::Options;

/// What a format's reader returns: the file's columns, ready to be built into a table.
pub(crate) struct Opened<'a> {
    pub columns: Box<dyn Columns + 'a>,
    /// The options to build with. The reader has taken out any that it applies itself.
    pub options: Options,
    pub shortcut: Option<Shortcut>,
}

/// Work that a reader can save the builder.
pub(crate) enum Shortcut {
    /// The reader has seen every cell already, so the builder needs no first pass.
    Surveyed(Surveyed),
    /// The file's rows are the messages, and the reader hands each over as a column. The builder then keeps no name
    /// or count for the file's own columns, which may be millions.
    Transposed {
        /// Whether values may need rounding. If so, each of the file's columns must keep its own digits too.
        may_round: bool,
    },
}

/// What a reader found on its own pass over the cells.
pub(crate) struct Surveyed {
    pub rows: usize,
    /// The digits that each column's numbers occupy. Text columns have an entry too.
    pub spans: Vec<Span>,
}

/// Finds the format of `source`, and opens it with that format's reader.
pub(crate) fn open<'a>(
    source: &'a Source,
    options: &Options,
    notes: &mut Notes,
    progress: &'a mut Progress<'_>,
) -> Result<Opened<'a>> {
    match Format::of(source, options, notes)? {
        Format::Npy => npy::open(source, options, progress),
        #[cfg(feature = "parquet")]
        Format::Parquet => super::formats::parquet::open(source, options, notes, progress),
        format => text::open(source, format, options, notes, progress),
    }
}
