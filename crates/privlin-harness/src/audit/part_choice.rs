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

/// The bias that is sought: one part has this many times the weight that it should.
const BIAS: f64 = 1.05;

/// Twice the queries in which that bias is proved 99 times in 100.
pub(super) const MAX_QUERIES: u64 = 300_000;

/// After this many queries whose blocks are all of one size, there is taken to be no choice to audit.
const PATIENCE: u64 = 50;

/// One of `among` audits that share the false-alarm rate. `None` if the blocks are all of one size.
pub(super) fn run(
    trials: &mut dyn Trials,
    params: Params,
    seed: u64,
    among: usize,
    meter: &mut Meter<'_>,
) -> Option<Finding> {
    let prior = params.support_size() as f64 / params.messages() as f64;
    let biased = [BIAS, 1.0 / BIAS].map(|bias| prior * bias / (prior * bias + 1.0 - prior));
    let (mut evidence, rng) = (Evidence::new(prior, among), &mut rng(!seed));
    while meter.take() {
        let support = match trials.advance(rng) {
            Ok(support) => support,
            Err(error) => return Some(Leak::Refusal(error).into()),
        };
        let sets = trials.sets();
        let smallest = sets.iter().min_by_key(|set| set.len())?;
        if sets.iter().any(|set| set.len() > smallest.len()) {
            evidence.record(support.binary_search(&smallest[0]).is_ok());
        } else if evidence.guesses == 0 && meter.done == PATIENCE {
            return None;
        }
        if evidence.is_alarming() {
            return Some(Leak::hit_rate("smallest block".into(), 1, &evidence).into());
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
