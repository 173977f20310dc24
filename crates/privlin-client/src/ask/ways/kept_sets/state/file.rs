//! State files. Each line is `privlin-state VERSION CHECKSUM JSON`, and can be checked without the others.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Write};
use std::path::Path;

use privlin::wire::checksum;
use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::protocol::{Error, Result};

const MAGIC: &str = "privlin-state";
const VERSION: u32 = 1;

pub(super) fn failed(path: &Path) -> impl Fn(io::Error) -> Error {
    move |cause| Error::StateIo { path: path.to_owned(), cause }
}

pub(super) fn damaged(path: &Path, reason: &'static str) -> Error {
    Error::StateDamaged { path: path.to_owned(), reason }
}

pub(super) fn line(value: &impl Serialize) -> String {
    let json = serde_json::to_string(value).expect("lists, strings and numbers are valid JSON");
    format!("{MAGIC} {VERSION} {:016x} {json}\n", checksum(json.as_bytes()))
}

/// The value on a line, counted from 0.
pub(super) fn read<T: DeserializeOwned>(path: &Path, line: usize) -> Result<T> {
    let mut lines = BufReader::new(File::open(path).map_err(failed(path))?).split(b'\n');
    let line = lines.nth(line).ok_or_else(|| damaged(path, "it ends early"))?.map_err(failed(path))?;
    let foreign = || damaged(path, "it is not in the format of a state file");
    let mut words = str::from_utf8(&line).map_err(|_| foreign())?.trim_end().splitn(4, ' ');
    let version = words.next().filter(|&magic| magic == MAGIC).and_then(|_| words.next()?.parse().ok());
    match (version.ok_or_else(foreign)?, words.next(), words.next()) {
        (VERSION, Some(stated), Some(json))
            if u64::from_str_radix(stated, 16) == Ok(checksum(json.as_bytes())) =>
        {
            serde_json::from_str(json).map_err(|_| foreign())
        }
        (VERSION, ..) => Err(damaged(path, "its checksum is wrong")),
        (found, ..) => Err(Error::StateVersion { path: path.to_owned(), found, known: VERSION }),
    }
}

/// Creates a private file that is whole or absent, and on the disk when this returns.
pub(super) fn write(path: &Path, text: &str) -> Result<()> {
    let folder = path.parent().unwrap_or(path);
    let write = || {
        let mut file = tempfile::NamedTempFile::new_in(folder)?;
        file.write_all(text.as_bytes())?;
        file.as_file().sync_all()?;
        file.persist(path)?;
        if cfg!(unix) { File::open(folder)?.sync_all() } else { Ok(()) }
    };
    write().map_err(failed(folder))
}
