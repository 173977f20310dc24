//! The plan of a query: from decimal weights to rows of integers, and from the rows' products back to decimals.
//!
//! ```text
//! weights + description ──► SealedPlan ──► rows of integers, on positions ──► (a way of asking)
//! results ◄──────────────── SealedPlan ◄── Products ◄─────────────────────────┘
//! ```
//!
//! The plan is made once, and knows no field. A client of a server uses the [`SealedPlan`], which keeps any error
//! about the names to itself until it is given the answer. [`Plan`] is the same plan with that error out of the way,
//! for a caller who has the table at hand.

mod by_hand;
mod exact;
mod finish;
mod local;
mod products;
mod rows;
mod sealed;
mod shape;
mod split;
mod sums;
mod weight;

pub use by_hand::Plan;
pub use products::Products;
pub use rows::RowLayout;
pub use sealed::{Planner, SealedPlan};
pub(crate) use shape::DeclaredSize;
pub use shape::FixedShape;
pub(crate) use split::Keep;
pub(crate) use weight::Weight;
