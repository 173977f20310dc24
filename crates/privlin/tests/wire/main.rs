//! The byte format of queries and answers.

mod fields;
mod golden;
mod properties;
mod refusals;
