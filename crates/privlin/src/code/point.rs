//! The projective line, on which GRS codes and outer codes evaluate polynomials.

use ark_std::{vec, vec::Vec};

use crate::error::{Error, Result, reserve};
use crate::field::{Field, index_of, small_order};
use crate::sample::{Coins, distinct, distinct_by_rejection};

/// One of the q + 1 points of the projective line.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Point<F> {
    /// A field element.
    Finite(F),
    /// The point where a polynomial of degree below L takes the value of its coefficient of x^(L−1).
    Infinity,
}

impl<F: Field> Point<F> {
    /// Infinity, then the field's elements in order.
    pub(crate) fn nth(index: u64) -> Option<Self> {
        index.checked_sub(1).map_or(Some(Self::Infinity), |index| F::nth(index).map(Self::Finite))
    }

    fn index(self) -> u64 {
        match self {
            Self::Infinity => 0,
            Self::Finite(x) => 1 + index_of(x),
        }
    }

    /// `self − other`, as the determinant of homogeneous coordinates: zero exactly when the points are equal.
    pub(crate) fn minus(self, other: Self) -> F {
        match (self, other) {
            (Self::Finite(a), Self::Finite(b)) => a - b,
            (Self::Infinity, Self::Finite(_)) => F::ONE,
            (Self::Finite(_), Self::Infinity) => -F::ONE,
            (Self::Infinity, Self::Infinity) => F::ZERO,
        }
    }

    /// The product of `self − other` over the others.
    pub(crate) fn minus_all<'a>(self, others: impl IntoIterator<Item = &'a Self>) -> F {
        others.into_iter().map(|&other| self.minus(other)).product()
    }

    /// `scale` times the values of 1, x, …, x^(count−1): a column of a Vandermonde matrix.
    pub(crate) fn powers(self, scale: F, count: usize) -> impl Iterator<Item = F> {
        let mut power = scale;
        (1..=count).map(move |taken| match self {
            Self::Finite(x) => {
                let next = power * x;
                core::mem::replace(&mut power, next)
            }
            Self::Infinity if taken == count => scale,
            Self::Infinity => F::ZERO,
        })
    }

    /// The constant and the slope of the polynomial whose value at any point is `point.minus(self)`.
    fn factor(self) -> (F, F) {
        match self {
            Self::Finite(b) => (-b, F::ONE),
            Self::Infinity => (-F::ONE, F::ZERO),
        }
    }

    /// Multiplies a polynomial by the factor that vanishes here.
    pub(crate) fn add_root(self, polynomial: &mut Vec<F>) {
        let ((constant, slope), mut lower) = (self.factor(), F::ZERO);
        polynomial.push(F::ZERO);
        for coefficient in polynomial {
            (lower, *coefficient) = (*coefficient, *coefficient * constant + lower * slope);
        }
    }

    /// Undoes [`add_root`](Self::add_root).
    pub(crate) fn remove_root(self, polynomial: &mut Vec<F>) {
        if let Self::Finite(b) = self {
            (1..polynomial.len())
                .rev()
                .for_each(|i| polynomial[i - 1] = polynomial[i - 1] + polynomial[i] * b);
            polynomial.remove(0);
        } else {
            polynomial.pop();
            polynomial.iter_mut().for_each(|coefficient| *coefficient = -*coefficient);
        }
    }

    /// The coefficients, lowest first, of the polynomial whose value at any point is `point.minus_all(roots)`.
    pub(crate) fn vanishing_at(roots: impl IntoIterator<Item = Self>) -> Vec<F> {
        let mut polynomial = vec![F::ONE];
        roots.into_iter().for_each(|root| root.add_root(&mut polynomial));
        polynomial
    }

    /// `taken`, then `extra` more points: distinct, and otherwise uniform.
    pub(super) fn draw_more(taken: &[Self], extra: usize, coins: &mut dyn Coins) -> Result<Vec<Self>> {
        let length = super::longer(taken.len(), extra)?;
        check_line_holds::<F>(length)?;
        let mut points = reserve("points", length as u128)?;
        points.extend_from_slice(taken);
        if let Some(order) = small_order::<F>() {
            let taken: Vec<u64> = taken.iter().map(|point| point.index()).collect();
            points.extend(distinct(order + 1, &taken, extra, coins)?.into_iter().filter_map(Self::nth));
            return Ok(points);
        }
        // The ratio x/y of a uniform pair is uniform on the line; for y ≠ 0 it is as good as x itself.
        let draw = || match (F::sample(coins), F::sample(coins).is_zero()) {
            (x, false) => Some(Self::Finite(x)),
            (x, true) => (!x.is_zero()).then_some(Self::Infinity),
        };
        points.extend(distinct_by_rejection(taken, extra, draw)?);
        Ok(points)
    }
}

/// Checks that the projective line has `length` points.
pub(crate) fn check_line_holds<F: Field>(length: usize) -> Result<()> {
    let needed = (length as u64).saturating_sub(1);
    match small_order::<F>() {
        Some(order) if order < needed => Err(Error::FieldTooSmall { order, needed }),
        _ => Ok(()),
    }
}
