//! Options that hold for weights of any origin.

use std::num::NonZeroU32;
use std::str::FromStr;

use super::Weights;
use crate::model::error::{Cause, Error};

/// What a missing cell does to an output that has a weight on its message. The server sees no difference. Parses
/// from `empty`, `skip` or `mean`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum IfMissing {
    /// The output has no value in that row.
    #[default]
    Empty,
    /// The cell's term is left out, and a mean is over the others. A row with no term left has no value.
    Skip,
    /// The mean of the message's other cells stands in for it.
    Mean,
}

impl FromStr for IfMissing {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        match text.to_ascii_lowercase().as_str() {
            "empty" => Ok(Self::Empty),
            "skip" => Ok(Self::Skip),
            "mean" => Ok(Self::Mean),
            _ => Err(Cause::BadOption { value: text.to_owned(), expected: "empty, skip or mean" }.into()),
        }
    }
}

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Settings {
    /// Whether the sum is divided by its number of terms.
    pub mean: bool,
    pub if_missing: IfMissing,
    pub ignore_unknown: bool,
    pub digits: Option<NonZeroU32>,
}

impl Weights {
    /// `--if-missing`: what a missing cell does to an output.
    #[must_use]
    pub fn if_missing(mut self, rule: IfMissing) -> Self {
        self.settings.if_missing = rule;
        self
    }

    /// `--ignore-unknown`: leaves out the names that the table lacks, unless that is all
    /// of them. A single server then sees a smaller query, and so can test for a name by leaving it out.
    #[must_use]
    pub fn ignore_unknown(mut self, ignore: bool) -> Self {
        self.settings.ignore_unknown = ignore;
        self
    }

    /// Whether [`ignore_unknown`](Self::ignore_unknown) is set, whatever the table has.
    #[doc(hidden)]
    pub fn ignores_unknown(&self) -> bool {
        self.settings.ignore_unknown
    }

    /// `--weights-digits`: rounds each output's weights to so many digits of its largest, for a smaller answer. The
    /// error bounds cover that.
    #[must_use]
    pub fn digits(mut self, digits: impl Into<Option<NonZeroU32>>) -> Self {
        self.settings.digits = digits.into();
        self
    }
}
