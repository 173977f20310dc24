//! One output's weights as decimals: divided by their scales, and cut to the digits that the user wants.

use super::exact::{Bound, Exact, left_over, nearest_quotient, power_of_ten, top};
use crate::model::decimal::{Decimal, Span, digits};

/// The digits of a weight divided by its scale, where that does not end sooner.
const QUOTIENT_DIGITS: i32 = 18;

/// The weight that a query is to apply.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Weight {
    pub value: Decimal,
    /// The most by which it differs from the weight that the user gave.
    pub(super) error: Bound,
    /// Whether the weight that the user gave is not zero. If so it is a term of the output, even if it rounds to zero.
    pub was_nonzero: bool,
}

impl Weight {
    /// `scale` is not zero.
    pub fn new(given: Decimal, scale: Option<Decimal>) -> Self {
        let Some(scale) = scale.filter(|_| !given.is_zero()) else {
            return Self { value: given, error: reading_error(given), was_nonzero: !given.is_zero() };
        };
        // The quotient is below 10^(top(given) − top(scale) + 1), and above a hundredth of that.
        let unit = top(given) - top(scale) - QUOTIENT_DIGITS;
        let finer = given.exponent.min(scale.exponent + unit);
        let divisor =
            Exact::from(scale).in_units(scale.exponent) * power_of_ten(scale.exponent + unit - finer);
        let (units, exact) = nearest_quotient(&Exact::from(given).in_units(finer), &divisor);
        let value = Decimal::new(units.try_into().expect("it has 19 digits at most"), unit).reduced();
        let exact = exact && reading_error(given).is_zero() && reading_error(scale).is_zero();
        Self { value, error: Bound::new((!exact).into(), unit), was_nonzero: true }
    }

    /// Rounds all `weights` to `digits` digits of the largest.
    pub fn round(weights: &mut [Self], digits: u32) {
        let span: Span = weights.iter().map(|weight| weight.value).collect();
        let unit = span.unit(digits.min(u16::MAX.into()) as i32);
        for weight in weights {
            let rest = left_over(weight.value, unit);
            weight.value = weight.value.nearest(unit);
            weight.error = weight.error + rest.into();
        }
    }
}

/// The most that a number lost when it was read. A cell keeps 36 digits, and a 37th marks that more followed.
pub(super) fn reading_error(number: Decimal) -> Bound {
    Bound::new((digits(number.magnitude) > 36).into(), number.exponent + 1)
}
