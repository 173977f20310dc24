//! An answer as it comes in. All of it is taken at one pace before any of it is looked at.

use std::fs::File;
use std::io::{self, Cursor, Read, Seek, Write};

use crate::error::{Error, Result};

/// A longer answer goes to a temporary file.
const IN_MEMORY: usize = 16 << 20;

/// The bytes of an answer: in memory, or in a temporary file that has no name and that only this user could open.
pub struct Download<'a> {
    memory: Vec<u8>,
    file: Option<File>,
    received: u64,
    size: (u64, u64),
    /// Gets the bytes received so far, and says whether to go on.
    progress: Box<dyn FnMut(u64) -> bool + Send + 'a>,
}

impl<'a> Download<'a> {
    pub(crate) fn new(size: (u64, u64), progress: impl FnMut(u64) -> bool + Send + 'a) -> Self {
        Self { memory: Vec::new(), file: None, received: 0, size, progress: Box::new(progress) }
    }

    /// The fewest and the most bytes that a right answer can have.
    pub fn size(&self) -> (u64, u64) {
        self.size
    }

    /// The bytes so far.
    pub fn received(&self) -> u64 {
        self.received
    }

    /// Takes the next bytes.
    pub fn append(&mut self, bytes: &[u8]) -> Result<()> {
        self.store(bytes).map_err(|cause| Error::Spool { cause })?;
        self.received += bytes.len() as u64;
        if (self.progress)(self.received) { Ok(()) } else { Err(Error::Cancelled) }
    }

    /// Forgets the bytes so far, before another attempt.
    pub fn restart(&mut self) {
        (self.memory, self.file, self.received) = (Vec::new(), None, 0);
    }

    fn store(&mut self, bytes: &[u8]) -> io::Result<()> {
        if self.file.is_none() && self.memory.len() + bytes.len() > IN_MEMORY {
            self.file.insert(tempfile::tempfile()?).write_all(&std::mem::take(&mut self.memory))?;
        }
        match &mut self.file {
            Some(file) => file.write_all(bytes),
            None => self.memory.write_all(bytes),
        }
    }

    /// The bytes from their start, in the form that the decoders take.
    pub(crate) fn into_reader(self) -> Result<impl FnMut(&mut [u8]) -> Result<usize> + use<>> {
        let mut reader: Box<dyn Read> = match self.file {
            Some(mut file) => {
                file.rewind().map_err(|cause| Error::Spool { cause })?;
                Box::new(io::BufReader::with_capacity(1 << 16, file))
            }
            None => Box::new(Cursor::new(self.memory)),
        };
        Ok(move |buffer: &mut [u8]| reader.read(buffer).map_err(|cause| Error::Spool { cause }))
    }
}

impl std::fmt::Debug for Download<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Download").field("received", &self.received).finish_non_exhaustive()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_long_answer_leaves_memory_and_reads_back_whole_after_a_restart() -> Result<()> {
        let mut download = Download::new((0, u64::MAX), |_| true);
        download.append(&vec![9; IN_MEMORY + 1])?;
        download.restart();
        for byte in 1..=3 {
            download.append(&vec![byte; IN_MEMORY / 2])?;
        }
        assert!(download.file.is_some() && download.memory.capacity() == 0);
        let (mut read, mut buffer) = (download.into_reader()?, vec![0; IN_MEMORY / 2]);
        for byte in 1..=3 {
            assert_eq!(
                (read(&mut buffer)?, buffer[0], buffer[IN_MEMORY / 2 - 1]),
                (IN_MEMORY / 2, byte, byte)
            );
        }
        assert_eq!(read(&mut buffer)?, 0);
        Ok(())
    }
}
