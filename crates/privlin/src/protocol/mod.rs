//! The protocol that all schemes share: a demand, a linear query, its answer and the recovery.

mod answer;
mod band;
mod basis;
mod batch;
mod block;
mod dataset;
mod demand;
mod gather;
mod params;
mod query;
mod recover;
mod scheme;
mod store;
mod words;

pub use self::answer::Answer;
pub use self::block::Block;
pub use self::dataset::Dataset;
pub use self::demand::Demand;
pub use self::params::Params;
pub use self::query::Query;
pub use self::scheme::{Privacy, PrivacyScheme, Scheme};

pub(crate) use self::band::{Band, Scratch, Values};
pub(crate) use self::basis::{Basis, is_primitive, row_order};
pub(crate) use self::gather::Gatherer;
pub(crate) use self::recover::Combination;
pub(crate) use self::words::{centred, element_of};
