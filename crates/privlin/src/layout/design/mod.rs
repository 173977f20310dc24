//! Weighted sets that cover every position evenly, by Euclid's algorithm.
//!
//! A design (k, d) is a list of d-subsets of k positions, with whole weights that add up to k, and to d at each
//! position. Two rules build all of them from a single set of weight d:
//!
//! - designs (k₁, d) and (k₂, d), side by side, are a design (k₁ + k₂, d);
//! - the complements of the sets of a design (k, k − d), with the same weights, are a design (k, d).
//!
//! A Euclid part uses an outer code with a word on each set. A covered part uses the sets themselves, so it may also
//! start from a design that `stages` solves directly.

mod level;
mod search;
mod stages;

use core::ops::Range;

use ark_std::{vec, vec::Vec};

/// How many levels of the recursion try to split their remainder in two.
pub(super) const EFFORT: usize = 2;

/// How many splits of each kind one level looks at. It bounds the planning time.
const MAX_SPLITS: usize = 256;

/// Sets of `width` positions, in three kinds of piece that lie side by side in this order.
#[derive(Clone, Debug, Hash)]
pub(super) struct Design {
    width: usize,
    /// The sets of a piece that was solved directly, if there is one.
    solved: Vec<WeightedSet>,
    /// Narrower designs, whose sets' complements are sets of this one. Each has fewer than 2·`width` positions, so
    /// the tree is as shallow as Euclid's algorithm is short.
    folds: Vec<Design>,
    /// The number of disjoint sets.
    plain: usize,
}

/// What a design costs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Measure {
    /// Its number of sets.
    Sets,
    /// The rows of an outer code whose words are nonzero exactly on its sets: they add up.
    Rows,
    /// The rows of an outer code whose words are zero exactly on its sets: they are shared.
    SharedRows,
}

impl Measure {
    fn complement(self) -> Self {
        match self {
            Self::Sets => Self::Sets,
            Self::Rows => Self::SharedRows,
            Self::SharedRows => Self::Rows,
        }
    }

    /// The cost of `plain` disjoint sets beside folds of the given costs.
    fn total(self, plain: usize, folds: impl IntoIterator<Item = usize>) -> usize {
        match self {
            Self::Sets | Self::Rows => plain + folds.into_iter().sum::<usize>(),
            Self::SharedRows => folds.into_iter().fold(2, usize::max),
        }
    }

    /// The most that one more fold may cost if the total, now `so_far`, is to stay within `limit`.
    fn room(self, so_far: usize, limit: usize) -> Option<usize> {
        match self {
            Self::Sets | Self::Rows => limit.checked_sub(so_far),
            Self::SharedRows => (so_far <= limit).then_some(limit),
        }
    }

    /// The cost of the design that never splits a remainder, without building it; `None` if it is above `limit`.
    fn unsplit(self, size: usize, width: usize, limit: usize) -> Option<usize> {
        match (size / width, size % width) {
            (plain, 0) => Some(self.total(plain, [])).filter(|&cost| cost <= limit),
            (plain, rest) => {
                let room = self.room(self.total(plain - 1, []), limit)?;
                Some(self.total(plain - 1, [self.complement().unsplit(width + rest, rest, room)?]))
            }
        }
    }

    /// The first of the splits that are cheapest if they are split no further. Most are given up after a few steps.
    fn best_split(self, size: usize, width: usize) -> Option<Split> {
        let (mut best, mut least) = (None, (usize::MAX, usize::MAX));
        for split @ (plain, [a, b]) in splits(size, width, MAX_SPLITS) {
            let fold = |size: usize, so_far| {
                self.complement().unsplit(size, size - width, self.room(so_far, least.0)?)
            };
            let Some(first) = fold(a, self.total(plain, [])) else { continue };
            let Some(second) = fold(b, self.total(plain, [first])) else { continue };
            let estimate = (self.total(plain, [first, second]), first + second);
            if estimate < least {
                (best, least) = (Some(split), estimate);
            }
        }
        best
    }
}

#[derive(Clone, Debug, Hash)]
pub(super) struct WeightedSet {
    pub(super) weight: usize,
    /// Ascending and disjoint.
    pub(super) positions: Vec<Range<usize>>,
}

/// A number of plain sets, and two pieces of between d and 2d positions that take up the rest.
pub(super) type Split = (usize, [usize; 2]);

/// The ways to share the remainder of `size` by `width`, or that and one `width` more, between two pieces: at most
/// `limit` of either kind.
pub(super) fn splits(size: usize, width: usize, limit: usize) -> impl Iterator<Item = Split> {
    let (quotient, rest) = (size / width, size % width);
    let kinds = (0..2).filter(move |borrowed| rest > 0 && quotient >= 2 + borrowed);
    kinds.flat_map(move |borrowed| {
        let excess = rest + borrowed * width;
        // The even splits come first: a piece with a small excess has a large quotient.
        let smaller = (1 + borrowed * rest..=excess / 2).rev().take(limit);
        smaller.map(move |a| (quotient - 2 - borrowed, [width + a, width + (excess - a)]))
    })
}

impl Design {
    /// One set of all positions.
    pub(super) fn single(size: usize) -> Self {
        Self::side_by_side(size, 1, Vec::new())
    }

    fn side_by_side(width: usize, plain: usize, folds: Vec<Self>) -> Self {
        Self { width, solved: Vec::new(), folds, plain }
    }

    /// The cheapest design that a search among the two rules finds. `size` must be at least `width`.
    pub(super) fn best(size: usize, width: usize, measure: Measure) -> Self {
        Self::search(size, width, measure, EFFORT)
    }

    /// The cost of the design that a search with this effort finds; more effort never costs more.
    pub(super) fn cost_with(size: usize, width: usize, measure: Measure, effort: usize) -> usize {
        if effort == 0 {
            measure.unsplit(size, width, usize::MAX).unwrap_or(usize::MAX)
        } else {
            Self::search(size, width, measure, effort).cost(measure)
        }
    }

    fn search(size: usize, width: usize, measure: Measure, effort: usize) -> Self {
        let (quotient, rest) = (size / width, size % width);
        if rest == 0 {
            return Self::side_by_side(width, quotient, Vec::new());
        }
        let inner = measure.complement();
        let fold = |size: usize, effort| Self::search(size, size - width, inner, effort);
        let unsplit = Self::side_by_side(width, quotient - 1, vec![fold(width + rest, effort)]);
        if effort == 0 {
            return unsplit;
        }
        let split = measure.best_split(size, width).map(|(plain, sizes)| {
            Self::side_by_side(width, plain, sizes.map(|size| fold(size, effort - 1)).into())
        });
        // A tie goes to the unsplit design, whose outer code exists in smaller fields.
        split.filter(|split| split.cost(measure) < unsplit.cost(measure)).unwrap_or(unsplit)
    }

    /// The size of each set.
    pub(super) fn width(&self) -> usize {
        self.width
    }

    /// The number of disjoint sets, which take the last positions.
    pub(super) fn plain(&self) -> usize {
        self.plain
    }

    /// The designs whose complements take the first positions.
    pub(super) fn folds(&self) -> &[Design] {
        &self.folds
    }

    pub(super) fn cost(&self, measure: Measure) -> usize {
        let folds = self.folds.iter().map(|fold| fold.cost(measure.complement()));
        measure.total(self.solved.len() + self.plain, folds)
    }

    pub(super) fn sets(&self) -> Vec<WeightedSet> {
        self.sets_from(0)
    }

    fn sets_from(&self, mut start: usize) -> Vec<WeightedSet> {
        let mut sets = self.solved.clone();
        for range in sets.iter_mut().flat_map(|set| &mut set.positions) {
            *range = start + range.start..start + range.end;
        }
        // A design's weights add up to its number of positions.
        start += sets.iter().map(|set| set.weight).sum::<usize>();
        for fold in &self.folds {
            let span = start..start + self.width + fold.width;
            sets.extend(fold.sets_from(start).iter().map(|set| set.complement(span.clone())));
            start = span.end;
        }
        let spans = (0..self.plain).map(|index| start + index * self.width..start + (index + 1) * self.width);
        sets.extend(spans.map(|span| WeightedSet { weight: self.width, positions: vec![span] }));
        sets
    }
}

impl WeightedSet {
    pub(super) fn complement(&self, span: Range<usize>) -> Self {
        let starts = core::iter::once(span.start).chain(self.positions.iter().map(|range| range.end));
        let ends = self.positions.iter().map(|range| range.start).chain([span.end]);
        let positions =
            starts.zip(ends).map(|(start, end)| start..end).filter(|gap| !gap.is_empty()).collect();
        Self { weight: self.weight, positions }
    }

    pub(super) fn iter(&self) -> impl Iterator<Item = usize> + '_ {
        self.positions.iter().cloned().flatten()
    }
}
