//! Attackers that look only at which messages a query names.

use privlin::{Block, Field};

use super::{Attacker, View, suspects, top_two};

/// Suspects a block by its number of messages. It finds parts that are not chosen in proportion to their size.
#[derive(Clone, Copy, Debug)]
pub enum BlockSize {
    /// The block with the fewest.
    Smallest,
    /// The block with the most.
    Largest,
}

impl<F: Field> Attacker<F> for BlockSize {
    fn name(&self) -> &str {
        match self {
            Self::Smallest => "smallest block",
            Self::Largest => "largest block",
        }
    }

    fn guess(&mut self, view: &View<'_, F>) -> Vec<usize> {
        let (blocks, size) = (view.query().blocks().iter(), |block: &&Block<F>| block.messages().len());
        suspects(match self {
            Self::Smallest => blocks.min_by_key(size),
            Self::Largest => blocks.max_by_key(size),
        })
    }
}

/// Suspects a message by the number of blocks that hold it. It finds unused messages, and wrongly weighted sets.
#[derive(Clone, Copy, Debug)]
pub enum Coverage {
    /// The message in the fewest.
    Least,
    /// The message in the most.
    Most,
}

impl<F: Field> Attacker<F> for Coverage {
    fn name(&self) -> &str {
        match self {
            Self::Least => "message in the fewest blocks",
            Self::Most => "message in the most blocks",
        }
    }

    fn guess(&mut self, view: &View<'_, F>) -> Vec<usize> {
        let step = if matches!(self, Self::Most) { 1 } else { -1 };
        let mut scores = vec![0; view.query().messages()];
        view.query().blocks().iter().flat_map(Block::messages).for_each(|&message| scores[message] += step);
        top_two(&mut scores.into_iter().enumerate())
    }
}

/// Suspects a block by the indices of its messages. It finds decoys whose messages are not shuffled.
#[derive(Clone, Copy, Debug)]
pub enum MessageIndex {
    /// The block whose lowest index is highest: the last, if the decoys were filled from message 0 on.
    Latest,
    /// The block whose indices lie farthest apart.
    Scattered,
}

impl<F: Field> Attacker<F> for MessageIndex {
    fn name(&self) -> &str {
        match self {
            Self::Latest => "block of the highest indices",
            Self::Scattered => "block of the most scattered indices",
        }
    }

    fn guess(&mut self, view: &View<'_, F>) -> Vec<usize> {
        // A fixed index would not do: a guess that ignores the query hits at D/K, whatever the scheme.
        suspects(view.query().blocks().iter().max_by_key(|block| {
            let messages = block.messages();
            match self {
                Self::Latest => messages[0],
                Self::Scattered => messages[messages.len() - 1] - messages[0],
            }
        }))
    }
}
