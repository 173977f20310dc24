//! Generalised Reed–Solomon codes.

use ark_std::{borrow::Cow, vec::Vec};

use hashbrown::HashSet;

use super::evaluation::{self, dual, interpolation, vandermonde};
use super::{Coefficients, MdsCode, Point, check_new_code, check_permutation};
use crate::error::{Error, Result, check_shape};
use crate::field::{Field, invert_all};
use crate::matrix::{Echelon, Matrix};
use crate::sample::Coins;

/// A generalised Reed–Solomon code: the words (v₁f(a₁), …, vₙf(aₙ)) for the polynomials f of degree below the
/// dimension, with distinct points aⱼ and nonzero multipliers vⱼ. It is MDS, and exists up to length q + 1.
#[derive(Clone, Debug)]
pub struct Grs<F> {
    dimension: usize,
    points: Vec<Point<F>>,
    multipliers: Vec<F>,
    side: Side,
    /// For a recognised code, the matrix that turns the Vandermonde generator into the caller's.
    pub(super) basis: Option<Matrix<F>>,
}

/// Whether the stored multipliers are the code's or its dual's. The dual is a GRS code on the same points. Computing
/// one set of multipliers from the other takes length² steps, so a code with many rows stores its dual's from the start.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Side {
    Code,
    Dual,
}

impl<F: Field> Grs<F> {
    /// The code with these points and multipliers, whose matrix has vⱼ·aⱼ^i in row i and column j.
    ///
    /// The caller vouches that they were drawn uniformly and are secret. Otherwise the server can tell this code
    /// from the decoys, and so learns the support; use [`Cover`](crate::schemes::Cover) for chosen weights.
    pub fn from_points_assuming_random(
        dimension: usize,
        points: Vec<Point<F>>,
        multipliers: Vec<F>,
    ) -> Result<Self> {
        check_new_code::<F>(dimension, points.len())?;
        check_shape("the number of multipliers", points.len(), multipliers.len())?;
        let mut seen = HashSet::new();
        if let Some(index) = points.iter().position(|point| !seen.insert(point)) {
            return Err(Error::RepeatedPoint { index });
        }
        drop(seen);
        if let Some(index) = multipliers.iter().position(F::is_zero) {
            return Err(Error::ZeroMultiplier { index });
        }
        Ok(Self::new(dimension, points, multipliers, Side::Code))
    }

    pub(super) fn new(dimension: usize, points: Vec<Point<F>>, multipliers: Vec<F>, side: Side) -> Self {
        Self { dimension, points, multipliers, side, basis: None }
    }

    /// The evaluation points.
    pub fn points(&self) -> &[Point<F>] {
        &self.points
    }

    /// The column multipliers.
    pub fn multipliers(&self) -> Vec<F> {
        self.multipliers_of(Side::Code).into_owned()
    }

    /// A parity-check matrix: the Vandermonde generator of the dual code.
    pub fn parity_check(&self) -> Matrix<F> {
        vandermonde(self.length() - self.dimension, &self.points, &self.multipliers_of(Side::Dual))
    }

    /// The code with a new column for each of the nonzero `multipliers`, on uniform points.
    pub(crate) fn extend_with(&self, multipliers: &[F], coins: &mut dyn Coins) -> Result<Self> {
        let points = Point::draw_more(&self.points, multipliers.len(), coins)?;
        let multipliers = [&self.multipliers_of(Side::Code), multipliers].concat();
        Ok(Self { basis: self.basis.clone(), ..Self::new(self.dimension, points, multipliers, Side::Code) })
    }

    /// The two sides' multipliers at a point a multiply to 1 / ∏(a − b), over the other points b.
    fn multipliers_of(&self, side: Side) -> Cow<'_, [F]> {
        if side == self.side {
            Cow::Borrowed(&self.multipliers)
        } else {
            Cow::Owned(dual(&self.points, &self.multipliers))
        }
    }

    /// The old points and the given multipliers for them, then `extra` uniform ones of each.
    fn grow(
        &self,
        multipliers: &[F],
        extra: usize,
        coins: &mut dyn Coins,
    ) -> Result<(Vec<Point<F>>, Vec<F>)> {
        let points = Point::draw_more(&self.points, extra, coins)?;
        let multipliers =
            multipliers.iter().copied().chain((0..extra).map(|_| F::sample_nonzero(coins))).collect();
        Ok((points, multipliers))
    }
}

impl<F: Field> Coefficients<F> for Grs<F> {
    fn dimension(&self) -> usize {
        self.dimension
    }

    fn length(&self) -> usize {
        self.points.len()
    }

    fn matrix(&self) -> Matrix<F> {
        let generator = vandermonde(self.dimension, &self.points, &self.multipliers_of(Side::Code));
        match &self.basis {
            Some(basis) => basis.mul(&generator).expect("the basis is square, of the code's dimension"),
            None => generator,
        }
    }

    fn echelon(&self, order: &[usize]) -> Result<Echelon<F>> {
        check_permutation(order, self.length())?;
        let columns = |order: &[usize]| order.iter().map(|&j| (self.points[j], self.multipliers[j])).unzip();
        let (pivots, free) = order.split_at(self.dimension);
        match self.side {
            Side::Code => evaluation::echelon(self.dimension, columns(order)),
            // If the dual is generated by [B | I], the code is generated by [I | −Bᵀ].
            Side::Dual => Echelon::systematic(interpolation(columns(free), columns(pivots), -F::ONE)?),
        }
    }
}

impl<F: Field> MdsCode<F> for Grs<F> {
    fn sample(dimension: usize, length: usize, coins: &mut dyn Coins) -> Result<Self> {
        check_new_code::<F>(dimension, length)?;
        let points = Point::draw_more(&[], length, coins)?;
        let multipliers = (0..length).map(|_| F::sample_nonzero(coins)).collect();
        // Uniform multipliers on one side are uniform on the other.
        let side = if dimension > length / 2 { Side::Dual } else { Side::Code };
        Ok(Self::new(dimension, points, multipliers, side))
    }

    fn extend(&self, extra: usize, coins: &mut dyn Coins) -> Result<Self> {
        let (points, multipliers) = self.grow(&self.multipliers_of(Side::Code), extra, coins)?;
        Ok(Self { basis: self.basis.clone(), ..Self::new(self.dimension, points, multipliers, Side::Code) })
    }

    fn lengthen(&self, extra: usize, coins: &mut dyn Coins) -> Result<Self> {
        // To lengthen a code is to extend its dual.
        let side = if extra > self.length() { Side::Dual } else { self.side };
        let (points, mut multipliers) = self.grow(&self.multipliers_of(side), extra, coins)?;
        if side == Side::Code {
            // f becomes f·∏(x − b) over the new points b, so each old multiplier gives up that factor.
            let (old, new) = points.split_at(self.length());
            let mut factors: Vec<F> = old.iter().map(|a| a.minus_all(new)).collect();
            invert_all(&mut factors);
            multipliers.iter_mut().zip(factors).for_each(|(multiplier, factor)| *multiplier *= factor);
        }
        Ok(Self::new(self.dimension + extra, points, multipliers, side))
    }
}
