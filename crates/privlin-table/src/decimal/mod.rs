//! Exact decimal numbers, and their rounding to a common unit.

mod packed;
mod span;

use std::fmt;
use std::str::FromStr;

use num_bigint::{BigInt, BigUint, Sign};
pub(crate) use packed::Packed;
pub(crate) use span::Span;

use crate::error::{Cause, Error};
use crate::number::plain;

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
    pub(crate) const ZERO: Self = Self { magnitude: 0, exponent: 0, negative: false };
    pub(crate) const ONE: Self = Self { magnitude: 1, exponent: 0, negative: false };

    /// `units` × 10^`exponent`.
    #[inline]
    pub(crate) fn new(units: i128, exponent: i32) -> Self {
        Self { magnitude: units.unsigned_abs(), exponent, negative: units < 0 }
    }

    /// The shortest decimal that gives `value` back. `None` if it is not finite.
    pub fn from_f64(value: f64) -> Option<Self> {
        crate::columns::shortest_double(value).unpack(&[])
    }

    /// `units` × 10^`exponent`, cut to `digits` digits. If that loses anything, the last digit is not zero.
    pub(crate) fn from_big(units: &BigInt, exponent: i32, digits: usize) -> Self {
        let dropped = units.magnitude().to_string().len().saturating_sub(digits) as u32;
        let power = BigUint::from(10u8).pow(dropped);
        let kept = u128::try_from(units.magnitude() / &power).expect("few digits are kept");
        let sticky = kept.is_multiple_of(10) && units.magnitude() % power != BigUint::ZERO;
        let negative = units.sign() == Sign::Minus;
        Self { magnitude: kept + u128::from(sticky), exponent: exponent + dropped as i32, negative }.reduced()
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

    /// Rounds to a multiple of 10^`to`, halves away from zero. Returns that in units of 10^`unit`, which is no
    /// greater, and what is left over. `None` if it overflows.
    pub(crate) fn split(self, to: i32, unit: i32) -> Option<(i128, Self)> {
        self.split_halves(to, unit, self.negative)
    }

    /// Like [`split`](Self::split), with halves going `down` or up.
    #[inline]
    pub(crate) fn split_halves(self, to: i32, unit: i32, down: bool) -> Option<(i128, Self)> {
        if self.exponent >= to {
            return Some((self.in_units(unit)?.units, Self::ZERO));
        }
        let Some(&power) = POWERS.get(to.abs_diff(self.exponent) as usize) else { return Some((0, self)) };
        let (quotient, rest) = match (u64::try_from(self.magnitude), u64::try_from(power)) {
            (Ok(magnitude), Ok(power)) => ((magnitude / power).into(), (magnitude % power).into()),
            _ => (self.magnitude / power, self.magnitude % power),
        };
        let up = rest + u128::from(self.negative == down) > power / 2;
        let left =
            Self { magnitude: if up { power - rest } else { rest }, negative: self.negative != up, ..self };
        let rounded = Self { magnitude: quotient + u128::from(up), exponent: to, ..self };
        Some((rounded.in_units(unit)?.units, left))
    }

    /// The nearest multiple of 10^`unit`, halves away from zero.
    pub(crate) fn nearest(self, unit: i32) -> Self {
        match self.in_units(unit) {
            Some(rounded) if self.exponent < unit => Self::new(rounded.units, unit),
            _ => self,
        }
    }

    /// The first multiple of 10^`unit` that is not nearer to zero.
    pub(crate) fn beyond(self, unit: i32) -> Self {
        if self.exponent >= unit {
            return self;
        }
        let power = POWERS.get(unit.abs_diff(self.exponent) as usize).unwrap_or(&u128::MAX);
        Self { magnitude: self.magnitude.div_ceil(*power), exponent: unit, ..self }
    }

    /// The first two significant digits.
    pub(crate) fn rounded_down(self) -> Self {
        let dropped = (digits(self.magnitude) - 2).max(0);
        Self {
            magnitude: self.magnitude / POWERS[dropped as usize],
            exponent: self.exponent + dropped,
            ..self
        }
    }

    /// Digits and an exponent, which [`FromStr`] reads back.
    pub(crate) fn scientific(self) -> String {
        let Self { magnitude, exponent, negative } = self.reduced();
        let sign = if negative { "-" } else { "" };
        if exponent == 0 { format!("{sign}{magnitude}") } else { format!("{sign}{magnitude}e{exponent}") }
    }

    /// The least number of two significant digits that is not nearer to zero.
    pub(crate) fn rounded_up(self) -> Self {
        let dropped = (digits(self.magnitude) - 2).max(0);
        let magnitude = self.magnitude.div_ceil(POWERS[dropped as usize]);
        Self { magnitude, exponent: self.exponent + dropped, ..self }
    }
}

impl From<i64> for Decimal {
    fn from(value: i64) -> Self {
        Self::new(value.into(), 0)
    }
}

/// Reads a sign, digits around an optional point, and an optional exponent, between 10^-400 and 10^400.
impl FromStr for Decimal {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let refusal = || Cause::BadOption { value: text.to_owned(), expected: "a number" }.into();
        plain(text.as_bytes(), b'.').ok_or_else(refusal)
    }
}

impl PartialEq for Decimal {
    #[inline]
    fn eq(&self, other: &Self) -> bool {
        if self.exponent == other.exponent {
            return self.magnitude == other.magnitude && (self.negative == other.negative || self.is_zero());
        }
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
