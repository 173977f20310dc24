//! The server's side.

use privlin_kernel::{Backend, Kernel};

use super::batch::Pending;
use super::words::{Words, lift};
use super::{Answer, Query};
use crate::error::{Error, Result, check_index, check_nonzero, check_shape};
use crate::field::Field;
use crate::matrix::Matrix;

/// The size in bytes of a piece of a streamed answer, unless many messages are very long.
const PIECE_BYTES: usize = 4 << 20;

/// The server's K messages, each a row of N field elements.
///
/// It holds them as machine words, in [`Field::byte_len`] bytes each: 4 for a prime of up to 32 bits, 8 for up to 64.
#[derive(Clone, Debug)]
pub struct Dataset<F> {
    messages: Words<F>,
    kernel: Kernel,
}

impl<F: Field> Dataset<F> {
    /// The dataset whose messages are the rows of the matrix.
    pub fn new(messages: Matrix<F>) -> Result<Self> {
        let mut dataset = Self::zeros(messages.rows(), messages.cols())?;
        (0..messages.rows()).try_for_each(|message| dataset.write(message, 0, messages.row(message)))?;
        Ok(dataset)
    }

    /// A dataset of zeros, to be filled piece by piece with no second copy.
    pub fn zeros(messages: usize, length: usize) -> Result<Self> {
        F::self_check()?;
        check_nonzero("the number of messages K", messages)?;
        check_nonzero("the length N of a message", length)?;
        let messages = Words::zeros(messages, length)?;
        let kernel = Kernel::new(messages.planes.modulus(), Backend::best()).map_err(lift)?;
        Ok(Self { messages, kernel })
    }

    /// Overwrites the entries of a message from `offset` on.
    pub fn write(&mut self, message: usize, offset: usize, entries: &[F]) -> Result<()> {
        self.messages.write(message, offset, entries)
    }

    /// As [`write`](Self::write), for integers, which are taken modulo the characteristic.
    pub fn write_integers(&mut self, message: usize, offset: usize, entries: &[i64]) -> Result<()> {
        self.messages.write_integers(message, offset, entries)
    }

    /// The number of messages; K in the paper.
    pub fn messages(&self) -> usize {
        self.messages.rows()
    }

    /// The length of a message; N in the paper.
    pub fn length(&self) -> usize {
        self.messages.cols()
    }

    /// The instruction set that computes the answers: at first [`Backend::best`].
    pub fn backend(&self) -> Backend {
        self.kernel.backend()
    }

    /// Forces an instruction set, which must be among [`Backend::available`]. The answers stay the same.
    pub fn set_backend(&mut self, backend: Backend) -> Result<()> {
        self.kernel = Kernel::new(self.kernel.modulus(), backend).map_err(lift)?;
        Ok(())
    }

    /// The listed messages as field elements: X_W, for a support W.
    pub fn select(&self, messages: &[usize]) -> Result<Matrix<F>> {
        messages.iter().try_for_each(|&message| check_index(message, self.messages()))?;
        Matrix::try_from_fn(messages.len(), self.length(), |i, j| self.messages.get(messages[i], j))
    }

    /// The answer to a query.
    pub fn answer(&self, query: &Query<F>) -> Result<Answer<F>> {
        let mut pending = self.pending(query)?;
        let mut answer = Answer::zeros(query.rows(), self.length())?;
        pending.compute(&self.kernel, &self.messages, 0, &mut answer.rows)?;
        Ok(answer)
    }

    /// Overwrites `answer` with the answer to a query, which spares the cost of fresh memory. It must have the right
    /// shape: an earlier answer to a query of as many rows, or one from [`Answer::zeros`].
    pub fn answer_into(&self, query: &Query<F>, answer: &mut Answer<F>) -> Result<()> {
        let mut pending = self.pending(query)?;
        check_shape("the number of rows of the answer", query.rows(), answer.rows())?;
        check_shape("the length of the rows of the answer", self.length(), answer.cols())?;
        pending.compute(&self.kernel, &self.messages, 0, &mut answer.rows)
    }

    /// Hands the answer to `sink` in pieces, in memory that does not grow with the answer. A piece is some whole
    /// rows or a part of one, so the pieces' entries are the answer's, in order. It holds at most 4 MiB, or else at
    /// most 8 rows and a 64th of the dataset. The first error of `sink` ends the work.
    pub fn stream_answer<E: From<Error>>(
        &self,
        query: &Query<F>,
        mut sink: impl FnMut(&Answer<F>) -> core::result::Result<(), E>,
    ) -> core::result::Result<(), E> {
        let mut pending = self.pending(query)?;
        // Each piece reads its blocks' messages anew, so long rows go several at a time where the dataset dwarfs them.
        let (entries, length, total) = ((PIECE_BYTES / F::byte_len()).max(1), self.length(), query.rows());
        let rows = (entries / length).max((self.messages() / 64).clamp(1, 8));
        let cols = if rows == 1 { entries } else { length };
        let mut piece = Answer::zeros(0, length)?;
        for row in (0..total).step_by(rows) {
            let at_row = pending;
            for column in (0..length).step_by(cols) {
                let shape = (rows.min(total - row), cols.min(length - column));
                if shape != (piece.rows(), piece.cols()) {
                    piece = Answer::zeros(shape.0, shape.1)?;
                }
                pending = at_row;
                pending.compute(&self.kernel, &self.messages, column, &mut piece.rows)?;
                sink(&piece)?;
            }
        }
        Ok(())
    }

    fn pending<'a>(&self, query: &'a Query<F>) -> Result<Pending<'a, F>> {
        check_shape("the number of messages of the query", self.messages(), query.messages())?;
        Ok(Pending::new(query.blocks()))
    }
}
