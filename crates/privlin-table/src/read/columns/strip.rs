//! Strips: the one form in which the passes over a table get its cells, whatever the format.

use crate::model::decimal::{Decimal, Packed};

/// Some neighbouring cells of one message: at most [`Strip::LONGEST`]. Only `Decimals` can have missing cells.
#[derive(Clone, Copy)]
pub(crate) enum Strip<'a> {
    Shorts(&'a [i16]),
    Integers(&'a [i64]),
    /// The cells, and the long decimals that they refer to.
    Decimals(&'a [Packed], &'a [Decimal]),
}

impl Strip<'_> {
    pub const LONGEST: usize = 512;

    pub fn len(self) -> usize {
        match self {
            Self::Shorts(integers) => integers.len(),
            Self::Integers(integers) => integers.len(),
            Self::Decimals(cells, _) => cells.len(),
        }
    }

    #[inline(always)]
    pub fn get(self, index: usize) -> Option<Decimal> {
        match self {
            Self::Shorts(integers) => Some(i64::from(integers[index]).into()),
            Self::Integers(integers) => Some(integers[index].into()),
            Self::Decimals(cells, long) => cells[index].unpack(long),
        }
    }
}

/// The type of a strip's integers. `i16` is there beside `i64` because four times as many fit a vector register.
pub(crate) trait StripInteger: privlin::Integer + Ord + Default + Into<i64> {
    fn sum(strip: &[Self]) -> i128;

    /// The largest magnitude, with a minus sign if any integer has one.
    fn largest(strip: &[Self]) -> Decimal {
        let zero = Self::default();
        let (low, high) = strip.iter().fold((zero, zero), |(low, high), &n| (n.min(low), n.max(high)));
        let low: i64 = low.into();
        let high: i64 = high.into();
        Decimal { magnitude: low.unsigned_abs().max(high as u64).into(), exponent: 0, negative: low < 0 }
    }
}

impl StripInteger for i16 {
    fn sum(strip: &[Self]) -> i128 {
        strip.iter().map(|&n| i32::from(n)).sum::<i32>().into()
    }
}

impl StripInteger for i64 {
    fn sum(strip: &[Self]) -> i128 {
        strip.iter().map(|&n| i128::from(n)).sum()
    }
}
