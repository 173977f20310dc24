//! Codes with uniform entries.

use ark_std::vec::Vec;

use super::{Coefficients, Grs, MdsCode, check_new_code, check_permutation, eliminate, longer};
use crate::error::Result;
use crate::field::Field;
use crate::matrix::{Echelon, Matrix};
use crate::sample::Coins;

/// A code whose every entry is uniform. In a large field it is MDS with high probability; privacy does not need
/// it to be.
#[derive(Clone, Debug)]
pub struct RandomCode<F> {
    top: Matrix<F>,
    /// The rows that `lengthen` put under `top`, which is zero on the new columns.
    bottom: Option<Grs<F>>,
}

impl<F: Field> RandomCode<F> {
    /// The code with this matrix.
    ///
    /// The caller vouches that every entry was drawn uniformly and is secret. Otherwise the server can tell it from
    /// the decoys, and so learns the support; use [`Cover`](crate::schemes::Cover) for chosen weights.
    pub fn from_matrix_assuming_random(matrix: Matrix<F>) -> Result<Self> {
        check_new_code::<F>(matrix.rows(), matrix.cols())?;
        Ok(Self { top: matrix, bottom: None })
    }

    /// A parity-check matrix of the lengthened code: each check of `top`, completed to a check of `bottom`.
    fn parity_check(&self, bottom: &Grs<F>) -> Result<Matrix<F>> {
        let old = self.top.cols();
        let new_first: Vec<usize> = (old..bottom.length()).chain(0..old).collect();
        let checks = self.top.parity_check()?;
        let completion = bottom.echelon(&new_first)?.free().mul(&checks.transpose())?;
        let entry = |i, j| if j < old { checks[(i, j)] } else { -completion[(j - old, i)] };
        Matrix::try_from_fn(checks.rows(), bottom.length(), entry)
    }
}

impl<F: Field> Coefficients<F> for RandomCode<F> {
    fn dimension(&self) -> usize {
        self.top.rows() + self.bottom.as_ref().map_or(0, Grs::dimension)
    }

    fn length(&self) -> usize {
        self.bottom.as_ref().map_or(self.top.cols(), Grs::length)
    }

    fn matrix(&self) -> Matrix<F> {
        let Some(bottom) = self.bottom.as_ref().map(Grs::matrix) else { return self.top.clone() };
        Matrix::from_fn(self.dimension(), self.length(), |i, j| match i.checked_sub(self.top.rows()) {
            Some(i) => bottom[(i, j)],
            None => self.top.row(i).get(j).copied().unwrap_or(F::ZERO),
        })
    }

    fn echelon(&self, order: &[usize]) -> Result<Echelon<F>> {
        match &self.bottom {
            // Eliminate whichever side has fewer rows.
            Some(bottom) if self.dimension() > self.length() / 2 => {
                check_permutation(order, self.length())?;
                Echelon::orthogonal_to(&self.parity_check(bottom)?.select_columns(order)?)
            }
            _ => eliminate(&self.matrix(), order),
        }
    }
}

impl<F: Field> MdsCode<F> for RandomCode<F> {
    const ALWAYS_MDS: bool = false;

    fn sample(dimension: usize, length: usize, coins: &mut dyn Coins) -> Result<Self> {
        check_new_code::<F>(dimension, length)?;
        Ok(Self { top: Matrix::try_from_fn(dimension, length, |_, _| F::sample(coins))?, bottom: None })
    }

    fn extend(&self, extra: usize, coins: &mut dyn Coins) -> Result<Self> {
        let old = self.matrix();
        let entry = |i, j| old.row(i).get(j).copied().unwrap_or_else(|| F::sample(coins));
        Ok(Self { top: Matrix::try_from_fn(old.rows(), longer(old.cols(), extra)?, entry)?, bottom: None })
    }

    /// Pads the matrix with zero columns, and stacks a fresh GRS code of dimension `extra` under it. That code is
    /// invertible on any `extra` columns, so any of them could be the new ones.
    fn lengthen(&self, extra: usize, coins: &mut dyn Coins) -> Result<Self> {
        if extra == 0 {
            return Ok(self.clone());
        }
        let bottom = Grs::sample(extra, longer(self.length(), extra)?, coins)?;
        Ok(Self { top: self.matrix(), bottom: Some(bottom) })
    }
}
