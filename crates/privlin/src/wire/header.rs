//! The start of both queries and answers: what they are, and for which field and table.

use alloc::vec::Vec;

use super::reader::Reader;
use super::{Fault, VERSION, checksum};
use crate::error::Result;
use crate::field::{Field, basis_element};

/// What client and server must agree on about a table.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct TableId {
    pub(super) messages: usize,
    pub(super) length: usize,
    fingerprint: u64,
}

impl TableId {
    /// A table of `messages` messages of `length` elements. `description` is whatever else gives an answer its
    /// meaning, such as the names of the messages; only its [`checksum`] is kept.
    pub fn new(messages: usize, length: usize, description: &[u8]) -> Self {
        Self { messages, length, fingerprint: checksum(description) }
    }

    fn shape(self) -> (u64, u64) {
        (self.messages as u64, self.length as u64)
    }
}

/// A query or an answer.
#[derive(Clone, Copy)]
pub(super) struct Kind {
    what: &'static str,
    magic: &'static str,
}

impl Kind {
    pub(super) const QUERY: Self = Self { what: "query", magic: "PLTQ" };
    pub(super) const ANSWER: Self = Self { what: "answer", magic: "PLTA" };

    pub(super) fn write<F: Field>(self, table: TableId) -> Vec<u8> {
        let mut out = Vec::from(self.magic);
        out.extend(VERSION.to_le_bytes());
        let (messages, length) = table.shape();
        out.extend(
            [fingerprint::<F>(), messages, length, table.fingerprint].into_iter().flat_map(u64::to_le_bytes),
        );
        out
    }

    /// A reader placed after the header.
    pub(super) fn read<F: Field>(self, bytes: &[u8], table: TableId) -> Result<Reader<'_>> {
        let Self { what, magic } = self;
        if bytes.iter().zip(magic.as_bytes()).any(|(found, expected)| found != expected) {
            return Err(Fault::Magic { what, magic }.into());
        }
        let mut reader = Reader::new(bytes);
        reader.take("the header", magic.len() as u64)?;
        match u32::from_le_bytes(reader.array("the header")?) {
            VERSION => {}
            found => return Err(Fault::Version { found }.into()),
        }
        let mut word = || reader.word("the header");
        let (field, shape, found) = (word()?, (word()?, word()?), word()?);
        // The shape comes first: a table's field is more likely the effect of a mix-up than its cause.
        if shape != table.shape() {
            Err(Fault::TableShape { expected: table.shape(), found: shape }.into())
        } else if field != fingerprint::<F>() {
            Err(Fault::Field { expected: fingerprint::<F>(), found: field }.into())
        } else if found != table.fingerprint {
            Err(Fault::Table { expected: table.fingerprint, found }.into())
        } else {
            Ok(reader)
        }
    }
}

/// The checksum of the degree, of −1, and of the products of the basis elements. Those fix all arithmetic, so two
/// extensions of one order by different polynomials differ.
fn fingerprint<F: Field>() -> u64 {
    let degree = F::extension_degree() as usize;
    let basis: Vec<F> = (0..degree).map(basis_element).collect();
    let mut bytes = Vec::from((degree as u32).to_le_bytes());
    (-F::ONE).write_bytes(&mut bytes);
    for left in &basis {
        basis.iter().for_each(|right| (*left * right).write_bytes(&mut bytes));
    }
    checksum(&bytes)
}
