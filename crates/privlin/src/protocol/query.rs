//! What the server sees.

use ark_std::{sync::Arc, vec::Vec};

use hashbrown::{HashMap, HashSet};

use super::Block;
use crate::error::{Result, check_index, check_nonzero};
use crate::field::Field;
use crate::matrix::Matrix;

/// A linear query: a list of blocks, which may overlap.
///
/// A query is canonical: its blocks are sorted and none is repeated. Blocks with equal row spaces share one
/// [`Echelon`](crate::Echelon) in memory.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Query<F> {
    messages: usize,
    blocks: Vec<Block<F>>,
}

impl<F: Field> Query<F> {
    /// The query of these blocks, in any order, on a dataset of `messages` messages.
    pub fn new(messages: usize, mut blocks: Vec<Block<F>>) -> Result<Self> {
        check_nonzero("the number of messages K", messages)?;
        check_nonzero("the number of blocks", blocks.len())?;
        for block in &blocks {
            if let Some(&last) = block.messages().last() {
                check_index(last, messages)?;
            }
        }
        blocks.sort_unstable();
        blocks.dedup();
        // Make blocks with equal matrices share one. A matrix is looked up by its address first, so that one that many
        // blocks already share is hashed only once.
        let mut by_address = HashMap::new();
        let mut by_value = HashSet::new();
        for block in &mut blocks {
            let kept = by_address.entry(Arc::as_ptr(&block.echelon));
            let first_equal = || Arc::clone(by_value.get_or_insert(Arc::clone(&block.echelon)));
            block.echelon = Arc::clone(kept.or_insert_with(first_equal));
        }
        Ok(Self { messages, blocks })
    }

    /// Skips the work of [`new`](Self::new), for blocks that are sorted and distinct, and share their equal matrices.
    pub(crate) fn from_canonical(messages: usize, blocks: Vec<Block<F>>) -> Self {
        Self { messages, blocks }
    }

    /// The number of messages of the dataset that it is for; K in the paper.
    pub fn messages(&self) -> usize {
        self.messages
    }

    /// The blocks, in the order in which the answer lists their rows.
    pub fn blocks(&self) -> &[Block<F>] {
        &self.blocks
    }

    /// The number of rows that it downloads.
    pub fn rows(&self) -> usize {
        self.blocks.iter().map(Block::rows).sum()
    }

    /// The dense matrix, of K columns, whose product with the dataset is the answer. For inspection at small sizes.
    pub fn matrix(&self) -> Matrix<F> {
        let mut matrix = Matrix::from_fn(self.rows(), self.messages, |_, _| F::ZERO);
        let rows = self.blocks.iter().flat_map(|block| (0..block.rows()).map(|i| block.row(i)));
        for (i, row) in rows.enumerate() {
            for (message, weight) in row {
                matrix[(i, message)] = weight;
            }
        }
        matrix
    }
}
