//! A cursor over untrusted bytes. Nothing is allocated for a count until its bytes are known to be there.

use alloc::vec::Vec;

use super::{Fault, checksum};
use crate::error::{Error, Result};
use crate::field::Field;

/// The bytes of an index or a count.
pub(super) const NUMBER: u64 = 4;

pub(super) struct Reader<'a> {
    bytes: &'a [u8],
    offset: usize,
}

impl<'a> Reader<'a> {
    pub(super) fn new(bytes: &'a [u8]) -> Self {
        Self { bytes, offset: 0 }
    }

    pub(super) fn offset(&self) -> usize {
        self.offset
    }

    /// Checks that `len` more bytes follow.
    pub(super) fn expect(&self, what: &'static str, len: u64) -> Result<()> {
        let (needed, found) = (len.saturating_add(self.offset as u64), self.bytes.len() as u64);
        if needed <= found { Ok(()) } else { Err(Fault::Truncated { what, needed, found }.into()) }
    }

    pub(super) fn take(&mut self, what: &'static str, len: u64) -> Result<&'a [u8]> {
        self.expect(what, len)?;
        let taken = &self.bytes[self.offset..][..len as usize];
        self.offset += taken.len();
        Ok(taken)
    }

    pub(super) fn array<const N: usize>(&mut self, what: &'static str) -> Result<[u8; N]> {
        let bytes = self.take(what, N as u64)?;
        Ok(core::array::from_fn(|at| bytes[at]))
    }

    pub(super) fn word(&mut self, what: &'static str) -> Result<u64> {
        self.array(what).map(u64::from_le_bytes)
    }

    pub(super) fn number(&mut self, what: &'static str) -> Result<usize> {
        Ok(u32::from_le_bytes(self.array(what)?) as usize)
    }

    pub(super) fn numbers(&mut self, what: &'static str, count: usize) -> Result<Vec<usize>> {
        let (numbers, _) = self.take(what, count as u64 * NUMBER)?.as_chunks();
        Ok(numbers.iter().map(|&bytes| u32::from_le_bytes(bytes) as usize).collect())
    }

    /// Hands the bytes of `rows` × `cols` elements to `parse`, and adds the place to its refusal of an element.
    pub(super) fn elements<F: Field, T>(
        &mut self,
        what: &'static str,
        (rows, cols): (usize, usize),
        parse: impl FnOnce(&[u8]) -> Result<T>,
    ) -> Result<T> {
        let (start, size) = (self.offset, F::byte_len());
        let bytes = self.take(what, (rows as u64).saturating_mul(cols as u64).saturating_mul(size as u64))?;
        parse(bytes).map_err(|error| {
            let refused = bytes.chunks(size).position(|element| F::from_bytes(element).is_err());
            refused.map_or(error, |at| Error::from(Fault::Element { offset: start + at * size }))
        })
    }

    /// Reads the checksum, which must be the end. It is checked last, as any other fault is the better message.
    pub(super) fn finish(mut self) -> Result<()> {
        let computed = checksum(&self.bytes[..self.offset]);
        let stated = self.word("the checksum")?;
        match self.bytes.len() - self.offset {
            0 if computed == stated => Ok(()),
            0 => Err(Fault::Checksum { computed, stated }.into()),
            count => Err(Fault::Trailing { count }.into()),
        }
    }
}
