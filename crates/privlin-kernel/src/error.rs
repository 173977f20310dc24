//! What can go wrong.

use crate::Backend;

/// The result of a kernel operation.
pub type Result<T> = core::result::Result<T, Error>;

/// Why the kernel refused.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The modulus is even, or is 1.
    #[error("the modulus must be odd and at least 3")]
    InvalidModulus,
    /// Two operands belong to different moduli.
    #[error("the operands have different moduli")]
    ModulusMismatch,
    /// This processor or this build cannot run the back end.
    #[error("the {0} back end cannot run on this processor")]
    Unavailable(Backend),
    /// A slice has the wrong length.
    #[error("expected {expected} {what}, and got {found}")]
    Length {
        /// What was counted.
        what: &'static str,
        /// The length that fits.
        expected: usize,
        /// The length given.
        found: usize,
    },
    /// An element is not below the modulus.
    #[error("the element in column {column} is not below the modulus")]
    NotReduced {
        /// Its place in the row.
        column: usize,
    },
    /// An index or a range reaches beyond the end.
    #[error("this needs {needed} {what}, and there are {len}")]
    OutOfRange {
        /// What was counted.
        what: &'static str,
        /// One more than the largest index, saturated.
        needed: usize,
        /// How many there are.
        len: usize,
    },
    /// The allocator refused, or the size does not fit in an address.
    #[error("cannot allocate {bytes} bytes")]
    OutOfMemory {
        /// The size asked for, saturated.
        bytes: usize,
    },
}
