//! Computes one tile of a packed answer: in integers if they cannot overflow, and otherwise in the field.

use ark_std::vec::Vec;
use core::ops::Range;

use privlin_kernel::integers::{Run, Sums};

use super::Dataset;
use super::basis::{Basis, integer_rows};
use super::multiply::{Batch, MatrixRows};
use super::store::Store;
use super::words::{Words, kernel_error};
use crate::error::Result;
use crate::field::Field;

/// Consecutive entries of a row or of a message.
#[derive(Clone, Copy)]
pub(crate) enum Values<'a> {
    /// The entries as centred integers, where all of them are such.
    Integers(Run<'a>),
    /// The entries' bytes, as [`Field::write_bytes`] writes them.
    Elements(&'a [u8]),
}

/// A rectangle of an answer: some rows of one block, on a range of positions.
pub(crate) struct Tile<'a, F> {
    /// The block's matrix, or `None` if the block's rows are its messages themselves.
    pub(crate) basis: Option<&'a Basis<F>>,
    /// All of the block's messages.
    pub(crate) messages: &'a [usize],
    pub(crate) rows: Range<usize>,
    pub(crate) positions: Range<usize>,
}

/// Buffers that are reused from one tile to the next.
#[derive(Default)]
pub(crate) struct Scratch {
    sums: Sums,
    integers: Vec<i128>,
    bytes: Vec<u8>,
}

impl<F: Field> Dataset<F> {
    /// Hands each row of `tile`, which must lie within the dataset, to `emit`.
    pub(crate) fn compute_tile(
        &self,
        tile: &Tile<'_, F>,
        scratch: &mut Scratch,
        emit: &mut dyn FnMut(Values<'_>),
    ) -> Result<()> {
        let rows = tile.rows.clone();
        let product = match tile.basis {
            None => {
                for &message in &tile.messages[rows] {
                    emit(self.values(message, tile.positions.clone(), scratch));
                }
                return Ok(());
            }
            Some(Basis::Integers { cols, entries }) => {
                let weights = &entries[rows.start * cols..rows.end * cols];
                if self.sum_as_integers(tile, weights, &mut scratch.sums)? {
                    for row in 0..rows.len() {
                        emit(Values::Integers(scratch.sums.row(row)));
                    }
                    return Ok(());
                }
                let matrix = integer_rows(entries, *cols, rows);
                let weights = MatrixRows { matrix: &matrix, rows: 0..matrix.rows() };
                self.sum_in_field(tile, weights, &mut (0..*cols), &[])?
            }
            Some(Basis::Echelon(echelon)) => {
                let pivots = &echelon.pivots()[rows.clone()];
                let weights = MatrixRows { matrix: echelon.free(), rows };
                self.sum_in_field(tile, weights, &mut echelon.free_columns(), pivots)?
            }
        };
        for row in 0..product.rows() {
            emit(values_of_words(&product, row, 0..product.cols(), scratch));
        }
        Ok(())
    }

    /// The entries of a message at `positions`.
    pub(crate) fn values<'a>(
        &'a self,
        message: usize,
        positions: Range<usize>,
        scratch: &'a mut Scratch,
    ) -> Values<'a> {
        match &self.store {
            Store::Narrow(table) => Values::Integers(table.read(message, positions, &mut scratch.integers)),
            Store::Words(words) => values_of_words(words, message, positions, scratch),
        }
    }

    /// Tries to compute the tile into `sums` with no reduction, and says whether that was possible. It takes narrow
    /// storage, and sums that cannot exceed half the modulus.
    fn sum_as_integers(&self, tile: &Tile<'_, F>, weights: &[i128], sums: &mut Sums) -> Result<bool> {
        let Store::Narrow(table) = &self.store else { return Ok(false) };
        table
            .sum(self.instructions, weights, tile.messages, tile.positions.clone(), sums)
            .map_err(kernel_error)
    }

    /// `weights` times the block's messages in the columns `terms`, plus those in the columns `addends`.
    fn sum_in_field(
        &self,
        tile: &Tile<'_, F>,
        weights: MatrixRows<'_, F>,
        terms: &mut dyn Iterator<Item = usize>,
        addends: &[usize],
    ) -> Result<Words<F>> {
        let message = |column: usize| tile.messages[column];
        let mut batch = Batch::new();
        let matrix = batch.add_matrix(weights);
        batch.add_product(matrix, terms.map(message), addends.iter().copied().map(message));

        let mut out = Words::zeros(batch.rows(), tile.positions.len())?;
        self.multiply(&batch, tile.positions.start, &mut out, 0)?;
        Ok(out)
    }
}

/// Some entries of a row: as integers if all are such, and otherwise as bytes.
fn values_of_words<'a, F: Field>(
    words: &Words<F>,
    row: usize,
    cols: Range<usize>,
    scratch: &'a mut Scratch,
) -> Values<'a> {
    if words.read_integers(row, cols.clone(), &mut scratch.integers) {
        return Values::Integers(Run::I128(&scratch.integers));
    }
    scratch.bytes.clear();
    words.append_row(row, cols, &mut scratch.bytes);
    Values::Elements(&scratch.bytes)
}
