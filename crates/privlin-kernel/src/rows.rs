//! Storage for elements.

use alloc::vec::Vec;
use core::fmt;
use core::ops::Range;

use crate::schedule::Source;
use crate::{Error, Modulus, Product, Result, memory, product, schedule};

/// Words in a cache line.
const LINE: usize = 16;
/// Rows of this many words start on a cache line, an odd number of lines apart. Rows a power of two apart would
/// compete for one set of the cache when they are read side by side.
const LONG_ROW: usize = 128 * LINE;

/// Rows of equal length, whose elements are below a modulus.
///
/// It takes [`Modulus::words`] words an element. Rows of 8 KiB or more are padded, by less than 128 bytes.
pub struct Rows {
    modulus: Modulus,
    rows: usize,
    cols: usize,
    /// Where the first row starts in `words`, and how far apart the rows start.
    start: usize,
    stride: usize,
    words: Vec<u32>,
}

impl Rows {
    /// `rows` rows of `cols` zeros.
    ///
    /// # Errors
    /// [`Error::OutOfMemory`].
    pub fn zeros(modulus: &Modulus, rows: usize, cols: usize) -> Result<Self> {
        let len = cols.saturating_mul(modulus.words());
        let (stride, slack) =
            if len < LONG_ROW { (len, 0) } else { ((len.div_ceil(LINE) | 1).saturating_mul(LINE), LINE) };
        let mut words: Vec<u32> = memory::zeroed(stride.saturating_mul(rows).saturating_add(slack))?;
        memory::prefer_huge_pages(&mut words);
        let start = slack.min(words.as_ptr().addr().wrapping_neg() / size_of::<u32>() % LINE);
        Ok(Self { modulus: modulus.clone(), rows, cols, start, stride, words })
    }

    /// The modulus.
    pub fn modulus(&self) -> &Modulus {
        &self.modulus
    }

    /// How many rows there are.
    pub fn rows(&self) -> usize {
        self.rows
    }

    /// How many elements a row has.
    pub fn cols(&self) -> usize {
        self.cols
    }

    /// The words of one row.
    ///
    /// # Panics
    /// Like indexing, if there is no such row.
    #[inline]
    pub fn row(&self, index: usize) -> &[u32] {
        assert!(index < self.rows, "there is no row {index} among {}", self.rows);
        &self.words[self.start + index * self.stride..][..self.row_len()]
    }

    /// Lets `fill` overwrite the words of the elements `cols` of a row, where they lie.
    ///
    /// # Errors
    /// [`Error::OutOfRange`], before `fill` is called; or [`Error::NotReduced`], with those elements left zero.
    pub fn write(&mut self, row: usize, cols: Range<usize>, fill: impl FnOnce(&mut [u32])) -> Result<()> {
        product::expect_within("rows", row.saturating_add(1), self.rows)?;
        product::expect_within("columns", cols.end.max(cols.start), self.cols)?;
        let start = self.start + row * self.stride + cols.start * self.modulus.words();
        let words = &mut self.words[start..][..cols.len() * self.modulus.words()];
        fill(words);
        let Some(at) = self.modulus.first_unreduced(words) else { return Ok(()) };
        words.fill(0);
        Err(Error::NotReduced { column: cols.start + at })
    }

    /// Computes `products` of these rows. Their rows, in order, overwrite those of `out` from `first` on.
    ///
    /// # Errors
    /// [`Error::ModulusMismatch`], [`Error::Length`] or [`Error::OutOfRange`], before anything is written;
    /// [`Error::OutOfMemory`].
    pub fn combine(&self, products: &[Product<'_>], out: &mut Rows, first: usize) -> Result<()> {
        product::expect_length("columns in the output", self.cols, out.cols)?;
        self.combine_from(0, products, out, first)
    }

    /// As [`combine`](Self::combine), on as many columns as `out` has, from `column` on.
    ///
    /// # Errors
    /// Those of [`combine`](Self::combine).
    pub fn combine_from(
        &self,
        column: usize,
        products: &[Product<'_>],
        out: &mut Rows,
        first: usize,
    ) -> Result<()> {
        if self.modulus != out.modulus {
            return Err(Error::ModulusMismatch);
        }
        product::expect_within("columns", column.saturating_add(out.cols), self.cols)?;
        let end = first.saturating_add(product::check(self, products)?);
        product::expect_within("rows of output", end, out.rows)?;
        let start = column.saturating_mul(self.modulus.words());
        let source =
            Source { rows: self, span: start..start.saturating_add(out.row_len()), stride: out.stride };
        schedule::run(&source, products, &mut out.words[out.start..][first * out.stride..end * out.stride])
    }

    /// The words of each row that has any. The caller must leave every element below the modulus.
    pub(crate) fn rows_mut(&mut self) -> impl Iterator<Item = &mut [u32]> {
        let len = self.row_len();
        let words = &mut self.words[self.start..][..self.rows * self.stride];
        words.chunks_exact_mut(self.stride.max(1)).map(move |row| &mut row[..len])
    }

    /// The words in a row.
    pub(crate) fn row_len(&self) -> usize {
        self.cols.saturating_mul(self.modulus.words())
    }
}

impl Clone for Rows {
    fn clone(&self) -> Self {
        // A copy of the vector would lose the alignment and the huge pages.
        let mut copy = Self::zeros(&self.modulus, self.rows, self.cols).expect("memory for a copy");
        let len = self.rows * self.stride;
        copy.words[copy.start..][..len].copy_from_slice(&self.words[self.start..][..len]);
        copy
    }
}

impl PartialEq for Rows {
    fn eq(&self, other: &Self) -> bool {
        // The padding is never written, so it is zero in both.
        let len = self.rows * self.stride;
        (&self.modulus, self.rows, self.cols) == (&other.modulus, other.rows, other.cols)
            && self.words[self.start..][..len] == other.words[other.start..][..len]
    }
}

impl Eq for Rows {}

impl fmt::Debug for Rows {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Rows").field("rows", &self.rows).field("cols", &self.cols).finish_non_exhaustive()
    }
}
