//! Levelling: a design (k, d) of at most 3⌈log₂(d + 1)⌉ sets, for 2d ≤ k < 3d. docs/constructions.md has the proof.

use ark_std::{vec, vec::Vec};

use super::WeightedSet;

/// Cuts the positions into runs of 1, 1, 1, 2, 2, 2, 4, … and gives each run, longest first, to the emptiest sets of
/// total weight `width`. Every three runs halve the spread of the sets' sizes, so all end with `width` positions.
pub(super) fn level(size: usize, width: usize) -> Vec<WeightedSet> {
    let (mut runs, mut left) = (Vec::new(), size);
    while left > 0 {
        let length = left.min(1 << (runs.len() / 3));
        runs.push(left - length..left);
        left -= length;
    }
    // Each set with its number of positions so far.
    let mut sets = vec![(0, WeightedSet { weight: size, positions: Vec::new() })];
    for run in runs.into_iter().rev() {
        sets.sort_by_key(|&(filled, _)| filled);
        let (mut wanted, mut left_out) = (width, None);
        for (filled, set) in &mut sets {
            if set.weight > wanted {
                left_out = Some((*filled, WeightedSet { weight: set.weight - wanted, ..set.clone() }));
                set.weight = wanted;
            }
            wanted -= set.weight;
            *filled += run.len();
            set.positions.push(run.clone());
            if wanted == 0 {
                break;
            }
        }
        sets.extend(left_out);
    }
    sets.into_iter().map(|(_, set)| set).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Candidate, Certificate, Params};

    #[test]
    fn levelling_gives_a_design_within_its_proved_number_of_sets() -> crate::Result<()> {
        let small = (1..=40).flat_map(|d| (2 * d..3 * d).map(move |k| (k, d)));
        for (k, d) in small.chain([(999_999, 499_999), (usize::MAX, usize::MAX / 2)]) {
            let sets = level(k, d);
            assert!(sets.len() <= 3 * (d.ilog2() as usize + 1), "at k = {k}, d = {d}");
            let candidates = sets.into_iter().map(|set| Candidate::new(set.weight, set.positions, 0));
            Certificate::new(Params::new(k, d, 1)?, candidates.collect())?;
        }
        Ok(())
    }
}
