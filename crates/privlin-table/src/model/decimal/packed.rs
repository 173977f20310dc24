//! A cell in two machine words, for the loops that see every cell of a table.

use super::{Decimal, POWERS};

/// A cell in 16 bytes, where a [`Decimal`] takes 32.
///
/// It is a decimal whose digits fit a machine word, or a missing cell, or a *long* decimal. A long one is kept in a
/// separate list, called `long` wherever it is passed, and the cell holds its index there.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Packed {
    magnitude: u64,
    /// Twice the exponent, plus one for a minus sign.
    tag: i32,
}

/// The tags of a missing cell and a long one. Read as exponents they lie far from any unit, so that
/// [`Packed::quick_units`] refuses them without a test of its own.
const MISSING: i32 = i32::MIN;
const LONG: i32 = i32::MIN + 2;

impl Packed {
    pub const MISSING: Self = Self { magnitude: 0, tag: MISSING };

    #[inline(always)]
    pub fn new(magnitude: u64, exponent: i32, negative: bool) -> Self {
        Self { magnitude, tag: 2 * exponent + i32::from(negative) }
    }

    #[inline(always)]
    pub fn pack(cell: Option<Decimal>, long: &mut Vec<Decimal>) -> Self {
        let Some(Decimal { magnitude, exponent, negative }) = cell else { return Self::MISSING };
        if let Ok(magnitude) = u64::try_from(magnitude) {
            return Self::new(magnitude, exponent, negative);
        }
        long.push(Decimal { magnitude, exponent, negative });
        Self { magnitude: long.len() as u64 - 1, tag: LONG }
    }

    #[inline(always)]
    pub fn unpack(self, long: &[Decimal]) -> Option<Decimal> {
        match self.tag {
            MISSING => None,
            LONG => Some(long[self.magnitude as usize]),
            _ => Some(Decimal {
                magnitude: self.magnitude.into(),
                exponent: self.exponent(),
                negative: self.is_negative(),
            }),
        }
    }

    /// The same cell, with its long decimal copied to another list if it has one.
    #[inline(always)]
    pub fn moved(self, from: &[Decimal], to: &mut Vec<Decimal>) -> Self {
        if self.tag == LONG { Self::pack(self.unpack(from), to) } else { self }
    }

    #[inline(always)]
    pub fn exponent(self) -> i32 {
        self.tag >> 1
    }

    #[inline(always)]
    pub fn is_negative(self) -> bool {
        self.tag & 1 == 1
    }

    /// The magnitude in units of 10^`unit`, in the common case where that is one product of machine words.
    #[inline(always)]
    pub fn quick_units(self, unit: i32) -> Option<u128> {
        let power = *POWERS[..20].get(self.exponent().wrapping_sub(unit) as usize)? as u64;
        Some(u128::from(self.magnitude) * u128::from(power))
    }
}

impl From<i64> for Packed {
    #[inline(always)]
    fn from(value: i64) -> Self {
        Self::new(value.unsigned_abs(), 0, value < 0)
    }
}
