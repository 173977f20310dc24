//! A leak as a number, from the exact probability with which each secret gives each view.

use std::collections::BTreeMap;
use std::fmt;

use hashbrown::HashMap;
use num_bigint::BigUint;
use num_integer::Integer;
use num_traits::{One, ToPrimitive};
use privlin::Ratio;

use crate::evidence::divergence;
use crate::merge::{Bytes, Fraction};

/// How much a query tells, by an exact audit. Where it tells nothing, the ratio is 1 and the bits are 0.
#[derive(Clone, Debug, PartialEq)]
pub struct Leakage {
    ratio: Ratio<BigUint>,
    bits: f64,
}

impl Leakage {
    /// The largest ratio of a posterior to its prior, over all queries: the worst case.
    pub fn ratio(&self) -> &Ratio<BigUint> {
        &self.ratio
    }

    /// The mutual information with the query, in bits: the mean case.
    pub fn bits(&self) -> f64 {
        self.bits
    }

    /// The larger of each number.
    pub(crate) fn max(self, other: Self) -> Self {
        Self { ratio: self.ratio.max(other.ratio), bits: self.bits.max(other.bits) }
    }
}

impl fmt::Display for Leakage {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { ratio, bits } = self;
        write!(f, "largest ratio of posterior to prior {ratio}, mutual information ")?;
        if *bits > 0.0 && *bits < 1e-4 { write!(f, "{bits:.2e} bits") } else { write!(f, "{bits:.6} bits") }
    }
}

/// A probability of `outcomes`/`odds` that one secret gives one view.
struct Share {
    secret: usize,
    odds: u128,
    outcomes: u128,
}

/// What the observer wants to know of a secret.
#[derive(Clone, Copy)]
pub(crate) enum Question<'a> {
    /// Which secret it is. An *event* is a secret.
    Secret,
    /// Whether one message is in it, where the secrets are these supports. An event is a message, and the bits are
    /// those of the message that has most.
    Member(&'a [Vec<usize>]),
}

/// The view and the event of the largest ratio above 1.
pub(crate) struct Worst {
    pub(crate) view: usize,
    pub(crate) event: usize,
    pub(crate) posterior: Ratio<BigUint>,
    pub(crate) prior: Ratio<BigUint>,
}

/// The answer to a [`Question`]. Posteriors have the prior as their mean, so without a `worst` all equal it.
pub(crate) struct Measured {
    pub(crate) leakage: Leakage,
    pub(crate) worst: Option<Worst>,
}

/// The probability of each view under each secret. Both are numbered from 0, views in order of appearance.
#[derive(Default)]
pub(crate) struct Channel {
    indices: HashMap<Bytes, usize>,
    views: Vec<Vec<Share>>,
}

impl Channel {
    /// Adds an outcome, and says whether its view is new. The outcomes of one secret must come together.
    pub(crate) fn record(&mut self, secret: usize, view: Bytes, (outcomes, odds): Fraction) -> bool {
        let index = *self.indices.entry(view).or_insert(self.views.len());
        let is_new = index == self.views.len();
        if is_new {
            self.views.push(Vec::new());
        }
        let shares = &mut self.views[index];
        let mut of_secret = shares.iter_mut().rev().take_while(|share| share.secret == secret);
        match of_secret.find(|share| share.odds == odds) {
            Some(share) => share.outcomes += outcomes,
            None => shares.push(Share { secret, odds, outcomes }),
        }
        is_new
    }

    /// Measures the leak, where the prior of each secret is in proportion to its weight. No weight may be zero.
    pub(crate) fn measure(&self, weights: &[u64], question: Question<'_>) -> Measured {
        // Probabilities are whole numbers of a common unit.
        let mut units: BTreeMap<u128, BigUint> =
            self.views.iter().flatten().map(|share| (share.odds, BigUint::ZERO)).collect();
        let common = units.keys().fold(BigUint::one(), |common, &odds| common.lcm(&odds.into()));
        for (&odds, unit) in &mut units {
            *unit = &common / odds;
        }
        let prior = Masses::of(weights.iter().map(|&weight| weight.into()).enumerate(), question);
        let everything = &prior.total * common;

        let mut highest = Ratio::<BigUint>::one();
        let mut worst = None;
        let mut nats = vec![0.0; prior.events.keys().last().map_or(0, |last| last + 1)];
        for (view, shares) in self.views.iter().enumerate() {
            let mass =
                |share: &Share| (share.secret, &units[&share.odds] * share.outcomes * weights[share.secret]);
            let given = Masses::of(shares.iter().map(mass), question);
            let mut is_telling = false;
            for (&event, mass) in &given.events {
                let above = mass * &prior.total;
                let below = &given.total * &prior.events[&event];
                is_telling |= above != below;
                if above > below && &above * highest.denom() > &below * highest.numer() {
                    highest = Ratio::new(above, below);
                    worst =
                        Some(Worst { view, event, posterior: given.exact(event), prior: prior.exact(event) });
                }
            }
            if !is_telling {
                continue;
            }
            let chance = quotient(&given.total, &everything);
            if let Question::Secret = question {
                for &event in given.events.keys() {
                    let posterior = given.probability(event);
                    nats[event] += chance * posterior * (posterior / prior.probability(event)).ln();
                }
            } else {
                for &event in prior.events.keys() {
                    nats[event] += chance * divergence(given.probability(event), prior.probability(event));
                }
            }
        }
        let nats = match question {
            Question::Secret => nats.into_iter().sum(),
            Question::Member(_) => nats.into_iter().fold(0.0, f64::max),
        };
        Measured { leakage: Leakage { ratio: highest, bits: f64::max(nats, 0.0) / 2f64.ln() }, worst }
    }
}

/// The mass of each event that has any, out of a total.
struct Masses {
    events: BTreeMap<usize, BigUint>,
    total: BigUint,
}

impl Masses {
    fn of(secrets: impl Iterator<Item = (usize, BigUint)>, question: Question<'_>) -> Self {
        let mut masses = Self { events: BTreeMap::new(), total: BigUint::ZERO };
        for (secret, mass) in secrets {
            let events = match question {
                Question::Secret => std::slice::from_ref(&secret),
                Question::Member(supports) => &supports[secret],
            };
            for &event in events {
                *masses.events.entry(event).or_default() += &mass;
            }
            masses.total += mass;
        }
        masses
    }

    fn exact(&self, event: usize) -> Ratio<BigUint> {
        Ratio::new(self.events[&event].clone(), self.total.clone())
    }

    fn probability(&self, event: usize) -> f64 {
        self.events.get(&event).map_or(0.0, |mass| quotient(mass, &self.total))
    }
}

/// `part`/`whole`, also where both are beyond the range of a float.
fn quotient(part: &BigUint, whole: &BigUint) -> f64 {
    let excess = whole.bits().saturating_sub(1000);
    let float = |number: &BigUint| (number >> excess).to_f64().unwrap_or(f64::MAX);
    float(part) / float(whole)
}
