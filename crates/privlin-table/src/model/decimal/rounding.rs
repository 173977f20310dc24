//! Rounding decimals to a unit, or to some digits.

use num_bigint::{BigInt, BigUint, Sign};

use super::{Decimal, POWERS, digits};

/// (2^64 − 1) / 10^i, rounded down.
const INVERSES: [u64; 20] = {
    let mut inverses = [u64::MAX; 20];
    let mut i = 1;
    while i < inverses.len() {
        inverses[i] = inverses[i - 1] / 10;
        i += 1;
    }
    inverses
};

/// `n` / 10^`exponent`, without a division where both are machine words.
#[inline(always)]
fn divided(n: u128, exponent: usize) -> u128 {
    let (Ok(word), Some(&inverse)) = (u64::try_from(n), INVERSES.get(exponent)) else {
        return n / POWERS[exponent];
    };
    // The estimate is right or one short.
    let estimate = ((u128::from(word) * u128::from(inverse)) >> 64) as u64;
    let power = POWERS[exponent] as u64;
    (estimate + u64::from(word - estimate * power >= power)).into()
}

/// A decimal as a whole number of some unit.
#[derive(Clone, Copy)]
pub(crate) struct Rounded {
    pub units: i128,
    pub exact: bool,
}

impl Decimal {
    /// `units` × 10^`exponent`, cut to `digits` digits. If that loses anything, the last digit is made other than
    /// zero, so that the number cannot pass for a shorter, exact one.
    pub(crate) fn from_big(units: &BigInt, exponent: i32, digits: usize) -> Self {
        let dropped = units.magnitude().to_string().len().saturating_sub(digits) as u32;
        let power = BigUint::from(10u8).pow(dropped);
        let kept = u128::try_from(units.magnitude() / &power).expect("few digits are kept");
        let sticky = kept.is_multiple_of(10) && units.magnitude() % power != BigUint::ZERO;
        let negative = units.sign() == Sign::Minus;
        Self { magnitude: kept + u128::from(sticky), exponent: exponent + dropped as i32, negative }.reduced()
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

    /// Rounds to a multiple of 10^`to`, halves away from zero. Returns that multiple in units of 10^`unit`, and what
    /// is left over. `unit` must not exceed `to`. `None` if it overflows.
    pub(crate) fn split(self, to: i32, unit: i32) -> Option<(i128, Self)> {
        self.split_halves(to, unit, self.negative)
    }

    /// Like [`split`](Self::split), but halves go towards minus infinity if `down`, and else towards plus infinity.
    #[inline(always)]
    pub(crate) fn split_halves(self, to: i32, unit: i32, down: bool) -> Option<(i128, Self)> {
        let mut rounded = self;
        let mut left = Self::ZERO;
        if self.exponent < to {
            let dropped = to.abs_diff(self.exponent) as usize;
            let Some(&power) = POWERS.get(dropped) else { return Some((0, self)) };
            let quotient = divided(self.magnitude, dropped);
            let rest = self.magnitude - quotient * power;
            let up = rest + u128::from(self.negative == down) > power / 2;
            left = Self { magnitude: rest.min(power - rest), negative: self.negative != up, ..self };
            rounded = Self { magnitude: quotient + u128::from(up), exponent: to, ..self };
        }
        let units = match rounded.quick_units(unit) {
            Some(units) => units as i128 * (1 - 2 * i128::from(self.negative)),
            None => rounded.in_units(unit)?.units,
        };
        Some((units, left))
    }

    /// The nearest multiple of 10^`unit`, halves away from zero.
    pub(crate) fn nearest(self, unit: i32) -> Self {
        match self.in_units(unit) {
            Some(rounded) if self.exponent < unit => Self::new(rounded.units, unit),
            _ => self,
        }
    }

    /// Rounds away from zero, to a multiple of 10^`unit`.
    pub(crate) fn beyond(self, unit: i32) -> Self {
        if self.exponent >= unit {
            return self;
        }
        let power = POWERS.get(unit.abs_diff(self.exponent) as usize).unwrap_or(&u128::MAX);
        Self { magnitude: self.magnitude.div_ceil(*power), exponent: unit, ..self }
    }

    /// Rounds towards zero, to two significant digits.
    pub(crate) fn rounded_down(self) -> Self {
        let dropped = (digits(self.magnitude) - 2).max(0);
        Self {
            magnitude: self.magnitude / POWERS[dropped as usize],
            exponent: self.exponent + dropped,
            ..self
        }
    }

    /// Rounds away from zero, to two significant digits.
    pub(crate) fn rounded_up(self) -> Self {
        let dropped = (digits(self.magnitude) - 2).max(0);
        let magnitude = self.magnitude.div_ceil(POWERS[dropped as usize]);
        Self { magnitude, exponent: self.exponent + dropped, ..self }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn dividing_by_a_product_is_right_around_every_multiple() {
        for (exponent, &power) in POWERS.iter().enumerate().take(21) {
            for n in (0..66).map(|bits| (1u128 << bits) - 1).flat_map(|n| [n, n / power * power]) {
                for n in [n.saturating_sub(1), n, n + 1] {
                    assert_eq!(divided(n, exponent), n / power, "{n} / {power}");
                }
            }
        }
    }
}
