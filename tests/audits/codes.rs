//! The shipped code families, and families that break one law each.

use privlin::{Coefficients, Coins, Error, Field, Grs, Matrix, MdsCode, Point, RandomCode, Result};
use privlin_harness::{CodeLaw, test_code};
use privlin_tests::fields::{Bn254, F3, F5, F25, Goldilocks};

test_code!(grs_gf3, F3, Grs<F3>);
#[cfg(feature = "exhaustive")]
test_code!(grs_gf5, F5, Grs<F5>);
#[cfg(feature = "exhaustive")]
test_code!(grs_gf25, F25, Grs<F25>);
#[cfg(feature = "exhaustive")]
test_code!(grs_goldilocks, Goldilocks, Grs<Goldilocks>);
#[cfg(feature = "exhaustive")]
test_code!(grs_bn254, Bn254, Grs<Bn254>);
#[cfg(feature = "exhaustive")]
test_code!(random_gf3, F3, RandomCode<F3>);
#[cfg(feature = "exhaustive")]
test_code!(random_gf5, F5, RandomCode<F5>);
#[cfg(feature = "exhaustive")]
test_code!(random_goldilocks, Goldilocks, RandomCode<Goldilocks>);
#[cfg(feature = "exhaustive")]
test_code!(recognised_grs_gf3, F3, Altered<F3, RECOGNISED>);
#[cfg(feature = "exhaustive")]
test_code!(a_family_that_needs_a_larger_field, F5, Altered<F5, NEEDS_TWICE_ITS_LENGTH>);

const RECOGNISED: u8 = 0;
const UNIT_MULTIPLIERS: u8 = 1;
const FIRST_MULTIPLIERS_EQUAL: u8 = 2;
const EXTENDS_BY_UNITS: u8 = 3;
const EXTENDS_AFRESH: u8 = 4;
const LENGTHENS_AFRESH: u8 = 5;
const LENGTHENS_BY_UNIT_ROWS: u8 = 6;
const NEEDS_TWICE_ITS_LENGTH: u8 = 7;

/// A GRS code with one change, and its matrix.
struct Altered<F, const CHANGE: u8>(Grs<F>, Matrix<F>);

/// Sets the multipliers from `start` on to 1, up to `end`.
fn with_units<F: Field>(code: &Grs<F>, start: usize, end: usize) -> Result<Grs<F>> {
    let (points, mut multipliers): (Vec<Point<F>>, _) = (code.points().to_vec(), code.multipliers());
    multipliers.iter_mut().take(end).skip(start).for_each(|multiplier| *multiplier = F::ONE);
    Grs::from_points_assuming_random(code.dimension(), points, multipliers)
}

impl<F: Field, const CHANGE: u8> From<Grs<F>> for Altered<F, CHANGE> {
    fn from(code: Grs<F>) -> Self {
        let matrix = code.matrix();
        Self(code, matrix)
    }
}

impl<F: Field, const CHANGE: u8> Coefficients<F> for Altered<F, CHANGE> {
    fn dimension(&self) -> usize {
        self.1.rows()
    }

    fn length(&self) -> usize {
        self.1.cols()
    }

    fn matrix(&self) -> Matrix<F> {
        self.1.clone()
    }
}

impl<F: Field, const CHANGE: u8> Altered<F, CHANGE> {
    fn check_room(length: usize) -> Result<()> {
        let (order, needed) = (F::order().try_into().unwrap_or(u64::MAX), 2 * length as u64 + 1);
        if CHANGE == NEEDS_TWICE_ITS_LENGTH && order < needed {
            return Err(Error::FieldTooSmall { order, needed });
        }
        Ok(())
    }
}

impl<F: Field, const CHANGE: u8> MdsCode<F> for Altered<F, CHANGE> {
    fn sample(dimension: usize, length: usize, coins: &mut dyn Coins) -> Result<Self> {
        Self::check_room(length)?;
        let code = Grs::sample(dimension, length, coins)?;
        Ok(Self::from(match CHANGE {
            RECOGNISED => Grs::recognize_assuming_random(&code.matrix(), coins)?,
            UNIT_MULTIPLIERS => with_units(&code, 0, length)?,
            FIRST_MULTIPLIERS_EQUAL => with_units(&code, 0, 2)?,
            _ => code,
        }))
    }

    fn extend(&self, extra: usize, coins: &mut dyn Coins) -> Result<Self> {
        Self::check_room(self.length() + extra)?;
        let code = self.0.extend(extra, coins)?;
        Ok(Self::from(match CHANGE {
            UNIT_MULTIPLIERS | EXTENDS_BY_UNITS => with_units(&code, self.length(), code.length())?,
            EXTENDS_AFRESH => Grs::sample(code.dimension(), code.length(), coins)?,
            _ => code,
        }))
    }

    fn lengthen(&self, extra: usize, coins: &mut dyn Coins) -> Result<Self> {
        Self::check_room(self.length() + extra)?;
        let code = self.0.lengthen(extra, coins)?;
        let (rows, cols) = (self.dimension(), self.length());
        let stacked = |i, j| {
            if i < rows && j < cols { self.1[(i, j)] } else { F::from(i + cols == j + rows && i >= rows) }
        };
        Ok(match CHANGE {
            LENGTHENS_AFRESH => Grs::sample(code.dimension(), code.length(), coins)?.into(),
            LENGTHENS_BY_UNIT_ROWS => Self(code, Matrix::from_fn(rows + extra, cols + extra, stacked)),
            _ => code.into(),
        })
    }
}

#[track_caller]
fn assert_breaks<F: Field, const CHANGE: u8>(law: CodeLaw, evidence: &str) {
    let report = law.check::<F, Altered<F, CHANGE>>();
    assert!(!report.holds() && report.to_string().contains(evidence), "{report}");
}

#[test]
#[cfg(feature = "exhaustive")]
fn a_family_without_multipliers_breaks_scaling_though_its_columns_are_alike() {
    CodeLaw::SampleIsExchangeable.check::<F3, Altered<F3, UNIT_MULTIPLIERS>>().assert();
    CodeLaw::ExtendedIsSample.check::<F3, Altered<F3, UNIT_MULTIPLIERS>>().assert();
    assert_breaks::<F3, UNIT_MULTIPLIERS>(CodeLaw::Scaling, "has probability 1, and 0 once column 0");
    assert_breaks::<Goldilocks, UNIT_MULTIPLIERS>(CodeLaw::Scaling, "hit rate");
}

#[test]
fn favoured_columns_break_exchangeability() {
    assert_breaks::<F3, FIRST_MULTIPLIERS_EQUAL>(CodeLaw::SampleIsExchangeable, "the columns are rotated");
}

#[test]
#[cfg(feature = "exhaustive")]
fn new_columns_of_another_kind_break_the_distribution_of_extend() {
    assert_breaks::<F3, EXTENDS_BY_UNITS>(CodeLaw::ExtendedIsSample, "in a longer sample");
}

#[test]
#[cfg(feature = "exhaustive")]
fn a_fresh_code_is_neither_an_extension_nor_a_lengthening() {
    assert_breaks::<F3, EXTENDS_AFRESH>(CodeLaw::Extend, "does not give back");
    assert_breaks::<F3, LENGTHENS_AFRESH>(CodeLaw::Lengthen, "does not give back");
}

#[test]
#[cfg(feature = "exhaustive")]
fn lengthening_by_unit_rows_shortens_back_but_marks_the_new_columns_in_any_field() {
    CodeLaw::Lengthen.check::<F3, Altered<F3, LENGTHENS_BY_UNIT_ROWS>>().assert();
    assert_breaks::<F3, LENGTHENS_BY_UNIT_ROWS>(CodeLaw::LengthenedIsExchangeable, "has probability");
    assert_breaks::<Goldilocks, LENGTHENS_BY_UNIT_ROWS>(CodeLaw::LengthenedIsExchangeable, "hit rate");
}

#[test]
#[cfg(feature = "exhaustive")]
fn a_family_whose_codes_are_not_mds_is_told_how_to_say_so() {
    assert_breaks::<F3, LENGTHENS_BY_UNIT_ROWS>(CodeLaw::Mds, "const ALWAYS_MDS: bool = false");
}

#[test]
#[cfg(feature = "exhaustive")]
fn a_field_too_small_for_any_shape_gets_the_familys_own_error() {
    let advice = "needs a field of at least 5 elements, and this one has 3): test it over a larger field";
    assert_breaks::<F3, NEEDS_TWICE_ITS_LENGTH>(CodeLaw::ExtendedIsSample, advice);
}
