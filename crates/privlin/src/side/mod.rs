//! Side information: messages outside the support that the client already has, or one combination of them.

mod recover;

use ark_std::vec::Vec;

use crate::error::{Error, Result};

/// How much side information a scheme's demands must have. [`Scheme::knowledge`](crate::Scheme::knowledge) says it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Knowledge {
    /// None.
    Nothing,
    /// This many messages; M in the paper.
    Messages(usize),
    /// One combination of this many messages.
    Combination(usize),
}

impl Knowledge {
    /// The number of messages that are known or combined.
    pub fn messages(self) -> usize {
        match self {
            Self::Nothing => 0,
            Self::Messages(count) | Self::Combination(count) => count,
        }
    }
}

/// Which messages a [`Demand`](crate::Demand) has side information about. Their contents are not needed until
/// [recovery](crate::Query::recover_knowing).
#[derive(Clone, Debug)]
pub struct SideInformation<F> {
    pub(crate) messages: Vec<usize>,
    pub(crate) coefficients: Option<Vec<F>>,
}

impl<F> SideInformation<F> {
    /// The messages, in the order given; none, for a demand without side information.
    pub fn messages(&self) -> &[usize] {
        &self.messages
    }

    /// If only one combination of the messages is known, its coefficients.
    pub fn coefficients(&self) -> Option<&[F]> {
        self.coefficients.as_deref()
    }

    /// The messages that are known each by itself, if `needed` of them are; none, if none is needed.
    pub(crate) fn whole_messages(&self, needed: usize) -> Result<&[usize]> {
        let known = if needed == 0 || self.coefficients.is_some() { &[] } else { self.messages() };
        if known.len() < needed { Err(Error::TooFewKnown { needed, found: known.len() }) } else { Ok(known) }
    }
}
