//! Sums, stacks and linear systems: what the author of a scheme needs beside products.

use super::Matrix;
use crate::error::{Result, check_shape};
use crate::field::Field;

impl<F: Field> Matrix<F> {
    /// The identity of `size` rows and columns.
    pub fn identity(size: usize) -> Result<Self> {
        Self::try_from_fn(size, size, |i, j| if i == j { F::ONE } else { F::ZERO })
    }

    /// The sum `self + other`.
    pub fn add(&self, other: &Self) -> Result<Self> {
        self.entrywise(other, |left, right| left + right)
    }

    /// The difference `self − other`.
    pub fn sub(&self, other: &Self) -> Result<Self> {
        self.entrywise(other, |left, right| left - right)
    }

    fn entrywise(&self, other: &Self, operation: impl Fn(F, F) -> F) -> Result<Self> {
        check_shape("the number of rows of the second matrix", self.rows, other.rows)?;
        check_shape("the number of columns of the second matrix", self.cols, other.cols)?;
        Self::try_from_fn(self.rows, self.cols, |i, j| operation(self[(i, j)], other[(i, j)]))
    }

    /// The rows of `self`, and then those of `lower`.
    pub fn above(&self, lower: &Self) -> Result<Self> {
        check_shape("the number of columns of the lower matrix", self.cols, lower.cols)?;
        let entry = |i, j| if i < self.rows { self[(i, j)] } else { lower[(i - self.rows, j)] };
        Self::try_from_fn(self.rows.saturating_add(lower.rows), self.cols, entry)
    }

    /// The columns of `self`, and then those of `right`.
    pub fn beside(&self, right: &Self) -> Result<Self> {
        check_shape("the number of rows of the right matrix", self.rows, right.rows)?;
        let entry = |i, j| if j < self.cols { self[(i, j)] } else { right[(i, j - self.cols)] };
        Self::try_from_fn(self.rows, self.cols.saturating_add(right.cols), entry)
    }

    /// An X with `self` · X = `right`, or `None` if there is none. Unknowns that are left free are zero.
    ///
    /// ```
    /// use privlin::{Matrix, fields::Goldilocks as F};
    ///
    /// let matrix = Matrix::<F>::from_rows([[2, 1], [5, 3]])?;
    /// assert_eq!(matrix.solve(&Matrix::identity(2)?)?, Some(Matrix::from_rows([[3, -1], [-5, 2]])?));
    /// # Ok::<(), privlin::Error>(())
    /// ```
    pub fn solve(&self, right: &Self) -> Result<Option<Self>> {
        Ok(self.solve_columns(right)?.ok())
    }

    /// As [`solve`](Self::solve). Without a solution, it gives the first column of `right` that has none.
    pub(crate) fn solve_columns(&self, right: &Self) -> Result<core::result::Result<Self, usize>> {
        let reduced = self.beside(right)?.into_echelon();
        if let Some(pivot) = reduced.pivots().iter().find(|&&pivot| pivot >= self.cols) {
            return Ok(Err(pivot - self.cols));
        }
        // No column of `right` is a pivot, so they are the last of the free columns.
        let first = self.cols - reduced.rank();
        let mut solution = Self::zeros(self.cols, right.cols)?;
        for (i, &pivot) in reduced.pivots().iter().enumerate() {
            solution.row_mut(pivot).copy_from_slice(&reduced.free().row(i)[first..]);
        }
        Ok(Ok(solution))
    }
}
