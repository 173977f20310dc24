//! Centred residues modulo an odd prime of at most 60 bits.

use fhe_math::zq::Modulus;

/// The residue within ±q/2 of a number within ±3q/2.
#[inline(always)]
pub(super) fn centre(value: i64, q: i64) -> i64 {
    let half = q >> 1;
    let above = if value > half { q } else { 0 };
    let below = if value < half.wrapping_neg() { q } else { 0 };
    value.wrapping_sub(above).wrapping_add(below)
}

/// A constant to multiply by modulo q, with Shoup's method.
#[derive(Clone, Copy)]
pub(super) struct Factor {
    q: i64,
    value: i64,
    /// `value`·2⁶⁴/q, rounded towards zero.
    ratio: i64,
}

impl Factor {
    /// `value` must be below `prime`.
    pub fn new(value: u64, prime: &Modulus) -> Self {
        let q = **prime as i64;
        let value = centre(value as i64, q);
        Self { q, value, ratio: ((i128::from(value) << 64) / i128::from(q)) as i64 }
    }

    /// The centred residue of the product with a number within ±2⁶².
    ///
    /// The estimate of the quotient is at most 1¼ too small and ¼ too large, so what it leaves is within ±3q/2.
    #[inline(always)]
    pub fn times(self, number: i64) -> i64 {
        let quotient = ((i128::from(number) * i128::from(self.ratio)) >> 64) as i64;
        centre(number.wrapping_mul(self.value).wrapping_sub(quotient.wrapping_mul(self.q)), self.q)
    }
}
