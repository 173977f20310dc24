//! The digits that a set of numbers occupies.

use serde::{Deserialize, Serialize};

use super::{Decimal, POWERS, Packed, digits};

/// The digits that a set of numbers occupies: from the first digit of the largest to the finest digit of any.
///
/// For 120 and 0.05, [`top`](Self::top) is 3 and [`finest`](Self::finest) is -2.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
#[serde(into = "Stored", try_from = "Stored")]
pub(crate) struct Span {
    /// The exponent of the last nonzero digit.
    finest: i32,
    /// The largest magnitude, as the power of ten just above it and its digits padded to 38.
    largest: (i32, u128),
    /// A shortcut for `add`: a whole number of finest units, up to this many, leaves the span as it is. Zero is
    /// always a safe value.
    ceiling: u128,
    /// Whether any number has a minus sign.
    signed: bool,
}

impl Default for Span {
    fn default() -> Self {
        Self { finest: i32::MAX, largest: (i32::MIN, 0), ceiling: 0, signed: false }
    }
}

impl Span {
    #[inline(always)]
    pub fn add(&mut self, number: Decimal) {
        self.signed |= number.negative;
        if number.quick_units(self.finest).is_none_or(|units| units > self.ceiling) {
            self.widen(number);
        }
    }

    /// Adds the numbers among `cells`.
    pub fn add_packed(&mut self, cells: &[Packed], long: &[Decimal]) {
        let mut signed = false;
        for cell in cells {
            signed |= cell.is_negative();
            if cell.quick_units(self.finest).is_none_or(|units| units > self.ceiling)
                && let Some(number) = cell.unpack(long)
            {
                self.add(number);
            }
        }
        self.signed |= signed;
    }

    /// The slow path of `add`, for a number that may change the span.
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
        // A 39th digit is dropped, since no scale keeps one.
        let padded = POWERS
            .get((38 - digits) as usize)
            .map_or(number.magnitude / 10, |power| number.magnitude * power);
        let largest = self.largest.max((digits + number.exponent, padded));
        if (finest, largest) != (self.finest, self.largest) {
            self.finest = finest;
            self.largest = largest;
            self.ceiling = self.largest().in_units(finest).map_or(u128::MAX, |largest| largest.units as u128);
        }
    }

    pub fn union(self, other: Self) -> Self {
        Self {
            finest: self.finest.min(other.finest),
            largest: self.largest.max(other.largest),
            ceiling: 0,
            signed: self.signed || other.signed,
        }
    }

    /// The same span with its finest digit at 10^`finest`. A span of zeros stays as it is.
    pub fn down_to(self, finest: i32) -> Self {
        Self { finest: self.top().map_or(self.finest, |_| finest), ceiling: 0, ..self }
    }

    /// The exponent of the power of ten just above the largest magnitude, unless that is zero.
    pub fn top(self) -> Option<i32> {
        (self.largest.1 > 0).then_some(self.largest.0)
    }

    /// The exponent of the last digit other than zero.
    pub fn finest(self) -> i32 {
        self.finest
    }

    /// Whether any number has a minus sign.
    pub fn is_signed(self) -> bool {
        self.signed
    }

    /// A key that sorts spans by their largest magnitude.
    pub fn order(self) -> (i32, u128) {
        self.largest
    }

    pub fn largest(self) -> Decimal {
        match self.largest {
            (_, 0) => Decimal::new(0, 0),
            (top, magnitude) => Decimal { magnitude, exponent: top - 38, negative: false },
        }
    }

    /// The exponent of the coarsest unit that loses nothing, or, if that takes more than `digits` digits, of the unit
    /// that keeps so many of the largest number.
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

impl FromIterator<Decimal> for Span {
    fn from_iter<I: IntoIterator<Item = Decimal>>(numbers: I) -> Self {
        let mut span = Self::default();
        for number in numbers {
            span.add(number);
        }
        span
    }
}

/// A span in its serde form: the exponent of its finest digit, then the exponent and the digits of its largest
/// magnitude. The digits have a minus sign if any number has one.
#[derive(Serialize, Deserialize)]
struct Stored(i32, i32, String);

impl From<Span> for Stored {
    fn from(span: Span) -> Self {
        let largest = span.largest().reduced();
        let sign = if span.signed { "-" } else { "" };
        Self(span.top().map_or(0, |_| span.finest), largest.exponent, format!("{sign}{}", largest.magnitude))
    }
}

impl TryFrom<Stored> for Span {
    type Error = &'static str;

    fn try_from(Stored(finest, exponent, units): Stored) -> Result<Self, Self::Error> {
        let sane = (-1000..=exponent).contains(&finest) && exponent <= 1000;
        let units = units.parse().ok().filter(|_| sane).ok_or("the survey is damaged")?;
        Ok(Self::from_iter([Decimal::new(units, exponent)]).down_to(finest))
    }
}
