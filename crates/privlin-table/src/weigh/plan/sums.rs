//! Exact sums, one for each row of the table. They take 128 bits each, and more only once one needs that.

use num_bigint::{BigInt, Sign};

use super::exact::{Exact, nearest_quotient, power_of_ten};
use crate::model::decimal::POWERS;
use crate::model::error::Result;
use crate::model::limits::check_room;
use crate::model::results::Values;

/// The digits that a result keeps when it does not fit in 128 bits.
const KEPT_DIGITS: usize = 38;

/// Row i holds `narrow[i]` + `wide[i]` units of 10^`unit`.
pub(super) struct Sums {
    unit: i32,
    narrow: Vec<i128>,
    /// Empty until a sum overflows.
    wide: Vec<BigInt>,
    /// The bytes for each row of `wide` that the process is known to have room for.
    wide_room: u64,
}

/// A value for each row of the table, in units of 10^`unit`.
pub(super) struct Term {
    pub unit: i32,
    pub values: Vec<i128>,
}

/// Sums after their division.
pub(super) struct Quotients {
    pub values: Values,
    /// The exponent of the coarsest unit to which one was rounded.
    pub coarsest_rounding: Option<i32>,
}

impl Sums {
    pub fn new(length: usize, unit: i32) -> Self {
        Self { unit, narrow: vec![0; length], wide: Vec::new(), wide_room: 0 }
    }

    /// Adds a value to each row. Their unit is no finer than that of the sums.
    pub fn add_each(&mut self, Term { unit, values }: Term) -> Result<()> {
        let factor = Integer::from(power_of_ten(unit - self.unit));
        for (row, value) in values.into_iter().enumerate() {
            self.add(row, factor.times(value), || &factor.wide * value)?;
        }
        Ok(())
    }

    /// Adds one number to some rows.
    pub fn add_at(&mut self, rows: impl Iterator<Item = usize>, number: &Exact) -> Result<()> {
        if number.unit().is_some() {
            let units = Integer::from(number.in_units(self.unit));
            for row in rows {
                self.add(row, units.narrow, || units.wide.clone())?;
            }
        }
        Ok(())
    }

    /// `narrow` is the term if it fits, and `wide` gives it in any case.
    fn add(&mut self, row: usize, narrow: Option<i128>, wide: impl FnOnce() -> BigInt) -> Result<()> {
        if let Some(sum) = narrow.and_then(|term| self.narrow[row].checked_add(term)) {
            self.narrow[row] = sum;
            return Ok(());
        }
        let term = wide();
        // Every row may come to need as much, and a failed allocation would end the process.
        let bytes = 2 * term.bits().div_ceil(8) + 2 * size_of::<BigInt>() as u64;
        if bytes > self.wide_room {
            check_room(2 * bytes * self.narrow.len() as u64, "sums of more than 128 bits")?;
            self.wide_room = 2 * bytes;
        }
        self.wide.resize(self.narrow.len(), BigInt::ZERO);
        self.wide[row] += term;
        Ok(())
    }

    /// Divides each sum by its row's `count`, to the nearest multiple of 10^`unit` or to [`KEPT_DIGITS`]. That
    /// unit is no coarser than the sums'. A row with no count has no value.
    pub fn divide(self, unit: i32, count: impl Fn(usize) -> Option<usize>) -> Quotients {
        let factor = Integer::from(power_of_ten(self.unit - unit));
        let mut values = Values::new(self.narrow, unit);
        let mut coarsest_rounding = None;
        for row in 0..values.len() {
            let Some(count) = count(row) else {
                values.clear(row);
                continue;
            };
            let wide = self.wide.get(row).filter(|wide| wide.sign() != Sign::NoSign);
            let (units, dropped, exact) = match (wide, factor.times(values.units(row))) {
                (None, Some(sum)) if count == 1 => (sum, 0, true),
                (None, Some(sum)) => {
                    let magnitude = sum.unsigned_abs();
                    let count = count as u128;
                    let nearest = sum.signum() * ((magnitude + count / 2) / count) as i128;
                    (nearest, 0, magnitude.is_multiple_of(count))
                }
                _ => shortened((wide.unwrap_or(&BigInt::ZERO) + values.units(row)) * &factor.wide, count),
            };
            values.set(row, units, dropped);
            if !exact {
                coarsest_rounding = coarsest_rounding.max(Some(unit + i32::from(dropped)));
            }
        }
        Quotients { values, coarsest_rounding }
    }
}

/// `sum` / `count` in [`KEPT_DIGITS`] digits: those, how many were dropped, and whether nothing was lost.
fn shortened(sum: BigInt, count: usize) -> (i128, u16, bool) {
    // 1233 / 4096 is just under log10(2), so this never drops too many.
    let at_least = (sum.bits().saturating_sub(u64::from(count.ilog2()) + 2) * 1233) >> 12;
    let attempt = |dropped: u16| {
        let (quotient, exact) = nearest_quotient(&sum, &(power_of_ten(dropped.into()) * count));
        let units =
            i128::try_from(quotient).ok().filter(|units| units.unsigned_abs() < POWERS[KEPT_DIGITS])?;
        Some((units, dropped, exact))
    };
    let first = (at_least + 1).saturating_sub(KEPT_DIGITS as u64) as u16;
    (first..u16::MAX)
        .find_map(attempt)
        .expect("exponents are bounded, so a sum has a few thousand digits at most")
}

/// An integer, also as a machine word if it fits one.
struct Integer {
    narrow: Option<i128>,
    wide: BigInt,
}

impl Integer {
    /// The product, if it fits a word. `i128::MIN` counts as too large, since it cannot be negated.
    fn times(&self, value: i128) -> Option<i128> {
        let product = if value == 0 { 0 } else { self.narrow?.checked_mul(value)? };
        (product != i128::MIN).then_some(product)
    }
}

impl From<BigInt> for Integer {
    fn from(wide: BigInt) -> Self {
        Self { narrow: i128::try_from(&wide).ok(), wide }
    }
}
