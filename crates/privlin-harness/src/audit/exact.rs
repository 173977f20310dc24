//! The exact audit: every outcome of the coins for every support, and posteriors as fractions.

use privlin::{Params, Privacy};

use super::audited::{Prepare, Seen};
use super::meter::Meter;
use super::report::{Finding, Leak, Leakages};
use crate::leakage::{Channel, Question, Worst};
use crate::merge::{Fraction, Merging, Steps, multiply};
use crate::subject::{Prior, random_support};
use crate::subsets::{count, subsets};
use crate::walk::{Probe, Walk, rng};

const PROBES: u64 = 8;

const NOT_WALKABLE: &str = "its outcomes cannot be walked: they are too many, or it draws in a rejection loop or \
                            from another source than its coins";

/// About how many outcomes there are. Infinite if they are far beyond `budget`, or not decided by the coins.
pub(super) fn estimate(params: Params, budget: f64, prepare: &Prepare<'_>, steps: &Steps) -> f64 {
    let supports = count(params.messages(), params.support_size());
    let mut mean = 0.0;
    for seed in 0..PROBES {
        if supports > budget || mean > budget {
            return f64::INFINITY;
        }
        let support = random_support(params, &mut rng(seed));
        let [first, again] = [(); 2].map(|()| {
            let mut probe = Merging::new(Probe::new(seed), steps);
            // Where the demands alone are too many, no time is spent on merging the query's steps.
            let ask =
                prepare(&support, &mut probe).ok().filter(|_| supports * probe.coins.outcomes <= budget);
            (ask.map(|ask| ask(&mut probe).map(|seen| seen.bytes())), probe.coins.outcomes)
        });
        mean += if first.0 == again.0 { supports * first.1 / PROBES as f64 } else { f64::INFINITY };
    }
    mean
}

/// What is to be proved.
#[derive(Clone, Copy)]
pub(super) struct Claim<'a> {
    pub(super) params: Params,
    pub(super) privacy: Privacy,
    /// `None` for the uniform prior.
    pub(super) prior: Option<&'a Prior<'a>>,
}

/// The end of a walk. It has numbers if it went through every outcome.
pub(super) struct Walked {
    pub(super) finding: Finding,
    pub(super) leakages: Option<Box<Leakages>>,
}

impl Walked {
    /// The first finding that is no proof, and the largest numbers. It stops at a walk that has none.
    pub(super) fn worst_of(walks: impl Iterator<Item = Self>) -> Self {
        let mut worst = Self { finding: Finding::Proved, leakages: None };
        for walked in walks {
            if matches!(worst.finding, Finding::Proved) {
                worst.finding = walked.finding;
            }
            let Some(leakages) = walked.leakages else { return Self { leakages: None, ..worst } };
            worst.leakages = Some(match worst.leakages {
                Some(so_far) => Box::new(so_far.max(*leakages)),
                None => leakages,
            });
        }
        worst
    }
}

/// Walks every outcome. `known` is the print of V, if the server knows it.
pub(super) fn run(
    claim: Claim<'_>,
    known: &str,
    prepare: &Prepare<'_>,
    steps: &Steps,
    meter: &mut Meter<'_>,
) -> Walked {
    let unfinished = |finding| Walked { finding, leakages: None };
    let mut channel = Channel::default();
    let mut views = Vec::new();
    let mut supports = Vec::new();
    let mut weights = Vec::new();
    for support in subsets(claim.params.messages(), claim.params.support_size()) {
        let weight = claim.prior.map_or(1, |prior| prior(&support));
        if weight == 0 {
            continue;
        }
        let walked = walk(&support, prepare, steps, meter, &mut |seen, probability| {
            if channel.record(supports.len(), seen.bytes(), probability) {
                views.push(seen);
            }
        });
        if let Err(finding) = walked {
            return unfinished(finding);
        }
        supports.push(support);
        weights.push(weight);
    }
    if supports.is_empty() {
        return unfinished(Finding::Inconclusive("the prior gives no support any weight".into()));
    }

    let individual = channel.measure(&weights, Question::Member(&supports));
    let joint = channel.measure(&weights, Question::Secret);
    let leak = |privacy, messages, Worst { view, posterior, prior, .. }| {
        let query = format!("{known}{}", views[view].print());
        Leak::Posterior { privacy, query, messages, posterior, prior }.into()
    };
    let finding = match (individual.worst, joint.worst) {
        (Some(worst), _) => leak(Privacy::Individual, vec![worst.event], worst),
        (_, Some(worst)) if claim.privacy != Privacy::Individual => {
            leak(Privacy::Joint, supports[worst.event].clone(), worst)
        }
        _ => Finding::Proved,
    };
    Walked {
        finding,
        leakages: Some(Box::new(Leakages { individual: individual.leakage, joint: joint.leakage })),
    }
}

fn walk(
    support: &[usize],
    prepare: &Prepare<'_>,
    steps: &Steps,
    meter: &mut Meter<'_>,
    record: &mut dyn FnMut(Box<dyn Seen>, Fraction),
) -> Result<(), Finding> {
    let [mut weights, mut coins] = [(); 2].map(|()| Merging::new(Walk::new(), steps));
    loop {
        let ask = prepare(support, &mut weights).map_err(Leak::Refusal)?;
        loop {
            if !meter.take() {
                return Err(Finding::Inconclusive(format!(
                    "the budget ran out after {} outcomes",
                    meter.done
                )));
            }
            let seen = ask(&mut coins).map_err(Leak::Refusal)?;
            let probability =
                weights.probability().zip(coins.probability()).and_then(|(a, b)| multiply(a, b));
            record(seen, probability.ok_or_else(|| Finding::Inconclusive(NOT_WALKABLE.into()))?);
            if !coins.advance() {
                break;
            }
        }
        if !weights.advance() {
            return Ok(());
        }
    }
}
