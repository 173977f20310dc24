//! The byte format of queries and answers.

mod fields;
mod golden;
mod packed;
mod properties;
mod refusals;
mod streams;
