//! Carrying a query over to a table whose names have moved, come or gone.

use std::collections::{BTreeSet, HashMap};

use privlin::{Block, Field, Query, Result};

/// The query on the names `old`, as a query on the names `new`. It is a function of those three alone, so it shows
/// no more than `query` would.
///
/// Each weight stays with its name. Pairing the weights anew with each set's messages in their new order would
/// not do: the matrix would be permuted just as the real set was, and so point at it.
pub(super) fn carry<F: Field>(query: Query<F>, old: &[String], new: &[String]) -> Result<Query<F>> {
    if old == new {
        return Ok(query);
    }
    let mut unclaimed: HashMap<&String, usize> = new.iter().zip(0..).collect();
    let moved: Vec<Option<usize>> = old.iter().map(|name| unclaimed.remove(name)).collect();

    let (mut blocks, mut in_blocks, mut loose) = (Vec::new(), vec![false; new.len()], BTreeSet::new());
    for block in query.blocks() {
        let messages: Vec<usize> = block.messages().iter().filter_map(|&message| moved[message]).collect();
        if messages.len() < block.messages().len() {
            loose.extend(messages);
            continue;
        }
        messages.iter().for_each(|&message| in_blocks[message] = true);
        let whole = block.rows() == messages.len();
        blocks.push(if whole {
            Block::whole(&messages)
        } else {
            Block::new(&messages, &block.echelon().matrix())
        }?);
    }
    if moved.contains(&None) {
        // A name that is gone may be one of the new ones, spelt differently.
        loose.extend(unclaimed.into_values());
    }
    // This may be another table after all, whose server must not be shown that W lies in a small part of it.
    if 2 * in_blocks.iter().filter(|&&inside| inside).count() < new.len() {
        (blocks, loose) = (Vec::new(), (0..new.len()).collect());
    }
    if !loose.is_empty() {
        blocks.push(Block::whole(&Vec::from_iter(loose))?);
    }
    Query::new(new.len(), blocks)
}
