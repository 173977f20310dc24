//! A scheme for several servers under test, with its budgets and attackers.

use privlin::servers::{Demands, MultiServerScheme};
use privlin::{Field, Matrix};

use super::classifier::{Attackers, ServersView};
use super::report::ServersAudit;
use super::statistical::{LONG, Plan, SHORT};
use super::subject::{Erased, Shape, Shapes, Subject};
use super::{Outcome, ServersLaw, answers, download, exact, statistical, text};
use crate::{Method, Report, Verdict};

/// The weight of a demand.
type Prior<'a, F> = Box<dyn Fn(&Matrix<F>) -> u64 + 'a>;

/// Audits a scheme for several servers and checks its laws, as [`Auditor`](crate::Auditor) does for one server. Every
/// result is the same on every run.
///
/// ```
/// use privlin::fields::Gf2;
/// use privlin::servers::{Servers, Shares};
/// use privlin_harness::{ServersAuditor, Verdict};
///
/// let shares = Shares::new(Servers::new(2, 1, 0)?);
/// let audit = ServersAuditor::<Gf2>::new(&shares).exact(3, 1);
/// assert_eq!(audit.verdict(), Verdict::Pass);
/// assert_eq!(audit.leakage().map(|leakage| leakage.bits()), Some(0.0));
/// # Ok::<(), privlin::Error>(())
/// ```
#[must_use]
pub struct ServersAuditor<'a, F> {
    subject: Box<dyn Subject<F> + 'a>,
    cases: Vec<Shape>,
    outcomes: u64,
    queries: u64,
    seed: u64,
    prior: Prior<'a, F>,
    attackers: Attackers<'a, F>,
}

impl<'a, F: Field> ServersAuditor<'a, F> {
    /// The auditor of `scheme`.
    pub fn new<S: MultiServerScheme<F>>(scheme: &'a S) -> Self {
        Self {
            subject: Box::new(Erased(scheme)),
            cases: Vec::new(),
            outcomes: 200_000,
            queries: LONG,
            seed: 0,
            prior: Box::new(|_| 1),
            attackers: Attackers { has_classifier: true, named: Vec::new() },
        }
    }

    /// The most outcomes that the exact audit walks for one K and L, over all demands; 200,000 by default.
    pub fn outcomes(self, outcomes: u64) -> Self {
        Self { outcomes, ..self }
    }

    /// The queries of a long run of the statistical audit; by default 15,000, which see a slip in 1 query of 100.
    /// Every other run has 250, or this many if that is fewer.
    pub fn queries(self, queries: u64) -> Self {
        Self { queries, ..self }
    }

    /// The seed of all random demands and queries; 0 by default.
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// Adds a K and L at which [`check`](Self::check) tests every law, with a long run, beside its own.
    pub fn case(mut self, messages: usize, dimension: usize) -> Self {
        self.cases.push(Shape::new(messages, dimension));
        self
    }

    /// Has the exact audit take each demand with a probability in proportion to its `weight`, in place of uniformly.
    /// That changes the [size of a leak](ServersAudit::leakage). A private scheme is private under every prior.
    pub fn prior(self, weight: impl Fn(&Matrix<F>) -> u64 + 'a) -> Self {
        Self { prior: Box::new(weight), ..self }
    }

    /// Adds an attacker to the statistical audit. `guess` names one of the view's two demands, as 0 or 1, or abstains.
    pub fn attacker(mut self, name: &str, guess: impl Fn(&ServersView<'_, F>) -> Option<usize> + 'a) -> Self {
        self.attackers.named.push((name.into(), Box::new(guess)));
        self
    }

    /// Whether the classifier takes part, as it does by default.
    pub fn classifier(mut self, takes_part: bool) -> Self {
        self.attackers.has_classifier = takes_part;
        self
    }

    /// Walks every outcome of the coins for every demand of this K and L that the scheme takes. A pass is a proof for
    /// them, in this field.
    pub fn exact(&self, messages: usize, dimension: usize) -> ServersAudit {
        let shape = Shape::new(messages, dimension);
        self.obstacle(shape, Method::Exact)
            .unwrap_or_else(|| exact::audit(&*self.subject, shape, self.outcomes, &self.prior))
    }

    /// Has every server and coalition try to tell pairs of demands of this K and L apart, the first in a long run.
    pub fn statistical(&self, messages: usize, dimension: usize) -> ServersAudit {
        self.statistical_among(Shape::new(messages, dimension), self.queries, 1)
    }

    /// Checks one law, at the harness's own choice of K and L and at each added [`case`](Self::case).
    pub fn check(&self, law: ServersLaw) -> Report {
        Report::new(&law, F::self_check().map_err(text).and_then(|()| self.outcome(law)))
    }

    fn outcome(&self, law: ServersLaw) -> Outcome {
        let subject = &*self.subject;
        let usual: &[Shape] = match law {
            ServersLaw::Recovery | ServersLaw::WrongAnswers => &answers::SHAPES,
            ServersLaw::Download => &download::SHAPES,
            ServersLaw::Privacy => &statistical::SHAPES,
        };
        let Shapes { taken, refused } = Shapes::new(subject, usual, &self.cases);
        let refused =
            refused.map_or(String::new(), |(shape, error)| format!("\nnot reached: {shape} ({error})"));
        if taken.is_empty() {
            return Err(format!(
                "it takes no demands at any K and L that were tried: add a case that it takes{refused}"
            ));
        }
        let checked = match law {
            ServersLaw::Recovery => answers::recovery(subject, &taken, self.seed),
            ServersLaw::WrongAnswers => answers::wrong_answers(subject, &taken, self.seed),
            ServersLaw::Download => download::check(subject, &taken, self.outcomes, self.seed),
            ServersLaw::Privacy => {
                self.privacy(&Shapes::new(subject, &exact::SHAPES, &self.cases).taken, taken)
            }
        };
        Ok(checked? + &refused)
    }

    /// The exact audits that fit, and statistical ones for the shapes that they leave open, up to the first leak.
    fn privacy(&self, exact: &[Shape], mut open: Vec<Shape>) -> Outcome {
        let judged = |audit: ServersAudit| match audit.verdict {
            Verdict::Leak => Err(format!("a leak, by the {} audit\n{audit}", audit.method)),
            _ => Ok(audit),
        };
        let mut audits = Vec::new();
        let mut proved = Vec::new();
        for &shape in exact {
            let audit = judged(self.exact(shape.messages, shape.dimension))?;
            if audit.verdict == Verdict::Pass {
                open.retain(|&other| other != shape);
                proved.push(shape.to_string());
                audits.push(audit);
            }
        }
        let long = [true, false].map(|is_one| open.iter().find(|shape| (shape.dimension == 1) == is_one));
        for shape in &open {
            let is_long = long.contains(&Some(shape)) || self.cases.contains(shape);
            let queries = if is_long { self.queries } else { self.queries.min(SHORT) };
            audits.push(judged(self.statistical_among(*shape, queries, open.len()))?);
        }

        let passes = audits.iter().filter(|audit| audit.verdict == Verdict::Pass).count();
        let lines: String = audits.iter().map(|audit| format!("\n{audit}")).collect();
        if passes == 0 {
            return Err(format!("no audit could judge it: raise the budgets{lines}"));
        }
        let exact = match proved.is_empty() {
            true => "no exact audit, as there are too many outcomes".into(),
            false => format!("exact for all demands of {}", proved.join(" and ")),
        };
        Ok(format!("{exact}; unrefuted in {} more cases{lines}", passes - proved.len()))
    }

    /// One of `among` audits that share the false-alarm rate.
    fn statistical_among(&self, shape: Shape, queries: u64, among: usize) -> ServersAudit {
        let plan = Plan { shape, queries, seed: self.seed, among, attackers: &self.attackers };
        self.obstacle(shape, Method::Statistical).unwrap_or_else(|| statistical::audit(&*self.subject, &plan))
    }

    /// The inconclusive audit, if none can begin.
    fn obstacle(&self, shape: Shape, method: Method) -> Option<ServersAudit> {
        let has_nobody = !self.attackers.has_classifier && self.attackers.named.is_empty();
        let reason = match F::self_check() {
            Err(error) => error.to_string(),
            _ if self.subject.demands(shape) == Demands::Unsupported => {
                "the scheme takes no such demands".into()
            }
            _ if self.subject.pieces(shape) == 0 => "the scheme cuts a message into no pieces".into(),
            _ if method == Method::Statistical && has_nobody => "no attacker takes part".into(),
            _ => self.subject.refusal(shape)?.to_string(),
        };
        Some(ServersAudit::new(shape, method, Verdict::Inconclusive, 0, reason))
    }
}
