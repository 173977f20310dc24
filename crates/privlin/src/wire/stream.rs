//! A cursor over untrusted bytes that come from a source, a buffer at a time.

use ark_std::{vec, vec::Vec};
use core::hash::Hasher;

use twox_hash::XxHash64;

use super::Fault;
use super::reader::{Bytes, locate_element};
use crate::error::{Error, Result};
use crate::field::Field;
use crate::protocol::Answer;

const BUFFER_BYTES: usize = 1 << 16;

/// Reads from a source, and keeps a running checksum of what has been read.
///
/// Within the buffer, `hashed ≤ taken ≤ filled`.
pub(super) struct Stream<'a> {
    source: &'a mut dyn FnMut(&mut [u8]) -> usize,
    buffer: Vec<u8>,
    /// The number of bytes that came before those in the buffer.
    passed: u64,
    /// The end of the bytes that the hasher has seen.
    hashed: usize,
    /// The end of the bytes that have been read.
    taken: usize,
    /// The end of the bytes that the source has given.
    filled: usize,
    hasher: XxHash64,
}

/// Calls `read` with a stream over `source`.
///
/// To `read`, an error of the source looks like the end of the bytes. The caller gets the source's error, and not the
/// complaint of truncation that follows from it.
pub(super) fn with_stream<T, E: From<Error>>(
    mut source: impl FnMut(&mut [u8]) -> core::result::Result<usize, E>,
    read: impl FnOnce(&mut Stream<'_>) -> Result<T>,
) -> core::result::Result<T, E> {
    let mut failure = None;
    let source = &mut |buffer: &mut [u8]| match source(buffer) {
        Ok(count) => count,
        Err(error) => {
            failure = Some(error);
            0
        }
    };
    let buffer = vec![0; BUFFER_BYTES];
    let hasher = XxHash64::with_seed(0);
    let result = read(&mut Stream { source, buffer, passed: 0, hashed: 0, taken: 0, filled: 0, hasher });
    match failure {
        Some(error) => Err(error),
        None => Ok(result?),
    }
}

/// Bytes in memory, as a source for the functions that read an answer piece by piece.
pub fn source(mut bytes: &[u8]) -> impl FnMut(&mut [u8]) -> Result<usize> {
    move |buffer| {
        let (first, rest) = bytes.split_at(bytes.len().min(buffer.len()));
        buffer[..first.len()].copy_from_slice(first);
        bytes = rest;
        Ok(first.len())
    }
}

impl Bytes for Stream<'_> {
    fn position(&self) -> usize {
        usize::try_from(self.passed + self.taken as u64).unwrap_or(usize::MAX)
    }

    #[inline]
    fn bytes(&mut self, what: &'static str, len: usize) -> Result<&[u8]> {
        if self.filled - self.taken < len && self.peek(len).len() < len {
            let needed = self.passed + len as u64;
            let found = self.passed + self.filled as u64;
            return Err(Fault::Truncated { what, needed, found }.into());
        }
        self.taken += len;
        Ok(&self.buffer[self.taken - len..self.taken])
    }
}

impl Stream<'_> {
    /// The next `len` bytes, or all that are left, without taking them.
    pub(super) fn peek(&mut self, len: usize) -> &[u8] {
        if self.filled - self.taken < len {
            // Move the unread bytes to the front, and fill the buffer up.
            self.hash_taken();
            self.buffer.copy_within(self.taken..self.filled, 0);
            self.passed += self.taken as u64;
            self.filled -= self.taken;
            self.taken = 0;
            self.hashed = 0;
            self.buffer.resize(self.buffer.len().max(len), 0);
            while self.filled < len {
                match (self.source)(&mut self.buffer[self.filled..]) {
                    0 => break,
                    count => self.filled = self.buffer.len().min(self.filled.saturating_add(count)),
                }
            }
        }
        &self.buffer[self.taken..self.filled.min(self.taken + len)]
    }

    fn hash_taken(&mut self) {
        self.hasher.write(&self.buffer[self.hashed..self.taken]);
        self.hashed = self.taken;
    }

    /// Reads the bytes of `count` elements, at least one, and checks that each is below the modulus.
    pub(super) fn elements<F: Field>(&mut self, what: &'static str, count: usize) -> Result<&[u8]> {
        let start = self.position();
        let bytes = self.bytes(what, count * F::byte_len())?;
        Answer::<F>::from_entries(1, count, bytes)
            .map_err(|error| locate_element::<F>(error, bytes, start))?;
        Ok(bytes)
    }

    /// Starts a checksum at the next byte.
    pub(super) fn start_checksum(&mut self, seed: u64) {
        self.hashed = self.taken;
        self.hasher = XxHash64::with_seed(seed);
    }

    /// Reads the checksum of the bytes since it was started, and compares it.
    pub(super) fn checksum(&mut self) -> Result<()> {
        self.hash_taken();
        let computed = self.hasher.finish();
        let stated = self.word("the checksum")?;
        if computed == stated { Ok(()) } else { Err(Fault::Checksum { computed, stated }.into()) }
    }

    /// Checks that nothing follows. A source may never end, so at most one buffer of trailing bytes is counted.
    pub(super) fn finish(&mut self) -> Result<()> {
        match self.peek(BUFFER_BYTES).len() {
            0 => Ok(()),
            count => Err(Fault::Trailing { count }.into()),
        }
    }
}
