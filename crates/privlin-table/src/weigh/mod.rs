//! The client's side: weights, and the plan that turns an answer into results.
//!
//! This room imports `model` and `read`.

pub(crate) mod plan;
pub(crate) mod weights;
