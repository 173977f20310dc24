//! The shape of a request that must show nothing of the weights.
//!
//! A server writes the description. If the number of rows compared the weights with its figures, it could ask
//! questions about the weights by moving those figures. So the shape is worked out without the weights' values.

use super::split::Splitter;
use crate::model::decimal::POWERS;
use crate::model::description::Description;

/// What the user has said about the size of the weights, and so lets a server see.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum DeclaredSize {
    /// A sum or a mean: every weight is 1.
    Ones,
    /// Each output's weights are rounded to so many digits of its largest.
    Digits(u32),
    Nothing,
}

/// Rows enough for any weights. It follows from the description, the number of outputs, and whether the user asked
/// for a sum or a mean or gave a number of digits.
#[doc(hidden)]
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct FixedShape {
    pub(super) outputs: usize,
    pub(super) rows_per_output: usize,
    row_total: u128,
}

impl FixedShape {
    pub(super) fn new(table: &Description, outputs: usize, declared: DeclaredSize) -> Self {
        let splitter = Splitter::new(table);
        let (rows_per_output, largest_weight) = match declared {
            DeclaredSize::Ones => (1, Some(1)),
            // Rounding may carry into one more digit.
            DeclaredSize::Digits(digits) => {
                (splitter.most_rows(digits.saturating_add(1)), POWERS.get(digits as usize).copied())
            }
            DeclaredSize::Nothing => (splitter.most_rows(u32::MAX), None),
        };
        let on_all_messages = largest_weight.and_then(|weight| weight.checked_mul(table.messages() as u128));
        let row_total = on_all_messages.unwrap_or(u128::MAX).min(splitter.room());
        Self { outputs, rows_per_output, row_total }
    }

    /// The number of rows: L in the paper.
    pub fn rows(&self) -> usize {
        self.outputs * self.rows_per_output
    }

    /// The most that the magnitudes of a row's weights add up to.
    pub fn row_total(&self) -> u128 {
        self.row_total
    }
}
