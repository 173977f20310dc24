//! The protocol that all schemes share: a demand, a linear query, its answer and the recovery.
//!
//! The client states what it wants as a [`Demand`]. A [`PrivacyScheme`] hides that in a [`Query`], which is a list of
//! [`Block`]s. The server's [`Dataset`] gives the [`Answer`], from which the client recovers what it wanted.
//!
//! - Storage: `store` has a dataset's two forms, and `words` converts field elements to the kernel's words.
//! - Answering: `pending` walks through a [`Query`], and `tile` computes a part of a packed request, whose matrices
//!   are in `basis`. Both leave their products in the field to `multiply`.
//! - Recovering: `recover` finds the combination of the answer's rows that gives the demand, and `gather` applies it
//!   to an answer that is being streamed. `written` gives the answer to any rows that a query spans.

mod answer;
mod basis;
mod block;
mod dataset;
mod demand;
mod gather;
mod multiply;
mod params;
mod pending;
mod query;
mod recover;
mod scheme;
mod store;
mod tile;
mod words;
mod written;

pub use self::answer::Answer;
pub use self::block::Block;
pub use self::dataset::Dataset;
pub use self::demand::Demand;
pub use self::params::Params;
pub use self::query::Query;
pub use self::scheme::{Privacy, PrivacyScheme, Scheme};

pub(crate) use self::basis::{Basis, is_primitive, row_order};
pub(crate) use self::gather::Gatherer;
pub(crate) use self::recover::Combination;
pub(crate) use self::tile::{Scratch, Tile, Values};
pub(crate) use self::words::{centred, element_of};
