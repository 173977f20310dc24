//! Reducing 256-bit totals without a division, by Montgomery's method with R = 2^128.
//!
//! Weights are multiplied by R beforehand, so that dividing their total by R gives the sum that was wanted.

use core::hint::select_unpredictable;

use super::residues::{centre, low_limbs};
use super::total::{Long, Total};
use crate::Modulus;

#[derive(Clone, Copy, Debug)]
pub(super) struct Montgomery {
    p: u128,
    /// 1/p modulo R, and R² modulo p.
    inverse: u128,
    square: u128,
}

impl Montgomery {
    /// `None` unless the modulus is below 2^127.
    pub(super) fn new(modulus: &Modulus) -> Option<Self> {
        let p = Some(low_limbs(modulus.limbs())).filter(|p| modulus.limbs().len() <= 2 && p >> 127 == 0)?;
        // An odd number is its own inverse modulo 8, and each of Newton's steps doubles the bits that are right.
        let inverse = (0..6).fold(p, |x: u128, _| x.wrapping_mul(2u128.wrapping_sub(p.wrapping_mul(x))));
        let mut square = [0, 0, 0, 0, 1];
        modulus.reduce(&mut square);
        Some(Self { p, inverse, square: low_limbs(&square) })
    }

    /// `weight`·R. Both are centred integers.
    pub(super) fn scale(self, weight: i128) -> i128 {
        centre(self.reduce(Long::of(weight).times([self.square, 0])), self.p)
    }

    /// `total`/R modulo p, from 0 to p − 1. The total must lie in −p·R..p·R.
    #[inline]
    pub(super) fn reduce(self, [low, high]: Long) -> u128 {
        // This multiple of p has the same low half, so taking it away leaves a multiple of R.
        let [_, multiple] = [low.wrapping_mul(self.inverse), 0].times([self.p, 0]);
        let lifted = |value: u128| value.wrapping_add(select_unpredictable((value as i128) < 0, self.p, 0));
        lifted(lifted(high).wrapping_sub(multiple))
    }
}
