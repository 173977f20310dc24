//! One column of results.

use std::fmt::Write;

use crate::model::decimal::Decimal;

/// Stands for a missing value among the units.
const MISSING: i128 = i128::MIN;

/// The values of one output. They take 16 bytes each as long as they share a unit.
#[derive(Clone, Debug)]
pub(crate) struct Values {
    units: Vec<i128>,
    /// Row i counts units of 10^(`unit` + `shifts[i]`).
    unit: i32,
    /// Empty if every shift is zero.
    shifts: Vec<u16>,
}

impl Values {
    pub fn new(units: Vec<i128>, unit: i32) -> Self {
        Self { units, unit, shifts: Vec::new() }
    }

    pub fn len(&self) -> usize {
        self.units.len()
    }

    pub fn units(&self, row: usize) -> i128 {
        self.units[row]
    }

    /// Sets a value to `units` × 10^(`unit` + `shift`). `units` must not be [`MISSING`].
    pub fn set(&mut self, row: usize, units: i128, shift: u16) {
        self.units[row] = units;
        if shift > 0 {
            self.shifts.resize(self.units.len(), 0);
            self.shifts[row] = shift;
        }
    }

    /// Leaves `row` without a value.
    pub fn clear(&mut self, row: usize) {
        self.units[row] = MISSING;
    }

    fn get(&self, row: usize) -> Option<Decimal> {
        let shift = self.shifts.get(row).copied().unwrap_or(0);
        (self.units[row] != MISSING).then(|| Decimal::new(self.units[row], self.unit + i32::from(shift)))
    }
}

/// One weighted sum, with a value for each position of a message.
#[derive(Clone, Debug)]
pub struct Output {
    name: String,
    values: Values,
    error_bound: Option<Decimal>,
}

impl Output {
    pub(crate) fn new(name: String, values: Values, error_bound: Option<Decimal>) -> Self {
        Self { name, values, error_bound }
    }

    /// The name that the weights gave it.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The values, with `None` where missing cells leave none: see [`IfMissing`](crate::IfMissing).
    pub fn values(&self) -> impl ExactSizeIterator<Item = Option<Decimal>> {
        (0..self.values.len()).map(|row| self.value(row))
    }

    /// The double nearest to each value, with NaN where there is none, and an infinity where it is too large.
    pub fn doubles(&self) -> impl ExactSizeIterator<Item = f64> {
        let mut text = String::new();
        self.values().map(move |value| value.map_or(f64::NAN, |value| nearest_double(value, &mut text)))
    }

    /// The most by which a value differs from exact arithmetic on the files' numbers. `None` if all are exact.
    pub fn error_bound(&self) -> Option<Decimal> {
        self.error_bound
    }

    pub(super) fn value(&self, row: usize) -> Option<Decimal> {
        self.values.get(row)
    }
}

/// The powers of ten that a double holds exactly.
const EXACT_POWERS: [f64; 23] = {
    let mut powers = [1.0; 23];
    let mut i = 1;
    while i < powers.len() {
        powers[i] = powers[i - 1] * 10.0;
        i += 1;
    }
    powers
};

/// The double nearest to a decimal. `text` is scratch space.
fn nearest_double(Decimal { magnitude, exponent, negative }: Decimal, text: &mut String) -> f64 {
    let unsigned = match EXACT_POWERS.get(exponent.unsigned_abs() as usize) {
        // Both operands are exact, so the one operation rounds correctly.
        Some(power) if magnitude < 1 << f64::MANTISSA_DIGITS => {
            if exponent < 0 {
                magnitude as u64 as f64 / power
            } else {
                magnitude as u64 as f64 * power
            }
        }
        _ => {
            text.clear();
            write!(text, "{magnitude}e{exponent}").expect("a string takes any text");
            text.parse().expect("digits and an exponent parse")
        }
    };
    if negative { -unsigned } else { unsigned }
}
