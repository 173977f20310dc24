//! The exact audit: what each coalition sees, over every outcome of the client's coins, for every demand.

use std::hash::Hash;

use privlin::servers::subsets;
use privlin::{Field, Matrix, Query};

use super::report::ServersAudit;
use super::subject::{Shape, Subject};
use super::{Outcome, demands, shown};
use crate::leakage::{Channel, Question};
use crate::merge::{Bytes, Fraction, Merging, Steps};
use crate::walk::{Probe, Walk, rng};
use crate::{Method, Verdict};

/// The shapes that are audited by default.
pub(super) const SHAPES: [Shape; 5] =
    [Shape::new(2, 1), Shape::new(3, 1), Shape::new(2, 2), Shape::new(4, 1), Shape::new(3, 2)];

const PROBES: u64 = 8;

/// Walks the outcomes of a scheme's coins, within a budget.
pub(super) struct Walker<'a, F> {
    subject: &'a dyn Subject<F>,
    steps: Steps,
    budget: u64,
    walked: u64,
}

impl<'a, F: Field> Walker<'a, F> {
    pub(super) fn new(subject: &'a dyn Subject<F>, budget: u64) -> Self {
        Self { subject, steps: Steps::new((budget / 4).min(1 << 16)), budget, walked: 0 }
    }

    /// Whether `count` demands like this one seem to fit the budget, and the coins alone decide their queries.
    pub(super) fn fits(&self, demand: &Matrix<F>, count: f64) -> Outcome<bool> {
        let mut mean = 0.0;
        for seed in 0..PROBES {
            let mut probe = Merging::new(Probe::new(seed), &self.steps);
            let first = self.subject.ask(demand, &mut probe)?.queries;
            let again = self.subject.ask(demand, &mut Merging::new(Probe::new(seed), &self.steps))?.queries;
            mean += probe.coins.outcomes / PROBES as f64;
            if first != again || mean * count > self.budget as f64 {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Hands the queries of every outcome to `record`, with its probability. `false` if it could not finish.
    pub(super) fn walk(
        &mut self,
        demand: &Matrix<F>,
        record: &mut dyn FnMut(&[Query<F>], Fraction),
    ) -> Outcome<bool> {
        let mut coins = Merging::new(Walk::new(), &self.steps);
        while self.walked < self.budget {
            self.walked += 1;
            let queries = self.subject.ask(demand, &mut coins)?.queries;
            let Some(probability) = coins.probability() else { break };
            record(&queries, probability);
            if !coins.advance() {
                return Ok(true);
            }
        }
        Ok(false)
    }
}

/// Audits every demand of a shape that the scheme takes. `prior` gives each its weight.
pub(super) fn audit<F: Field>(
    subject: &dyn Subject<F>,
    shape: Shape,
    budget: u64,
    prior: &dyn Fn(&Matrix<F>) -> u64,
) -> ServersAudit {
    let mut walker = Walker::new(subject, budget);
    let (verdict, evidence) = match judge(&mut walker, shape, prior) {
        Ok(Some(audit)) => return audit,
        Ok(None) => {
            let reason =
                format!("its outcomes do not fit the budget of {budget}, or its coins do not decide them");
            (Verdict::Inconclusive, reason)
        }
        Err(refusal) => (Verdict::Leak, refusal),
    };
    ServersAudit::new(shape, Method::Exact, verdict, walker.walked, evidence)
}

/// `None` if the outcomes cannot be walked.
fn judge<F: Field>(
    walker: &mut Walker<'_, F>,
    shape: Shape,
    prior: &dyn Fn(&Matrix<F>) -> u64,
) -> Outcome<Option<ServersAudit>> {
    let kind = walker.subject.demands(shape);
    let number = demands::number::<F>(kind, shape);
    if number > walker.budget as f64
        || !walker.fits(&demands::pairs(kind, shape, &mut rng(0))[0][1], number)?
    {
        return Ok(None);
    }
    let weighted = demands::all(kind, shape).into_iter().map(|demand| (prior(&demand), demand));
    let (weights, demands): (Vec<u64>, Vec<Matrix<F>>) = weighted.filter(|&(weight, _)| weight > 0).unzip();
    if demands.is_empty() {
        let reason = "the prior gives no demand any weight".into();
        return Ok(Some(ServersAudit::new(shape, Method::Exact, Verdict::Inconclusive, 0, reason)));
    }

    let servers = walker.subject.servers();
    let coalitions: Vec<Vec<usize>> = subsets(servers.count(), servers.colluding()).collect();
    let mut channels: Vec<Channel> = coalitions.iter().map(|_| Channel::default()).collect();
    for (secret, demand) in demands.iter().enumerate() {
        let is_finished = walker.walk(demand, &mut |queries, probability| {
            for (coalition, channel) in coalitions.iter().zip(&mut channels) {
                let mut view = Bytes::new();
                for &server in coalition {
                    queries[server].hash(&mut view);
                }
                channel.record(secret, view, probability);
            }
        })?;
        if !is_finished {
            return Ok(None);
        }
    }

    let evidence = format!("no coalition tells any of {} demands from another", demands.len());
    let mut audit = ServersAudit::new(shape, Method::Exact, Verdict::Pass, walker.walked, evidence);
    for (coalition, channel) in coalitions.iter().zip(channels) {
        let measured = channel.measure(&weights, Question::Secret);
        let is_worse = audit.leakage.as_ref().is_none_or(|so_far| measured.leakage.ratio() > so_far.ratio());
        if let Some(worst) = measured.worst.filter(|_| is_worse) {
            audit.verdict = Verdict::Leak;
            audit.evidence = format!(
                "the servers {coalition:?} can see the demand {} with probability {}, not {} ({})",
                shown(&demands[worst.event]),
                worst.posterior,
                worst.prior,
                measured.leakage
            );
        }
        audit.leakage = audit.leakage.into_iter().chain([measured.leakage]).reduce(crate::Leakage::max);
    }
    Ok(Some(audit))
}
