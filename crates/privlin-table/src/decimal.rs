//! Exact decimal numbers, and their rounding to a common unit.

use std::fmt;

/// Every power of ten below 2^127.
pub(crate) const POWERS: [u128; 39] = {
    let mut powers = [1; 39];
    let mut i = 1;
    while i < powers.len() {
        powers[i] = powers[i - 1] * 10;
        i += 1;
    }
    powers
};

/// The number of digits of `n`, which is below 2^127. Zero has none.
#[inline]
pub(crate) fn digits(n: u128) -> i32 {
    // 1233 / 4096 is just under log10(2), so the estimate is right or one short.
    let estimate = ((128 - n.leading_zeros()) * 1233) >> 12;
    estimate as i32 + i32::from(n >= POWERS[estimate as usize])
}

/// An exact decimal number. It prints in full, with no exponent and no trailing zeros.
#[derive(Clone, Copy, Debug)]
pub struct Decimal {
    pub(crate) magnitude: u128,
    pub(crate) exponent: i32,
    pub(crate) negative: bool,
}

/// A decimal as a whole number of some unit.
#[derive(Clone, Copy)]
pub(crate) struct Rounded {
    pub units: i128,
    pub exact: bool,
}

impl Decimal {
    pub(crate) const ONE: Self = Self { magnitude: 1, exponent: 0, negative: false };

    /// `units` × 10^`exponent`.
    #[inline]
    pub(crate) fn new(units: i128, exponent: i32) -> Self {
        Self { magnitude: units.unsigned_abs(), exponent, negative: units < 0 }
    }

    /// The nearest double.
    pub fn to_f64(self) -> f64 {
        let sign = if self.negative { "-" } else { "" };
        format!("{sign}{}e{}", self.magnitude, self.exponent).parse().expect("digits and an exponent parse")
    }

    pub(crate) fn is_zero(self) -> bool {
        self.magnitude == 0
    }

    /// The one spelling of this number that has no trailing zeros.
    pub(crate) fn reduced(mut self) -> Self {
        if self.is_zero() {
            return Self::new(0, 0);
        }
        while self.magnitude.is_multiple_of(10) {
            self.magnitude /= 10;
            self.exponent += 1;
        }
        self
    }

    /// The magnitude in units of 10^`unit`, in the common case where that is one product of machine words.
    #[inline(always)]
    pub(crate) fn quick_units(self, unit: i32) -> Option<u128> {
        let power = *POWERS[..19].get(self.exponent.wrapping_sub(unit) as usize)? as u64;
        Some(u128::from(u64::try_from(self.magnitude).ok()?) * u128::from(power))
    }

    /// The nearest multiple of 10^`unit`, halves away from zero. `None` if it overflows.
    pub(crate) fn in_units(self, unit: i32) -> Option<Rounded> {
        let power = POWERS.get(self.exponent.abs_diff(unit) as usize);
        let (magnitude, exact) = match power {
            Some(&power) if self.exponent >= unit => (self.magnitude.checked_mul(power)?, true),
            Some(&power) => {
                let quotient = (self.magnitude + power / 2) / power;
                (quotient, quotient * power == self.magnitude)
            }
            None if self.exponent < unit || self.is_zero() => (0, self.is_zero()),
            None => return None,
        };
        let units = i128::try_from(magnitude).ok()?;
        Some(Rounded { units: if self.negative { -units } else { units }, exact })
    }

    /// The least number of two significant digits that is not nearer to zero.
    pub(crate) fn rounded_up(self) -> Self {
        let dropped = (digits(self.magnitude) - 2).max(0);
        let magnitude = self.magnitude.div_ceil(POWERS[dropped as usize]);
        Self { magnitude, exponent: self.exponent + dropped, ..self }
    }
}

impl PartialEq for Decimal {
    fn eq(&self, other: &Self) -> bool {
        let (a, b) = (self.reduced(), other.reduced());
        (a.magnitude, a.exponent, a.negative) == (b.magnitude, b.exponent, b.negative)
    }
}

impl Eq for Decimal {}

impl fmt::Display for Decimal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { magnitude, exponent, negative } = self.reduced();
        let (digits, places) = (magnitude.to_string(), exponent.unsigned_abs() as usize);
        let sign = if negative { "-" } else { "" };
        if exponent >= 0 {
            write!(f, "{sign}{digits}{:0<places$}", "")
        } else if places < digits.len() {
            let (whole, fraction) = digits.split_at(digits.len() - places);
            write!(f, "{sign}{whole}.{fraction}")
        } else {
            write!(f, "{sign}0.{digits:0>places$}")
        }
    }
}

/// The digits that a set of numbers occupies, from the largest one's first to the last of any.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Span {
    /// The exponent of the last nonzero digit.
    finest: i32,
    /// The largest magnitude, as the power of ten just above it and its digits padded to 38.
    largest: (i32, u128),
    /// No more than the largest magnitude in units of the last digit: smaller numbers change nothing.
    ceiling: u128,
}

impl Default for Span {
    fn default() -> Self {
        Self { finest: i32::MAX, largest: (i32::MIN, 0), ceiling: 0 }
    }
}

impl Span {
    /// `number` has at most 38 digits.
    #[inline(always)]
    pub fn add(&mut self, number: Decimal) {
        if number.quick_units(self.finest).is_none_or(|units| units > self.ceiling) {
            self.widen(number);
        }
    }

    fn widen(&mut self, number: Decimal) {
        if number.is_zero() {
            return;
        }
        let finest = if number.exponent < self.finest {
            self.finest.min(number.reduced().exponent)
        } else {
            self.finest
        };
        let digits = digits(number.magnitude);
        let largest =
            self.largest.max((digits + number.exponent, number.magnitude * POWERS[(38 - digits) as usize]));
        if (finest, largest) != (self.finest, self.largest) {
            (self.finest, self.largest) = (finest, largest);
            self.ceiling = self.largest().in_units(finest).map_or(u128::MAX, |largest| largest.units as u128);
        }
    }

    pub fn union(self, other: Self) -> Self {
        Self { finest: self.finest.min(other.finest), largest: self.largest.max(other.largest), ceiling: 0 }
    }

    pub fn largest(self) -> Decimal {
        match self.largest {
            (_, 0) => Decimal::new(0, 0),
            (top, magnitude) => Decimal { magnitude, exponent: top - 38, negative: false },
        }
    }

    /// The exponent of the unit that loses nothing, or else keeps `digits` digits of the largest number.
    pub fn unit(self, digits: i32) -> i32 {
        match self.largest {
            (_, 0) => 0,
            (top, _) => self.finest.max(top - digits),
        }
    }

    pub fn is_exact_in(self, unit: i32) -> bool {
        unit <= self.finest
    }
}
