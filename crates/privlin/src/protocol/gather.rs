//! Recovery from an answer that passes by once, in memory that follows the results.

use ark_std::vec::Vec;
use core::ops::Range;

use privlin_kernel::{Backend, Kernel, Product};

use super::Values;
use super::recover::Combination;
use super::words::{self, Words, degree, lift};
use crate::error::Result;
use crate::field::Field;
use crate::matrix::Matrix;

/// The bytes of rows that are held before they are added to the results, unless the results' own take more.
const HELD_BYTES: usize = 1 << 20;

/// Adds up a [`Combination`]. On each range of positions it takes the rows that it wants, in ascending order.
pub(crate) struct Gatherer<'a, F> {
    combination: &'a Combination<F>,
    kernel: Kernel,
    results: Matrix<F>,
    cols: Range<usize>,
    held: Words<F>,
    /// Which of the combination's rows are held.
    places: Range<usize>,
}

impl<'a, F: Field> Gatherer<'a, F> {
    pub(crate) fn new(combination: &'a Combination<F>, length: usize) -> Result<Self> {
        let (results, held) = (Matrix::zeros(combination.weights.rows(), length)?, Words::zeros(0, 0)?);
        let kernel = Kernel::new(held.planes.modulus(), Backend::best()).map_err(lift)?;
        Ok(Self { combination, kernel, results, cols: 0..0, held, places: 0..0 })
    }

    /// Starts on the positions `cols`, of which there is at least one.
    pub(crate) fn start(&mut self, cols: Range<usize>) -> Result<()> {
        if cols.len() != self.held.cols() {
            let rows = (HELD_BYTES / F::byte_len() / cols.len()).max(2 * self.results.rows());
            self.held = Words::zeros(rows.min(self.combination.rows.len()), cols.len())?;
        }
        (self.cols, self.places) = (cols, 0..0);
        Ok(())
    }

    /// Whether this is the next row that it needs.
    pub(crate) fn wants(&self, row: usize) -> bool {
        self.combination.rows.get(self.places.end) == Some(&row)
    }

    /// Takes entries of the row that it wants, from `offset` within the positions on. They must come in order.
    pub(crate) fn take(&mut self, offset: usize, values: Values<'_>) -> Result<()> {
        let len = match values {
            Values::Integers(run) => self.held.write_run(self.places.len(), offset, run).map(|()| run.len()),
            Values::Elements(bytes) => {
                self.held.write_bytes(self.places.len(), offset, bytes).map(|()| bytes.len() / F::byte_len())
            }
        }?;
        if offset + len == self.cols.len() {
            self.places.end += 1;
            if self.places.len() == self.held.rows() || self.places.end == self.combination.rows.len() {
                self.add_held()?;
            }
        }
        Ok(())
    }

    fn add_held(&mut self) -> Result<()> {
        let (outputs, length) = (self.results.rows(), self.cols.len());
        let weights = self.combination.weights.select_columns(&Vec::from_iter(self.places.clone()))?;
        let weights = words::weights(self.kernel.modulus(), &weights, 0..outputs)?;
        let weights = self.kernel.prepare(&weights, length).map_err(lift)?;
        let terms = Vec::from_iter(0..self.places.len() * degree::<F>());
        let mut sums = Words::<F>::zeros(outputs, length)?;
        self.held.planes.combine(&[Product::new(&weights, &terms)], &mut sums.planes, 0).map_err(lift)?;
        for row in 0..outputs {
            let results = &mut self.results.row_mut(row)[self.cols.clone()];
            results.iter_mut().enumerate().for_each(|(col, result)| *result += sums.get(row, col));
        }
        self.places.start = self.places.end;
        Ok(())
    }

    pub(crate) fn finish(self) -> Matrix<F> {
        self.results
    }
}
