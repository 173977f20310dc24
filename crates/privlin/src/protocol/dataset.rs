//! The server's messages, and the answers that it computes from them.

use ark_std::vec::Vec;
use core::ops::{Range, RangeInclusive};

use privlin_kernel::integers::{Instructions, Integer, Run};
use privlin_kernel::{Backend, Kernel};

use super::pending::Pending;
use super::store::Store;
use super::words::{Words, kernel_error, modulus};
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
    pub(super) store: Store<F>,
    pub(super) kernel: Kernel,
    pub(super) instructions: Instructions,
}

impl<F: Field> Dataset<F> {
    /// The dataset whose messages are the rows of the matrix.
    pub fn new(messages: Matrix<F>) -> Result<Self> {
        let mut dataset = Self::zeros(messages.rows(), messages.cols())?;
        for message in 0..messages.rows() {
            dataset.write(message, 0, messages.row(message))?;
        }
        Ok(dataset)
    }

    /// A dataset of zeros, to be filled piece by piece with no second copy.
    pub fn zeros(messages: usize, length: usize) -> Result<Self> {
        Self::with_store(messages, length, || Words::zeros(messages, length).map(Store::Words))
    }

    /// A dataset of zeros for small integers, with a message for each of `bounds`: its least and greatest value.
    ///
    /// A message takes 1, 2, 4, 8 or 16 bytes an entry, signed or not. If its bounds have 20 to 27 digits it takes 8,
    /// and up to 4 more where its entries have nonzero digits after the first 18. Scaled doubles seldom do.
    ///
    /// The bounds are a hint that saves a copy: a write that does not fit widens its message. Writing an element that
    /// is not an integer of 128 bits converts all messages to the form of [`zeros`](Self::zeros). A dataset over an
    /// extension field or GF(2) has that form from the start.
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
        Self::with_store(bounds.len(), length, || Store::narrow(&mut bounds, length))
    }

    /// Checks the field and the shape, and only then calls `store` to allocate the messages.
    fn with_store(messages: usize, length: usize, store: impl FnOnce() -> Result<Store<F>>) -> Result<Self> {
        F::self_check()?;
        check_nonzero("the number of messages K", messages)?;
        check_nonzero("the length N of a message", length)?;
        let modulus = modulus::<F>()?;
        let kernel = Kernel::new(&modulus, Backend::best()).map_err(kernel_error)?;
        Ok(Self { store: store()?, kernel, instructions: Instructions::best() })
    }

    /// Overwrites the entries of a message from `offset` on.
    pub fn write(&mut self, message: usize, offset: usize, entries: &[F]) -> Result<()> {
        self.store.write(message, offset, entries)
    }

    /// As [`write`](Self::write), for integers, which are taken modulo the characteristic.
    pub fn write_integers(&mut self, message: usize, offset: usize, entries: &[i64]) -> Result<()> {
        self.write_run(message, offset, entries)
    }

    /// As [`write_integers`](Self::write_integers), for integers of any primitive type but `u128`.
    pub fn write_run<T: Integer>(&mut self, message: usize, offset: usize, entries: &[T]) -> Result<()> {
        self.store.write_run(message, offset, T::run(entries))
    }

    /// Overwrites `messages` from `offset` on. `tile` lists one entry of each message, then the next of each, as the
    /// lines of a file do.
    pub fn write_tile<T: Integer>(
        &mut self,
        messages: Range<usize>,
        offset: usize,
        tile: &[T],
    ) -> Result<()> {
        check_nonzero("the number of messages of a tile", messages.len())?;
        let width = messages.len();
        let lines = tile.len() / width;
        check_shape("the number of entries of a tile", lines * width, tile.len())?;
        self.store.check_range(messages.end - 1, offset, lines)?;
        for (column, message) in messages.enumerate() {
            let entries: Vec<T> = tile.chunks_exact(width).map(|line| line[column]).collect();
            self.write_run(message, offset, &entries)?;
        }
        Ok(())
    }

    /// A message's entries at some `positions` as centred integers: those of least magnitude that stand for the
    /// elements. A [`narrow`](Self::narrow) dataset's are given where they lie, and others are put together in `buffer`.
    ///
    /// `None` if there are no such entries, or one is not an integer of 128 bits.
    #[doc(hidden)]
    pub fn integers<'a>(
        &'a self,
        message: usize,
        positions: Range<usize>,
        buffer: &'a mut Vec<i128>,
    ) -> Option<Run<'a>> {
        self.store.integers(message, positions, buffer)
    }

    /// The bytes in which each entry of a message is held.
    pub fn entry_bytes(&self, message: usize) -> Result<usize> {
        check_index(message, self.messages())?;
        Ok(match &self.store {
            Store::Words(_) => F::byte_len(),
            Store::Narrow(table) => table.entry_bytes(message),
        })
    }

    /// The number of messages; K in the paper.
    pub fn messages(&self) -> usize {
        self.store.messages()
    }

    /// The length of a message; N in the paper.
    pub fn length(&self) -> usize {
        self.store.length()
    }

    /// The instruction set that computes the answers: at first [`Backend::best`].
    pub fn backend(&self) -> Backend {
        self.kernel.backend()
    }

    /// Forces an instruction set, which must be among [`Backend::available`]. The answers stay the same.
    ///
    /// Unless this is called, sums of narrow messages use the processor's widest vectors. That may be AVX-512 on a
    /// processor without IFMA, where the best back end is AVX2.
    pub fn set_backend(&mut self, backend: Backend) -> Result<()> {
        self.kernel = Kernel::new(self.kernel.modulus(), backend).map_err(kernel_error)?;
        self.instructions = Instructions::of(backend);
        Ok(())
    }

    /// The listed messages as field elements: X_W, for a support W.
    pub fn select(&self, messages: &[usize]) -> Result<Matrix<F>> {
        for &message in messages {
            check_index(message, self.messages())?;
        }
        Matrix::try_from_fn(messages.len(), self.length(), |i, j| self.store.get(messages[i], j))
    }

    /// The answer to a query.
    pub fn answer(&self, query: &Query<F>) -> Result<Answer<F>> {
        let mut pending = self.pending(query)?;
        let mut answer = Answer::zeros(query.rows(), self.length())?;
        pending.compute(self, 0, &mut answer.rows)?;
        Ok(answer)
    }

    /// Overwrites `answer` with the answer to a query, which saves the cost of fresh memory. It must have the right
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
        let length = self.length();
        let piece_entries = (PIECE_BYTES / F::byte_len()).max(1);
        // Each piece reads its blocks' messages again, so it pays to compute even long rows several at a time. Up to 8
        // may exceed the usual size of a piece, as long as they are at most a 64th of the dataset.
        let least_rows = (self.messages() / 64).clamp(1, 8);
        let piece_rows = (piece_entries / length).max(least_rows);
        let piece_cols = if piece_rows == 1 { piece_entries } else { length };

        let total_rows = query.rows();
        let mut piece = Answer::zeros(0, length)?;
        for first_row in (0..total_rows).step_by(piece_rows) {
            let rows = piece_rows.min(total_rows - first_row);
            // Every part of a long row starts from the same place in the query.
            let at_first_row = pending;
            for first_position in (0..length).step_by(piece_cols) {
                let cols = piece_cols.min(length - first_position);
                if piece.rows() != rows || piece.cols() != cols {
                    piece = Answer::zeros(rows, cols)?;
                }
                pending = at_first_row;
                pending.compute(self, first_position, &mut piece.rows)?;
                sink(&piece)?;
            }
        }
        Ok(())
    }

    /// All rows of the query, which must be for this many messages.
    fn pending<'a>(&self, query: &'a Query<F>) -> Result<Pending<'a, F>> {
        check_shape("the number of messages of the query", self.messages(), query.messages())?;
        Ok(Pending::new(query.blocks()))
    }
}
