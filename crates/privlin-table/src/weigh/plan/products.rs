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
    /// From a matrix for each plane.
    pub fn of_matrices<F: TableField>(planes: impl IntoIterator<Item = impl Borrow<Matrix<F>>>) -> Self {
        let integers = |matrix: &Matrix<F>| -> Vec<Vec<i128>> {
            (0..matrix.rows()).map(|row| matrix.row(row).iter().map(|&sum| signed(sum)).collect()).collect()
        };
        Self::of_integers(planes.into_iter().map(|plane| integers(plane.borrow())).collect())
    }

    /// From integers: for each plane, and each row of the query, a value for each position.
    pub fn of_integers(planes: Vec<Vec<Vec<i128>>>) -> Self {
        Self { planes, check_range: true }
    }

    /// These products, of which none will be refused as too large. What is too large depends on the weights, so a
    /// server that must not learn them could test a guess by bringing such a refusal about.
    #[must_use]
    pub fn unchecked(self) -> Self {
        Self { check_range: false, ..self }
    }
}
