//! The types in which sums are added up. Their arithmetic wraps, so only a finished sum has to fit.

use bytemuck::Zeroable;

pub(super) trait Total: Copy + PartialEq + Zeroable {
    fn of(value: i128) -> Self;
    /// `value`·2^`shift`, for a shift below 128.
    #[allow(dead_code, reason = "only vectors need it, and a target may have none")]
    fn shifted(value: i128, shift: u32) -> Self;
    fn plus(self, other: Self) -> Self;
    fn times(self, other: Self) -> Self;
}

macro_rules! primitive {
    ($($type:ty),*) => {$(
        impl Total for $type {
            #[inline(always)]
            fn of(value: i128) -> Self {
                value as Self
            }

            #[inline(always)]
            fn shifted(value: i128, shift: u32) -> Self {
                (value as Self).unbounded_shl(shift)
            }

            #[inline(always)]
            fn plus(self, other: Self) -> Self {
                self.wrapping_add(other)
            }

            #[inline(always)]
            fn times(self, other: Self) -> Self {
                self.wrapping_mul(other)
            }
        }
    )*};
}
primitive!(i64, i128);

/// 256 bits in two's complement, the low half first.
pub(super) type Long = [u128; 2];

impl Total for Long {
    #[inline(always)]
    fn of(value: i128) -> Self {
        [value as u128, (value >> 127) as u128]
    }

    #[inline(always)]
    fn shifted(value: i128, shift: u32) -> Self {
        [(value << shift) as u128, (value >> 1 >> (127 - shift)) as u128]
    }

    #[inline(always)]
    fn plus(self, other: Self) -> Self {
        let (low, carry) = self[0].overflowing_add(other[0]);
        [low, self[1].wrapping_add(other[1]).wrapping_add(carry.into())]
    }

    #[inline(always)]
    fn times(self, other: Self) -> Self {
        let halves = |number: u128| (number & u128::from(u64::MAX), number >> 64);
        let shifted = |number: u128| [number << 64, number >> 64];
        let ((a, b), (c, d)) = (halves(self[0]), halves(other[0]));
        let crossed = self[0].wrapping_mul(other[1]).wrapping_add(self[1].wrapping_mul(other[0]));
        [a * c, crossed.wrapping_add(b * d)].plus(shifted(a * d)).plus(shifted(b * c))
    }
}
