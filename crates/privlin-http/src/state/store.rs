//! The files of a state folder: `T.names` for each list of names, and `T-N.sets` for each drawing of sets.
//!
//! Files are only ever added. They are numbered, not named by a hash, which a server could make collide.

use std::collections::BTreeMap;
use std::fs::{self, File};
use std::path::{Path, PathBuf};

use privlin::CoverSets;
use serde::{Deserialize, Serialize};

use super::file::{self, damaged, failed};
use crate::error::Result;

/// The folder's contents, locked against other clients until this is dropped.
pub(super) struct Store {
    folder: PathBuf,
    _lock: File,
    pub tables: BTreeMap<u64, Known>,
}

/// A table's names in its order at the time, and what was asked of it.
pub(super) struct Known {
    pub names: Vec<String>,
    /// By a number that counts up through the whole folder.
    pub records: BTreeMap<u64, Record>,
}

/// The first line of a file of sets. The second has the sets.
#[derive(Serialize, Deserialize)]
pub(super) struct Record {
    pub host: String,
    pub length: usize,
    /// Ascending.
    pub support: Vec<usize>,
    /// Names that the table did not all have, sorted, each with its message of the random support that stands in.
    pub stands_for: Option<Vec<(String, usize)>>,
}

impl Store {
    /// Any unreadable file is an error: it may be the one that knows the next support.
    pub fn open(folder: &Path) -> Result<Self> {
        let lock = lock(&folder.join("lock")).map_err(failed(folder))?;
        let (mut tables, mut drawings) = (BTreeMap::new(), Vec::new());
        for entry in fs::read_dir(folder).map_err(failed(folder))? {
            let path = entry.map_err(failed(folder))?.path();
            let name = path.file_name().and_then(|name| name.to_str()).unwrap_or_default();
            if let Some(table) = name.strip_suffix(".names").and_then(number) {
                tables.insert(table, Known { names: file::read(&path, 0)?, records: BTreeMap::new() });
            } else if let Some((table, serial)) =
                name.strip_suffix(".sets").and_then(|stem| stem.split_once('-'))
            {
                drawings.extend(number(table).zip(number(serial)).map(|numbers| (numbers, path.clone())));
            }
        }
        for ((table, serial), path) in drawings {
            let known = tables.get_mut(&table).ok_or_else(|| damaged(&path, "its .names file is missing"))?;
            let record: Record = file::read(&path, 0)?;
            if record.support.iter().any(|&message| message >= known.names.len()) {
                return Err(damaged(&path, "it does not fit its .names file"));
            }
            known.records.insert(serial, record);
        }
        Ok(Self { folder: folder.to_owned(), _lock: lock, tables })
    }

    pub fn sets(&self, table: u64, serial: u64) -> Result<CoverSets> {
        let path = self.folder.join(format!("{table}-{serial}.sets"));
        CoverSets::new(self.tables[&table].names.len(), file::read(&path, 1)?)
            .map_err(|_| damaged(&path, "it does not fit its .names file"))
    }

    pub fn add(&self, names: &[String], record: &Record, sets: &CoverSets) -> Result<()> {
        let table = match self.tables.iter().find(|(_, known)| known.names == names) {
            Some((&table, _)) => table,
            None => {
                let table = next(self.tables.keys());
                file::write(&self.folder, &format!("{table}.names"), &file::line(&names))?;
                table
            }
        };
        let serial = next(self.tables.values().flat_map(|known| known.records.keys()));
        let text = file::line(record) + &file::line(&sets.sets());
        file::write(&self.folder, &format!("{table}-{serial}.sets"), &text)
    }
}

fn lock(path: &Path) -> std::io::Result<File> {
    let mut options = File::options();
    #[cfg(unix)]
    std::os::unix::fs::OpenOptionsExt::mode(&mut options, 0o600);
    let file = options.create(true).truncate(false).write(true).open(path)?;
    file.lock()?;
    Ok(file)
}

fn number(text: &str) -> Option<u64> {
    text.parse::<u32>().ok().map(u64::from)
}

fn next<'a>(taken: impl Iterator<Item = &'a u64>) -> u64 {
    taken.max().map_or(1, |last| last + 1)
}
