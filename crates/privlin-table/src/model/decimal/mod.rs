//! Exact decimal numbers.

pub(crate) mod float;
mod packed;
mod rounding;
mod span;

use std::fmt;
use std::str::FromStr;

pub(crate) use packed::Packed;
pub(crate) use span::Span;

use crate::model::error::{Cause, Error};
use crate::model::number::plain;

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
        float::shortest_double(value).unpack(&[])
    }

    /// The nearest double.
    pub fn to_f64(self) -> f64 {
        let sign = if self.negative { "-" } else { "" };
        format!("{sign}{}e{}", self.magnitude, self.exponent).parse().expect("digits and an exponent parse")
    }

    pub(crate) fn is_zero(self) -> bool {
        self.magnitude == 0
    }

    /// The same number with no trailing zeros in its magnitude. Equal numbers have equal fields in this form.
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

    /// Digits and an exponent, which [`FromStr`] reads back.
    pub(crate) fn scientific(self) -> String {
        let Self { magnitude, exponent, negative } = self.reduced();
        let sign = if negative { "-" } else { "" };
        if exponent == 0 { format!("{sign}{magnitude}") } else { format!("{sign}{magnitude}e{exponent}") }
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
        let a = self.reduced();
        let b = other.reduced();
        (a.magnitude, a.exponent, a.negative) == (b.magnitude, b.exponent, b.negative)
    }
}

impl Eq for Decimal {}

impl fmt::Display for Decimal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { magnitude, exponent, negative } = self.reduced();
        let digits = magnitude.to_string();
        let places = exponent.unsigned_abs() as usize;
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
