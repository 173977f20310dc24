//! Loading a table from a file.

use crate::error::{Result, Role};
use crate::notes::Notes;
use crate::npy;
use crate::options::Options;
use crate::source::{Progress, Source};
use crate::table::Table;
use crate::text::load_text;

impl Table {
    /// Reads delimited text or a .npy array.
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
        let loaded = source.start().and_then(|start| match start.starts_with(npy::MAGIC) {
            true => npy::load(&source, options, progress),
            false => load_text(&source, options, &mut notes, progress).map(|(description, data)| Self {
                description,
                planes: vec![data],
                notes: Notes::new(Role::Table),
            }),
        });
        Ok(loaded.map_err(|error| error.in_file(source.name(), Role::Table))?.after_notes(notes))
    }
}
