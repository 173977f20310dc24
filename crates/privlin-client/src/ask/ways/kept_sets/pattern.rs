//! Patterns in a choice that a server would see too. The other sets of a query are random, so a choice that is
//! unlike a random one stands out among them.
//!
//! Each test bounds the chance that a uniform choice shows the pattern as strongly.

use crate::protocol::Warning;

/// A pattern that the whole choice follows, such as one unbroken run, gets a warning if a random choice would show it
/// less often than this.
const PLAIN: f64 = 0.1;
/// The same for a pattern that the choice follows in part or loosely. There are many such, so the bar is lower.
const FAINT: f64 = 0.002;

/// The patterns of the messages `chosen`, which are distinct, in a table with these `names`.
pub(super) fn warnings(mut chosen: Vec<usize>, names: &[String]) -> Vec<Warning> {
    if !(2..names.len()).contains(&chosen.len()) {
        return Vec::new();
    }
    chosen.sort_unstable();
    let counts = Counts::new(names.len());
    let neighbours = are_neighbours(&chosen, &counts).then_some(Warning::Neighbours);
    let alike = [false, true].into_iter().find_map(|from_end| common_part(&chosen, names, from_end, &counts));
    neighbours.into_iter().chain(alike.map(|text| Warning::Alike { text })).collect()
}

/// Counts choices of messages, in logarithms. It holds those of the factorials up to K + 1.
struct Counts(Vec<f64>);

impl Counts {
    fn new(messages: usize) -> Self {
        let logarithms = (0..=messages + 1).scan(0.0, |sum, n| {
            *sum += (n.max(1) as f64).ln();
            Some(*sum)
        });
        Self(logarithms.collect())
    }

    fn messages(&self) -> usize {
        self.0.len() - 2
    }

    fn ln_binomial(&self, n: usize, k: usize) -> f64 {
        if k > n { f64::NEG_INFINITY } else { self.0[n] - self.0[k] - self.0[n - k] }
    }

    /// The chance that a random choice of `size` is among a number of choices, given that number's logarithm.
    fn chance(&self, ln_count: f64, size: usize) -> f64 {
        (ln_count - self.ln_binomial(self.messages(), size)).exp()
    }
}

/// Whether the ascending positions make few runs, lie in a short window, or have equal steps.
fn are_neighbours(chosen: &[usize], counts: &Counts) -> bool {
    let k = counts.messages();
    let d = chosen.len();
    let steps = || chosen.windows(2).map(|pair| pair[1] - pair[0]);
    let runs = 1 + steps().filter(|&step| step > 1).count();
    let span = chosen[d - 1] - chosen[0] + 1;
    let with_runs = |runs| counts.ln_binomial(d - 1, runs - 1) + counts.ln_binomial(k - d + 1, runs);
    let so_few_runs: f64 = (1..=runs).map(|runs| counts.chance(with_runs(runs), d)).sum();
    let so_short = counts.chance(((k - d + 1) as f64).ln() + counts.ln_binomial(span - 1, d - 1), d);
    let equal_steps = steps().all(|step| step == chosen[1] - chosen[0]);
    let so_even = counts.chance(((k as f64).powi(2) / (2 * (d - 1)) as f64).ln(), d);
    so_few_runs < if runs == 1 { PLAIN } else { FAINT }
        || so_short < FAINT
        || (equal_steps && so_even < FAINT)
}

/// A prefix, or a suffix, that the chosen names have far more often than the others.
fn common_part(chosen: &[usize], names: &[String], from_end: bool, counts: &Counts) -> Option<String> {
    let letters = |name: &str| -> Vec<char> {
        if from_end { name.chars().rev().collect() } else { name.chars().collect() }
    };
    let mut sorted: Vec<Vec<char>> = chosen.iter().map(|&message| letters(&names[message])).collect();
    sorted.sort_unstable();
    let k = names.len();
    let d = chosen.len();
    // If over a third of the chosen names share a prefix, they are together in sorted order, and one of these has it.
    [&sorted[d / 3], &sorted[2 * d / 3]].into_iter().find_map(|probe| {
        let shared = |name: &String| match from_end {
            true => name.chars().rev().zip(probe).take_while(|(a, b)| a == *b).count(),
            false => name.chars().zip(probe).take_while(|(a, b)| a == *b).count(),
        };
        // For each length, how many names of the table, and of the choice, share exactly so much with the probe.
        let mut exactly = vec![(0, 0); probe.len() + 1];
        for name in names {
            exactly[shared(name)].0 += 1;
        }
        for &message in chosen {
            exactly[shared(&names[message])].1 += 1;
        }
        let mut in_table = 0;
        let mut in_choice = 0;
        let mut rarest = None;
        for length in (1..=probe.len()).rev() {
            in_table += exactly[length].0;
            in_choice += exactly[length].1;
            // A part that ends inside a number, as `c1` does in `c17`, does not make names alike.
            let splits_number = probe[length - 1].is_ascii_digit()
                && (probe.get(length).is_some_and(char::is_ascii_digit) || from_end && length < 3);
            if in_choice < 2 || splits_number {
                continue;
            }
            let ways =
                counts.ln_binomial(in_table, in_choice) + counts.ln_binomial(k - in_choice, d - in_choice);
            // The table may have K / `in_table` such groups of names, and any of them would have given a warning.
            let chance = counts.chance(ways, d) * (k / in_table) as f64;
            let bar = if in_choice == d && in_table == d { PLAIN } else { FAINT };
            if chance < bar && rarest.is_none_or(|(least, _)| chance < least) {
                rarest = Some((chance, length));
            }
        }
        rarest.map(|(_, length)| letters(&String::from_iter(&probe[..length])).into_iter().collect())
    })
}

#[cfg(test)]
mod tests {
    use rand::rngs::StdRng;
    use rand::{SeedableRng, seq::index};

    use super::*;

    /// 200 names, of which every tenth or so is a case.
    fn names() -> Vec<String> {
        let name = |i: usize| {
            format!("{}_{i}{}", ["case", "control"][(i * i % 19).min(1)], [".x", ".y"][(i % 23).min(1)])
        };
        (0..200).map(name).collect()
    }

    #[test]
    fn runs_windows_and_equal_steps_are_neighbours() {
        let choices: [&[usize]; 5] = [
            &[7, 8],
            &[50, 51, 52, 53, 54],
            &[3, 4, 5, 6, 150, 151, 152],
            &[100, 103, 104, 108, 111],
            &[5, 45, 85, 125, 165],
        ];
        for chosen in choices {
            assert_eq!(warnings(chosen.to_vec(), &names()), [Warning::Neighbours], "{chosen:?}");
        }
    }

    #[test]
    fn a_rare_prefix_or_suffix_is_named() {
        let alike = |text: &str| [Warning::Alike { text: text.to_owned() }];
        assert_eq!(warnings(vec![0, 19, 57, 133, 190, 71], &names()), alike("case_"));
        assert_eq!(warnings(vec![23, 46, 115, 184, 161], &names()), alike(".x"));
    }

    #[test]
    fn random_choices_seldom_have_a_pattern_and_trivial_ones_never() {
        let (names, rng) = (names(), &mut StdRng::seed_from_u64(1));
        for size in [2, 3, 10, 100, 198] {
            let warned = |_: &u32| !warnings(index::sample(rng, 200, size).into_vec(), &names).is_empty();
            let count = (0..200).filter(warned).count();
            assert!(count <= 6, "{count} of 200 choices of {size}");
        }
        assert_eq!([warnings(vec![7], &names), warnings(Vec::from_iter(0..200), &names)], [[], []]);
    }
}
