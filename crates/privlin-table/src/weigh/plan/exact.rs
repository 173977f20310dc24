//! Decimals of any length, and upper bounds on errors.

use std::ops::{Add, AddAssign, Mul, Neg};

use num_bigint::{BigInt, Sign};

use crate::model::decimal::{Decimal, POWERS, digits};

/// The exponent of the power of ten just above a number that is not zero.
pub(super) fn top(number: Decimal) -> i32 {
    digits(number.magnitude) + number.exponent
}

/// What is left of `number` once the nearest multiple of 10^`unit` is taken off.
pub(super) fn left_over(number: Decimal, unit: i32) -> Decimal {
    if number.exponent >= unit {
        return Decimal::ZERO;
    }
    number.split(unit, unit).expect("dropping digits cannot overflow").1
}

pub(super) fn power_of_ten(exponent: i32) -> BigInt {
    BigInt::from(10).pow(exponent.unsigned_abs())
}

/// The integer nearest to `dividend` / `divisor`, halves away from zero, and whether it is the quotient itself.
pub(super) fn nearest_quotient(dividend: &BigInt, divisor: &BigInt) -> (BigInt, bool) {
    let magnitude = (dividend.magnitude() + (divisor.magnitude() >> 1u8)) / divisor.magnitude();
    let quotient = BigInt::from_biguint(dividend.sign() * divisor.sign(), magnitude);
    let exact = &quotient * divisor == *dividend;
    (quotient, exact)
}

/// `units` × 10^`exponent`, with no limit on its digits.
#[derive(Clone, Debug, Default)]
pub(super) struct Exact {
    units: BigInt,
    exponent: i32,
}

impl Exact {
    /// The exponent of a unit that it is a whole number of. `None` for zero, which any unit suits.
    pub fn unit(&self) -> Option<i32> {
        (self.units.sign() != Sign::NoSign).then_some(self.exponent)
    }

    /// The number in units of 10^`unit`, which is no coarser than its own [`unit`](Self::unit).
    pub fn in_units(&self, unit: i32) -> BigInt {
        if self.exponent == unit {
            self.units.clone()
        } else {
            &self.units * power_of_ten(self.exponent - unit)
        }
    }
}

impl From<Decimal> for Exact {
    fn from(number: Decimal) -> Self {
        let sign = if number.negative { Sign::Minus } else { Sign::Plus };
        Self { units: BigInt::from_biguint(sign, number.magnitude.into()), exponent: number.exponent }
    }
}

impl AddAssign for Exact {
    fn add_assign(&mut self, other: Self) {
        let exponent = self.unit().into_iter().chain(other.unit()).min().unwrap_or(0);
        *self = Self { units: self.in_units(exponent) + other.in_units(exponent), exponent };
    }
}

impl Mul<Decimal> for Exact {
    type Output = Self;

    fn mul(self, factor: Decimal) -> Self {
        let factor = Self::from(factor.reduced());
        Self { units: self.units * factor.units, exponent: self.exponent + factor.exponent }
    }
}

impl Neg for Exact {
    type Output = Self;

    fn neg(self) -> Self {
        Self { units: -self.units, ..self }
    }
}

/// A magnitude whose arithmetic rounds up, so that it stays a bound.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Bound {
    /// At most 10^[`DIGITS`](Self::DIGITS), so that a product of two fits.
    units: u128,
    exponent: i32,
}

impl Bound {
    const DIGITS: i32 = 18;

    pub fn new(units: u128, exponent: i32) -> Self {
        let dropped = (digits(units) - Self::DIGITS).max(0);
        Self { units: units.div_ceil(POWERS[dropped as usize]), exponent: exponent + dropped }
    }

    /// What rounding to a multiple of 10^`unit` can change.
    pub fn half_of(unit: i32) -> Self {
        Self::new(5, unit - 1)
    }

    pub fn is_zero(self) -> bool {
        self.units == 0
    }

    pub fn divided_by(self, count: usize) -> Self {
        Self::new((self.units * POWERS[19]).div_ceil(count as u128), self.exponent - 19)
    }

    /// The bound rounded up to two digits, or `None` if it is zero.
    pub fn reported(self) -> Option<Decimal> {
        (!self.is_zero()).then(|| Decimal::new(self.units as i128, self.exponent).rounded_up())
    }
}

impl From<Decimal> for Bound {
    fn from(number: Decimal) -> Self {
        Self::new(number.magnitude, number.exponent)
    }
}

impl Add for Bound {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        if self.is_zero() || other.is_zero() {
            return if self.is_zero() { other } else { self };
        }
        let (coarse, fine) = if self.exponent >= other.exponent { (self, other) } else { (other, self) };
        let raised = (coarse.exponent - fine.exponent).min(19);
        let lowered = (coarse.exponent - raised - fine.exponent).min(19);
        let units = coarse.units * POWERS[raised as usize] + fine.units.div_ceil(POWERS[lowered as usize]);
        Self::new(units, coarse.exponent - raised)
    }
}

impl Mul for Bound {
    type Output = Self;

    fn mul(self, other: Self) -> Self {
        Self::new(self.units * other.units, self.exponent + other.exponent)
    }
}
