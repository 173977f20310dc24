//! What the server returns.

use alloc::vec::Vec;

use crate::error::{Result, check_nonzero, check_shape};
use crate::field::Field;
use crate::matrix::Matrix;

/// The rows of a query's blocks, in order, each applied to the dataset.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Answer<F> {
    pub(super) rows: Matrix<F>,
}

impl<F: Field> Answer<F> {
    /// The answer with these rows, for one that was computed or carried by other means.
    pub fn new(rows: Matrix<F>) -> Result<Self> {
        F::self_check()?;
        check_nonzero("the length N of a message", rows.cols())?;
        Ok(Self { rows })
    }

    /// The number of rows.
    pub fn rows(&self) -> usize {
        self.rows.rows()
    }

    /// The length of a row; N in the paper.
    pub fn cols(&self) -> usize {
        self.rows.cols()
    }

    /// The rows, as field elements.
    pub fn matrix(&self) -> Matrix<F> {
        self.rows.clone()
    }

    /// Appends the entries, row by row, each as [`Field::write_bytes`] writes it.
    pub fn write_entries(&self, out: &mut Vec<u8>) {
        self.rows.entries().iter().for_each(|entry| entry.write_bytes(out));
    }

    /// Reads what [`write_entries`](Self::write_entries) wrote.
    pub fn from_entries(rows: usize, cols: usize, bytes: &[u8]) -> Result<Self> {
        let expected = rows.saturating_mul(cols).saturating_mul(F::byte_len());
        check_shape("the number of bytes of the entries", expected, bytes.len())?;
        let entries = bytes.chunks(F::byte_len()).map(F::from_bytes).collect::<Result<Vec<F>>>()?;
        Self::new(Matrix::try_from_fn(rows, cols, |i, j| entries[i * cols + j])?)
    }

    /// `weights` times the listed rows.
    pub(super) fn combine(&self, weights: &Matrix<F>, rows: &[usize]) -> Result<Matrix<F>> {
        weights.mul(&self.rows.select_rows(rows)?)
    }
}
