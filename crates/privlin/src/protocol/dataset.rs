//! The server's side.

use alloc::vec::Vec;

use super::{Answer, Block, Query};
use crate::error::{Error, Result, check_index, check_nonzero, check_shape};
use crate::field::Field;
use crate::matrix::{Matrix, add_multiple};

/// The server's K messages, each a row of N field elements.
#[derive(Clone, Debug)]
pub struct Dataset<F> {
    messages: Matrix<F>,
}

impl<F: Field> Dataset<F> {
    /// The dataset whose messages are the rows of the matrix.
    pub fn new(messages: Matrix<F>) -> Result<Self> {
        F::self_check()?;
        check_nonzero("the number of messages K", messages.rows())?;
        check_nonzero("the length N of a message", messages.cols())?;
        Ok(Self { messages })
    }

    /// A dataset of zeros, to be filled piece by piece with no second copy.
    pub fn zeros(messages: usize, length: usize) -> Result<Self> {
        Self::new(Matrix::zeros(messages, length)?)
    }

    /// Overwrites the entries of a message from `offset` on.
    pub fn write(&mut self, message: usize, offset: usize, entries: &[F]) -> Result<()> {
        check_index(message, self.messages())?;
        if let Some(last) = entries.len().checked_sub(1) {
            check_index(offset.saturating_add(last), self.length())?;
            self.messages.row_mut(message)[offset..=offset + last].copy_from_slice(entries);
        }
        Ok(())
    }

    /// As [`write`](Self::write), for integers, which are taken modulo the characteristic.
    pub fn write_integers(&mut self, message: usize, offset: usize, entries: &[i64]) -> Result<()> {
        self.write(message, offset, &entries.iter().map(|&entry| F::from(entry)).collect::<Vec<_>>())
    }

    /// The number of messages; K in the paper.
    pub fn messages(&self) -> usize {
        self.messages.rows()
    }

    /// The length of a message; N in the paper.
    pub fn length(&self) -> usize {
        self.messages.cols()
    }

    /// The listed messages as field elements: X_W, for a support W.
    pub fn select(&self, messages: &[usize]) -> Result<Matrix<F>> {
        self.messages.select_rows(messages)
    }

    /// The answer to a query.
    pub fn answer(&self, query: &Query<F>) -> Result<Answer<F>> {
        check_shape("the number of messages of the query", self.messages(), query.messages())?;
        self.answer_blocks(query.blocks())
    }

    /// Hands the answer to `sink` in consecutive pieces of whole rows, in memory that does not grow with the
    /// answer. The first error of `sink` ends the work.
    pub fn stream_answer<E: From<Error>>(
        &self,
        query: &Query<F>,
        mut sink: impl FnMut(&Answer<F>) -> core::result::Result<(), E>,
    ) -> core::result::Result<(), E> {
        check_shape("the number of messages of the query", self.messages(), query.messages())?;
        query.blocks().chunks(1).try_for_each(|block| sink(&self.answer_blocks(block)?))
    }

    fn answer_blocks(&self, blocks: &[Block<F>]) -> Result<Answer<F>> {
        let mut rows = Matrix::zeros(blocks.iter().map(Block::rows).sum(), self.length())?;
        for (i, row) in blocks.iter().flat_map(|block| (0..block.rows()).map(|i| block.row(i))).enumerate() {
            row.for_each(|(message, weight)| {
                add_multiple(rows.row_mut(i), weight, self.messages.row(message))
            });
        }
        Ok(Answer { rows })
    }
}
