//! The start of both queries and answers: what they are, and for which field and table.

use ark_std::vec::Vec;

use super::reader::{Bytes, Reader};
use super::{Fault, VERSION, checksum, packed};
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
        Self::with_fingerprint(messages, length, checksum(description))
    }

    /// The table whose description has this [`fingerprint`](Self::fingerprint), for a worker that holds a shard and
    /// does not have the description.
    #[doc(hidden)]
    pub fn with_fingerprint(messages: usize, length: usize, fingerprint: u64) -> Self {
        Self { messages, length, fingerprint }
    }

    /// The checksum of the description.
    pub fn fingerprint(self) -> u64 {
        self.fingerprint
    }

    fn shape(self) -> (u64, u64) {
        (self.messages as u64, self.length as u64)
    }
}

/// The version that the bytes of a query or an answer say they are in, if they start as either does.
pub fn version(bytes: &[u8]) -> Option<u32> {
    let rest =
        [Kind::QUERY, Kind::ANSWER].iter().find_map(|kind| bytes.strip_prefix(kind.magic.as_bytes()))?;
    rest.first_chunk().copied().map(u32::from_le_bytes)
}

/// A query or an answer, in one version.
#[derive(Clone, Copy)]
pub(super) struct Kind {
    what: &'static str,
    magic: &'static str,
    version: u32,
}

impl Kind {
    pub(super) const QUERY: Self = Self { what: "query", magic: "PLTQ", version: VERSION };
    pub(super) const ANSWER: Self = Self { what: "answer", magic: "PLTA", version: VERSION };
    pub(super) const PACKED_QUERY: Self = Self { version: packed::VERSION, ..Self::QUERY };
    pub(super) const PACKED_ANSWER: Self = Self { version: packed::VERSION, ..Self::ANSWER };

    /// The magic and the version.
    pub(super) fn start(self) -> Vec<u8> {
        [self.magic.as_bytes(), &self.version.to_le_bytes()].concat()
    }

    /// Checks as much of the magic as is there, so that a few foreign bytes are reported as foreign, not as truncated.
    pub(super) fn check_magic(self, bytes: &[u8]) -> Result<()> {
        let Self { what, magic, .. } = self;
        let matches = bytes.iter().zip(magic.as_bytes()).all(|(found, expected)| found == expected);
        if matches { Ok(()) } else { Err(Fault::Magic { what, magic }.into()) }
    }

    /// Skips the magic, and checks the version.
    pub(super) fn read_start(self, bytes: &mut impl Bytes) -> Result<()> {
        bytes.bytes("the header", self.magic.len())?;
        let found = u32::from_le_bytes(bytes.array("the header")?);
        if found == self.version { Ok(()) } else { Err(Fault::Version { found }.into()) }
    }

    /// The whole header: the magic, the version, the field and the table.
    pub(super) fn write<F: Field>(self, table: TableId) -> Vec<u8> {
        let mut out = self.start();
        let (messages, length) = table.shape();
        for word in [field_fingerprint::<F>(), messages, length, table.fingerprint] {
            out.extend(word.to_le_bytes());
        }
        out
    }

    /// Checks the header, and returns a reader of what follows.
    pub(super) fn read<F: Field>(self, bytes: &[u8], table: TableId) -> Result<Reader<'_>> {
        self.check_magic(bytes)?;
        let mut reader = Reader::new(bytes);
        self.read_start(&mut reader)?;
        let mut word = || reader.word("the header");
        let field = word()?;
        let shape = (word()?, word()?);
        let fingerprint = word()?;
        // The shape is checked first. A query for another table often has another field too, but the table is the cause.
        if shape != table.shape() {
            Err(Fault::TableShape { expected: table.shape(), found: shape }.into())
        } else if field != field_fingerprint::<F>() {
            Err(Fault::Field { expected: field_fingerprint::<F>(), found: field }.into())
        } else if fingerprint != table.fingerprint {
            Err(Fault::Table { expected: table.fingerprint, found: fingerprint }.into())
        } else {
            Ok(reader)
        }
    }
}

/// The checksum of the degree, of −1, and of the products of the basis elements. Those fix all arithmetic, so two
/// extensions of one order by different polynomials differ.
fn field_fingerprint<F: Field>() -> u64 {
    let degree = F::extension_degree() as usize;
    let basis: Vec<F> = (0..degree).map(basis_element).collect();
    let mut bytes = Vec::from((degree as u32).to_le_bytes());
    (-F::ONE).write_bytes(&mut bytes);
    for left in &basis {
        for right in &basis {
            (*left * right).write_bytes(&mut bytes);
        }
    }
    checksum(&bytes)
}
