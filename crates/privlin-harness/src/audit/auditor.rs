//! A scheme under test, with its budgets and attackers.

use std::time::Duration;

use privlin::{Field, Params, PrivacyScheme, Result};

use super::report::Audit;
use super::session::{Session, Settings};
use crate::attackers::{self, Attacker};
use crate::subject::{Subject, WeightSource};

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
    pub(crate) settings: Settings,
    progress: Box<dyn FnMut(f64) + 'a>,
}

impl<'a, F: Field> Auditor<'a, F> {
    /// The auditor of `scheme` for weights of the type `C`: a code family, or `Matrix<F>` for known weights.
    pub fn new<C: WeightSource<F, Kind>, Kind>(scheme: &'a dyn PrivacyScheme<F, C>) -> Self {
        let settings = Settings {
            cases: Vec::new(),
            seed: 0,
            outcomes: 200_000,
            queries: None,
            time_limit: None,
            exact_time_limit: None,
            has_classifier: true,
        };
        Self { subject: Subject::new(scheme), settings, progress: Box::new(|_| {}) }
    }

    /// The most outcomes that the exact audit walks, over all its cases; 200,000 by default. An outcome of a large
    /// query counts for several.
    pub fn outcomes(mut self, outcomes: u64) -> Self {
        self.settings.outcomes = outcomes;
        self
    }

    /// The queries that the statistical audit draws for each case; by default 15,000/K, and at least 200.
    ///
    /// With it set, [`check`](Self::check) leaves out its long audits of the choice of part.
    pub fn queries(mut self, queries: u64) -> Self {
        self.settings.queries = Some(queries);
        self
    }

    /// Stops each audit after this long; a statistical one that has too few queries for a verdict goes on until it has
    /// enough, for three times as long at most. None begins where a single query could overrun the limit.
    pub fn time_limit(mut self, limit: Duration) -> Self {
        (self.settings.time_limit, self.settings.exact_time_limit) = (Some(limit), Some(limit));
        self
    }

    /// The seed of all random demands and queries; 0 by default.
    pub fn seed(mut self, seed: u64) -> Self {
        self.settings.seed = seed;
        self
    }

    /// Adds parameters at which [`check`](Self::check) tests every law, beside its own.
    pub fn case(mut self, params: Params) -> Self {
        self.settings.cases.push(params);
        self
    }

    /// Takes each support, which ascends, with a probability in proportion to its `weight`, in place of uniformly.
    ///
    /// The exact audit then holds the posteriors against this prior, and [measures](Audit::leakage) the leak. The
    /// statistical audit needs the uniform prior, and is inconclusive.
    pub fn prior(mut self, weight: impl Fn(&[usize]) -> u64 + 'a) -> Self {
        self.subject.prior = Some(Box::new(weight));
        self
    }

    /// Adds an attacker. Each case is given a fresh clone.
    pub fn attacker(mut self, attacker: impl Attacker<F> + Clone + 'a) -> Self {
        self.subject.attackers.push(attackers::maker(attacker));
        self
    }

    /// Dismisses the attackers so far, the shipped ones and the classifier included.
    pub fn without_attackers(mut self) -> Self {
        self.subject.attackers.clear();
        self.classifier(false)
    }

    /// Whether the classifier takes part, as it does by default. It is told each support after it has guessed, and
    /// learns which features of a block or a message go with the support.
    pub fn classifier(mut self, takes_part: bool) -> Self {
        self.settings.has_classifier = takes_part;
        self
    }

    /// Calls `progress` with the fraction done of the running audit, a thousand times at most, and with 1 at its end.
    pub fn progress(self, progress: impl FnMut(f64) + 'a) -> Self {
        Self { progress: Box::new(progress), ..self }
    }

    /// The exact audit if it fits the budget and comes to a verdict, else the statistical one.
    ///
    /// Here and below, an error is the scheme's refusal of the parameters or the field.
    pub fn audit(&mut self, params: Params) -> Result<Audit> {
        self.session().audit(params)
    }

    /// Whether the outcomes fit the budget, by an estimate from a few queries.
    pub fn fits_exactly(&self, params: Params) -> Result<bool> {
        Session { audited: &self.subject, settings: &self.settings, progress: &mut |_| {} }
            .fits_exactly(params)
    }

    /// Walks every outcome of the coins for every support, and compares each posterior with the prior.
    ///
    /// That is necessary and sufficient for privacy at these parameters in this field. A code is drawn with the same
    /// coins; known weights are three matrices in turn. Outcomes of a
    /// [`step`](privlin::sample::step) that give equal results count as one.
    pub fn exact(&mut self, params: Params) -> Result<Audit> {
        self.session().exact(params)
    }

    /// Holds each attacker's hit rate against D/K. Under a claim of joint privacy it also judges pairs and whole supports.
    pub fn statistical(&mut self, params: Params) -> Result<Audit> {
        self.session().statistical(params)
    }

    pub(crate) fn session(&mut self) -> Session<'_> {
        Session { audited: &self.subject, settings: &self.settings, progress: &mut *self.progress }
    }
}
