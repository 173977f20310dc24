//! A wide modulus, for few outputs or few terms: the data needs no arithmetic.
//!
//! With x = Σ x_j·2^(32j), the product c·x is Σ x_j·(c·2^(32j) mod p). So each word of the data is a term of
//! its own, and each digit of the weights a row of its own.

use alloc::sync::Arc;
use alloc::vec::Vec;

use super::MAX_WORDS;
use super::bundles;
use super::digits::{MAX_DIGITS, Radix};
use super::tiles::Tiles;
use super::vector::{Bundle, Sums, UNIT};
use super::walk::{GROUP, Plan, Step};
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
                radix.cut_shifts(weight, digits);
            }
            for i in 0..radix.len {
                tiles
                    .row_mut(row * radix.len + i)
                    .zip(&digits)
                    .for_each(|(entry, digits)| *entry = digits[i]);
            }
        }
        Ok(Self { radix: radix.clone(), tiles, biases: radix.biases(window, bundles::LIMB_OFFSET)? })
    }

    pub(super) fn plan(&self) -> Plan {
        let (words, sums, group) = (self.radix.modulus.words(), 2 * self.biases.len(), GROUP);
        Plan { words, group, sums, steps: self.tiles.steps(), work: group * words, direct: false }
    }

    #[inline]
    #[target_feature(enable = "avx2")]
    pub(super) fn add(&self, step: Step<'_>) {
        let words = self.radix.modulus.words();
        let bundles = bundles::pack(step.terms, words, step.work);
        self.tiles.multiply(step.first * words, bundles, bytemuck::cast_slice_mut(step.sums), step.prefetch);
    }

    /// Overwrites `out` with `addend`, or else its own value, plus the sums of output `row`.
    #[inline]
    #[target_feature(enable = "avx2")]
    pub(super) fn finish(&self, row: usize, sums: &[Bundle], addend: Option<&[u32]>, out: &mut [u32]) {
        let (size, digits) =
            (UNIT * self.radix.modulus.words(), row * self.radix.len..(row + 1) * self.radix.len);
        let sums: &[Sums] = bytemuck::cast_slice(sums);
        for (unit, (out, sums)) in
            out.chunks_exact_mut(size).zip(sums.chunks_exact(self.biases.len())).enumerate()
        {
            let addend = addend.map(|addend| &addend[unit * size..]);
            self.radix.finish(&sums[digits.clone()], &self.biases[digits.clone()], addend, out);
        }
    }
}
