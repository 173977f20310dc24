//! A test of a hit rate that may be stopped at any time.
//!
//! The evidence is the probability of the hits and misses under a uniformly random hit rate, over their probability
//! under the expected rate. If the expected rate is true it is a martingale that starts at 1, so by Ville's
//! inequality it ever reaches 1/α with probability at most α.

/// The most often that one statistical verdict calls a sound thing broken, over all of its attackers and cases.
pub const FALSE_ALARM_RATE: f64 = 1e-6;

/// How often a leak of the smallest stated size may be missed.
pub(crate) const MISS_RATE: f64 = 0.01;

#[derive(Clone, Debug)]
pub(crate) struct Evidence {
    pub(crate) expected: f64,
    pub(crate) hits: u64,
    pub(crate) guesses: u64,
    logarithm: f64,
    threshold: f64,
}

impl Evidence {
    /// One of `tests` that share the false-alarm rate.
    pub(crate) fn new(expected: f64, tests: usize) -> Self {
        let threshold = (tests as f64 / FALSE_ALARM_RATE).ln();
        Self { expected, hits: 0, guesses: 0, logarithm: 0.0, threshold }
    }

    pub(crate) fn record(&mut self, hit: bool) {
        let (alike, expected) =
            if hit { (self.hits, self.expected) } else { (self.guesses - self.hits, 1.0 - self.expected) };
        self.logarithm += ((alike + 1) as f64 / (self.guesses + 2) as f64).ln() - expected.ln();
        self.hits += u64::from(hit);
        self.guesses += 1;
    }

    pub(crate) fn is_alarming(&self) -> bool {
        self.logarithm >= self.threshold
    }

    /// Whether the hits are so unlike those of `rate` that, were it true, this would ever be so less than once in 100.
    pub(crate) fn rules_out(&self, rate: f64) -> bool {
        let (hits, misses) = (self.hits as f64, (self.guesses - self.hits) as f64);
        let ratio = hits * (self.expected / rate).ln() + misses * ((1.0 - self.expected) / (1.0 - rate)).ln();
        // A tenth of the miss rate is left for a test that ends with neither an alarm nor this.
        ratio >= -(0.9 * MISS_RATE).ln()
    }

    /// The hit rate nearest the expected one that `guesses` guesses expose 99 times in 100, on the side of it that
    /// has more room. `None` if even a rate halfway to certainty could be missed.
    pub(crate) fn smallest_visible(&self, guesses: u64) -> Option<f64> {
        let (p, n) = (self.expected.min(1.0 - self.expected), guesses as f64);
        // With h hits the evidence is 1 / ((n + 1) · the binomial probability of h).
        let mut logarithm = -(n + 1.0).ln() - n * (-p).ln_1p();
        let most_unnoticed = (0..guesses).map(|hits| hits as f64).find(|&hits| {
            logarithm -= ((n - hits) / (hits + 1.0) * p / (1.0 - p)).ln();
            hits + 1.0 > n * p && logarithm >= self.threshold
        })? / n;
        // Chernoff's bound on the chance of so few hits.
        let is_seen =
            |rate: f64| rate > most_unnoticed && n * divergence(most_unnoticed, rate) >= -MISS_RATE.ln();
        let (mut low, mut high) = (p, Some((1.0 + p) / 2.0).filter(|&rate| is_seen(rate))?);
        for _ in 0..50 {
            let middle = (low + high) / 2.0;
            if is_seen(middle) {
                high = middle;
            } else {
                low = middle;
            }
        }
        Some(if self.expected > 0.5 { 1.0 - high } else { high })
    }
}

/// The Kullback–Leibler divergence of a coin with the rate `a` from one with the rate `b`.
pub(crate) fn divergence(a: f64, b: f64) -> f64 {
    let term = |a: f64, b: f64| if a > 0.0 { a * (a / b).ln() } else { 0.0 };
    term(a, b) + term(1.0 - a, 1.0 - b)
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The probability of an alarm within `guesses`, summed over every sequence of hits and misses.
    fn alarm_probability(start: Evidence, rate: f64, guesses: u64) -> f64 {
        let (mut states, mut alarm) = (std::collections::BTreeMap::from([(0, (start, 1.0))]), 0.0);
        for _ in 0..guesses {
            for (evidence, mass) in std::mem::take(&mut states).into_values() {
                for (hit, mass) in [(true, mass * rate), (false, mass * (1.0 - rate))] {
                    let mut next = evidence.clone();
                    next.record(hit);
                    if next.is_alarming() {
                        alarm += mass;
                    } else {
                        states.entry(next.hits).or_insert((next, 0.0)).1 += mass;
                    }
                }
            }
        }
        alarm
    }

    #[test]
    fn false_alarms_stay_within_each_tests_share() {
        for (rate, tests) in [(0.4, 1), (0.01, 100), (0.9, 22)] {
            let alarms = alarm_probability(Evidence::new(rate, tests), rate, 1000) * tests as f64;
            assert!((FALSE_ALARM_RATE / 100.0..=FALSE_ALARM_RATE).contains(&alarms), "{alarms} at {rate}");
        }
    }

    #[test]
    fn the_smallest_visible_leak_is_seen_and_half_of_it_is_not() {
        for expected in [0.4, 0.01, 0.9] {
            let evidence = Evidence::new(expected, 100);
            let visible = evidence.smallest_visible(1000).unwrap();
            assert!(alarm_probability(evidence.clone(), visible, 1000) >= 0.99);
            assert!(alarm_probability(evidence, (visible + expected) / 2.0, 1000) < 0.5);
        }
    }

    #[test]
    fn a_handful_of_guesses_sees_nothing() {
        assert_eq!([0, 1, 30].map(|guesses| Evidence::new(0.5, 10).smallest_visible(guesses)), [None; 3]);
    }
}
