//! What every other room shares: decimals, names, the description, results, options and errors.
//!
//! This room imports no other.

pub(crate) mod decimal;
pub(crate) mod description;
pub(crate) mod error;
pub(crate) mod limits;
pub(crate) mod missing;
pub(crate) mod names;
pub(crate) mod notes;
pub(crate) mod number;
pub(crate) mod options;
pub(crate) mod results;
pub(crate) mod scale;
pub(crate) mod wording;
