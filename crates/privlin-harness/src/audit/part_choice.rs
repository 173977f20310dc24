//! A long audit of one thing: that parts are chosen in proportion to their size.
//!
//! A small bias takes a hundred thousand queries to prove, but far fewer to rule out. So this audit has one cheap
//! attacker, and goes on until either has happened (Wald's sequential test).

use privlin::Params;

use super::audited::Trials;
use super::meter::Meter;
use super::report::{Finding, Leak};
use crate::evidence::Evidence;
use crate::walk::rng;

/// Twice the queries in which a bias of 5% is proved 99 times in 100.
pub(super) const MAX_QUERIES: u64 = 300_000;

/// After this many queries whose blocks are all of one size, there is taken to be no choice to audit.
fn patience(params: Params) -> u64 {
    (600 / params.messages() as u64).clamp(3, 50)
}

/// A block of the smallest size, or of the largest if fewer have that: the odd one out gains or loses most by a wrong
/// choice. `None` if all are of one size.
fn odd_one_out<'s>(sets: &[&'s [usize]]) -> Option<&'s [usize]> {
    let smallest = *sets.iter().min_by_key(|set| set.len())?;
    let largest = *sets.iter().max_by_key(|set| set.len())?;
    let alike = |one: &[usize]| sets.iter().filter(|set| set.len() == one.len()).count();
    (largest.len() > smallest.len())
        .then(|| if alike(largest) < alike(smallest) { largest } else { smallest })
}

/// Seeks a `bias`: a block whose messages have that many times the odds of being in the support that they should, or
/// that many times less. It is one of `among` audits that share the false-alarm rate. `None` if the blocks are all of
/// one size.
pub(super) fn run(
    trials: &mut dyn Trials,
    params: Params,
    bias: f64,
    seed: u64,
    among: usize,
    meter: &mut Meter<'_>,
) -> Option<Finding> {
    let prior = params.support_size() as f64 / params.messages() as f64;
    let biased = [bias, 1.0 / bias].map(|bias| prior * bias / (prior * bias + 1.0 - prior));
    let (mut evidence, rng) = (Evidence::new(prior, among), &mut rng(!seed));
    while meter.take() {
        let support = match trials.advance(rng) {
            Ok(support) => support,
            Err(error) => return Some(Leak::Refusal(error).into()),
        };
        match odd_one_out(&trials.sets()) {
            Some(block) => evidence.record(support.binary_search(&block[0]).is_ok()),
            None if evidence.guesses == 0 && meter.done == patience(params) => return None,
            None => {}
        }
        if evidence.is_alarming() {
            return Some(Leak::hit_rate("block of the rarest size".into(), 1, &evidence).into());
        }
        if biased.iter().all(|&rate| evidence.rules_out(rate)) {
            return Some(Finding::Unrefuted {
                attackers: 1,
                smallest_leak: biased[usize::from(prior > 0.5)],
            });
        }
    }
    Some(Finding::unrefuted(1, &evidence, evidence.guesses, meter.done))
}
