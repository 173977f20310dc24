//! Coins that go through every outcome in turn.

use privlin::Coins;
use privlin::rand::{SeedableRng, rngs::StdRng};

/// A depth-first walk of the tree of draws. Run the randomised function on it, read the
/// [`odds`](Self::odds), and [`advance`](Self::advance) until no outcome is left.
pub(crate) struct Walk {
    /// Each draw of the present outcome, with its range.
    path: Vec<(u64, u64)>,
    depth: usize,
    odds: u128,
    /// Random coins that take over once the tree proves unwalkable. A rejection loop would never end on zeros.
    fallback: Option<Box<StdRng>>,
}

impl Walk {
    pub(crate) fn new() -> Self {
        Self { path: Vec::new(), depth: 0, odds: 1, fallback: None }
    }

    /// One over the probability of the outcome just run. `None` if the tree is too deep to walk, or if the same
    /// draws did not lead to the same next draw.
    pub(crate) fn odds(&self) -> Option<u128> {
        (self.fallback.is_none() && self.depth == self.path.len()).then_some(self.odds)
    }

    /// The draws of the outcome just run, but for those from a single number.
    pub(crate) fn path(&self) -> Vec<u64> {
        self.path.iter().map(|&(drawn, _)| drawn).collect()
    }

    /// Moves to the next outcome, if there is one.
    pub(crate) fn advance(&mut self) -> bool {
        (self.depth, self.odds) = (0, 1);
        while let Some((drawn, range)) = self.path.pop() {
            if drawn + 1 < range {
                self.path.push((drawn + 1, range));
                return true;
            }
        }
        false
    }
}

impl Coins for Walk {
    fn below(&mut self, n: u64) -> u64 {
        if n <= 1 {
            return 0;
        }
        if self.fallback.is_none() {
            if self.depth == self.path.len() {
                self.path.push((0, n));
            }
            let (drawn, range) = self.path[self.depth];
            if let Some(odds) = self.odds.checked_mul(n.into()).filter(|_| range == n) {
                (self.depth, self.odds) = (self.depth + 1, odds);
                return drawn;
            }
        }
        self.fallback.get_or_insert_with(|| Box::new(rng(0))).below(n)
    }
}

/// Random coins that multiply up their ranges. The mean of that product is the number of outcomes (Knuth's estimate).
pub(crate) struct Probe {
    rng: StdRng,
    pub(crate) outcomes: f64,
}

impl Probe {
    pub(crate) fn new(seed: u64) -> Self {
        Self { rng: rng(seed), outcomes: 1.0 }
    }
}

impl Coins for Probe {
    fn below(&mut self, n: u64) -> u64 {
        self.outcomes *= n as f64;
        self.rng.below(n)
    }
}

pub(crate) fn rng(seed: u64) -> StdRng {
    StdRng::seed_from_u64(seed)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_uneven_tree_is_walked_once_with_the_odds_of_each_leaf() {
        let (mut walk, mut leaves) = (Walk::new(), Vec::new());
        loop {
            let first = walk.below(3);
            leaves.push((first, walk.below(first + 1), walk.odds().unwrap()));
            if !walk.advance() {
                break;
            }
        }
        assert_eq!(leaves, [(0, 0, 3), (1, 0, 6), (1, 1, 6), (2, 0, 9), (2, 1, 9), (2, 2, 9)]);
    }

    #[test]
    fn a_rejection_loop_ends_and_has_no_odds() {
        let mut walk = Walk::new();
        while walk.below(5) == 0 {}
        assert_eq!(walk.odds(), None);
    }
}
