//! The exact audit: the distribution of what each coalition sees, over every outcome of the client's coins.

use std::collections::BTreeMap;

use privlin::servers::{Servers, subsets};
use privlin::{Field, Matrix, Query, Ratio};

use super::{Ask, Outcome, shown};
use crate::walk::{Probe, Walk};

/// K and L.
const SHAPES: [(usize, usize); 3] = [(2, 1), (3, 1), (2, 2)];
/// The most outcomes that are walked for one shape, over all of its demands.
const BUDGET: f64 = 200_000.0;

/// The probability of each list of queries that a coalition can see.
type Distribution<F> = BTreeMap<Vec<Query<F>>, Ratio<u128>>;

/// Audits each shape for all of its demands, if the budget allows. It says which shapes it did not reach.
pub(super) fn audit<F: Field>(ask: Ask<'_, F>, servers: Servers) -> Outcome {
    let coalitions: Vec<Vec<usize>> = subsets(servers.count(), servers.colluding()).collect();
    let order = u64::try_from(F::order()).unwrap_or(u64::MAX);
    let (mut reached, mut missed) = (Vec::new(), Vec::new());
    for (k, l) in SHAPES {
        let shape = format!("K = {k}, L = {l}");
        let mut probe = Probe::new(0);
        ask(&Matrix::from_fn(l, k, |_, _| F::ONE), &mut probe)?;
        let demands = order.saturating_pow((k * l) as u32);
        if probe.outcomes * demands as f64 > BUDGET {
            missed.push(shape);
            continue;
        }
        let demand = |number: u64| {
            let digit = |place: usize| number / order.pow(place as u32) % order;
            Matrix::from_fn(l, k, |i, j| F::nth(digit(i * k + j)).unwrap_or_default())
        };
        let expected = views(ask, &demand(0), &coalitions)?;
        for other in (1..demands).map(demand) {
            let found = views(ask, &other, &coalitions)?;
            if let Some(at) = (0..coalitions.len()).find(|&at| found[at] != expected[at]) {
                return Err(format!(
                    "a leak, by the exact audit: the servers {:?} can tell the demand {} from {}",
                    coalitions[at],
                    shown(&other),
                    shown(&demand(0))
                ));
            }
        }
        reached.push(format!("all {demands} demands of {shape}"));
    }
    Ok(match (reached.is_empty(), missed.is_empty()) {
        (true, _) => "no exact audit, as there are too many outcomes".into(),
        (_, true) => format!("exact for {}", reached.join(" and ")),
        _ => format!("exact for {}, and not reached for {}", reached.join(" and "), missed.join(" and ")),
    })
}

fn views<F: Field>(
    ask: Ask<'_, F>,
    demand: &Matrix<F>,
    coalitions: &[Vec<usize>],
) -> Outcome<Vec<Distribution<F>>> {
    let (mut walk, mut views) = (Walk::new(), vec![Distribution::new(); coalitions.len()]);
    for _ in 0..10 * BUDGET as usize {
        let queries = ask(demand, &mut walk)?;
        let odds = walk.odds().ok_or("the coins cannot be walked: the scheme has randomness of its own")?;
        for (coalition, distribution) in coalitions.iter().zip(&mut views) {
            let view = coalition.iter().map(|&server| queries[server].clone()).collect();
            *distribution.entry(view).or_default() += Ratio::new_raw(1, odds);
        }
        if !walk.advance() {
            return Ok(views);
        }
    }
    Err(format!("the demand {} has far more outcomes than another of its shape", shown(demand)))
}
