//! Works through the rows of a [`Query`](super::Query), a batch at a time.
//!
//! A block is in reduced echelon form, so each of its rows is the message at the row's pivot, plus a combination of
//! the messages at the free columns. A batch of such rows is large enough to share among threads, and of bounded size
//! whatever the query.

use hashbrown::HashMap;

use super::multiply::{Batch, MatrixRows};
use super::words::Words;
use super::{Block, Dataset};
use crate::error::Result;
use crate::field::Field;

/// A batch takes no more rows once its [size](Batch::size) has reached this.
const BATCH_SIZE: usize = 1 << 17;
/// The most rows of one block that go into one product.
const PRODUCT_ROWS: usize = 1 << 10;

/// The rows of a query that are still to be computed.
#[derive(Clone, Copy)]
pub(super) struct Pending<'a, F> {
    blocks: &'a [Block<F>],
    /// How many rows of the first block are done.
    done: usize,
}

impl<'a, F: Field> Pending<'a, F> {
    pub(super) fn new(blocks: &'a [Block<F>]) -> Self {
        Self { blocks, done: 0 }
    }

    /// Fills `out` with the next rows, on the positions from `first_position` on. Enough rows must be left.
    pub(super) fn compute(
        &mut self,
        dataset: &Dataset<F>,
        first_position: usize,
        out: &mut Words<F>,
    ) -> Result<()> {
        let mut filled = 0;
        while filled < out.rows() && !self.blocks.is_empty() {
            let batch = self.next_batch(out.rows() - filled);
            dataset.multiply(&batch, first_position, out, filled)?;
            filled += batch.rows();
        }
        Ok(())
    }

    fn next_batch(&mut self, most_rows: usize) -> Batch<'a, F> {
        let mut batch = Batch::new();
        let mut matrix_numbers = HashMap::new();
        while let Some((block, later_blocks)) = self.blocks.split_first()
            && batch.rows() < most_rows
            && batch.size() < BATCH_SIZE
        {
            let echelon = block.echelon();
            let count = PRODUCT_ROWS.min(most_rows - batch.rows());
            let rows = self.done..block.rows().min(self.done + count);

            // Equal matrices of a query are one in memory, so the address identifies a matrix.
            let matrix =
                *matrix_numbers.entry((core::ptr::from_ref(echelon), rows.clone())).or_insert_with(|| {
                    batch.add_matrix(MatrixRows { matrix: echelon.free(), rows: rows.clone() })
                });

            // `take` ends the search at the last free column. A whole block has none, among very many pivots.
            let free_columns = echelon.free_columns().take(echelon.free().cols());
            let pivots = echelon.pivots()[rows.clone()].iter().copied();
            let message = |column: usize| block.messages()[column];
            batch.add_product(matrix, free_columns.map(message), pivots.map(message));

            if rows.end == block.rows() {
                *self = Self::new(later_blocks);
            } else {
                self.done = rows.end;
            }
        }
        batch
    }
}
