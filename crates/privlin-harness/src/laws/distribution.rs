//! Exact distributions of randomised functions with few outcomes.

use std::hash::Hash;

use hashbrown::HashMap;
use num_bigint::BigUint;
use privlin::{Coins, Ratio, Result};

use crate::walk::{Probe, Walk};

pub(super) type Probability = Ratio<BigUint>;

/// The most outcomes of one distribution.
const BUDGET: u64 = 1 << 16;

/// Each value with its probability, in the order of first appearance.
pub(super) struct Distribution<T>(pub(super) Vec<(T, Probability)>);

impl<T: Hash + Eq + Clone> Distribution<T> {
    /// The distribution of `draw`, or `None` if it has too many outcomes.
    pub(super) fn of(draw: &dyn Fn(&mut dyn Coins) -> Result<T>) -> Result<Option<Self>> {
        let mut probe = Probe::new(0);
        draw(&mut probe)?;
        if probe.outcomes > BUDGET as f64 {
            return Ok(None);
        }
        let (mut walk, mut indices, mut counts) = (Walk::new(), HashMap::new(), HashMap::new());
        let mut values = Vec::new();
        for _ in 0..BUDGET {
            let index = *indices.entry(draw(&mut walk)?).or_insert_with_key(|value: &T| {
                values.push((value.clone(), Probability::default()));
                values.len() - 1
            });
            let Some(odds) = walk.odds() else { break };
            *counts.entry((index, odds)).or_insert(0u64) += 1;
            if !walk.advance() {
                for ((index, odds), count) in counts {
                    values[index].1 += Ratio::new(BigUint::from(count), odds.into());
                }
                return Ok(Some(Self(values)));
            }
        }
        Ok(None)
    }

    /// A value with its probability here and under `other`, if the two differ.
    pub(super) fn difference(&self, other: &Self) -> Option<(T, Probability, Probability)> {
        let theirs: HashMap<&T, &Probability> =
            other.0.iter().map(|(value, chance)| (value, chance)).collect();
        // Both add up to 1, so if they differ, they do on a value of this one.
        self.0.iter().find_map(|(value, chance)| {
            let other = theirs.get(value).map_or_else(Probability::default, |&other| other.clone());
            (*chance != other).then(|| (value.clone(), chance.clone(), other))
        })
    }
}
