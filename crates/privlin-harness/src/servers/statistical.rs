//! The statistical audit: a coin picks one of two demands, and a [classifier](super::classifier) watches what each
//! server and each coalition is sent.

use privlin::servers::{Servers, subsets};
use privlin::{Coins, Field, Matrix};

use super::classifier::{Attackers, Game, Observer, Threshold};
use super::report::ServersAudit;
use super::subject::{Shape, Subject};
use super::{Outcome, demands, shown};
use crate::walk::rng;
use crate::{FALSE_ALARM_RATE, Method, Verdict};

/// The shapes that are audited by default. The first that the scheme takes for L = 1, and for L above 1, has a long run.
pub(super) const SHAPES: [Shape; 10] = [
    Shape::new(12, 1),
    Shape::new(12, 3),
    Shape::new(4, 1),
    Shape::new(3, 1),
    Shape::new(2, 1),
    Shape::new(3, 4),    // L above K
    Shape::new(40, 2),   // room for relations among the columns
    Shape::new(40, 18),  // many rows
    Shape::new(300, 1),  // more messages than a byte counts
    Shape::new(1100, 2), // and than a buffer of 1,024 holds
];

/// The queries of a long run, which sees a slip in 1 query of 100.
pub(super) const LONG: u64 = 15_000;

/// The queries for every other pair of demands, which see a gross slip.
pub(super) const SHORT: u64 = 250;

/// A demand of more weights than this is tried in its first pairs only.
const MANY_WEIGHTS: usize = 256;

const MOST_COALITIONS: usize = 20;

/// The most pairs of demands of one shape.
const MOST_PAIRS: usize = 5;

/// What one audit is given.
pub(super) struct Plan<'a, F> {
    pub(super) shape: Shape,
    /// The queries for the first pair of demands.
    pub(super) queries: u64,
    pub(super) seed: u64,
    /// How many audits share the false-alarm rate.
    pub(super) among: usize,
    pub(super) attackers: &'a Attackers<'a, F>,
}

/// Each server alone, and the largest coalitions. Of very many, it takes the runs of neighbours and then the first.
fn observers(servers: Servers) -> Vec<Vec<usize>> {
    let count = servers.count();
    let size = servers.colluding();
    let neighbours = (0..count).map(|first| {
        let mut coalition: Vec<usize> = (first..first + size).map(|server| server % count).collect();
        coalition.sort_unstable();
        coalition
    });
    let mut observers: Vec<Vec<usize>> = subsets(count, 1).collect();
    for coalition in neighbours.chain(subsets(count, size).take(MOST_COALITIONS)) {
        if observers.len() < count + MOST_COALITIONS && !observers.contains(&coalition) {
            observers.push(coalition);
        }
    }
    observers
}

pub(super) fn audit<F: Field>(subject: &dyn Subject<F>, plan: &Plan<'_, F>) -> ServersAudit {
    let shape = plan.shape;
    let report = |verdict, queries, evidence| {
        ServersAudit::new(shape, Method::Statistical, verdict, queries, evidence)
    };
    let observers = observers(subject.servers());
    let threshold = Threshold::new(plan.among * MOST_PAIRS * observers.len());
    let coins = &mut rng(plan.seed);
    let mut pairs = demands::pairs::<F>(subject.demands(shape), shape, coins);
    pairs.truncate(if shape.messages * shape.dimension > MANY_WEIGHTS { 2 } else { MOST_PAIRS });

    let mut done = 0;
    for (index, pair) in pairs.iter().enumerate() {
        let cut = pair.each_ref().map(|demand| demands::in_pieces(demand, subject.pieces(shape)));
        // The first two pairs have small weights against others, where a lattice has most to find.
        let game = Game::new(cut, subject.servers().colluding(), index < 2, threshold, plan.attackers);
        let queries = if index == 0 { plan.queries } else { plan.queries.min(SHORT) };
        let mut observers: Vec<_> = observers.iter().map(|servers| Observer::new(&game, servers)).collect();
        for _ in 0..queries {
            done += 1;
            if let Err(evidence) = play(subject, pair, &mut observers, coins) {
                return report(Verdict::Leak, done, evidence);
            }
        }
    }
    let Some(smallest_leak) = threshold.smallest_visible(plan.queries) else {
        let reason = format!("{} queries are too few to be sure of seeing even a gross leak", plan.queries);
        return report(Verdict::Inconclusive, done, reason);
    };
    let evidence = format!(
        "in {done} queries on {} pairs of demands, none of {} servers and coalitions told two apart; a slip in {:.1}% \
         of the queries would have been seen 99 times in 100 (false-alarm rate {FALSE_ALARM_RATE:e})",
        pairs.len(),
        observers.len(),
        (1000.0 * smallest_leak).ceil() / 10.0
    );
    ServersAudit { smallest_leak: Some(smallest_leak), ..report(Verdict::Pass, done, evidence) }
}

/// One toss of the coin. An error is the evidence of a leak.
fn play<F: Field>(
    subject: &dyn Subject<F>,
    pair: &[Matrix<F>; 2],
    observers: &mut [Observer<'_, F>],
    coins: &mut dyn Coins,
) -> Outcome<()> {
    let asked = coins.below(2) as usize;
    let queries = subject.ask(&pair[asked], coins)?.queries;
    let matrices: Vec<Matrix<F>> = queries.iter().map(|query| query.matrix()).collect();
    for observer in observers {
        if let Some(alarm) = observer.observe(&queries, &matrices, asked) {
            return Err(format!(
                "the servers {:?} tell two demands apart by {}: one value came {} times with {} and {} times with {} \
                 (false-alarm rate {FALSE_ALARM_RATE:e})",
                observer.servers(),
                alarm.feature,
                alarm.counts[0],
                shown(&pair[0]),
                alarm.counts[1],
                shown(&pair[1]),
            ));
        }
    }
    Ok(())
}
