//! Rows of small integers, each stored at its own width.
//!
//! A [`Table`] holds the same elements as [`Rows`](crate::Rows), but as the integers of least magnitude that stand
//! for them, in 1, 2, 4, 8 or 16 bytes. Weights of full size are [`Sliced`], and widen it a tile at a time for the
//! modular kernel.

mod residues;
mod run;
mod table;
mod widened;
mod width;

pub use residues::Centred;
pub use run::{Integer, Run, Visitor};
pub use table::Table;
pub use widened::Sliced;
