//! Why bytes are not a query or an answer.

/// What is wrong with a query's or an answer's bytes. Offsets count bytes from 0.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs)] // Each variant's message explains its fields.
pub enum Fault {
    #[error("these bytes are not a privlin {what}: they do not start with {magic}")]
    Magic { what: &'static str, magic: &'static str },

    #[error("the bytes are in format version {found}, and {}", expected_version(*found))]
    Version { found: u32 },

    #[error("the bytes are for a different field: its fingerprint is {found:016x}, not {expected:016x}")]
    Field { expected: u64, found: u64 },

    #[error(
        "the bytes are for a different table: its shape is {} × {}, not {} × {}",
        found.0, found.1, expected.0, expected.1
    )]
    TableShape { expected: (u64, u64), found: (u64, u64) },

    #[error(
        "the bytes are for a different table of the same shape: its fingerprint is {found:016x}, not {expected:016x}"
    )]
    Table { expected: u64, found: u64 },

    #[error("the answer is to a different query: its checksum is {found:016x}, not {expected:016x}")]
    OtherQuery { expected: u64, found: u64 },

    #[error(
        "bytes are missing: the data is truncated at {found} bytes, and needs at least {needed} for {what}"
    )]
    Truncated { what: &'static str, needed: u64, found: u64 },

    #[error("{count} trailing bytes follow the checksum")]
    Trailing { count: usize },

    #[error("the field element at byte {offset} is not below the modulus")]
    Element { offset: usize },

    #[error("the query is not canonical at byte {offset}: {rule}")]
    NotCanonical { offset: usize, rule: &'static str },

    #[error("the bytes were damaged: their checksum is {computed:016x}, and they end in {stated:016x}")]
    Checksum { computed: u64, stated: u64 },

    #[error("the format numbers {what} in four bytes, up to {}, and here there are {count}", u32::MAX)]
    TooMany { what: &'static str, count: usize },

    #[error("the bytes are malformed at byte {offset}: {rule}")]
    Malformed { offset: usize, rule: &'static str },

    #[error(
        "a piece of the answer is lost, repeated or out of order: position {expected} is due, not {found}"
    )]
    Piece { expected: u64, found: u64 },

    #[error("the query would take more than the {budget} bytes of memory that it may")]
    OverBudget { budget: usize },
}

/// The end of the message for a wrong version. If version 1 or 2 was refused, the decoder was that of the other one.
fn expected_version(found: u32) -> &'static str {
    match found {
        super::VERSION => "should be in version 2",
        super::packed::VERSION => "should be in version 1",
        _ => "this program reads version 1 and version 2",
    }
}
