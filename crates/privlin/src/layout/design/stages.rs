//! Designs with few sets: Euclid's algorithm up to a stage, and that stage solved directly.
//!
//! The two rules give as many sets as the sum of the algorithm's quotients, which is near k/2 at k = 2d + 1. A direct
//! method needs about log₂k sets whatever the quotients are.

use ark_std::{vec, vec::Vec};
use num_integer::gcd;

use super::level::level;
use super::search::search;
use super::{Design, Measure, WeightedSet};

/// A step of Euclid's algorithm, with 2·`width` ≤ `size` < 3·`width`.
#[derive(Clone, Copy)]
struct Stage {
    size: usize,
    width: usize,
    /// How many sets the two rules add on the way back from here.
    added: usize,
}

impl Stage {
    fn bits(self) -> usize {
        self.size.ilog2() as usize + 1
    }

    /// The numbers of atoms worth a search. With fewer, too few unions have the right size, the more so in a large stage.
    fn atoms(self) -> core::ops::RangeInclusive<usize> {
        self.bits() + (self.bits() / 6).clamp(1, 3)..=self.bits() + 7
    }
}

fn stages(size: usize, width: usize) -> Vec<Stage> {
    let (mut small, mut large) = (width.min(size - width), width.max(size - width));
    let (mut stages, mut added) = (Vec::new(), 0);
    while small > 0 {
        added += large / small - 1;
        stages.push(Stage { size: 2 * small + large % small, width: small, added });
        (small, large, added) = (large % small, small, added + 1);
    }
    stages
}

impl Design {
    /// The design with the fewest sets found, by the two rules alone or with a stage solved directly.
    pub(in crate::layout) fn fewest_sets(size: usize, width: usize) -> Self {
        let by_rules = Self::best(size, width, Measure::Sets);
        Self::with_fewer_sets(size, width, by_rules.cost(Measure::Sets)).unwrap_or(by_rules)
    }

    /// A design of fewer than `limit` sets with a stage solved directly, if one is found.
    pub(in crate::layout) fn with_fewer_sets(size: usize, width: usize, limit: usize) -> Option<Self> {
        let unit = gcd(size, width);
        let mut stages = stages(size / unit, width / unit);
        stages.retain(|stage| stage.added + stage.bits() < limit);
        let total = |(stage, sets): &(Stage, Vec<WeightedSet>)| stage.added + sets.len();
        let levelled = stages.iter().map(|&stage| (stage, level(stage.size, stage.width)));
        let levelled = levelled.min_by_key(total).filter(|solved| total(solved) < limit);

        // The smallest total first, so that the first search to succeed is the best.
        let mut searches: Vec<(Stage, usize)> = stages
            .iter()
            .flat_map(|&stage| stage.atoms().map(move |atoms| (stage, atoms)))
            .filter(|(stage, atoms)| atoms + stage.added < levelled.as_ref().map_or(limit, total))
            .collect();
        searches.sort_by_key(|(stage, atoms)| atoms + stage.added);
        let searched =
            searches.into_iter().find_map(|(stage, atoms)| Some((stage, remembered(stage, atoms)?)));

        let (stage, mut sets) = searched.or(levelled)?;
        for set in &mut sets {
            set.weight *= unit;
            set.positions.iter_mut().for_each(|run| *run = run.start * unit..run.end * unit);
        }
        Some(Self::around(size, width, stage.width * unit, sets))
    }

    /// The design that the two rules build around `solved`, the sets of the stage of `stage_width`.
    fn around(size: usize, width: usize, stage_width: usize, solved: Vec<WeightedSet>) -> Self {
        if width == stage_width {
            return Self { width, solved, folds: Vec::new(), plain: size / width - 2 };
        }
        let rest = size % width;
        let folds = vec![Self::around(width + rest, rest, stage_width, solved)];
        Self { width, solved: Vec::new(), folds, plain: size / width - 1 }
    }
}

/// [`search`], once for each thread: every query plans again, and a search takes a millisecond.
#[cfg(feature = "std")]
fn remembered(stage: Stage, atoms: usize) -> Option<Vec<WeightedSet>> {
    use ark_std::{cell::RefCell, collections::BTreeMap};

    const CAPACITY: usize = 1 << 13;
    ark_std::thread_local! {
        static SEARCHES: RefCell<BTreeMap<[usize; 3], Option<Vec<WeightedSet>>>> = RefCell::default();
    }
    SEARCHES.with_borrow_mut(|searches| {
        if searches.len() == CAPACITY {
            searches.clear();
        }
        let entry = searches.entry([stage.size, stage.width, atoms]);
        entry.or_insert_with(|| search(stage.size, stage.width, atoms)).clone()
    })
}

#[cfg(not(feature = "std"))]
fn remembered(stage: Stage, atoms: usize) -> Option<Vec<WeightedSet>> {
    search(stage.size, stage.width, atoms)
}
