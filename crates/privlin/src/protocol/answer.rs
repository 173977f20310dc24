//! What the server returns.

use ark_std::vec::Vec;

use privlin_kernel::{Backend, Kernel};

use super::words::{Words, kernel_error};
use crate::error::{Result, check_index, check_nonzero, check_shape};
use crate::field::Field;
use crate::matrix::Matrix;

/// The rows of a query's blocks, in order, each applied to the dataset. It stays in machine words until it is read.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Answer<F> {
    pub(super) rows: Words<F>,
}

impl<F: Field> Answer<F> {
    /// The answer with these rows. Use it when the rows were computed or transported by other code.
    pub fn new(rows: Matrix<F>) -> Result<Self> {
        let mut answer = Self::zeros(rows.rows(), rows.cols())?;
        for row in 0..rows.rows() {
            answer.rows.write(row, 0, rows.row(row))?;
        }
        Ok(answer)
    }

    /// An answer of zeros, to be overwritten by [`Dataset::answer_into`](super::Dataset::answer_into).
    pub fn zeros(rows: usize, cols: usize) -> Result<Self> {
        F::self_check()?;
        check_nonzero("the length N of a message", cols)?;
        Ok(Self { rows: Words::zeros(rows, cols)? })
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
        Matrix::from_fn(self.rows(), self.cols(), |i, j| self.rows.get(i, j))
    }

    /// Appends the entries, row by row, each as [`Field::write_bytes`] writes it.
    pub fn write_entries(&self, out: &mut Vec<u8>) {
        self.rows.append_bytes(out);
    }

    /// Reads what [`write_entries`](Self::write_entries) wrote.
    pub fn from_entries(rows: usize, cols: usize, bytes: &[u8]) -> Result<Self> {
        let row_bytes = cols.saturating_mul(F::byte_len());
        check_shape("the number of bytes of the entries", rows.saturating_mul(row_bytes), bytes.len())?;
        let mut answer = Self::zeros(rows, cols)?;
        for (row, bytes) in bytes.chunks_exact(row_bytes).enumerate() {
            answer.rows.write_bytes(row, 0, bytes)?;
        }
        Ok(answer)
    }

    /// `weights` times the listed rows. Only the result is converted to field elements.
    pub(super) fn combine(&self, weights: &Matrix<F>, rows: &[usize]) -> Result<Matrix<F>> {
        for &row in rows {
            check_index(row, self.rows())?;
        }
        let kernel = Kernel::new(self.rows.coordinates.modulus(), Backend::best()).map_err(kernel_error)?;
        let out = self.rows.combine(&kernel, weights, rows)?;
        Matrix::try_from_fn(out.rows(), out.cols(), |i, j| out.get(i, j))
    }
}
