//! What the server returns.

use ark_std::vec::Vec;

use privlin_kernel::{Backend, Kernel, Product};

use super::words::{self, Words, lift, planes_of};
use crate::error::{Result, check_index, check_nonzero, check_shape};
use crate::field::Field;
use crate::matrix::Matrix;

/// The rows of a query's blocks, in order, each applied to the dataset. It stays in machine words until it is read.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Answer<F> {
    pub(super) rows: Words<F>,
}

impl<F: Field> Answer<F> {
    /// The answer with these rows, for one that was computed or carried by other means.
    pub fn new(rows: Matrix<F>) -> Result<Self> {
        let mut answer = Self::zeros(rows.rows(), rows.cols())?;
        (0..rows.rows()).try_for_each(|row| answer.rows.write(row, 0, rows.row(row)))?;
        Ok(answer)
    }

    /// Room for [`Dataset::answer_into`](super::Dataset::answer_into).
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
        bytes
            .chunks_exact(row_bytes)
            .enumerate()
            .try_for_each(|(row, bytes)| answer.rows.write_bytes(row, 0, bytes))?;
        Ok(answer)
    }

    /// `weights` times the listed rows. Only the result is converted to field elements.
    pub(super) fn combine(&self, weights: &Matrix<F>, rows: &[usize]) -> Result<Matrix<F>> {
        rows.iter().try_for_each(|&row| check_index(row, self.rows()))?;
        let source = &self.rows.planes;
        let kernel = Kernel::new(source.modulus(), Backend::best()).map_err(lift)?;
        let matrix = words::weights(source.modulus(), weights, 0..weights.rows())?;
        let prepared = kernel.prepare(&matrix, self.cols()).map_err(lift)?;
        let terms: Vec<usize> = rows.iter().copied().flat_map(planes_of::<F>).collect();
        let mut out = Words::zeros(weights.rows(), self.cols())?;
        source.combine(&[Product::new(&prepared, &terms)], &mut out.planes, 0).map_err(lift)?;
        Matrix::try_from_fn(out.rows(), out.cols(), |i, j| out.get(i, j))
    }
}
