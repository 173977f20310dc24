//! The options that name a table and its weights, and say how to read them.

mod flags;
mod table;
mod weights;

pub use self::table::TableArgs;
pub use self::weights::WeightArgs;

/// The value of a flag and its negation, if one is given.
fn either(yes: bool, no: bool) -> Option<bool> {
    (yes || no).then_some(yes)
}
