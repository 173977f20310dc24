//! Bytes that can be read more than once.

use std::cell::Cell;
use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};
use std::path::Path;

use flate2::read::MultiGzDecoder;

use crate::error::{Cause, Error, Result, Role};

const GZIP: &[u8] = b"\x1f\x8b";

const UNSUPPORTED: [(&[u8], &str); 10] = [
    (b"PK\x03\x04", "a zip archive, such as an .xlsx, .ods or .npz file"),
    (b"\xd0\xcf\x11\xe0", "an old Office document, such as an .xls file"),
    (b"PAR1\x15", "a Parquet file"),
    (b"ARROW1\0", "an Arrow file"),
    (b"\x89HDF", "an HDF5 file"),
    (b"%PDF-", "a PDF document"),
    (b"\x28\xb5\x2f\xfd", "compressed with zstd"),
    (b"\xfd7zXZ", "compressed with xz"),
    (b"BZh91AY", "compressed with bzip2"),
    (b"\xff\xfe\0\0", "UTF-32 text"),
];

/// A table or a weights file, plain or gzipped. Its content tells its format; its name does not.
pub struct Source {
    name: String,
    store: Store,
    size: u64,
    gzip: bool,
    /// How far the latest reader has come.
    position: Cell<u64>,
}

enum Store {
    File(File),
    Memory(Vec<u8>),
}

impl Source {
    /// Opens a file. A pipe, such as `/dev/stdin`, is read into memory, since loading takes several passes.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        let name = path.as_ref().display().to_string();
        let open = || -> io::Result<Self> {
            let mut file = File::open(&path)?;
            let metadata = file.metadata()?;
            let mut start = Vec::new();
            if !metadata.is_file() || metadata.len() == 0 {
                file.read_to_end(&mut start)?;
                return Ok(Self::from_bytes(&name, start));
            }
            (&file).take(2).read_to_end(&mut start)?;
            let (size, gzip) = (metadata.len(), start == GZIP);
            Ok(Self { name: name.clone(), store: Store::File(file), size, gzip, position: Cell::new(0) })
        };
        open().map_err(|error| Error::from(error).in_file(&name, Role::Table))
    }

    /// A file's content. Errors call it `name`.
    pub fn from_bytes(name: &str, bytes: impl Into<Vec<u8>>) -> Self {
        let bytes = bytes.into();
        let (size, gzip) = (bytes.len() as u64, bytes.starts_with(GZIP));
        Self { name: name.to_owned(), store: Store::Memory(bytes), size, gzip, position: Cell::new(0) }
    }

    pub(crate) fn name(&self) -> &str {
        &self.name
    }

    /// The content from its start, decompressed.
    pub(crate) fn reader(&self) -> Box<dyn Read + '_> {
        let stored = Stored { source: self, position: 0 };
        if self.gzip { Box::new(Gzip(MultiGzDecoder::new(stored))) } else { Box::new(stored) }
    }

    /// The first bytes of the content.
    pub(crate) fn start(&self) -> Result<Vec<u8>> {
        let mut start = Vec::new();
        self.reader().take(256).read_to_end(&mut start)?;
        match UNSUPPORTED.iter().find(|(magic, _)| start.starts_with(magic)) {
            Some((_, format)) => Err(Cause::Unsupported { format }.into()),
            None => Ok(start),
        }
    }
}

impl std::fmt::Debug for Source {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Source").field("name", &self.name).field("size", &self.size).finish_non_exhaustive()
    }
}

struct Stored<'a> {
    source: &'a Source,
    position: u64,
}

impl Read for Stored<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = match &self.source.store {
            Store::Memory(bytes) => (&bytes[self.position as usize..]).read(buffer)?,
            Store::File(file) => {
                let mut file: &File = file;
                file.seek(SeekFrom::Start(self.position))?;
                file.read(buffer)?
            }
        };
        self.position += count as u64;
        self.source.position.set(self.position);
        Ok(count)
    }
}

struct Gzip<'a>(MultiGzDecoder<Stored<'a>>);

impl Read for Gzip<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.0.read(buffer).map_err(|error| {
            io::Error::new(
                io::ErrorKind::InvalidData,
                format!("the gzip data are damaged or cut short: {error}"),
            )
        })
    }
}

/// Reports how far the two passes over a source have come.
pub(crate) struct Progress<'a> {
    source: &'a Source,
    report: &'a mut dyn FnMut(u64, u64),
    before: u64,
    done: u64,
}

impl<'a> Progress<'a> {
    pub fn new(source: &'a Source, report: &'a mut dyn FnMut(u64, u64)) -> Self {
        Self { source, report, before: 0, done: 0 }
    }

    #[inline]
    pub fn update(&mut self) {
        let done = self.before + self.source.position.get().min(self.source.size);
        if done > self.done {
            self.done = done;
            (self.report)(done, 2 * self.source.size);
        }
    }

    pub fn start_second_pass(&mut self) {
        self.before = self.source.size;
        self.source.position.set(0);
    }
}
