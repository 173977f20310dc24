//! Weights of full size on rows of integers, which are widened for the modular kernel a tile at a time.

use alloc::vec::Vec;
use core::ops::Range;

use super::Table;
use crate::kernel::Cuts;
use crate::product::{expect_length, expect_within};
use crate::{Error, Kernel, Product, Result, Rows, Weights, memory};

/// The words of a tile, which stays in the second-level cache between being widened and being read.
const TILE_WORDS: usize = 1 << 16;
/// Tiles are a multiple of this many columns wide.
const COLUMN_STEP: usize = 64;

/// A matrix of elements, cut into slices of so few columns that a tile of their terms stays in the cache.
#[derive(Debug)]
pub struct Sliced {
    rows: usize,
    terms: usize,
    /// The terms of every slice but the last.
    depth: usize,
    /// The columns of a tile.
    tile: usize,
    slices: Vec<Weights>,
}

impl Sliced {
    /// Lays `matrix` out, as [`Kernel::prepare`] does, for any number of products on rows of about `cols` entries.
    ///
    /// # Errors
    /// Those of [`Kernel::prepare`].
    pub fn new(kernel: &Kernel, matrix: &Rows, cols: usize) -> Result<Self> {
        let (rows, words) = (matrix.rows(), matrix.modulus().words());
        // Each slice costs a reduction for each output, so many outputs want deep slices.
        let cuts = Cuts::new(matrix.cols(), rows.saturating_mul(16).clamp(64, 1024));
        let tile = (TILE_WORDS / words / (cuts.step + rows)).max(1).next_multiple_of(COLUMN_STEP);
        let mut slices = Vec::new();
        memory::reserve(&mut slices, cuts.count)?;
        for terms in cuts.iter() {
            let mut slice = Rows::zeros(matrix.modulus(), rows, terms.len())?;
            for row in 0..rows {
                let part = &matrix.row(row)[terms.start * words..terms.end * words];
                slice.write(row, 0..terms.len(), |to| to.copy_from_slice(part))?;
            }
            slices.push(kernel.prepare(&slice, tile.min(cols))?);
        }
        Ok(Self { rows, terms: matrix.cols(), depth: cuts.step, tile, slices })
    }
}

impl Table {
    /// Overwrites the rows of `out` from `first` on with `weights` times the rows `terms`, plus the rows `addends`
    /// if there are any, on as many columns as `out` has from `column` on.
    ///
    /// # Errors
    /// Those of [`Rows::combine`].
    pub fn combine_from(
        &self,
        column: usize,
        (weights, terms, addends): (&Sliced, &[usize], &[usize]),
        out: &mut Rows,
        first: usize,
    ) -> Result<()> {
        let modulus = self.centred().modulus();
        if modulus != out.modulus() {
            return Err(Error::ModulusMismatch);
        }
        expect_length("terms", weights.terms, terms.len())?;
        if !addends.is_empty() {
            expect_length("addends", weights.rows, addends.len())?;
        }
        terms
            .iter()
            .chain(addends)
            .try_for_each(|row| expect_within("rows", row.saturating_add(1), self.rows()))?;
        expect_within("columns", column.saturating_add(out.cols()), self.cols())?;
        expect_within("rows of output", first.saturating_add(weights.rows), out.rows())?;

        let Sliced { rows, depth, tile, .. } = *weights;
        let places: Vec<usize> = (0..rows + depth).collect();
        for start in (0..out.cols()).step_by(tile) {
            let len = tile.min(out.cols() - start);
            let cols = column + start..column + start + len;
            let (mut wide, mut sums) =
                (Rows::zeros(modulus, rows + depth, len)?, Rows::zeros(modulus, rows, len)?);
            self.widen_rows(addends, cols.clone(), &mut wide, 0)?;
            for (slice, terms) in weights.slices.iter().zip(terms.chunks(depth)) {
                self.widen_rows(terms, cols.clone(), &mut wide, rows)?;
                let product = Product::new(slice, &places[rows..][..terms.len()]).plus(&places[..rows]);
                wide.combine(&[product], &mut sums, 0)?;
                (0..rows)
                    .try_for_each(|row| wide.write(row, 0..len, |to| to.copy_from_slice(sums.row(row))))?;
            }
            for row in 0..rows {
                out.write(first + row, start..start + len, |to| to.copy_from_slice(wide.row(row)))?;
            }
        }
        Ok(())
    }

    fn widen_rows(&self, rows: &[usize], cols: Range<usize>, out: &mut Rows, first: usize) -> Result<()> {
        rows.iter().zip(first..).try_for_each(|(&row, to)| {
            out.write(to, 0..cols.len(), |words| self.centred().widen(self.run(row, cols.clone()), words))
        })
    }
}
