//! The MDS test. It takes exponential time, so no query calls it.

use super::Matrix;
use crate::error::{Error, Result};
use crate::field::Field;

impl<F: Field> Matrix<F> {
    /// Whether every choice of `rows()` columns is invertible.
    ///
    /// After one elimination it computes at most `budget` minors, and returns [`Error::BudgetExhausted`] if that
    /// did not decide. An L × D matrix has C(D, L) − 1 to compute.
    pub fn is_mds(&self, budget: u64) -> Result<bool> {
        let echelon = self.clone().into_echelon();
        if !echelon.pivots().iter().copied().eq(0..self.rows) {
            return Ok(false);
        }
        // [I | A] is MDS exactly when every square submatrix of A is invertible.
        minors_are_nonzero(echelon.free(), &mut { budget }).ok_or(Error::BudgetExhausted { budget })
    }
}

/// The minors whose top left entry is (i, j) are that entry times those of its Schur complement.
fn minors_are_nonzero<F: Field>(a: &Matrix<F>, budget: &mut u64) -> Option<bool> {
    *budget = budget.checked_sub(a.entries.len() as u64)?;
    if a.entries.iter().any(F::is_zero) {
        return Some(false);
    }
    for i in 1..a.rows {
        for j in 1..a.cols {
            let inverse = a[(i - 1, j - 1)].inverse()?;
            let complement = Matrix::from_fn(a.rows - i, a.cols - j, |r, c| {
                a[(i + r, j + c)] - a[(i + r, j - 1)] * inverse * a[(i - 1, j + c)]
            });
            if !minors_are_nonzero(&complement, budget)? {
                return Some(false);
            }
        }
    }
    Some(true)
}
