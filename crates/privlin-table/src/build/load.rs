//! Loading a table from a file.

use crate::build::table::Table;
use crate::model::error::{Result, Role};
use crate::model::notes::Notes;
use crate::model::options::Options;
use crate::read::formats::Format;
use crate::read::source::{Progress, Source};
use crate::read::{npy, text};

impl Table {
    /// Reads delimited text or a .npy array, and with the crate's features a Parquet file, a workbook, or a zip
    /// archive that holds one of these.
    pub fn load(source: Source, options: &Options) -> Result<Self> {
        Self::load_with_progress(source, options, |_, _| {})
    }

    /// Like [`load`](Self::load), and calls `progress(done, total)` for about every 64 KiB read.
    /// `done` rises to `total`, which is twice the file's size.
    pub fn load_with_progress(
        source: Source,
        options: &Options,
        mut progress: impl FnMut(u64, u64),
    ) -> Result<Self> {
        let mut notes = Notes::new(Role::Table);
        let progress = &mut Progress::new(&source, &mut progress);
        let loaded = read(&source, options, &mut notes, progress);
        // A file that is being rewritten can look damaged in any way.
        let table = source
            .check_unchanged()
            .and(loaded)
            .map_err(|error| error.in_file(source.name(), Role::Table))?;
        progress.finish();
        Ok(table.after_notes(notes))
    }
}

fn read(source: &Source, options: &Options, notes: &mut Notes, progress: &mut Progress<'_>) -> Result<Table> {
    match Format::of(source, options, notes)? {
        Format::Npy => npy::load(source, options, progress),
        #[cfg(feature = "parquet")]
        Format::Parquet => crate::read::formats::parquet::load(source, options, notes, progress),
        format => text::load(source, format, options, notes, progress),
    }
}
