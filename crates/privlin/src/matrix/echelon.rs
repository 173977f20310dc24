//! Reduced echelon form: the one basis that a row space determines.

use ark_std::vec::Vec;

use super::{Matrix, add_multiple};
use crate::error::{Result, reserve};
use crate::field::Field;

/// A row space, in reduced echelon form. Two are equal exactly when the spaces are.
///
/// Row `i` is 1 in column `pivots()[i]` and 0 at the other pivots, so only the other, *free*, columns are stored.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Echelon<F> {
    pivots: Vec<usize>,
    free: Matrix<F>,
}

impl<F: Field> Matrix<F> {
    /// The row space, by Gauss–Jordan elimination.
    pub fn into_echelon(mut self) -> Echelon<F> {
        let mut pivots = Vec::new();
        let mut pivot_row = Vec::new();
        for column in 0..self.cols {
            let rank = pivots.len();
            let Some((found, inverse)) =
                (rank..self.rows).find_map(|i| Some((i, self[(i, column)].inverse()?)))
            else {
                continue;
            };
            pivot_row.clear();
            pivot_row.extend(self.row(found)[column..].iter().map(|&entry| entry * inverse));
            self.entries.copy_within(rank * self.cols..(rank + 1) * self.cols, found * self.cols);
            for i in (0..self.rows).filter(|&i| i != rank) {
                let factor = -self[(i, column)];
                add_multiple(&mut self.row_mut(i)[column..], factor, &pivot_row);
            }
            self.row_mut(rank)[column..].copy_from_slice(&pivot_row);
            pivots.push(column);
        }
        let free: Vec<usize> = complement(&pivots, self.cols).collect();
        Echelon { free: Self::from_fn(pivots.len(), free.len(), |i, j| self[(i, free[j])]), pivots }
    }
}

impl<F: Field> Echelon<F> {
    /// The row space of `[I | free]`.
    pub(crate) fn systematic(free: Matrix<F>) -> Result<Self> {
        let mut pivots = reserve("pivots", free.rows() as u128)?;
        pivots.extend(0..free.rows());
        Ok(Self { pivots, free })
    }

    /// The row space with these pivots and free columns, if they are a reduced echelon form.
    pub(crate) fn from_parts(pivots: Vec<usize>, free: Matrix<F>) -> Option<Self> {
        // Row i has i pivots to the left of its own, so the other columns there are free, and must hold zeros.
        let starts_at = |(i, &pivot): (usize, &usize)| {
            free.row(i).get(..pivot - i).is_some_and(|left| left.iter().all(F::is_zero))
        };
        let valid = pivots.len() == free.rows()
            && pivots.is_sorted_by(|a, b| a < b)
            && pivots.iter().enumerate().all(starts_at);
        valid.then_some(Self { pivots, free })
    }

    /// The words orthogonal to the rows of `checks`. It eliminates only `checks`, the small side of a long code.
    pub(crate) fn orthogonal_to(checks: &Matrix<F>) -> Result<Self> {
        // The last information set of the dual is the complement of the first one of the code.
        let cols = checks.cols();
        let mirrored =
            Matrix::try_from_fn(checks.rows(), cols, |i, j| checks[(i, cols - 1 - j)])?.into_echelon();
        let mut pivots: Vec<usize> = mirrored.free_columns().map(|j| cols - 1 - j).collect();
        pivots.reverse();
        let (rank, free) = (pivots.len(), mirrored.rank());
        let free = Matrix::try_from_fn(rank, free, |i, j| -mirrored.free[(free - 1 - j, rank - 1 - i)])?;
        Ok(Self { pivots, free })
    }

    /// The number of rows.
    pub fn rank(&self) -> usize {
        self.pivots.len()
    }

    /// The number of columns, pivots included.
    pub fn cols(&self) -> usize {
        self.pivots.len() + self.free.cols()
    }

    /// The column of each row's leading 1, ascending.
    pub fn pivots(&self) -> &[usize] {
        &self.pivots
    }

    /// The columns that are not pivots, ascending.
    pub fn free_columns(&self) -> impl Iterator<Item = usize> + '_ {
        complement(&self.pivots, self.cols())
    }

    /// The entries in the free columns.
    pub fn free(&self) -> &Matrix<F> {
        &self.free
    }

    /// Row `i` as pairs of a column and its entry, without the zeros at the other pivots.
    ///
    /// # Panics
    /// Like indexing, if there is no such row.
    pub fn row(&self, i: usize) -> impl Iterator<Item = (usize, F)> + '_ {
        let free = self.free.row(i).iter().enumerate().map(|(j, &entry)| (self.free_column(j), entry));
        core::iter::once((self.pivots[i], F::ONE)).chain(free)
    }

    /// Free column number `j`, by bisection: a walk past the pivots for each row of a long code would be quadratic.
    fn free_column(&self, j: usize) -> usize {
        let (mut low, mut high) = (0, self.pivots.len());
        while low < high {
            let middle = low.midpoint(high);
            // Pivot number `middle` has this many free columns before it.
            if self.pivots[middle] - middle <= j { low = middle + 1 } else { high = middle }
        }
        j + low
    }

    /// The dense matrix.
    pub fn matrix(&self) -> Matrix<F> {
        let mut matrix = Matrix::from_fn(self.rank(), self.cols(), |_, _| F::ZERO);
        for i in 0..self.rank() {
            self.row(i).for_each(|(j, entry)| matrix[(i, j)] = entry);
        }
        matrix
    }

    pub(super) fn parity_check(&self) -> Result<Matrix<F>> {
        let mut checks = Matrix::zeros(self.free.cols(), self.cols())?;
        for (j, column) in self.free_columns().enumerate() {
            checks[(j, column)] = F::ONE;
            self.pivots.iter().enumerate().for_each(|(i, &pivot)| checks[(j, pivot)] = -self.free[(i, j)]);
        }
        Ok(checks)
    }
}

/// The numbers of `0..len` that are not in the ascending list.
fn complement(ascending: &[usize], len: usize) -> impl Iterator<Item = usize> + '_ {
    let mut listed = ascending.iter().peekable();
    (0..len).filter(move |number| listed.next_if_eq(&number).is_none())
}
