//! Coins that merge the outcomes of a [`step`](privlin::sample::step) which give equal results.
//!
//! A step passes on nothing but its result. So whatever follows it has the same distribution if each distinct result
//! is run once, with the probability of all the outcomes that give it. That holds for any scheme, sound or not.

use std::cell::{Cell, RefCell};
use std::hash::Hasher;
use std::rc::Rc;

use hashbrown::HashMap;
use num_integer::Integer;
use privlin::Coins;
use privlin::sample::Step;

use crate::walk::{Probe, Walk};

/// All that a value hashes. Unlike a hash, it is equal for two values only if they are.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub(crate) struct Bytes(Vec<u8>);

impl Bytes {
    pub(crate) fn new() -> Self {
        Self(Vec::with_capacity(256))
    }
}

impl Hasher for Bytes {
    fn write(&mut self, bytes: &[u8]) {
        self.0.extend_from_slice(bytes);
    }

    fn finish(&self) -> u64 {
        self.0.len() as u64
    }
}

/// A numerator and a denominator.
pub(crate) type Fraction = (u128, u128);

/// One distinct result of a step.
struct Class {
    /// The draws of one outcome that gives it.
    path: Vec<u64>,
    /// Its probability, times the number of classes.
    weight: Fraction,
}

/// The steps met so far, each with its classes unless it has too many outcomes.
pub(crate) struct Steps {
    classes: RefCell<HashMap<Bytes, Option<Rc<[Class]>>>>,
    /// The most outcomes of a step that is merged.
    pub(crate) limit: Cell<u64>,
    /// How many outcomes of steps have been walked.
    pub(crate) walked: Cell<u64>,
}

impl Steps {
    pub(crate) fn new(limit: u64) -> Self {
        Self { classes: RefCell::default(), limit: Cell::new(limit), walked: Cell::new(0) }
    }

    fn classes_of(&self, step: &dyn Step) -> Option<Rc<[Class]>> {
        let mut identity = Bytes::new();
        step.identify(&mut identity);
        self.classes.borrow_mut().entry(identity).or_insert_with(|| self.classify(step)).clone()
    }

    /// Walks the step. `None` if it fails, cannot be walked, or has too many outcomes: it then runs unmerged.
    fn classify(&self, step: &dyn Step) -> Option<Rc<[Class]>> {
        let mut probe = Probe::new(0);
        step.run(&mut probe, &mut Bytes::new())
            .ok()
            .filter(|()| probe.outcomes <= self.limit.get() as f64)?;

        let (mut walk, mut indices, mut classes) = (Walk::new(), HashMap::new(), Vec::new());
        for _ in 0..self.limit.get() {
            self.walked.set(self.walked.get() + 1);
            let mut result = Bytes::new();
            step.run(&mut walk, &mut result).ok()?;
            let index = *indices.entry(result).or_insert(classes.len());
            if index == classes.len() {
                classes.push(Class { path: walk.path(), weight: (0, 1) });
            }
            classes[index].weight = add(classes[index].weight, (1, walk.odds()?))?;
            if !walk.advance() {
                let count = classes.len() as u128;
                let scaled =
                    |class: Class| Some(Class { weight: multiply(class.weight, (count, 1))?, ..class });
                return classes.into_iter().map(scaled).collect();
            }
        }
        None
    }
}

fn add((a, b): Fraction, (c, d): Fraction) -> Option<Fraction> {
    if b == d {
        return Some((a.checked_add(c)?, b));
    }
    let common = (b / b.gcd(&d)).checked_mul(d)?;
    Some((a.checked_mul(common / b)?.checked_add(c.checked_mul(common / d)?)?, common))
}

pub(crate) fn multiply((a, b): Fraction, (c, d): Fraction) -> Option<Fraction> {
    Some((a.checked_mul(c)?, b.checked_mul(d)?))
}

/// Coins that draw one of a step's classes from `coins`, uniformly, and keep the factor that corrects for that.
pub(crate) struct Merging<'s, C> {
    pub(crate) coins: C,
    steps: &'s Steps,
    /// `None` after an overflow.
    correction: Option<Fraction>,
    /// Keeps alive the path that was last chosen.
    chosen: Option<Rc<[Class]>>,
}

impl<'s, C> Merging<'s, C> {
    pub(crate) fn new(coins: C, steps: &'s Steps) -> Self {
        Self { coins, steps, correction: Some((1, 1)), chosen: None }
    }
}

impl Merging<'_, Walk> {
    /// The probability of the outcome just run, with all that were merged into it.
    pub(crate) fn probability(&self) -> Option<Fraction> {
        multiply(self.correction?, (1, self.coins.odds()?))
    }

    /// Moves to the next outcome, if there is one.
    pub(crate) fn advance(&mut self) -> bool {
        self.correction = Some((1, 1));
        self.coins.advance()
    }
}

impl<C: Coins> Coins for Merging<'_, C> {
    fn below(&mut self, n: u64) -> u64 {
        self.coins.below(n)
    }

    fn choose_path(&mut self, step: &dyn Step) -> Option<&[u64]> {
        let classes = self.chosen.insert(self.steps.classes_of(step)?);
        let class = &classes[self.coins.below(classes.len() as u64) as usize];
        self.correction = self.correction.and_then(|correction| multiply(correction, class.weight));
        Some(&class.path)
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeMap;

    use privlin::Ratio;
    use privlin::sample::{step, weighted};

    use super::*;

    /// Steps with uneven trees, one inside another, and inputs that earlier draws decide.
    fn draw(coins: &mut dyn Coins) -> privlin::Result<[u64; 3]> {
        let first = weighted(&[1, 4, 2], coins)? as u64;
        let second = step(&first, coins, |&first, coins| {
            let range = 1 + coins.below(4) + weighted(&[3, 2], coins)? as u64;
            Ok((first + coins.below(1) + coins.below(range)) % 3)
        })?;
        Ok([first, second, coins.below(second + 1)])
    }

    #[test]
    fn merging_keeps_every_probability_and_runs_each_result_once() {
        let walk = |limit| {
            let (steps, mut found, mut runs) = (Steps::new(limit), BTreeMap::<_, Ratio<u128>>::new(), 0);
            let mut coins = Merging::new(Walk::new(), &steps);
            loop {
                let result = draw(&mut coins).unwrap();
                *found.entry(result).or_default() += Ratio::from(coins.probability().unwrap());
                runs += 1;
                if !coins.advance() {
                    return (found, runs);
                }
            }
        };
        let [(plain, all), (partly, fewer), (merged, fewest)] = [0, 7, 1000].map(walk);
        assert_eq!((&partly, &merged), (&plain, &plain));
        assert!(all > fewer && fewer > fewest && fewest == plain.len(), "{all}, {fewer}, {fewest}");
    }
}
