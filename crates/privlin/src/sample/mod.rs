//! Randomness through one method, and the samplers that a code or a scheme is written with.
//!
//! In a field of fewer than 2^64 elements none of them rejects a draw, so an exact audit can walk their outcomes.
//!
//! ```
//! use privlin::fields::Goldilocks as F;
//! use privlin::{rand::rngs::OsRng, sample};
//!
//! let points = sample::distinct_elements(&[F::from(0)], 3, &mut OsRng)?; // distinct, and not zero
//! assert!(points[0] != points[1] && !points.contains(&F::from(0)));
//! assert_ne!(sample::weighted(&[3, 0, 2], &mut OsRng)?, 1);
//! # Ok::<(), privlin::Error>(())
//! ```

mod step;

use core::hash::Hash;

use ark_std::rand::{CryptoRng, RngCore};
use ark_std::vec::Vec;
use hashbrown::{HashMap, HashSet};

pub use self::step::{Step, step};
use crate::error::{Error, Result, check_nonzero, reserve};
use crate::field::{Field, index_of, small_order};

/// How often a sampler repeats a draw that succeeds at least half the time. Only stuck coins fail so often in a row.
pub(crate) const MAX_ATTEMPTS: usize = 256;

/// The only source of randomness. Implemented for every cryptographic generator of `rand`.
///
/// With every choice made by one method, an audit can stand in for the generator and walk every outcome.
pub trait Coins {
    /// An exactly uniform number in `0..n`, for `n` of at least 1.
    fn below(&mut self, n: u64) -> u64;

    /// For audits alone: the outcomes on which a [`step`] is to run, in place of draws from these coins. Draws from
    /// a single number are not listed.
    fn choose_path(&mut self, _step: &dyn Step) -> Option<&[u64]> {
        None
    }
}

impl<R: RngCore + CryptoRng> Coins for R {
    fn below(&mut self, n: u64) -> u64 {
        // Lemire's method: the high word of a product, without the low words that would bias it.
        for _ in 0..MAX_ATTEMPTS {
            let product = u128::from(self.next_u64()) * u128::from(n);
            let low = product as u64;
            if low >= n || low >= n.wrapping_neg() % n {
                return (product >> 64) as u64;
            }
        }
        0
    }
}

/// Puts `items` in a uniformly random order.
pub fn shuffle<T>(items: &mut [T], coins: &mut dyn Coins) {
    for last in (1..items.len()).rev() {
        items.swap(last, coins.below(last as u64 + 1) as usize);
    }
}

/// An index, drawn in proportion to its weight. The weights must not all be zero.
pub fn weighted(weights: &[usize], coins: &mut dyn Coins) -> Result<usize> {
    step(weights, coins, |weights, coins| {
        // Without the common factor, an audit has fewer equal outcomes to walk.
        let unit = weights.iter().copied().fold(0, num_integer::gcd);
        check_nonzero("the sum of the weights of a choice", unit)?;
        let count: u128 = weights.iter().map(|weight| (weight / unit) as u128).sum();
        let tickets =
            u64::try_from(count).map_err(|_| Error::TooLarge { what: "weighted outcomes", count })?;
        let (ticket, mut total) = (coins.below(tickets), 0);
        let passed = weights.iter().take_while(|&weight| {
            total += (weight / unit) as u64;
            total <= ticket
        });
        Ok(passed.count())
    })
}

/// `count` distinct numbers of `0..n` that are not among `taken`, in random order.
pub fn distinct(n: u64, taken: &[u64], count: usize, coins: &mut dyn Coins) -> Result<Vec<u64>> {
    let mut taken: Vec<u64> = taken.iter().copied().filter(|&number| number < n).collect();
    taken.sort_unstable();
    taken.dedup();
    // Each taken number becomes the count of free ones below it.
    taken.iter_mut().zip(0..).for_each(|(number, rank)| *number -= rank);
    let free = n - taken.len() as u64;
    if count as u64 > free {
        return Err(Error::TooFewToDraw { count, free });
    }
    let mut drawn = reserve("distinct numbers", count as u128)?;
    // A shuffle of the free ranks that stores only the entries it has moved.
    let mut moved = HashMap::with_capacity(count);
    drawn.extend((0..count as u64).map(|next| {
        let pick = next + coins.below(free - next);
        let displaced = moved.get(&next).copied().unwrap_or(next);
        let rank = moved.insert(pick, displaced).unwrap_or(pick);
        rank + taken.partition_point(|&below| below <= rank) as u64
    }));
    Ok(drawn)
}

/// `count` distinct field elements that are not among `taken`, in random order, or [`Error::FieldTooSmall`].
pub fn distinct_elements<F: Field>(taken: &[F], count: usize, coins: &mut dyn Coins) -> Result<Vec<F>> {
    let Some(order) = small_order::<F>() else {
        return distinct_by_rejection(taken, count, || Some(F::sample(coins)));
    };
    let taken: Vec<u64> = taken.iter().map(|&element| index_of(element)).collect();
    match distinct(order, &taken, count, coins) {
        Err(Error::TooFewToDraw { free, .. }) => {
            Err(Error::FieldTooSmall { order, needed: (order - free).saturating_add(count as u64) })
        }
        drawn => Ok(drawn?.into_iter().filter_map(F::nth).collect()),
    }
}

/// `count` distinct results of `draw` that are not among `taken`. It must have far more than that to choose from.
pub(crate) fn distinct_by_rejection<T: Copy + Eq + Hash>(
    taken: &[T],
    count: usize,
    mut draw: impl FnMut() -> Option<T>,
) -> Result<Vec<T>> {
    let mut drawn = reserve("distinct elements", count as u128)?;
    let mut seen = HashSet::with_capacity(taken.len() + count);
    seen.extend(taken.iter().copied());
    for _ in 0..count {
        let fresh = (0..MAX_ATTEMPTS).find_map(|_| draw().filter(|&item| seen.insert(item)));
        drawn.push(fresh.ok_or(Error::StuckCoins)?);
    }
    Ok(drawn)
}

#[cfg(test)]
mod tests {
    use ark_std::collections::BTreeSet;

    use super::step::Replay;
    use super::*;

    #[test]
    fn distinct_reaches_every_arrangement_of_the_free_numbers_once() {
        let draw = |n: u64| distinct(7, &[6, 0, 3, 0, 9], 3, &mut Replay([n % 4, n / 4 % 3, n / 12].iter()));
        let drawn: BTreeSet<_> = (0..24).map(|n| draw(n).unwrap()).collect();
        assert_eq!(drawn.len(), 4 * 3 * 2);
        for numbers in drawn {
            assert_eq!([1, 2, 4, 5].iter().filter(|free| numbers.contains(free)).count(), 3);
        }
    }

    #[test]
    fn weighted_gives_each_index_its_share_of_the_outcomes() {
        let drawn = [0, 1, 2, 3].map(|n| weighted(&[2, 0, 4, 2], &mut Replay([n].iter())).unwrap());
        assert_eq!(drawn, [0, 2, 2, 3]);
    }
}
