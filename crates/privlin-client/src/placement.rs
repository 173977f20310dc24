//! Where a query to one server puts the weights. It needs no field, and no weight's value.

use std::collections::{BTreeSet, HashMap};

use privlin::fields::Goldilocks;
use privlin::{Block, CoverSets, Demand, Field, Layout, Matrix, Query};
use rand::rngs::StdRng;

/// The blocks of a [`Cover`](privlin::schemes::Cover) query.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Placement {
    messages: usize,
    /// The columns of the weights, in the order in which the query shows them.
    pub order: Vec<usize>,
    /// Sets that take the weights: entry j of each takes column `order[j]`.
    pub weighted: Vec<Vec<usize>>,
    /// Sets that are downloaded as they are.
    pub whole: Vec<Vec<usize>>,
}

impl Placement {
    /// The download of all `messages`, which shows nothing.
    pub fn whole_table(messages: usize) -> Self {
        Self { messages, order: Vec::new(), weighted: Vec::new(), whole: vec![Vec::from_iter(0..messages)] }
    }

    /// The weights on `sets`, one of which is the support: column j of the weights is for message `paired[j]`.
    pub fn new(sets: &CoverSets, paired: &[usize]) -> Self {
        // Ascending order: any other pairing of columns with messages marks the real set.
        let mut order = Vec::from_iter(0..paired.len());
        order.sort_unstable_by_key(|&column| paired[column]);
        let (weighted, whole) = sets.sets().iter().cloned().partition(|set| set.len() == paired.len());
        Self { messages: sets.messages(), order, weighted, whole }
    }

    pub fn is_whole_table(&self) -> bool {
        self.weighted.is_empty() && self.whole.iter().any(|set| set.len() == self.messages)
    }

    /// How many messages are in no block.
    pub fn uncovered(&self) -> usize {
        let mut covered = vec![false; self.messages];
        self.weighted.iter().chain(&self.whole).flatten().for_each(|&message| covered[message] = true);
        covered.iter().filter(|&&covered| !covered).count()
    }

    /// This placement on the names `old`, as one on the names `new`. It is a function of those three alone, so it
    /// shows no more than this one would.
    ///
    /// Each weight stays with its name. Pairing the weights anew with each set's messages in their new order would
    /// not do: the matrix would be permuted just as the real set was, and so point at it.
    pub fn carry(self, old: &[String], new: &[String]) -> Self {
        if old == new {
            return self;
        }
        let mut unclaimed: HashMap<&String, usize> = new.iter().zip(0..).collect();
        let moved: Vec<Option<usize>> = old.iter().map(|name| unclaimed.remove(name)).collect();

        let mut loose = BTreeSet::new();
        let mut intact = |sets: Vec<Vec<usize>>| {
            let carried = sets.into_iter().filter_map(|set| {
                let messages: Vec<usize> = set.iter().filter_map(|&message| moved[message]).collect();
                if messages.len() == set.len() {
                    return Some(messages);
                }
                loose.extend(messages);
                None
            });
            carried.collect::<Vec<_>>()
        };
        let (weighted, whole) = (intact(self.weighted), intact(self.whole));
        let mut carried = Self { messages: new.len(), order: self.order, weighted, whole };
        // This may be another table after all, whose server must not be shown that W lies in a small part of it.
        if 2 * carried.uncovered() > new.len() {
            return Self::whole_table(new.len());
        }
        if moved.contains(&None) {
            // A name that is gone may be one of the new ones, spelt differently.
            loose.extend(unclaimed.into_values());
        }
        if !loose.is_empty() {
            carried.whole.push(Vec::from_iter(loose));
        }
        carried
    }

    /// Each weighted set in ascending order, with the columns of the weights that its messages take.
    pub fn ascending(&self) -> impl Iterator<Item = (Vec<usize>, Vec<usize>)> {
        self.weighted.iter().map(|set| {
            let mut pairs: Vec<(usize, usize)> =
                set.iter().copied().zip(self.order.iter().copied()).collect();
            pairs.sort_unstable();
            pairs.into_iter().unzip()
        })
    }

    /// The query in the echelon basis.
    pub fn query<F: Field>(&self, weights: &Matrix<F>) -> privlin::Result<Query<F>> {
        let (mut blocks, mut unmoved) = (Vec::new(), Vec::new());
        for (set, columns) in self.ascending() {
            if columns == self.order {
                unmoved.push(set);
            } else {
                blocks.push(Block::new(&set, &weights.select_columns(&columns)?)?);
            }
        }
        // The sets that kept their order share one elimination.
        if let Some(first) = unmoved.first() {
            let demand = Demand::new(self.messages, first.clone(), weights.select_columns(&self.order)?)?;
            blocks.extend_from_slice(CoverSets::new(self.messages, unmoved)?.query(&demand)?.blocks());
        }
        for set in &self.whole {
            blocks.push(Block::whole(set)?);
        }
        Query::new(self.messages, blocks)
    }
}

/// New sets in a layout, one of which holds the messages `paired`.
pub(crate) fn draw(layout: &Layout, paired: &[usize], rng: &mut StdRng) -> privlin::Result<CoverSets> {
    // Sets depend on the shape of the weights alone.
    let params = layout.params();
    let blank = Matrix::try_from_fn(params.dimension(), paired.len(), |_, _| Goldilocks::default())?;
    layout.draw_sets(&Demand::new(params.messages(), paired.to_vec(), blank)?, rng)
}
