//! Rows of 20 to 27 digits, as quotients of 18 digits by a power of ten, and remainders.
//!
//! A table of doubles that is kept exactly has such rows. Only its few values near zero reach the last digits, so
//! nearly all remainders are zero, and a row takes little more than 8 bytes an entry. It never takes more than 12.

use alloc::vec::Vec;
use core::ops::Range;

use super::run::Run;
use crate::{Result, memory};

/// Quotients stay below this, which the fastest sums of 8-byte rows take.
const QUOTIENTS: u128 = 1 << 60;
/// Remainders are listed while no more than one entry in so many has one.
const SPARSE: usize = 8;

/// The exponent of the power of ten by which to divide magnitudes up to `largest`, if a remainder then fits `i32`.
pub(super) fn tens(largest: u128) -> Option<u8> {
    (1..=9).find(|&tens| largest / u128::from(factor(tens)) < QUOTIENTS)
}

pub(super) fn factor(tens: u8) -> u32 {
    10u32.pow(tens.into())
}

/// The quotients by 10^`tens`, rounded toward zero, and the remainders.
pub(super) fn divide(run: Run<'_>, tens: u8) -> Result<(Vec<i128>, Vec<i32>)> {
    let (mut quotients, mut remainders) = (Vec::new(), memory::zeroed(run.len())?);
    run.copy_to(&mut quotients)?;
    // A constant divisor becomes a multiplication.
    macro_rules! by {
        ($($tens:literal)*) => {
            [$(divide_by::<{ 10u64.pow($tens) }>),*]
        };
    }
    by!(1 2 3 4 5 6 7 8 9)[usize::from(tens) - 1](&mut quotients, &mut remainders);
    Ok((quotients, remainders))
}

fn divide_by<const FACTOR: u64>(values: &mut [i128], remainders: &mut [i32]) {
    for (value, remainder) in values.iter_mut().zip(remainders) {
        let (size, sign) = (value.unsigned_abs(), *value >> 127);
        let quotient = match u64::try_from(size >> 32) {
            Ok(high) => {
                let low = (high % FACTOR) << 32 | u64::from(size as u32);
                u128::from(high / FACTOR) << 32 | u128::from(low / FACTOR)
            }
            Err(_) => size / u128::from(FACTOR),
        };
        let quotient = (quotient as i128 ^ sign) - sign;
        *remainder = (*value as i32).wrapping_sub((quotient as i32).wrapping_mul(FACTOR as i32));
        *value = quotient;
    }
}

#[derive(Clone)]
pub(super) enum Remainders {
    /// Those that are not zero, by ascending column.
    Sparse(Vec<(u32, i32)>),
    Dense(Vec<i32>),
}

impl Remainders {
    /// Overwrites those from `offset` on, in a row of `cols` entries.
    pub(super) fn write(&mut self, offset: usize, remainders: &[i32], cols: usize) -> Result<()> {
        if let Self::Sparse(listed) = self {
            let nonzero = (offset..).zip(remainders).filter(|&(_, &remainder)| remainder != 0);
            if u32::try_from(cols).is_ok() && listed.len() + nonzero.clone().count() <= cols / SPARSE {
                let old = within(listed, offset..offset + remainders.len());
                listed.splice(old, nonzero.map(|(col, &remainder)| (col as u32, remainder)));
                return Ok(());
            }
            let mut all = memory::zeroed(cols)?;
            listed.iter().for_each(|&(col, remainder)| all[col as usize] = remainder);
            *self = Self::Dense(all);
        }
        if let Self::Dense(all) = self {
            all[offset..][..remainders.len()].copy_from_slice(remainders);
        }
        Ok(())
    }

    /// Hands `visit` those in `cols` that may not be zero, each with its place among these columns.
    #[inline]
    pub(super) fn each(&self, cols: Range<usize>, mut visit: impl FnMut(usize, i128)) {
        match self {
            Self::Sparse(listed) => {
                let listed = &listed[within(listed, cols.clone())];
                listed
                    .iter()
                    .for_each(|&(col, remainder)| visit(col as usize - cols.start, remainder.into()));
            }
            Self::Dense(all) => {
                (0..).zip(&all[cols]).for_each(|(at, &remainder)| visit(at, remainder.into()))
            }
        }
    }
}

fn within(listed: &[(u32, i32)], cols: Range<usize>) -> Range<usize> {
    let before = |end: usize| listed.partition_point(|&(col, _)| (col as usize) < end);
    before(cols.start)..before(cols.end)
}
