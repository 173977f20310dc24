//! Storage for elements.

use alloc::vec::Vec;
use core::fmt;
use core::ops::Range;

use crate::{Error, Modulus, Product, Result, memory, product, schedule};

/// Rows of equal length, whose elements are below a modulus. It takes [`Modulus::words`] words an element.
#[derive(Clone, PartialEq, Eq)]
pub struct Rows {
    modulus: Modulus,
    rows: usize,
    cols: usize,
    words: Vec<u32>,
}

impl Rows {
    /// `rows` rows of `cols` zeros.
    ///
    /// # Errors
    /// [`Error::OutOfMemory`].
    pub fn zeros(modulus: &Modulus, rows: usize, cols: usize) -> Result<Self> {
        let mut words = memory::zeroed(cols.saturating_mul(modulus.words()).saturating_mul(rows))?;
        memory::prefer_huge_pages(&mut words);
        Ok(Self { modulus: modulus.clone(), rows, cols, words })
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

    /// The words of all rows, one row after another.
    pub fn words(&self) -> &[u32] {
        &self.words
    }

    /// The words of one row, if it exists.
    pub fn row(&self, index: usize) -> Option<&[u32]> {
        (index < self.rows).then(|| &self.words[index * self.stride()..][..self.stride()])
    }

    /// Lets `fill` overwrite the words of the elements `cols` of a row, where they lie.
    ///
    /// # Errors
    /// [`Error::OutOfRange`], before `fill` is called; or [`Error::NotReduced`], with those elements left zero.
    pub fn write(&mut self, row: usize, cols: Range<usize>, fill: impl FnOnce(&mut [u32])) -> Result<()> {
        product::expect_within("rows", row.saturating_add(1), self.rows)?;
        product::expect_within("columns", cols.end.max(cols.start), self.cols)?;
        let start = row * self.stride() + cols.start * self.modulus.words();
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
        if self.modulus != out.modulus {
            return Err(Error::ModulusMismatch);
        }
        product::expect_length("columns in the output", self.cols, out.cols)?;
        let end = first.saturating_add(product::check(self, products)?);
        product::expect_within("rows of output", end, out.rows)?;
        schedule::run(self, products, &mut out.words[first * self.stride()..end * self.stride()])
    }

    /// The words in a row.
    pub(crate) fn stride(&self) -> usize {
        self.cols.saturating_mul(self.modulus.words())
    }
}

impl fmt::Debug for Rows {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Rows").field("rows", &self.rows).field("cols", &self.cols).finish_non_exhaustive()
    }
}
