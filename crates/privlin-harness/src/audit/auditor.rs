//! A scheme under test, with its budgets and attackers.

use std::time::{Duration, Instant};

use privlin::{Field, Params, PrivacyScheme, Result};

use super::meter::{Meter, Size};
use super::report::{Audit, Finding, Method, Verdict};
use super::{cases, exact, statistical};
use crate::attackers::{self, Attacker, Recruit};
use crate::subject::{Scenario, Subject, Weights};
use crate::subsets::count;

/// A slow machine's rate of field operations, to tell in advance that one query would overrun a time limit.
const OPERATIONS_A_SECOND: f64 = 2e8;

/// The most field elements that a query may hold under a time limit.
const MAX_ENTRIES: f64 = 1e8;

/// Audits a scheme and checks its laws. Without a time limit, every result is the same on every run.
///
/// ```
/// use privlin::{Grs, Params, fields::Goldilocks as F, schemes::GpcPia};
/// use privlin_harness::{Auditor, Verdict};
///
/// let audit = Auditor::<F>::new::<Grs<F>, _>(&GpcPia).queries(1000).statistical(Params::new(24, 9, 2)?)?;
/// assert_eq!(audit.verdict(), Verdict::Pass);
/// assert!(audit.smallest_leak().is_some_and(|hit_rate| hit_rate < 0.55)); // against D/K = 0.375
/// # Ok::<(), privlin::Error>(())
/// ```
#[must_use]
pub struct Auditor<'a, F> {
    pub(crate) subject: Subject<'a, F>,
    pub(crate) cases: Vec<Params>,
    pub(crate) seed: u64,
    outcomes: u64,
    queries: Option<u64>,
    time_limit: Option<Duration>,
    attackers: Vec<Recruit<'a, F>>,
    progress: Box<dyn FnMut(f64) + 'a>,
}

impl<'a, F: Field> Auditor<'a, F> {
    /// The auditor of `scheme` for weights of the type `C`: a code family, or `Matrix<F>` for known weights.
    pub fn new<C: Weights<F, Kind>, Kind>(scheme: &'a dyn PrivacyScheme<F, C>) -> Self {
        Self {
            subject: Subject::new(scheme),
            cases: Vec::new(),
            seed: 0,
            outcomes: 200_000,
            queries: None,
            time_limit: None,
            attackers: attackers::shipped(),
            progress: Box::new(|_| {}),
        }
    }

    /// The most outcomes that the exact audit walks, over all its cases; 200,000 by default. An outcome of a large
    /// query counts for several.
    pub fn outcomes(self, outcomes: u64) -> Self {
        Self { outcomes, ..self }
    }

    /// The queries that the statistical audit draws for each case; by default 15,000/K, and at least 200.
    pub fn queries(self, queries: u64) -> Self {
        Self { queries: Some(queries), ..self }
    }

    /// Stops each audit after this long; a statistical one that has too few queries for a verdict goes on until it has
    /// enough, for three times as long at most. None begins where a single query could overrun the limit.
    pub fn time_limit(self, limit: Duration) -> Self {
        Self { time_limit: Some(limit), ..self }
    }

    /// The seed of all random demands and queries; 0 by default.
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// Adds parameters at which [`check`](Self::check) tests every law, beside its own.
    pub fn case(mut self, params: Params) -> Self {
        self.cases.push(params);
        self
    }

    /// Adds an attacker. Each case is given a fresh clone.
    pub fn attacker(mut self, attacker: impl Attacker<F> + Clone + 'a) -> Self {
        self.attackers.push(attackers::recruit(attacker));
        self
    }

    /// Dismisses the attackers so far, the shipped ones included.
    pub fn without_attackers(self) -> Self {
        Self { attackers: Vec::new(), ..self }
    }

    /// Calls `progress` with the fraction done of the running audit, a thousand times at most, and with 1 at its end.
    pub fn progress(self, progress: impl FnMut(f64) + 'a) -> Self {
        Self { progress: Box::new(progress), ..self }
    }

    /// The exact audit if it fits the budget and comes to a verdict, else the statistical one.
    ///
    /// Here and below, an error is the scheme's refusal of the parameters or the field.
    pub fn audit(&mut self, params: Params) -> Result<Audit> {
        match self.fits_exactly(params)?.then(|| self.exact(params)).transpose()? {
            Some(audit) if audit.verdict() != Verdict::Inconclusive => Ok(audit),
            _ => self.statistical(params),
        }
    }

    /// Whether the outcomes fit the budget, by an estimate from a few queries.
    pub fn fits_exactly(&self, params: Params) -> Result<bool> {
        Ok(self.estimate(params, self.outcomes)?.is_some())
    }

    /// Walks every outcome of the coins for every support, and compares each posterior with the prior.
    ///
    /// That is necessary and sufficient for privacy at these parameters in this field. A code is drawn with the same
    /// coins; known weights are three matrices in turn.
    pub fn exact(&mut self, params: Params) -> Result<Audit> {
        self.exact_within(params, self.outcomes)
    }

    /// Holds each attacker's hit rate against D/K. Under a claim of joint privacy it also judges pairs and whole supports.
    pub fn statistical(&mut self, params: Params) -> Result<Audit> {
        self.statistical_among(params, 1)
    }

    /// The exact audits that fit the budget together, then the statistical ones, up to the first leak.
    pub(crate) fn audit_all_cases(&mut self) -> Vec<Audit> {
        let (mut audits, mut left) = (Vec::new(), self.outcomes);
        for params in with_added(&self.cases, cases::exact()) {
            let Ok(Some(_)) = self.estimate(params, left) else { continue };
            audits.extend(self.exact_within(params, left));
            match audits.last() {
                Some(audit) if audit.leak().is_some() => return audits,
                audit => left = left.saturating_sub(audit.map_or(0, Audit::queries)),
            }
        }
        let mut cases =
            with_added(&self.cases, cases::statistical(&|params| self.subject.admits(params).is_ok()));
        cases.retain(|&params| {
            !audits.iter().any(|done| done.params == params && done.verdict() == Verdict::Pass)
        });
        cases.retain(|params| params.support_size() < params.messages());
        for &params in &cases {
            audits.extend(self.statistical_among(params, cases.len()));
            if audits.last().is_some_and(|audit| audit.leak().is_some()) {
                break;
            }
        }
        audits
    }

    fn size(&self, params: Params) -> Result<Size> {
        F::self_check()?;
        Ok(Size::of(params, self.subject.scheme.rows(params)?))
    }

    /// A drawn V has no favoured order of columns, so one order of the support stands for all.
    fn exact_scenarios(&self, params: Params) -> Result<Vec<Scenario<F>>> {
        let mut scenarios = self.subject.scenarios(params)?;
        scenarios.truncate(if self.subject.is_known { usize::MAX } else { 1 });
        Ok(scenarios)
    }

    /// About how many outcomes there are, if they fit.
    fn estimate(&self, params: Params, budget: u64) -> Result<Option<u64>> {
        let room = budget as f64 / self.size(params)?.weight();
        if count(params.messages(), params.support_size()) > room || self.size(params)?.weight() > 1e4 {
            return Ok(None);
        }
        self.subject.admits(params)?;
        let estimate = |scenario| exact::estimate(params, room, &*prepare(&self.subject, params, scenario));
        let outcomes: f64 = self.exact_scenarios(params)?.iter().map(estimate).sum();
        Ok((outcomes <= room).then_some(outcomes as u64))
    }

    fn exact_within(&mut self, params: Params, budget: u64) -> Result<Audit> {
        let Some(expected) = self.estimate(params, budget)? else {
            let reason =
                format!("its outcomes do not fit the budget of {budget}, or its coins do not decide them");
            return Ok(self.report(params, Method::Exact, 0, Finding::Inconclusive(reason)));
        };
        let (scenarios, room) = (self.exact_scenarios(params)?, budget as f64 / self.size(params)?.weight());
        let (subject, mut meter) = (&self.subject, Meter::new(room as u64, &mut *self.progress));
        (meter.expected, meter.clock) = (expected, self.time_limit.map(|limit| (Instant::now(), limit)));
        let mut findings = scenarios.iter().map(|scenario| {
            exact::run(
                params,
                subject.scheme.privacy(),
                scenario.known().as_ref(),
                &*prepare(subject, params, scenario),
                &mut meter,
            )
        });
        let finding = findings.find(|finding| !matches!(finding, Finding::Proved)).unwrap_or(Finding::Proved);
        let queries = meter.done;
        Ok(self.report(params, Method::Exact, queries, finding))
    }

    fn statistical_among(&mut self, params: Params, cases: usize) -> Result<Audit> {
        let Size { entries, operations } = self.size(params)?;
        if params.support_size() == params.messages() {
            return Ok(self.report(params, Method::Exact, 0, Finding::NothingToHide));
        }
        let overruns =
            |limit: Duration| entries > MAX_ENTRIES || operations > limit.as_secs_f64() * OPERATIONS_A_SECOND;
        if self.time_limit.is_some_and(overruns) {
            let reason = format!(
                "one query could hold {entries:.0e} field elements and take {operations:.0e} operations, too many \
                 for the time limit: take a smaller K, D or L"
            );
            return Ok(self.report(params, Method::Statistical, 0, Finding::Inconclusive(reason)));
        }
        let queries = self.queries.unwrap_or((15_000 / params.messages() as u64).max(200));
        let attackers = self.attackers.iter().map(|recruit| recruit()).collect();
        let mut meter = Meter::new(queries, &mut *self.progress);
        meter.clock = self.time_limit.map(|limit| (Instant::now(), limit));
        let finding = statistical::run(&self.subject, params, attackers, (self.seed, cases), &mut meter)?;
        let queries = meter.done;
        Ok(self.report(params, Method::Statistical, queries, finding))
    }

    fn report(&mut self, params: Params, method: Method, queries: u64, finding: Finding) -> Audit {
        (self.progress)(1.0);
        Audit { params, privacy: self.subject.scheme.privacy(), method, queries, finding }
    }
}

fn prepare<'s, F: Field>(
    subject: &'s Subject<'_, F>,
    params: Params,
    scenario: &'s Scenario<F>,
) -> Box<exact::Prepare<'s, F>> {
    Box::new(move |support, coins| {
        let client = (subject.client)(params, scenario, support, coins)?;
        Ok(Box::new(move |coins| Ok(vec![client.query(coins)?])))
    })
}

fn with_added(added: &[Params], mut own: Vec<Params>) -> Vec<Params> {
    own.retain(|params| !added.contains(params));
    [added, &own].concat()
}
