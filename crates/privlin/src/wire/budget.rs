//! A limit on the memory that decoding takes, charged before each allocation.

use ark_std::vec::Vec;

use super::Fault;
use crate::error::{Result, reserve};
use crate::field::Field;
use crate::matrix::Echelon;

/// The bytes that are allowed for the allocator's own use in each allocation.
const OVERHEAD: usize = 24;

/// The memory of one allocation of `count` items.
pub(super) fn cost<T>(count: usize) -> usize {
    if count == 0 { 0 } else { count.saturating_mul(size_of::<T>()).saturating_add(OVERHEAD) }
}

/// The memory of a matrix behind an `Arc`.
pub(super) fn echelon_cost<F: Field>(echelon: &Echelon<F>) -> usize {
    cost::<Shared<F>>(1) + cost::<usize>(echelon.rank()) + cost::<F>(echelon.free().entries().len())
}

/// What an `Arc` allocates for a matrix: two reference counts, and the matrix without its vectors.
pub(super) type Shared<F> = ([usize; 2], Echelon<F>);

/// The bytes of memory that a decoder may still allocate.
pub(super) struct Budget {
    limit: usize,
    left: usize,
}

impl Budget {
    pub(super) fn new(bytes: usize) -> Self {
        Self { limit: bytes, left: bytes }
    }

    /// Pays for one allocation of `count` items.
    pub(super) fn charge<T>(&mut self, count: usize) -> Result<()> {
        self.left =
            self.left.checked_sub(cost::<T>(count)).ok_or(Fault::OverBudget { budget: self.limit })?;
        Ok(())
    }

    /// An empty vector with room for `count` items, paid for.
    pub(super) fn vec<T>(&mut self, count: usize) -> Result<Vec<T>> {
        self.charge::<T>(count)?;
        reserve("items of a query", count as u128)
    }
}
