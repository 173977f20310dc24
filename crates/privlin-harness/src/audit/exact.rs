//! The exact audit: every outcome of the coins for every support, and posteriors as fractions.

use std::collections::BTreeMap;

use hashbrown::HashMap;
use num_bigint::BigUint;
use num_integer::Integer;
use privlin::{Params, Privacy, Ratio};

use super::audited::{Prepare, Seen};
use super::meter::Meter;
use super::report::{Finding, Leak};
use crate::merge::{Fraction, Merging, Steps, multiply};
use crate::subject::random_support;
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

/// A probability of `outcomes`/`odds` that one support gives one view.
struct Share {
    support: usize,
    odds: u128,
    outcomes: u128,
}

/// Walks every outcome. `known` is the print of V, if the server knows it.
pub(super) fn run(
    params: Params,
    privacy: Privacy,
    known: &str,
    prepare: &Prepare<'_>,
    steps: &Steps,
    meter: &mut Meter<'_>,
) -> Finding {
    let (mut indices, mut views) = (HashMap::new(), Vec::new());
    let mut shares: Vec<Vec<Share>> = Vec::new();
    let mut supports = Vec::new();
    for support in subsets(params.messages(), params.support_size()) {
        let walked = walk(&support, prepare, steps, meter, &mut |seen, probability| {
            let view = *indices.entry(seen.bytes()).or_insert(shares.len());
            if view == shares.len() {
                shares.push(Vec::new());
                views.push(seen);
            }
            add(&mut shares[view], supports.len(), probability);
        });
        if let Err(finding) = walked {
            return finding;
        }
        supports.push(support);
    }
    let Some(Worst { privacy, view, messages, posterior, prior }) =
        judge(params, privacy, &supports, &shares)
    else {
        return Finding::Proved;
    };
    Leak::Posterior { privacy, query: format!("{known}{}", views[view].print()), messages, posterior, prior }
        .into()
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

fn add(shares: &mut Vec<Share>, support: usize, (outcomes, odds): Fraction) {
    match shares
        .iter_mut()
        .rev()
        .take_while(|share| share.support == support)
        .find(|share| share.odds == odds)
    {
        Some(share) => share.outcomes += outcomes,
        None => shares.push(Share { support, odds, outcomes }),
    }
}

/// The likeliest message or support, given any view.
struct Worst {
    privacy: Privacy,
    view: usize,
    messages: Vec<usize>,
    posterior: Ratio<BigUint>,
    prior: Ratio<BigUint>,
}

/// Posteriors have the prior as their mean, so all equal it exactly when none is above it.
fn judge(params: Params, claim: Privacy, supports: &[Vec<usize>], views: &[Vec<Share>]) -> Option<Worst> {
    let mut units: BTreeMap<u128, BigUint> =
        views.iter().flatten().map(|share| (share.odds, BigUint::ZERO)).collect();
    let common = units.keys().fold(BigUint::from(1u8), |common, &odds| common.lcm(&odds.into()));
    units.iter_mut().for_each(|(&odds, unit)| *unit = &common / odds);

    let worst = |privacy: Privacy, prior: Ratio<BigUint>| {
        let (mut worst, mut highest) = (None, prior.clone());
        for (view, shares) in views.iter().enumerate() {
            let (mut total, mut masses) = (BigUint::ZERO, BTreeMap::<&[usize], BigUint>::new());
            for share in shares {
                let (mass, support) = (&units[&share.odds] * share.outcomes, &supports[share.support]);
                let size = if privacy == Privacy::Individual { 1 } else { support.len() };
                support.chunks(size).for_each(|messages| *masses.entry(messages).or_default() += &mass);
                total += mass;
            }
            for (messages, mass) in masses {
                if &mass * highest.denom() > &total * highest.numer() {
                    highest = Ratio::new(mass, total.clone());
                    worst = Some((view, messages.to_vec()));
                }
            }
        }
        worst.map(|(view, messages)| Worst { privacy, view, messages, posterior: highest, prior })
    };
    let individual =
        worst(Privacy::Individual, Ratio::new(params.support_size().into(), params.messages().into()));
    if individual.is_some() || claim == Privacy::Individual {
        return individual;
    }
    worst(Privacy::Joint, Ratio::new(1u8.into(), supports.len().into()))
}
