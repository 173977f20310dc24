//! The digits that a set of numbers occupies.

use serde::{Deserialize, Serialize};

use super::{Decimal, POWERS, Packed, digits};

/// The digits that a set of numbers occupies, from the largest one's first to the last of any.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
#[serde(into = "Stored", try_from = "Stored")]
pub(crate) struct Span {
    /// The exponent of the last nonzero digit.
    finest: i32,
    /// The largest magnitude, as the power of ten just above it and its digits padded to 38.
    largest: (i32, u128),
    /// No more than the largest magnitude in units of the last digit: smaller numbers change nothing.
    ceiling: u128,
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
            if cell.quick_units(self.finest).is_none_or(|units| units > self.ceiling) {
                cell.unpack(long).inspect(|&number| self.add(number));
            }
        }
        self.signed |= signed;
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
        // No scale keeps a 39th digit.
        let padded = POWERS
            .get((38 - digits) as usize)
            .map_or(number.magnitude / 10, |power| number.magnitude * power);
        let largest = self.largest.max((digits + number.exponent, padded));
        if (finest, largest) != (self.finest, self.largest) {
            (self.finest, self.largest) = (finest, largest);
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

    /// The same with its last digit at 10^`finest`, unless it has only zeros.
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

    /// A key that rises with the largest magnitude.
    pub fn order(self) -> (i32, u128) {
        self.largest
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

impl FromIterator<Decimal> for Span {
    fn from_iter<I: IntoIterator<Item = Decimal>>(numbers: I) -> Self {
        let mut span = Self::default();
        numbers.into_iter().for_each(|number| span.add(number));
        span
    }
}

/// The exponent of the last digit, then the exponent and the digits of the largest magnitude, with a minus
/// sign if any number has one.
#[derive(Serialize, Deserialize)]
struct Stored(i32, i32, String);

impl From<Span> for Stored {
    fn from(span: Span) -> Self {
        let (largest, sign) = (span.largest().reduced(), if span.signed { "-" } else { "" });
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
