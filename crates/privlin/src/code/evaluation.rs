//! Polynomials evaluated at points, times multipliers: closed forms that avoid an elimination.

use ark_std::vec::Vec;

use hashbrown::HashSet;

use super::Point;
use crate::error::Result;
use crate::field::{Field, invert_all};
use crate::matrix::{Echelon, Matrix};

/// The row space of the Vandermonde matrix of `rows` rows. Points may repeat, and multipliers may be zero.
pub(crate) fn echelon<F: Field>(rows: usize, (points, multipliers): Columns<F>) -> Result<Echelon<F>> {
    let (mut pivots, mut seen) = (Vec::new(), HashSet::new());
    let (mut base, mut others) = (Columns::default(), Columns::default());
    for (j, column @ (point, multiplier)) in points.into_iter().zip(multipliers).enumerate() {
        if pivots.len() < rows && !multiplier.is_zero() && seen.insert(point) {
            pivots.push(j);
            base.extend([column]);
        } else {
            others.extend([column]);
        }
    }
    let free = interpolation(base, others, F::ONE)?.transpose();
    Ok(Echelon::from_parts(pivots, free)
        .expect("a column left of a pivot is zero, or repeats an earlier point"))
}

pub(super) fn vandermonde<F: Field>(rows: usize, points: &[Point<F>], multipliers: &[F]) -> Matrix<F> {
    let mut columns: Vec<_> = points.iter().zip(multipliers).map(|(a, &v)| a.powers(v, rows)).collect();
    Matrix::from_fn(rows, points.len(), |_, j| columns[j].next().unwrap_or_default())
}

/// The multipliers of the dual code.
pub(super) fn dual<F: Field>(points: &[Point<F>], multipliers: &[F]) -> Vec<F> {
    let others = |i: usize| points[..i].iter().chain(&points[i + 1..]);
    let mut dual: Vec<F> =
        (0..points.len()).map(|i| multipliers[i] * points[i].minus_all(others(i))).collect();
    invert_all(&mut dual);
    dual
}

/// Points and their multipliers.
type Columns<F> = (Vec<Point<F>>, Vec<F>);

/// Lagrange's formula, a scaled Cauchy matrix: entry (j, i) is `scale` times the value at `others[j]` of the word
/// that is 1 at `base[i]` and 0 on the rest of `base`.
pub(super) fn interpolation<F: Field>(base: Columns<F>, others: Columns<F>, scale: F) -> Result<Matrix<F>> {
    let mut values = Matrix::zeros(others.0.len(), base.0.len())?;
    let weights = dual(&base.0, &base.1);
    for (j, (point, multiplier)) in others.0.into_iter().zip(others.1).enumerate() {
        // The product over all of `base` but one, from the products before and after it.
        let row = values.row_mut(j);
        let mut before = scale * multiplier;
        for ((value, &node), weight) in row.iter_mut().zip(&base.0).zip(&weights) {
            *value = before * weight;
            before *= point.minus(node);
        }
        let mut after = F::ONE;
        for (value, &node) in row.iter_mut().zip(&base.0).rev() {
            *value *= after;
            after *= point.minus(node);
        }
    }
    Ok(values)
}

#[cfg(test)]
mod tests {
    use ark_std::{rand::Rng, test_rng};

    use super::*;
    use crate::fields::Mersenne31 as F;

    #[test]
    fn the_closed_form_agrees_with_elimination_despite_repeats_and_zeros() -> Result<()> {
        let rng = &mut test_rng();
        for (rows, cols) in (0..2000).map(|round| (1 + round % 5, 1 + round % 9)) {
            let points: Vec<_> = (0..cols).filter_map(|_| Point::<F>::nth(rng.gen_range(0..6))).collect();
            let multipliers: Vec<_> = (0..cols).map(|_| F::from(rng.gen_range(0..4))).collect();
            let eliminated = vandermonde(rows, &points, &multipliers).into_echelon();
            assert_eq!(echelon(rows, (points, multipliers))?, eliminated);
        }
        Ok(())
    }
}
