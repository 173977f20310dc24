//! Randomness, through one method.

use alloc::vec::Vec;

use hashbrown::HashMap;
use rand::{CryptoRng, RngCore};

/// The only source of randomness. Implemented for every cryptographic generator of `rand`.
///
/// With every choice made by one method, an audit can stand in for the generator and walk every outcome.
pub trait Coins {
    /// An exactly uniform number in `0..n`, for `n` of at least 1.
    fn below(&mut self, n: u64) -> u64;
}

impl<R: RngCore + CryptoRng> Coins for R {
    fn below(&mut self, n: u64) -> u64 {
        // Lemire's method: the high word of a product, without the low words that would bias it.
        loop {
            let product = u128::from(self.next_u64()) * u128::from(n);
            let low = product as u64;
            if low >= n || low >= n.wrapping_neg() % n {
                return (product >> 64) as u64;
            }
        }
    }
}

/// Puts `items` in a uniformly random order.
pub fn shuffle<T>(items: &mut [T], coins: &mut dyn Coins) {
    for last in (1..items.len()).rev() {
        items.swap(last, coins.below(last as u64 + 1) as usize);
    }
}

/// An index, drawn in proportion to its weight. The weights must have a positive sum.
pub(crate) fn weighted(weights: impl Iterator<Item = usize> + Clone, coins: &mut dyn Coins) -> usize {
    // Without the common factor, an audit has fewer equal outcomes to walk.
    let unit = weights.clone().fold(0, num_integer::gcd);
    let ticket = coins.below((weights.clone().sum::<usize>() / unit) as u64) as usize * unit;
    let mut total = 0;
    weights
        .take_while(|weight| {
            total += weight;
            total <= ticket
        })
        .count()
}

/// `count` distinct numbers of `0..n` outside `taken`, in random order and with no rejection. There must be enough.
pub(crate) fn distinct(n: u64, mut taken: Vec<u64>, count: usize, coins: &mut dyn Coins) -> Vec<u64> {
    taken.sort_unstable();
    // Each taken number becomes the count of free ones below it.
    taken.iter_mut().zip(0..).for_each(|(number, rank)| *number -= rank);
    let free = n - taken.len() as u64;
    // A shuffle of the free ranks that stores only the entries it has moved.
    let mut moved = HashMap::with_capacity(count);
    (0..count as u64)
        .map(|next| {
            let pick = next + coins.below(free - next);
            let displaced = moved.get(&next).copied().unwrap_or(next);
            let rank = moved.insert(pick, displaced).unwrap_or(pick);
            rank + taken.partition_point(|&below| below <= rank) as u64
        })
        .collect()
}

/// Coins that give the listed outcomes in turn.
#[cfg(test)]
pub(crate) struct Script<I>(pub(crate) I);

#[cfg(test)]
impl<I: Iterator<Item = u64>> Coins for Script<I> {
    fn below(&mut self, n: u64) -> u64 {
        self.0.next().filter(|&outcome| outcome < n).expect("the script has an outcome in range")
    }
}

#[cfg(test)]
mod tests {
    use alloc::{collections::BTreeSet, vec};

    use super::*;

    #[test]
    fn distinct_reaches_every_arrangement_of_the_free_numbers_once() {
        let drawn: BTreeSet<_> = (0..24)
            .map(|n| distinct(7, vec![6, 0, 3], 3, &mut Script([n % 4, n / 4 % 3, n / 12].into_iter())))
            .collect();
        assert_eq!(drawn.len(), 4 * 3 * 2);
        for numbers in drawn {
            assert_eq!([1, 2, 4, 5].iter().filter(|free| numbers.contains(free)).count(), 3);
        }
    }

    #[test]
    fn weighted_gives_each_index_its_share_of_the_outcomes() {
        let drawn = [0, 1, 2, 3].map(|n| weighted([2, 0, 4, 2].into_iter(), &mut Script([n].into_iter())));
        assert_eq!(drawn, [0, 2, 2, 3]);
    }
}
