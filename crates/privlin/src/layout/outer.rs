//! Outer codes: public matrices with a weighted word on each candidate for the support.

use ark_std::{vec, vec::Vec};
use core::ops::Range;

use super::design::{Design, WeightedSet};
use crate::code::{Point, check_line_holds};
use crate::error::{Result, reserve};
use crate::field::Field;
use crate::matrix::dot;

/// A matrix of m rows and k columns, and weighted combinations of its rows. Each gives a word with d nonzero
/// positions, and at every position those weights add up to d.
#[derive(Clone, Debug)]
pub(super) struct Outer<F> {
    pub(super) rows: usize,
    /// The distinct columns in order, each with the number of positions that it fills.
    pub(super) columns: Vec<Counted<F>>,
    /// The combinations, each with its weight.
    pub(super) combinations: Vec<Counted<F>>,
    /// For a Reed–Solomon code, the point of each distinct column.
    pub(super) points: Option<Vec<Point<F>>>,
}

/// A vector of m entries, and how much it counts.
pub(super) type Counted<F> = (usize, Vec<F>);

pub(super) fn mds_rows(size: usize, width: usize) -> usize {
    (size - width) / num_integer::gcd(size, width) + 1
}

impl<F: Field> Outer<F> {
    pub(super) fn new(rows: usize, columns: Vec<Counted<F>>, combinations: Vec<Counted<F>>) -> Self {
        Self { rows, columns, combinations, points: None }
    }

    /// The paper's: a Reed–Solomon code with each column repeated gcd(k, d) times, and the words that vanish on a
    /// cyclic window of its points.
    pub(super) fn mds(size: usize, width: usize) -> Result<Self> {
        let (repeats, rows) = (num_integer::gcd(size, width), mds_rows(size, width));
        let length = size / repeats;
        check_line_holds::<F>(length)?;
        reserve::<F>("entries of an outer code", length as u128 * rows as u128)?;
        let points: Vec<_> = (0..length as u64).filter_map(Point::nth).collect();
        let mut window = Point::vanishing_at(points[..rows - 1].iter().copied());
        let slide = |start: usize| {
            let combination = (repeats, window.clone());
            points[(start + rows - 1) % length].add_root(&mut window);
            points[start].remove_root(&mut window);
            combination
        };
        let combinations = (0..length).map(slide).collect();
        let columns = points.iter().map(|point| (repeats, point.powers(F::ONE, rows).collect())).collect();
        Ok(Self { points: Some(points), ..Self::new(rows, columns, combinations) })
    }

    /// A code whose words are nonzero exactly on the design's sets: each piece has rows of its own.
    pub(super) fn supported_on(design: &Design) -> Result<Self> {
        let mut pieces = design.folds().iter().map(Self::vanishing_on).collect::<Result<Vec<_>>>()?;
        let rows = design.plain() + pieces.iter().map(|piece| piece.rows).sum::<usize>();
        reserve::<F>("entries of an outer code", rows as u128 * rows as u128)?;
        let ones = vec![(design.width(), vec![F::ONE])];
        pieces.extend(core::iter::repeat_n(Self::new(1, ones.clone(), ones), design.plain()));

        let mut outer = Self::new(rows, Vec::new(), Vec::new());
        let mut above = 0;
        for piece in pieces {
            let below = above + piece.rows;
            outer.append(piece.placed(above, rows));
            above = below;
        }
        Ok(outer)
    }

    /// A code whose words are zero exactly on the design's sets: the pieces share their rows.
    fn vanishing_on(design: &Design) -> Result<Self> {
        let pieces = design.folds().iter().map(Self::supported_on).collect::<Result<Vec<_>>>()?;
        let rows = pieces.iter().map(|piece| piece.rows).fold(2, usize::max);
        let mut outer = Self::new(rows, Vec::new(), Vec::new());
        for piece in pieces {
            outer.share(&piece.placed(0, rows))?;
        }
        outer.share_points(design.plain(), design.width())?;
        Ok(outer)
    }

    /// The same code in `rows` rows, of which the first `above` and the last are zero.
    fn placed(mut self, above: usize, rows: usize) -> Self {
        for (_, vector) in self.columns.iter_mut().chain(&mut self.combinations) {
            vector.resize(rows, F::ZERO);
            vector.rotate_right(above);
        }
        Self { rows, ..self }
    }

    pub(super) fn append(&mut self, other: Self) {
        self.columns.extend(other.columns);
        self.combinations.extend(other.combinations);
    }

    /// For each distinct column, its positions and the entry there of the word that `combination` gives.
    pub(super) fn word<'a>(&'a self, combination: &'a [F]) -> impl Iterator<Item = (Range<usize>, F)> + 'a {
        let mut end = 0;
        self.columns.iter().map(move |(count, column)| {
            end += count;
            (end - count..end, dot(combination, column))
        })
    }

    /// Where each word is nonzero, by computing it.
    pub(super) fn supports(&self) -> Vec<WeightedSet> {
        let support = |combination| {
            let mut positions: Vec<Range<usize>> = Vec::new();
            for (range, _) in self.word(combination).filter(|(_, entry)| !entry.is_zero()) {
                match positions.last_mut() {
                    Some(last) if last.end == range.start => last.end = range.end,
                    _ => positions.push(range),
                }
            }
            positions
        };
        self.combinations
            .iter()
            .map(|(weight, a)| WeightedSet { weight: *weight, positions: support(a) })
            .collect()
    }
}
