//! Putting two outer codes on the same rows.
//!
//! Each word of one must be nonzero on every column of the other. That holds once the second is moved by a change
//! of basis in general position, which is searched for in a fixed sequence: it depends on public values alone.

use ark_std::{vec, vec::Vec};

use super::outer::Outer;
use crate::code::Point;
use crate::error::{Error, Result};
use crate::field::{Field, small_order};
use crate::matrix::{add_multiple, dot};
use crate::sample::Coins;

/// In a field of the size that the error names, each attempt succeeds with a chance above one half.
const ATTEMPTS: usize = 256;

impl<F: Field> Outer<F> {
    /// Adds the columns and words of `other`, which has as many rows.
    pub(super) fn share(&mut self, other: &Self) -> Result<()> {
        let moved = self.search(other.columns.len(), |change| {
            let columns = other.columns.iter().map(|(count, column)| (*count, change.column(column.clone())));
            let words = other.combinations.iter().map(|(weight, a)| (*weight, change.combination(a.clone())));
            let moved = Self::new(self.rows, columns.collect(), words.collect());
            moved
                .columns
                .iter()
                .zip(&moved.combinations)
                .all(|((_, c), (_, a))| self.meets_all(c, a))
                .then_some(moved)
        })?;
        self.append(moved);
        Ok(())
    }

    /// Adds `count` columns that fill `width` positions each, and for each a word that is zero on it alone.
    ///
    /// The columns are distinct points of one projective line, so each new word is nonzero on the other new columns.
    /// Each old column or word rules out one point at most.
    pub(super) fn share_points(&mut self, count: usize, width: usize) -> Result<()> {
        let spread = |mut vector: Vec<F>| {
            vector.resize(self.rows, F::ZERO);
            vector
        };
        let moved = self.search(count, |change| {
            let points = (0..(count + 2 * self.columns.len()) as u64).map_while(Point::<F>::nth);
            let pairs = points.map(|point| {
                let column = change.column(spread(point.powers(F::ONE, 2).collect()));
                ((width, column), (width, change.combination(spread(Point::vanishing_at([point])))))
            });
            let (columns, combinations): (Vec<_>, _) =
                pairs.filter(|((_, c), (_, a))| self.meets_all(c, a)).take(count).unzip();
            (columns.len() == count).then_some(Self::new(self.rows, columns, combinations))
        })?;
        self.append(moved);
        Ok(())
    }

    /// Whether every old word is nonzero on `column`, and the word of `combination` on every old column.
    fn meets_all(&self, column: &[F], combination: &[F]) -> bool {
        self.combinations.iter().all(|(_, old)| !dot(old, column).is_zero())
            && self.columns.iter().all(|(_, old)| !dot(old, combination).is_zero())
    }

    /// The first `attempt` that succeeds, over a fixed sequence of changes of basis, to add `new` columns.
    fn search(&self, new: usize, attempt: impl Fn(&BasisChange<F>) -> Option<Self>) -> Result<Self> {
        let mut sequence = FixedSequence(0);
        let changes = (0..ATTEMPTS).filter_map(|_| BasisChange::draw(self.rows, &mut sequence));
        core::iter::once(BasisChange::identity(self.rows))
            .chain(changes)
            .find_map(|change| attempt(&change))
            .ok_or_else(|| {
                // By Schwartz–Zippel: each old and new pair sets two conditions, of degree two in u and v.
                let pairs = (self.columns.len() as u64).saturating_mul(new as u64);
                let enough = pairs.saturating_mul(8).saturating_add(new as u64 + 4);
                Error::FieldTooSmallForOuterCode { order: small_order::<F>().unwrap_or(u64::MAX), enough }
            })
    }
}

/// The change of basis T = I + u·vᵀ, whose inverse is I − u·vᵀ/(1 + v·u). Columns become T·c, combinations a·T⁻¹.
struct BasisChange<F> {
    u: Vec<F>,
    v: Vec<F>,
    inverse_factor: F,
}

impl<F: Field> BasisChange<F> {
    fn identity(rows: usize) -> Self {
        Self { u: vec![F::ZERO; rows], v: vec![F::ZERO; rows], inverse_factor: -F::ONE }
    }

    fn draw(rows: usize, sequence: &mut FixedSequence) -> Option<Self> {
        let [u, v] = [(); 2].map(|()| (0..rows).map(|_| F::sample(sequence)).collect::<Vec<_>>());
        Some(Self { inverse_factor: -(F::ONE + dot(&u, &v)).inverse()?, u, v })
    }

    fn column(&self, mut column: Vec<F>) -> Vec<F> {
        let factor = dot(&self.v, &column);
        add_multiple(&mut column, factor, &self.u);
        column
    }

    fn combination(&self, mut combination: Vec<F>) -> Vec<F> {
        let factor = dot(&self.u, &combination) * self.inverse_factor;
        add_multiple(&mut combination, factor, &self.v);
        combination
    }
}

/// Numbers that are the same on every machine and in every query (SplitMix64). They hide nothing.
struct FixedSequence(u64);

impl Coins for FixedSequence {
    fn below(&mut self, n: u64) -> u64 {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let mixed = (self.0 ^ self.0 >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let mixed = (mixed ^ mixed >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
        (mixed ^ mixed >> 31) % n
    }
}
