//! Recovery from an answer that is read once, as a stream.
//!
//! The rows that the demand needs are collected in a buffer, which is weighted and added to the results whenever it is
//! full. So memory grows with the results, and not with the answer.

use ark_std::vec::Vec;
use core::ops::Range;

use privlin_kernel::{Backend, Kernel};

use super::Values;
use super::recover::Combination;
use super::words::{Words, kernel_error};
use crate::error::Result;
use crate::field::Field;
use crate::matrix::Matrix;

/// The size of the buffer, unless twice the results' rows take more.
const BUFFER_BYTES: usize = 1 << 20;

/// Applies a [`Combination`] to an answer's rows as they arrive.
///
/// For each range of positions, call [`start`](Self::start). Then go through the answer's rows in order, and pass those
/// that it [`wants`](Self::wants) to [`take`](Self::take).
pub(crate) struct Gatherer<'a, F> {
    combination: &'a Combination<F>,
    kernel: Kernel,
    results: Matrix<F>,
    positions: Range<usize>,
    /// Rows that have arrived and are not yet added to the results.
    buffer: Words<F>,
    /// Which rows those are, as indices into the combination's list of rows.
    buffered: Range<usize>,
}

impl<'a, F: Field> Gatherer<'a, F> {
    /// A gatherer for an answer whose rows have `length` entries.
    pub(crate) fn new(combination: &'a Combination<F>, length: usize) -> Result<Self> {
        let results = Matrix::zeros(combination.weights.rows(), length)?;
        let buffer = Words::zeros(0, 0)?;
        let kernel = Kernel::new(buffer.coordinates.modulus(), Backend::best()).map_err(kernel_error)?;
        Ok(Self { combination, kernel, results, positions: 0..0, buffer, buffered: 0..0 })
    }

    /// Starts again from the answer's first row, on `positions`, which must not be empty.
    pub(crate) fn start(&mut self, positions: Range<usize>) -> Result<()> {
        if positions.len() != self.buffer.cols() {
            let rows = (BUFFER_BYTES / F::byte_len() / positions.len()).max(2 * self.results.rows());
            self.buffer = Words::zeros(rows.min(self.combination.rows.len()), positions.len())?;
        }
        self.positions = positions;
        self.buffered = 0..0;
        Ok(())
    }

    /// Whether this row of the answer is the next one that the combination needs.
    pub(crate) fn wants(&self, row: usize) -> bool {
        self.combination.rows.get(self.buffered.end) == Some(&row)
    }

    /// Takes the next entries of the wanted row. `offset` counts from the start of the current positions.
    pub(crate) fn take(&mut self, offset: usize, values: Values<'_>) -> Result<()> {
        let row = self.buffered.len();
        let count = match values {
            Values::Integers(run) => {
                self.buffer.write_run(row, offset, run)?;
                run.len()
            }
            Values::Elements(bytes) => {
                self.buffer.write_bytes(row, offset, bytes)?;
                bytes.len() / F::byte_len()
            }
        };
        if offset + count == self.positions.len() {
            self.buffered.end += 1;
            let is_full = self.buffered.len() == self.buffer.rows();
            let is_last = self.buffered.end == self.combination.rows.len();
            if is_full || is_last {
                self.flush()?;
            }
        }
        Ok(())
    }

    /// Adds the buffered rows, with their weights, to the results, and empties the buffer.
    fn flush(&mut self) -> Result<()> {
        let weights = self.combination.weights.select_columns(&Vec::from_iter(self.buffered.clone()))?;
        let rows = Vec::from_iter(0..self.buffered.len());
        let sums = self.buffer.combine(&self.kernel, &weights, &rows)?;
        for row in 0..sums.rows() {
            let results = &mut self.results.row_mut(row)[self.positions.clone()];
            for (col, result) in results.iter_mut().enumerate() {
                *result += sums.get(row, col);
            }
        }
        self.buffered.start = self.buffered.end;
        Ok(())
    }

    /// The results, once every range of positions has been read.
    pub(crate) fn finish(self) -> Matrix<F> {
        self.results
    }
}
