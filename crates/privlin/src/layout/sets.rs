//! Queries without decoys: the same weights on every set.

use ark_std::{sync::Arc, vec, vec::Vec};

use super::design::{Design, Measure};
use crate::code::Coefficients;
use crate::error::{Error, Result, ascending_order, check_index, check_nonzero, check_shape, reserve};
use crate::field::Field;
use crate::protocol::{Block, Demand, Query};
use crate::sample::{Coins, shuffle, weighted};

/// The sets of messages of a [`Cover`](crate::schemes::Cover) query, kept in order to ask again.
///
/// Two fresh queries for one support show it as the intersection of their blocks. Queries over the same sets, with
/// any L, show no more than the first did, **if their weights depend neither on the support nor on an earlier result**.
/// The server has computed every set's result, and can test which of them the new weights were made from. The sets are
/// what the server has seen, so they hold no secret of their own.
///
/// ```
/// # use privlin::{fields::Goldilocks as F, rand::{SeedableRng, rngs::StdRng}, schemes::Cover, *};
/// # let mut rng = StdRng::seed_from_u64(1);
/// let mean = Demand::new(100, vec![7, 30, 62], Matrix::<F>::from_rows([[1, 1, 1]])?)?;
/// let first = Cover.query(&mean, &mut rng)?;
///
/// let contrasts = Demand::new(100, vec![7, 30, 62], Matrix::<F>::from_rows([[1, -1, 0], [0, 1, -1]])?)?;
/// let second = CoverSets::of(&first).query(&contrasts)?;
/// assert_eq!(CoverSets::of(&second), CoverSets::of(&first));
/// # Ok::<(), privlin::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct CoverSets {
    messages: usize,
    sets: Vec<Vec<usize>>,
    /// Whether they come from a query whose blocks have different weights.
    had_decoys: bool,
}

impl CoverSets {
    /// The sets that were stored from [`sets`](Self::sets), for a dataset of `messages` messages.
    pub fn new(messages: usize, mut sets: Vec<Vec<usize>>) -> Result<Self> {
        check_nonzero("the number of sets", sets.len())?;
        for set in &mut sets {
            check_nonzero("the number of messages in a set", set.len())?;
            *set = ascending_order(set)?.into_iter().map(|at| set[at]).collect();
            check_index(set[set.len() - 1], messages)?;
        }
        sets.sort_unstable();
        Ok(Self { messages, sets, had_decoys: false })
    }

    /// The sets of an earlier query of [`Cover`](crate::schemes::Cover).
    ///
    /// A query with decoys cannot be asked again, since the second would show which of its blocks was V. For the sets
    /// of such a query, [`query`](Self::query) returns [`Error::HadDecoys`].
    pub fn of<F: Field>(query: &Query<F>) -> Self {
        let is_whole = |block: &Block<F>| block.rows() == block.messages().len();
        let differs = |one: &Block<F>, other: &Block<F>| {
            let is_other_whole_part = is_whole(other) && other.messages().len() != one.messages().len();
            !is_other_whole_part
                && !core::ptr::eq(one.echelon(), other.echelon())
                && one.echelon() != other.echelon()
        };
        let weighted = query.blocks().iter().find(|block| !is_whole(block));
        Self {
            had_decoys: weighted.is_some_and(|one| query.blocks().iter().any(|other| differs(one, other))),
            messages: query.messages(),
            sets: query.blocks().iter().map(|block| block.messages().to_vec()).collect(),
        }
    }

    /// The number of messages of the dataset; K in the paper.
    pub fn messages(&self) -> usize {
        self.messages
    }

    /// The sets, each ascending.
    pub fn sets(&self) -> &[Vec<usize>] {
        &self.sets
    }

    /// The query that puts the demand's weights on every set of D messages, and downloads any other set whole.
    ///
    /// The demand must have the support that the sets were drawn for, in any order. `Ok` does not show that it has:
    /// sets that are reused because a new support happens to lie in one of them are not private.
    pub fn query<F: Field, C: Coefficients<F>>(&self, demand: &Demand<F, C>) -> Result<Query<F>> {
        check_shape("the demand's number of messages K", self.messages, demand.params().messages())?;
        if self.had_decoys {
            return Err(Error::HadDecoys);
        }
        let support = demand.support();
        if !self.sets.iter().any(|set| support.iter().all(|message| set.binary_search(message).is_ok())) {
            return Err(Error::SupportNotCovered { sets: self.sets.len() });
        }
        Query::new(self.messages, blocks(self.sets.clone(), support, demand.coefficients())?)
    }
}

/// The blocks on ascending `sets`, for the weights that `code` gives to `support`.
pub(super) fn blocks<F: Field>(
    sets: Vec<Vec<usize>>,
    support: &[usize],
    code: &impl Coefficients<F>,
) -> Result<Vec<Block<F>>> {
    // Ascending order: any other pairing of columns with messages marks the real set.
    let echelon = Arc::new(code.echelon(&ascending_order(support)?)?);
    let block = |set: Vec<usize>| {
        if set.len() == support.len() {
            Block::from_sorted(set, Arc::clone(&echelon))
        } else {
            Block::whole(&set)
        }
    };
    sets.into_iter().map(block).collect()
}

/// Draws a set by weight, shuffles the first messages onto it, and returns the messages of every set, ascending.
pub(super) fn draw(design: &Design, messages: &[usize], coins: &mut dyn Coins) -> Result<Vec<Vec<usize>>> {
    let ascending = |mut set: Vec<usize>| {
        set.sort_unstable();
        set
    };
    let count = design.cost(Measure::Sets);
    if count == 1 {
        return Ok(vec![ascending(messages.to_vec())]);
    }
    reserve::<usize>("indices in the sets of a part", count as u128 * design.width() as u128)?;
    let sets = design.sets();
    let chosen = &sets[weighted(&sets.iter().map(|set| set.weight).collect::<Vec<_>>(), coins)?];
    let mut dealt = messages.to_vec();
    shuffle(&mut dealt[..design.width()], coins);
    let mut placed = vec![0; messages.len()];
    for (position, message) in chosen.iter().chain(chosen.complement(0..messages.len()).iter()).zip(dealt) {
        placed[position] = message;
    }
    Ok(sets.iter().map(|set| ascending(set.iter().map(|position| placed[position]).collect())).collect())
}
