//! Loading a table.

use crate::description::Description;
use crate::error::{Result, Role};
use crate::fill::Data;
use crate::npy;
use crate::options::Options;
use crate::source::{Progress, Source};
use crate::text::{Notes, load_text};

/// A table as a server holds it: a public description, and a dataset.
#[derive(Debug)]
pub struct Table {
    description: Description,
    data: Data,
    notes: Vec<String>,
}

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
            false => load_text(&source, options, &mut notes, progress),
        });
        let (description, data) = loaded.map_err(|error| error.in_file(source.name(), Role::Table))?;
        Ok(Self { description, data, notes: notes.lines })
    }

    /// What clients are told.
    pub fn description(&self) -> &Description {
        &self.description
    }

    /// The messages.
    pub fn data(&self) -> &Data {
        &self.data
    }

    /// What was guessed or left out, a phrase for each. A guess ends with the flag that overrides it.
    pub fn notes(&self) -> &[String] {
        &self.notes
    }

    /// The description and the messages.
    pub fn into_parts(self) -> (Description, Data) {
        (self.description, self.data)
    }
}
