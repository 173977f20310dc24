//! Reading files: where the bytes come from, which format they are in, and the columns that they hold.
//!
//! This room imports only `model`.

pub(crate) mod cell;
pub(crate) mod columns;
pub(crate) mod formats;
pub(crate) mod npy;
pub(crate) mod open;
pub(crate) mod source;
mod steady;
pub(crate) mod text;
