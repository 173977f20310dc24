//! What a way of asking hands back to the plan.

use std::borrow::Borrow;

use privlin::Matrix;

use crate::model::scale::{TableField, signed};

/// A query's rows times each of the table's planes, as integers.
#[doc(hidden)]
#[derive(Clone, Debug)]
pub struct Products {
    /// For each plane, and each row of the query, a value for each position.
    pub(super) planes: Vec<Vec<Vec<i128>>>,
    /// Whether a value that the weights and the description rule out is an error.
    pub(super) check_range: bool,
}

impl Products {
    /// From a matrix for each plane. A value that is too large for its row of weights will be an error.
    pub fn of_matrices<F: TableField>(planes: impl IntoIterator<Item = impl Borrow<Matrix<F>>>) -> Self {
        let integers = |matrix: &Matrix<F>| -> Vec<Vec<i128>> {
            (0..matrix.rows()).map(|row| matrix.row(row).iter().map(|&sum| signed(sum)).collect()).collect()
        };
        Self { planes: planes.into_iter().map(|plane| integers(plane.borrow())).collect(), check_range: true }
    }

    /// From integers of which none may be refused. The largest possible value depends on the weights, so a server
    /// that cannot see them, and can choose what the client decodes, could measure them by such refusals.
    pub fn unchecked(planes: Vec<Vec<Vec<i128>>>) -> Self {
        Self { planes, check_range: false }
    }
}
