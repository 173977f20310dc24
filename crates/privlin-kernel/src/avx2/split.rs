//! A wide modulus, for few outputs or few terms: the data needs no arithmetic.
//!
//! With x = Σ x_j·2^(32j), the product c·x is Σ x_j·(c·2^(32j) mod p). So each word of the data is a term of
//! its own, and each digit of the weights a row of its own.

use alloc::sync::Arc;
use alloc::vec::Vec;

use super::MAX_WORDS;
use super::digits::{MAX_DIGITS, Radix, Wide};
use super::prefetch::Prefetch;
use super::tiles::Tiles;
use super::vector::{Plane, Sums};
use crate::modulus::limbs_of;
use crate::panel::{Shape, Window};
use crate::{Result, memory};

// The widest digit leaves room for 31 products, so a panel can have at least one term.
const _: () = assert!(MAX_WORDS <= 31);

/// The most terms in a panel.
pub(super) fn depth(radix: &Radix) -> usize {
    radix.headroom() / radix.modulus.words()
}

/// About how many vector multiplications four columns take, with their share of the preparation.
pub(super) fn cost(radix: &Radix, Shape { rows, terms, cols }: Shape) -> usize {
    let products = terms * radix.modulus.words() * radix.len;
    rows * (products + terms.div_ceil(depth(radix)) * radix.finish_cost() + 128 * products / cols.max(1))
}

pub(super) struct Panel {
    radix: Arc<Radix>,
    tiles: Tiles,
    biases: Vec<i32>,
}

impl Panel {
    pub(super) fn new(radix: &Arc<Radix>, window: &Window<'_>) -> Result<Self> {
        let (words, terms) = (radix.modulus.words(), window.terms.len());
        let mut tiles = Tiles::new(window.rows.len() * radix.len, terms * words)?;
        let mut digits: Vec<[i32; MAX_DIGITS]> = memory::zeroed(terms * words)?;
        for (row, weights) in window.iter().enumerate() {
            for (weight, digits) in weights.chunks_exact(words).zip(digits.chunks_exact_mut(words)) {
                let mut x = Wide::default();
                x.iter_mut().zip(limbs_of(weight)).for_each(|(x, limb)| *x = limb);
                for (word, digits) in digits.iter_mut().enumerate() {
                    radix.scale(&mut x, if word == 0 { radix.montgomery() } else { 1 << 32 });
                    radix.cut(&x, digits);
                }
            }
            for i in 0..radix.len {
                tiles
                    .row_mut(row * radix.len + i)
                    .zip(&digits)
                    .for_each(|(entry, digits)| *entry = digits[i]);
            }
        }
        Ok(Self { radix: radix.clone(), tiles, biases: radix.biases(window)? })
    }

    pub(super) fn radix(&self) -> &Radix {
        &self.radix
    }

    pub(super) fn steps(&self) -> usize {
        self.tiles.steps()
    }

    /// Takes in the terms from `first` on. The first terms overwrite `sums`.
    #[inline]
    #[target_feature(enable = "avx2")]
    pub(super) fn add(&self, first: usize, planes: &[Plane], sums: &mut [Sums], prefetch: &mut Prefetch) {
        self.tiles.multiply(first * self.radix.modulus.words(), planes, sums, prefetch);
    }

    /// Adds the sums of output `row` to the unit `out`.
    #[inline]
    #[target_feature(enable = "avx2")]
    pub(super) fn finish(&self, row: usize, sums: &[Sums], out: &mut [u32]) {
        let digits = row * self.radix.len..(row + 1) * self.radix.len;
        self.radix.finish(&sums[digits.clone()], &self.biases[digits], out);
    }
}
