//! An answer as it comes in. All of it is stored before any of it is decoded, because the pace of decoding shows
//! which rows the client needs.

use std::io::{self, BufReader, Read, Seek, Write};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use tempfile::SpooledTempFile;

use super::error::{Error, Result};

/// A longer answer goes to a temporary file.
const IN_MEMORY: usize = 16 << 20;

/// The line between a transfer and whoever waits for it.
pub(crate) struct Watcher<'a> {
    /// Gets the bytes received so far.
    pub progress: Box<dyn FnMut(u64) + Send + 'a>,
    /// Set once nobody waits any more.
    pub stop: Arc<AtomicBool>,
}

/// The bytes of an answer: in memory, or in a temporary file that has no name and that only this user could open.
pub struct Download<'a> {
    bytes: SpooledTempFile,
    received: u64,
    size: (u64, u64),
    watcher: Watcher<'a>,
}

impl<'a> Download<'a> {
    pub(crate) fn new(size: (u64, u64), watcher: Watcher<'a>) -> Self {
        Self { bytes: SpooledTempFile::new(IN_MEMORY), received: 0, size, watcher }
    }

    /// The fewest and the most bytes that a right answer can have.
    pub fn size(&self) -> (u64, u64) {
        self.size
    }

    /// The bytes so far.
    pub fn received(&self) -> u64 {
        self.received
    }

    /// A flag that is set once the answer is no longer wanted, for a transport to watch while no bytes come.
    pub fn stop_flag(&self) -> Arc<AtomicBool> {
        Arc::clone(&self.watcher.stop)
    }

    /// Takes the next bytes.
    pub fn append(&mut self, bytes: &[u8]) -> Result<()> {
        self.bytes.write_all(bytes).map_err(spool_failed)?;
        self.received += bytes.len() as u64;
        (self.watcher.progress)(self.received);
        if self.watcher.stop.load(Ordering::Relaxed) { Err(Error::Cancelled) } else { Ok(()) }
    }

    /// Forgets the bytes so far, before another attempt.
    pub fn restart(&mut self) {
        self.bytes = SpooledTempFile::new(IN_MEMORY);
        self.received = 0;
    }

    /// The bytes from their start.
    pub(crate) fn into_bytes(mut self) -> Result<impl Read + use<>> {
        self.bytes.rewind().map_err(spool_failed)?;
        Ok(BufReader::with_capacity(1 << 16, self.bytes))
    }

    /// The same, in the form that the decoders of `privlin` take.
    pub(crate) fn into_reader(self) -> Result<impl FnMut(&mut [u8]) -> Result<usize> + use<>> {
        let mut reader = self.into_bytes()?;
        Ok(move |buffer: &mut [u8]| reader.read(buffer).map_err(spool_failed))
    }
}

fn spool_failed(cause: io::Error) -> Error {
    Error::Spool { cause }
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
        let mut download =
            Download::new((0, u64::MAX), Watcher { progress: Box::new(drop), stop: Arc::default() });
        download.append(&vec![9; IN_MEMORY + 1])?;
        download.restart();
        for byte in 1..=3 {
            download.append(&vec![byte; IN_MEMORY / 2])?;
        }
        assert!(download.bytes.is_rolled());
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
