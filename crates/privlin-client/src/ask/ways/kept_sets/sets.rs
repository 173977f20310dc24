//! Drawing sets, putting the weights on them, and carrying them over to a table whose names have changed.

use std::collections::{BTreeSet, HashMap};

use privlin::fields::Goldilocks;
use privlin::{CoverSets, Demand, Layout, Matrix};
use rand::rngs::StdRng;

use crate::protocol::Placement;

/// New sets in a layout, one of which holds the messages `support`.
pub(super) fn draw(layout: &Layout, support: &[usize], rng: &mut StdRng) -> privlin::Result<CoverSets> {
    // Sets depend on the shape of the weights alone, so any field and any weights will do.
    let params = layout.params();
    let blank = Matrix::try_from_fn(params.dimension(), support.len(), |_, _| Goldilocks::default())?;
    layout.draw_sets(&Demand::new(params.messages(), support.to_vec(), blank)?, rng)
}

/// The weights on `sets`, one of which is the support. Column j of the weights is for message `support[j]`.
pub(super) fn place(sets: &CoverSets, support: &[usize]) -> Placement {
    // Ascending order: any other pairing of columns with messages marks the real set.
    let mut order = Vec::from_iter(0..support.len());
    order.sort_unstable_by_key(|&column| support[column]);
    let (weighted, whole) = sets.sets().iter().cloned().partition(|set| set.len() == support.len());
    Placement { messages: sets.messages(), order, weighted, whole }
}

/// How many of the table's messages are in no set.
pub(super) fn uncovered(placement: &Placement) -> usize {
    let mut covered = vec![false; placement.messages];
    for &message in placement.weighted.iter().chain(&placement.whole).flatten() {
        covered[message] = true;
    }
    covered.iter().filter(|&&covered| !covered).count()
}

/// A placement on a table with the names `old`, moved to one with the names `new`. The result follows from those
/// three alone, so it shows no more than the old placement did.
///
/// Each weight stays with its name. Pairing the weights anew with each set's messages in their new order would leak:
/// the matrix would be permuted just as the real set was, and so point at it.
pub(super) fn carry(placement: Placement, old: &[String], new: &[String]) -> Placement {
    if old == new {
        return placement;
    }
    let mut added: HashMap<&String, usize> = new.iter().zip(0..).collect();
    let moved: Vec<Option<usize>> = old.iter().map(|name| added.remove(name)).collect();

    // What is left of the sets that lost a name. These messages are downloaded as they are.
    let mut leftovers = BTreeSet::new();
    let mut intact = |sets: Vec<Vec<usize>>| {
        let mut kept = Vec::new();
        for set in sets {
            let messages: Vec<usize> = set.iter().filter_map(|&message| moved[message]).collect();
            if messages.len() == set.len() {
                kept.push(messages);
            } else {
                leftovers.extend(messages);
            }
        }
        kept
    };
    let weighted = intact(placement.weighted);
    let whole = intact(placement.whole);
    let mut carried = Placement { messages: new.len(), order: placement.order, weighted, whole };
    // If the intact sets hold under half of the table, sending them would show that the choice is in that part.
    if 2 * uncovered(&carried) > new.len() {
        return Placement::whole_table(new.len());
    }
    if moved.contains(&None) {
        // A name that is gone may be one of the added ones, spelt differently.
        leftovers.extend(added.into_values());
    }
    if !leftovers.is_empty() {
        carried.whole.push(Vec::from_iter(leftovers));
    }
    carried
}
