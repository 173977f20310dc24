//! The exact audit: every outcome of the coins for every support, and posteriors as fractions.

use std::collections::BTreeMap;
use std::fmt::Write;

use hashbrown::HashMap;
use num_bigint::BigUint;
use num_integer::Integer;
use privlin::{Coins, Field, Matrix, Params, Privacy, Query, Ratio, Result};

use super::meter::Meter;
use super::report::{Finding, Leak};
use crate::subject::random_support;
use crate::subsets::{count, subsets};
use crate::walk::{Probe, Walk, rng};

/// Makes all the queries that the server sees for one demand.
pub(super) type Ask<'a, F> = Box<dyn Fn(&mut dyn Coins) -> Result<Vec<Query<F>>> + 'a>;

/// Draws a demand on an ascending support. It is apart from [`Ask`] so that V is drawn once for many outcomes.
pub(super) type Prepare<'a, F> = dyn Fn(&[usize], &mut dyn Coins) -> Result<Ask<'a, F>> + 'a;

const PROBES: u64 = 8;

const NOT_WALKABLE: &str = "its outcomes cannot be walked: they are too many, or it draws in a rejection loop or \
                            from another source than its coins";

/// About how many outcomes there are. Infinite if they are far beyond `budget`, or not decided by the coins.
pub(super) fn estimate<F: Field>(params: Params, budget: f64, prepare: &Prepare<'_, F>) -> f64 {
    let supports = count(params.messages(), params.support_size());
    let mut mean = 0.0;
    for seed in 0..PROBES {
        if supports > budget || mean > budget {
            return f64::INFINITY;
        }
        let support = random_support(params, &mut rng(seed));
        let [first, again] = [(); 2].map(|()| {
            let mut probe = Probe::new(seed);
            (prepare(&support, &mut probe).and_then(|ask| ask(&mut probe)), probe.outcomes)
        });
        mean += if first.0 == again.0 { supports * first.1 / PROBES as f64 } else { f64::INFINITY };
    }
    mean
}

/// How many outcomes of one support, each of probability 1/`odds`, gave one view.
struct Share {
    support: usize,
    odds: u128,
    outcomes: u64,
}

/// Walks every outcome. `known` is V, if the server knows it, for the print of a leak.
pub(super) fn run<F: Field>(
    params: Params,
    privacy: Privacy,
    known: Option<&Matrix<F>>,
    prepare: &Prepare<'_, F>,
    meter: &mut Meter<'_>,
) -> Finding {
    let mut views = HashMap::new();
    let mut shares: Vec<Vec<Share>> = Vec::new();
    let mut supports = Vec::new();
    for support in subsets(params.messages(), params.support_size()) {
        let walked = walk(&support, prepare, meter, &mut |queries, odds| {
            let view = *views.entry(queries).or_insert(shares.len());
            if view == shares.len() {
                shares.push(Vec::new());
            }
            add(&mut shares[view], supports.len(), odds);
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
    let queries = views.into_iter().find_map(|(queries, index)| (index == view).then_some(queries));
    Leak::Posterior { privacy, query: print(&queries.unwrap_or_default(), known), messages, posterior, prior }
        .into()
}

fn walk<F: Field>(
    support: &[usize],
    prepare: &Prepare<'_, F>,
    meter: &mut Meter<'_>,
    record: &mut dyn FnMut(Vec<Query<F>>, u128),
) -> std::result::Result<(), Finding> {
    let (mut weights, mut coins) = (Walk::new(), Walk::new());
    loop {
        let ask = prepare(support, &mut weights).map_err(Leak::Refusal)?;
        loop {
            if !meter.take() {
                return Err(Finding::Inconclusive(format!(
                    "the budget ran out after {} outcomes",
                    meter.done
                )));
            }
            let queries = ask(&mut coins).map_err(Leak::Refusal)?;
            let odds = weights.odds().zip(coins.odds()).and_then(|(first, second)| first.checked_mul(second));
            record(queries, odds.ok_or_else(|| Finding::Inconclusive(NOT_WALKABLE.into()))?);
            if !coins.advance() {
                break;
            }
        }
        if !weights.advance() {
            return Ok(());
        }
    }
}

fn add(shares: &mut Vec<Share>, support: usize, odds: u128) {
    match shares
        .iter_mut()
        .rev()
        .take_while(|share| share.support == support)
        .find(|share| share.odds == odds)
    {
        Some(share) => share.outcomes += 1,
        None => shares.push(Share { support, odds, outcomes: 1 }),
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

fn print<F: Field>(queries: &[Query<F>], known: Option<&Matrix<F>>) -> String {
    let inline = |matrix: &Matrix<F>| matrix.to_string().replace('\n', " ");
    let mut text = known.map_or(String::new(), |known| format!("  V = {}, and\n", inline(known)));
    for query in queries {
        text += "  the query\n";
        for block in query.blocks() {
            let _ = writeln!(
                text,
                "    messages {:?}, rows {}",
                block.messages(),
                inline(&block.echelon().matrix())
            );
        }
    }
    text.trim_end().into()
}
