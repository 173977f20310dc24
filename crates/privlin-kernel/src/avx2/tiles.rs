//! The inner loop: a matrix of signed 32-bit numbers times bundles, summed in 64 bits.

use alloc::vec::Vec;
use core::ops::Range;

use super::prefetch::Prefetch;
use super::vector::{Bundle, Pair, STRIPS, Sums, ZERO, multiply_add, odd};
use crate::{Result, memory};

/// The most rows in a tile: twelve registers of sums, two of data, a weight and a product.
pub(super) const HEIGHT: usize = 6;

/// A matrix cut into tiles of nearly equal height, each stored term by term.
pub(super) struct Tiles {
    /// The first `taller` tiles have one row more than `height`.
    height: usize,
    taller: usize,
    count: usize,
    terms: usize,
    entries: Vec<i32>,
}

/// Calls `$function::<R>` with the height of a tile as the constant `R`.
macro_rules! with_height {
    ($height:expr, $function:ident $arguments:tt) => {
        match $height {
            1 => $function::<1> $arguments,
            2 => $function::<2> $arguments,
            3 => $function::<3> $arguments,
            4 => $function::<4> $arguments,
            5 => $function::<5> $arguments,
            _ => $function::<{ super::tiles::HEIGHT }> $arguments,
        }
    };
}
pub(super) use with_height;

impl Tiles {
    /// A matrix of zeros, with at least one row.
    pub(super) fn new(rows: usize, terms: usize) -> Result<Self> {
        let count = rows.div_ceil(HEIGHT);
        Ok(Self {
            height: rows / count,
            taller: rows % count,
            count,
            terms,
            entries: memory::zeroed(rows * terms)?,
        })
    }

    fn rows_of(&self, tile: usize) -> Range<usize> {
        let start = tile * self.height + tile.min(self.taller);
        start..start + self.height + usize::from(tile < self.taller)
    }

    /// The entries of one row.
    pub(super) fn row_mut(&mut self, row: usize) -> impl Iterator<Item = &mut i32> {
        let rows = self.rows_of((row / (self.height + 1)).max(row.saturating_sub(self.taller) / self.height));
        let tile = &mut self.entries[rows.start * self.terms..rows.end * self.terms];
        tile[row - rows.start..].iter_mut().step_by(rows.len())
    }

    /// The rows of each tile, and its entries for `terms`.
    #[inline]
    pub(super) fn iter(&self, terms: Range<usize>) -> impl Iterator<Item = (Range<usize>, &[i32])> {
        (0..self.count).map(move |tile| {
            let rows = self.rows_of(tile);
            let start = rows.start * self.terms + terms.start * rows.len();
            (rows.clone(), &self.entries[start..start + terms.len() * rows.len()])
        })
    }

    /// How many prefetch steps one product takes.
    pub(super) fn steps(&self) -> usize {
        self.count * STRIPS
    }

    /// Multiplies `bundles` by the columns from `first` on. The first columns overwrite `sums`; others add.
    #[inline]
    #[target_feature(enable = "avx2")]
    pub(super) fn multiply(
        &self,
        first: usize,
        bundles: &[Bundle],
        sums: &mut [Sums],
        prefetch: &mut Prefetch,
    ) {
        for (rows, entries) in self.iter(first..first + bundles.len()) {
            with_height!(rows.len(), multiply_tile(entries, bundles, first == 0, &mut sums[rows], prefetch));
        }
    }
}

#[inline(never)]
#[target_feature(enable = "avx2")]
fn multiply_tile<const R: usize>(
    entries: &[i32],
    bundles: &[Bundle],
    fresh: bool,
    sums: &mut [Sums],
    prefetch: &mut Prefetch,
) {
    let sums = &mut sums[..R];
    for strip in 0..STRIPS {
        prefetch.step();
        let mut tile = [[ZERO; 2]; R];
        if !fresh {
            (0..R).for_each(|row| tile[row] = sums[row][strip]);
        }
        let tile = accumulate(tile, entries.as_chunks().0, bundles, strip);
        (0..R).for_each(|row| sums[row][strip] = tile[row]);
    }
}

/// Adds the products of a tile and one strip of `bundles` to `sums`.
#[inline]
#[target_feature(enable = "avx2")]
pub(super) fn accumulate<const R: usize>(
    mut sums: [Pair; R],
    entries: &[[i32; R]],
    bundles: &[Bundle],
    strip: usize,
) -> [Pair; R] {
    for (column, bundle) in entries.iter().zip(bundles) {
        let x = bundle[strip];
        let y = odd(x);
        for row in 0..R {
            sums[row] =
                [multiply_add(sums[row][0], x, column[row]), multiply_add(sums[row][1], y, column[row])];
        }
    }
    sums
}

/// The products of a tile and one strip of `bundles`.
#[inline]
#[target_feature(enable = "avx2")]
pub(super) fn product<const R: usize>(entries: &[[i32; R]], bundles: &[Bundle], strip: usize) -> [Pair; R] {
    // The first term needs no addition, which counts when the terms are few.
    let first = accumulate([[ZERO; 2]; R], &entries[..1], &bundles[..1], strip);
    accumulate(first, &entries[1..], &bundles[1..], strip)
}
