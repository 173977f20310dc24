//! The three numbers that the server knows in advance.

use core::fmt;

use crate::code::check_code_shape;
use crate::error::{Error, Result, check_nonzero};

/// K, D and L, with 1 ≤ L ≤ D ≤ K.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Params {
    messages: usize,
    support_size: usize,
    dimension: usize,
}

impl Params {
    /// `dimension` combinations of `support_size` out of `messages` messages.
    pub fn new(messages: usize, support_size: usize, dimension: usize) -> Result<Self> {
        check_nonzero("the number of messages K", messages)?;
        check_code_shape(dimension, support_size)?;
        if support_size > messages {
            return Err(Error::SupportExceedsMessages { support_size, messages });
        }
        Ok(Self { messages, support_size, dimension })
    }

    /// The number of messages that the server holds; K in the paper.
    pub fn messages(self) -> usize {
        self.messages
    }

    /// The number of messages that the client combines; D in the paper.
    pub fn support_size(self) -> usize {
        self.support_size
    }

    /// The number of combinations; L in the paper.
    pub fn dimension(self) -> usize {
        self.dimension
    }

    /// K mod D; R in the paper.
    pub fn remainder(self) -> usize {
        self.messages % self.support_size
    }

    /// gcd(K, D); S in the paper.
    pub fn gcd(self) -> usize {
        num_integer::gcd(self.messages, self.support_size)
    }

    /// The error with which `scheme` refuses these parameters, since it needs `requirement` (say, "L = 1").
    pub fn unsupported(self, scheme: &str, requirement: &str) -> Error {
        let Self { messages, support_size, dimension } = self;
        Error::Unsupported {
            scheme: scheme.into(),
            requirement: requirement.into(),
            messages,
            support_size,
            dimension,
        }
    }

    /// Checks that `known` messages fit outside the support. The error names `scheme`.
    pub(crate) fn check_room_for_known(self, scheme: &str, known: usize) -> Result<()> {
        if known > self.messages - self.support_size {
            return Err(
                self.unsupported(scheme, &ark_std::format!("D + M ≤ K for its M = {known} known messages"))
            );
        }
        Ok(())
    }
}

impl fmt::Display for Params {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "K = {}, D = {}, L = {}", self.messages, self.support_size, self.dimension)
    }
}
