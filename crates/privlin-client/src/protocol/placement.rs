//! Where a query to one server puts the weights. It needs no field, and no weight's value.

use std::collections::BTreeMap;

/// The blocks of a [`Cover`](privlin::schemes::Cover) query.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Placement {
    /// The number of the table's messages.
    pub messages: usize,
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

    pub fn is_whole_table(&self) -> bool {
        self.weighted.is_empty() && self.whole.iter().any(|set| set.len() == self.messages)
    }

    /// The weighted sets in ascending order, grouped by the columns of the weights that their messages then take.
    /// The sets of a group share one matrix. There is one group, unless the table has been reordered.
    pub fn groups(&self) -> BTreeMap<Vec<usize>, Vec<Vec<usize>>> {
        let mut groups = BTreeMap::<_, Vec<_>>::new();
        for set in &self.weighted {
            let mut pairs: Vec<(usize, usize)> =
                set.iter().copied().zip(self.order.iter().copied()).collect();
            pairs.sort_unstable();
            let (messages, columns): (Vec<usize>, Vec<usize>) = pairs.into_iter().unzip();
            groups.entry(columns).or_default().push(messages);
        }
        groups
    }
}
