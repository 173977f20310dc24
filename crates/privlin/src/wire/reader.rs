//! A cursor over untrusted bytes. Nothing is allocated for a count until its bytes are known to be there.

use super::{Fault, checksum};
use crate::error::{Error, Result};
use crate::field::Field;

/// The bytes of an index or a count.
pub(super) const NUMBER_BYTES: u64 = 4;

/// Bytes that are read in order, from memory or from a source. `what` names them in the error if they are missing.
pub(super) trait Bytes {
    /// How many bytes have been read.
    fn position(&self) -> usize;

    fn bytes(&mut self, what: &'static str, len: usize) -> Result<&[u8]>;

    fn array<const N: usize>(&mut self, what: &'static str) -> Result<[u8; N]> {
        let bytes = self.bytes(what, N)?;
        Ok(core::array::from_fn(|at| bytes[at]))
    }

    /// A number of eight bytes.
    fn word(&mut self, what: &'static str) -> Result<u64> {
        self.array(what).map(u64::from_le_bytes)
    }
}

/// Bytes that are all in memory.
pub(super) struct Reader<'a> {
    bytes: &'a [u8],
    offset: usize,
}

impl<'a> Reader<'a> {
    pub(super) fn new(bytes: &'a [u8]) -> Self {
        Self { bytes, offset: 0 }
    }

    /// Checks that `len` more bytes follow.
    pub(super) fn expect(&self, what: &'static str, len: u64) -> Result<()> {
        let needed = len.saturating_add(self.offset as u64);
        let found = self.bytes.len() as u64;
        if needed <= found { Ok(()) } else { Err(Fault::Truncated { what, needed, found }.into()) }
    }

    pub(super) fn take(&mut self, what: &'static str, len: u64) -> Result<&'a [u8]> {
        self.expect(what, len)?;
        let taken = &self.bytes[self.offset..][..len as usize];
        self.offset += taken.len();
        Ok(taken)
    }

    /// An index or a count of version 1.
    pub(super) fn number(&mut self, what: &'static str) -> Result<usize> {
        Ok(u32::from_le_bytes(self.array(what)?) as usize)
    }

    pub(super) fn numbers(
        &mut self,
        what: &'static str,
        count: usize,
    ) -> Result<impl Iterator<Item = usize> + use<'a>> {
        let (numbers, _) = self.take(what, count as u64 * NUMBER_BYTES)?.as_chunks();
        Ok(numbers.iter().map(|&bytes| u32::from_le_bytes(bytes) as usize))
    }

    /// Hands the bytes of `rows` × `cols` elements to `parse`. If an element is refused, the error gives its offset.
    pub(super) fn elements<F: Field, T>(
        &mut self,
        what: &'static str,
        rows: usize,
        cols: usize,
        parse: impl FnOnce(&[u8]) -> Result<T>,
    ) -> Result<T> {
        let start = self.offset;
        let size = F::byte_len();
        let bytes = self.take(what, (rows as u64).saturating_mul(cols as u64).saturating_mul(size as u64))?;
        parse(bytes).map_err(|error| locate_element::<F>(error, bytes, start))
    }

    /// Reads the checksum, which must be the end. It is checked last, since any other fault says more.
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

impl Bytes for Reader<'_> {
    fn position(&self) -> usize {
        self.offset
    }

    fn bytes(&mut self, what: &'static str, len: usize) -> Result<&[u8]> {
        self.take(what, len as u64)
    }
}

/// An error with the offset of the first element that is not below the modulus, or `error` if there is none. `bytes`
/// begin at the offset `start`.
pub(super) fn locate_element<F: Field>(error: Error, bytes: &[u8], start: usize) -> Error {
    let refused = bytes.chunks(F::byte_len()).position(|element| F::from_bytes(element).is_err());
    refused.map_or(error, |at| Fault::Element { offset: start.saturating_add(at * F::byte_len()) }.into())
}

pub(super) fn malformed(offset: usize, rule: &'static str) -> Error {
    Fault::Malformed { offset, rule }.into()
}
