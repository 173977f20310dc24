//! Why something was refused.

use crate::Resource;

/// The result of everything here that can fail.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why something was refused. Only [`Error::Total`] depends on the weights, and none on the secret.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A count is zero, or beyond what any parameters serve.
    #[error("an encrypted query needs from 1 to {most} {what}, and this one has {found}")]
    Count {
        /// What was counted.
        what: &'static str,
        /// How many there are.
        found: u64,
        /// The most there may be.
        most: u64,
    },
    /// A result might not fit in an `i128`.
    #[error("values up to {largest} with weights that add up to {total} could give more than 127 bits")]
    ResultTooLarge {
        /// The bound on the values.
        largest: u128,
        /// The bound on a row's total.
        total: u128,
    },
    /// No secure parameters give exact results.
    #[error("no secure parameters give exact sums of {messages} messages in {rows} rows at this precision")]
    NoParameters {
        /// K.
        messages: usize,
        /// L.
        rows: usize,
    },
    /// The query would cost more than is allowed.
    #[error("the encrypted query needs {needed} {resource}, and the limit is {limit}")]
    OverLimit {
        /// What it needs too much of.
        resource: Resource,
        /// How much it needs.
        needed: u64,
        /// How much it may have.
        limit: u64,
    },
    /// A slice or a table has another size than the shape says.
    #[error("there are {found} {what}, where {expected} were expected")]
    Size {
        /// What was counted.
        what: &'static str,
        /// How many there are.
        found: u64,
        /// How many there should be.
        expected: u64,
    },
    /// A row of weights is beyond the bound that the parameters were chosen for.
    #[error("the magnitudes of the weights in row {row} add up to more than the declared {total}")]
    Total {
        /// The row.
        row: usize,
        /// The bound.
        total: u128,
    },
    /// The table has a value beyond the bound in its shape.
    #[error("plane {plane} of the table has a value beyond its stated bound of {largest}")]
    Value {
        /// The plane.
        plane: usize,
        /// The bound.
        largest: u128,
    },
    /// The bytes are in another version of the format.
    #[error("the bytes are in version {found} of the encrypted format, and only version 1 is known")]
    Version {
        /// Their version.
        found: u32,
    },
    /// The request was made for a table of another shape or fingerprint.
    #[error("the encrypted query was made for another table")]
    OtherTable,
    /// The answer belongs to another request.
    #[error("the answer is to another query")]
    OtherQuery,
    /// The bytes are not a request.
    #[error("the encrypted query is malformed: {0}")]
    MalformedRequest(&'static str),
    /// The bytes are not an answer.
    #[error("the encrypted answer is malformed: {0}")]
    MalformedAnswer(&'static str),
    /// The caller asked for the work to stop.
    #[error("the answer was cancelled")]
    Cancelled,
    /// The system has no memory for the results.
    #[error("there is no memory for {bytes} bytes of results")]
    OutOfMemory {
        /// The bytes that were asked for.
        bytes: u64,
    },
    /// The operating system gave no random bytes.
    #[error("the operating system gave no random bytes: {0}")]
    Randomness(String),
    /// A reader or a writer failed.
    #[error(transparent)]
    Io(#[from] std::io::Error),
}

pub(crate) fn check_count(what: &'static str, found: usize, most: u64) -> Result<()> {
    let found = found as u64;
    if (1..=most).contains(&found) { Ok(()) } else { Err(Error::Count { what, found, most }) }
}

pub(crate) fn check_size(what: &'static str, found: usize, expected: usize) -> Result<()> {
    if found == expected {
        return Ok(());
    }
    Err(Error::Size { what, found: found as u64, expected: expected as u64 })
}
