//! The laws of fields, codes and schemes.

mod code;
mod distribution;
mod field;
mod scheme;

use std::fmt;

pub use self::code::CodeLaw;
pub use self::field::FieldLaw;
pub use self::scheme::SchemeLaw;
pub(crate) use self::scheme::is_refusal;
use crate::audit::Audit;

/// What was checked, or what went wrong.
type Outcome<T = String> = Result<T, String>;

/// Fails the law with a formatted message, unless the condition holds.
macro_rules! require {
    ($holds:expr, $($message:tt)+) => {
        match $holds {
            true => {}
            false => return Err(format!($($message)+)),
        }
    };
}
use require;

fn text(error: privlin::Error) -> String {
    error.to_string()
}

/// Whether one law holds. It prints as the law with what was checked, or with the case that breaks it.
#[derive(Clone, Debug)]
#[must_use]
pub struct Report {
    law: String,
    outcome: Outcome,
    audits: Vec<Audit>,
}

impl Report {
    pub(crate) fn new(law: &dyn fmt::Debug, outcome: Outcome) -> Self {
        Self { law: format!("{law:?}"), outcome, audits: Vec::new() }
    }

    /// Whether the law was checked and holds. A law that could not be judged does not.
    pub fn holds(&self) -> bool {
        self.outcome.is_ok()
    }

    /// The audits behind the verdict, if any. A leak is the last of them.
    pub fn audits(&self) -> &[Audit] {
        &self.audits
    }

    /// Prints the report.
    ///
    /// # Panics
    /// With the report, unless the law holds.
    #[track_caller]
    pub fn assert(&self) {
        assert!(self.holds(), "{self}");
        println!("{self}");
    }
}

impl fmt::Display for Report {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.outcome {
            Ok(checked) => write!(f, "the law {} holds: {checked}", self.law)?,
            Err(failure) => write!(f, "the law {} fails: {failure}", self.law)?,
        }
        self.audits.iter().rev().try_for_each(|audit| write!(f, "\n{audit}"))
    }
}
