//! Dense matrices, and row spaces in reduced echelon form.

mod algebra;
mod echelon;
mod mds;

use ark_std::vec::Vec;
use core::fmt;
use core::ops::{Index, IndexMut};

pub use self::echelon::Echelon;
use crate::error::{Error, Result, check_index, check_shape, reserve};
use crate::field::Field;

/// A dense matrix, stored row by row. `matrix[(i, j)]` is the entry in row `i` and column `j`.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Matrix<F> {
    rows: usize,
    cols: usize,
    entries: Vec<F>,
}

impl<F: Field> Matrix<F> {
    /// The matrix with `entry(i, j)` in row `i` and column `j`, called row by row.
    ///
    /// # Panics
    /// Like a `Vec`, if it does not fit in memory; [`try_from_fn`](Self::try_from_fn) returns an error instead.
    pub fn from_fn(rows: usize, cols: usize, entry: impl FnMut(usize, usize) -> F) -> Self {
        Self::try_from_fn(rows, cols, entry).unwrap_or_else(|error| panic!("{error}"))
    }

    /// As [`from_fn`](Self::from_fn), with an error for a matrix that does not fit in memory.
    pub fn try_from_fn(rows: usize, cols: usize, mut entry: impl FnMut(usize, usize) -> F) -> Result<Self> {
        let mut entries = reserve("matrix entries", rows as u128 * cols as u128)?;
        for i in 0..if cols == 0 { 0 } else { rows } {
            entries.extend((0..cols).map(|j| entry(i, j)));
        }
        Ok(Self { rows, cols, entries })
    }

    /// The matrix with these rows, of field elements or integers. They must be equally long.
    pub fn from_rows<T: Into<F>>(
        rows: impl IntoIterator<Item = impl IntoIterator<Item = T>>,
    ) -> Result<Self> {
        let mut matrix = Self { rows: 0, cols: 0, entries: Vec::new() };
        for row in rows {
            let start = matrix.entries.len();
            matrix.entries.extend(row.into_iter().map(Into::into));
            let found = matrix.entries.len() - start;
            if matrix.rows > 0 && found != matrix.cols {
                return Err(Error::RaggedMatrix { row: matrix.rows, expected: matrix.cols, found });
            }
            (matrix.rows, matrix.cols) = (matrix.rows + 1, found);
        }
        Ok(matrix)
    }

    /// The matrix of zeros.
    pub fn zeros(rows: usize, cols: usize) -> Result<Self> {
        Self::try_from_fn(rows, cols, |_, _| F::ZERO)
    }

    /// The number of rows.
    pub fn rows(&self) -> usize {
        self.rows
    }

    /// The number of columns.
    pub fn cols(&self) -> usize {
        self.cols
    }

    /// Row `i`.
    ///
    /// # Panics
    /// Like indexing, if there is no such row.
    pub fn row(&self, i: usize) -> &[F] {
        assert!(i < self.rows, "row {i} of a matrix with {} rows", self.rows);
        &self.entries[i * self.cols..][..self.cols]
    }

    pub(crate) fn row_mut(&mut self, i: usize) -> &mut [F] {
        &mut self.entries[i * self.cols..][..self.cols]
    }

    /// All entries, row by row.
    pub fn entries(&self) -> &[F] {
        &self.entries
    }

    /// The transpose.
    pub fn transpose(&self) -> Self {
        Self::from_fn(self.cols, self.rows, |i, j| self[(j, i)])
    }

    /// The listed rows, in the order given.
    pub fn select_rows(&self, rows: &[usize]) -> Result<Self> {
        rows.iter().try_for_each(|&i| check_index(i, self.rows))?;
        Self::try_from_fn(rows.len(), self.cols, |i, j| self[(rows[i], j)])
    }

    /// The listed columns, in the order given.
    pub fn select_columns(&self, columns: &[usize]) -> Result<Self> {
        columns.iter().try_for_each(|&j| check_index(j, self.cols))?;
        Self::try_from_fn(self.rows, columns.len(), |i, j| self[(i, columns[j])])
    }

    /// The product `self · right`, by the schoolbook method.
    pub fn mul(&self, right: &Self) -> Result<Self> {
        check_shape("the number of rows of the right factor", self.cols, right.rows)?;
        let mut product = Self::zeros(self.rows, right.cols)?;
        for i in 0..self.rows {
            for (j, &factor) in self.row(i).iter().enumerate() {
                add_multiple(product.row_mut(i), factor, right.row(j));
            }
        }
        Ok(product)
    }

    /// The dimension of the row space.
    pub fn rank(&self) -> usize {
        self.clone().into_echelon().rank()
    }

    /// A basis of the words orthogonal to every row: a parity-check matrix of the code that the rows generate.
    pub fn parity_check(&self) -> Result<Self> {
        self.clone().into_echelon().parity_check()
    }
}

/// `target += factor · source`.
pub(crate) fn add_multiple<F: Field>(target: &mut [F], factor: F, source: &[F]) {
    if !factor.is_zero() {
        target.iter_mut().zip(source).for_each(|(target, source)| *target += factor * source);
    }
}

pub(crate) fn dot<F: Field>(left: &[F], right: &[F]) -> F {
    left.iter().zip(right).map(|(left, right)| *left * right).sum()
}

impl<F: Field> Index<(usize, usize)> for Matrix<F> {
    type Output = F;

    fn index(&self, (i, j): (usize, usize)) -> &F {
        &self.row(i)[j]
    }
}

impl<F: Field> IndexMut<(usize, usize)> for Matrix<F> {
    fn index_mut(&mut self, (i, j): (usize, usize)) -> &mut F {
        &mut self.row_mut(i)[j]
    }
}

/// One line for each row. A width applies to each entry.
impl<F: Field> fmt::Display for Matrix<F> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let width = f.width().unwrap_or(0);
        for i in 0..self.rows {
            let entries: Vec<_> =
                self.row(i).iter().map(|x| ark_std::format!("{:>width$}", ark_std::format!("{x}"))).collect();
            write!(f, "{}[{}]", if i == 0 { "" } else { "\n" }, entries.join(" "))?;
        }
        Ok(())
    }
}
