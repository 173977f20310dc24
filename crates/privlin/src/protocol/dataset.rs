//! The server's side.

use ark_std::vec;
use core::ops::{Range, RangeInclusive};

use privlin_kernel::integers::{Instructions, Integer};
use privlin_kernel::{Backend, Kernel, Modulus};

use super::batch::Pending;
use super::store::Store;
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
/// One made by [`narrow`](Self::narrow) holds each message in as few bytes as its values need.
#[derive(Clone, Debug)]
pub struct Dataset<F> {
    pub(super) messages: Store<F>,
    pub(super) kernel: Kernel,
    pub(super) instructions: Instructions,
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
        Self::holding(messages, length, || Words::zeros(messages, length).map(Store::Words))
    }

    /// A dataset of zeros for small integers, with a message for each of `bounds`: its least and greatest value.
    ///
    /// A message takes 1, 2, 4, 8 or 16 bytes an entry, signed or not. One of 20 to 27 digits takes 8, and up to 4
    /// more as far as its entries use the digits after the first 18, which those of doubles seldom do.
    ///
    /// The bounds only spare a copy: a write that does not fit widens its message. An element that is no integer of
    /// 128 bits widens them all, to the form of [`zeros`](Self::zeros), which an extension field has from the start.
    ///
    /// ```
    /// # use privlin::{Dataset, Matrix, fields::Goldilocks as F};
    /// let mut dataset = Dataset::<F>::narrow([0..=255, -1000..=1000], 3)?;
    /// dataset.write_run(0, 0, &[0u8, 7, 255])?;
    /// dataset.write_run(1, 1, &[-1000i32, 5])?;
    /// assert_eq!((dataset.entry_bytes(0)?, dataset.entry_bytes(1)?), (1, 2));
    /// assert_eq!(dataset.select(&[1])?, Matrix::from_rows([[0, -1000, 5]])?);
    /// # Ok::<(), privlin::Error>(())
    /// ```
    pub fn narrow(
        bounds: impl IntoIterator<Item = RangeInclusive<i128>, IntoIter: ExactSizeIterator>,
        length: usize,
    ) -> Result<Self> {
        let mut bounds = bounds.into_iter();
        Self::holding(bounds.len(), length, || Store::narrow(&mut bounds, length))
    }

    fn holding(messages: usize, length: usize, store: impl FnOnce() -> Result<Store<F>>) -> Result<Self> {
        F::self_check()?;
        check_nonzero("the number of messages K", messages)?;
        check_nonzero("the length N of a message", length)?;
        let modulus = Modulus::new(F::characteristic()).map_err(lift)?;
        let kernel = Kernel::new(&modulus, Backend::best()).map_err(lift)?;
        Ok(Self { messages: store()?, kernel, instructions: Instructions::best() })
    }

    /// Overwrites the entries of a message from `offset` on.
    pub fn write(&mut self, message: usize, offset: usize, entries: &[F]) -> Result<()> {
        self.messages.write(message, offset, entries)
    }

    /// As [`write`](Self::write), for integers, which are taken modulo the characteristic.
    pub fn write_integers(&mut self, message: usize, offset: usize, entries: &[i64]) -> Result<()> {
        self.write_run(message, offset, entries)
    }

    /// As [`write_integers`](Self::write_integers), for integers of any primitive type but `u128`.
    pub fn write_run<T: Integer>(&mut self, message: usize, offset: usize, entries: &[T]) -> Result<()> {
        self.messages.write_run(message, offset, T::run(entries))
    }

    /// Overwrites `messages` from `offset` on with a tile that lists one entry of each, then the next of each, as the
    /// lines of a file do. Tiles of some hundred lines are the fastest.
    pub fn write_tile<T: Integer>(
        &mut self,
        messages: Range<usize>,
        offset: usize,
        tile: &[T],
    ) -> Result<()> {
        // A part of the tile is first copied together, as lines a power of two apart would evict each other.
        const LINES: usize = 512;
        const WIDTH: usize = 32;
        check_nonzero("the number of messages of a tile", messages.len())?;
        let (width, lines) = (messages.len(), tile.len() / messages.len());
        check_shape("the number of entries of a tile", lines * width, tile.len())?;
        self.messages.check(messages.end - 1, offset, lines)?;
        let mut part = vec![[T::wrap(0); WIDTH]; lines.min(LINES)];
        let mut run = vec![T::wrap(0); part.len()];
        for (index, tile) in tile.chunks(width.saturating_mul(LINES)).enumerate() {
            let run = &mut run[..tile.len() / width];
            for first in (0..width).step_by(WIDTH) {
                let count = WIDTH.min(width - first);
                for (to, line) in part.iter_mut().zip(tile.chunks_exact(width)) {
                    to[..count].copy_from_slice(&line[first..first + count]);
                }
                for column in 0..count {
                    run.iter_mut().zip(&part).for_each(|(to, line)| *to = line[column]);
                    self.write_run(messages.start + first + column, offset + index * LINES, run)?;
                }
            }
        }
        Ok(())
    }

    /// The bytes in which each entry of a message is held.
    pub fn entry_bytes(&self, message: usize) -> Result<usize> {
        check_index(message, self.messages())?;
        Ok(match &self.messages {
            Store::Words(_) => F::byte_len(),
            Store::Narrow(table) => table.entry_bytes(message),
        })
    }

    /// The number of messages; K in the paper.
    pub fn messages(&self) -> usize {
        self.messages.shape().0
    }

    /// The length of a message; N in the paper.
    pub fn length(&self) -> usize {
        self.messages.shape().1
    }

    /// The instruction set that computes the answers: at first [`Backend::best`].
    pub fn backend(&self) -> Backend {
        self.kernel.backend()
    }

    /// Forces an instruction set, which must be among [`Backend::available`]. The answers stay the same.
    ///
    /// Until then, sums of narrow messages take the widest vectors that there are, even where no back end does.
    pub fn set_backend(&mut self, backend: Backend) -> Result<()> {
        self.kernel = Kernel::new(self.kernel.modulus(), backend).map_err(lift)?;
        self.instructions = Instructions::of(backend);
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
        pending.compute(self, 0, &mut answer.rows)?;
        Ok(answer)
    }

    /// Overwrites `answer` with the answer to a query, which spares the cost of fresh memory. It must have the right
    /// shape: an earlier answer to a query of as many rows, or one from [`Answer::zeros`].
    pub fn answer_into(&self, query: &Query<F>, answer: &mut Answer<F>) -> Result<()> {
        let mut pending = self.pending(query)?;
        check_shape("the number of rows of the answer", query.rows(), answer.rows())?;
        check_shape("the length of the rows of the answer", self.length(), answer.cols())?;
        pending.compute(self, 0, &mut answer.rows)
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
                pending.compute(self, column, &mut piece.rows)?;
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
