//! The search for the cheapest settings. The number of candidates does not grow with the table.

use super::layout::{DIGIT_BITS, LEVELS_PER_KEY, MOST_DIGITS, PRIME_BITS, PRIMES, RINGS};
use super::noise::Noise;
use super::{Layout, Settings, cost};
use crate::digits::signed_bits;
use crate::{Cost, Limits, Shape};

/// So many steps of the server's work are as dear as one byte on the wire.
const STEPS_PER_BYTE: u128 = 800;
/// Moduli are tried up to so many bits above the least. More bits let the special prime be smaller, and the answer.
const SPARE_BITS: u32 = 8;
/// Planes are not cut into layers of fewer bits.
const LEAST_DIGIT_BITS: u32 = 12;

/// The cheapest layout within `limits`, or else the cheapest of all.
pub(super) fn cheapest(shape: &Shape, rows: usize, total: u128, limits: &Limits) -> Option<(Layout, Cost)> {
    let mut search = Search { shape, rows, total, limits, best: None };
    let value_bits = signed_bits(shape.largest_of_all());
    for digits in 1..=MOST_DIGITS {
        let digit_bits = value_bits.div_ceil(digits);
        if DIGIT_BITS.contains(&digit_bits) && (digits == 1 || digit_bits >= LEAST_DIGIT_BITS) {
            search.try_tiles(digit_bits);
        }
    }
    search.best.map(|best| (best.layout, best.cost))
}

struct Search<'a> {
    shape: &'a Shape,
    rows: usize,
    total: u128,
    limits: &'a Limits,
    best: Option<Candidate>,
}

struct Candidate {
    layout: Layout,
    cost: Cost,
    is_over_limit: bool,
    /// Bytes and work together, in bytes.
    price: u128,
}

impl Search<'_> {
    fn try_tiles(&mut self, digit_bits: u32) {
        for (log_degree, secure_bits) in RINGS {
            for log_width in 0..log_degree {
                for folds in 0..=log_width {
                    for levels_per_key in LEVELS_PER_KEY.filter(|&levels| levels <= folds.max(1)) {
                        // The least moduli stand in until the noise says which are needed.
                        let settings = Settings {
                            log_degree,
                            primes: 1,
                            prime_bits: *PRIME_BITS.start(),
                            special_bits: if folds == 0 { 0 } else { *PRIME_BITS.start() },
                            log_width,
                            folds,
                            levels_per_key,
                            digit_bits,
                            ..Settings::default()
                        };
                        if let Ok(layout) = Layout::new(self.shape, self.rows, settings) {
                            self.try_moduli(layout, secure_bits);
                        }
                    }
                }
            }
        }
    }

    fn try_moduli(&mut self, mut layout: Layout, secure_bits: u32) {
        let noise = Noise::new(&layout, self.total);
        let least_bits = noise.least_modulus_bits(layout.degree());
        let least_special = layout.settings.special_bits;
        for primes in PRIMES {
            let least = least_bits.div_ceil(primes).max(*PRIME_BITS.start());
            let most = (least + SPARE_BITS / primes)
                .min(*PRIME_BITS.end())
                .min((secure_bits - least_special) / primes);
            for prime_bits in least..=most {
                layout.settings.primes = primes;
                layout.settings.prime_bits = prime_bits;
                let most_special = prime_bits.min(secure_bits - primes * prime_bits);
                let most_special = if layout.settings.folds == 0 { 0 } else { most_special };
                // A smaller special prime makes smaller keys and more noise.
                for special_bits in (least_special..=most_special).rev().step_by(2) {
                    layout.settings.special_bits = special_bits;
                    let Some(fitted) = noise.fit(layout) else { break };
                    self.consider(fitted);
                }
            }
        }
    }

    fn consider(&mut self, layout: Layout) {
        let bytes = cost::request_bytes(&layout) + cost::answer_bytes(&layout);
        if self.best.as_ref().is_some_and(|best| !best.is_over_limit && best.price <= bytes) {
            return;
        }
        let Some(cost) = layout.cost() else { return };
        let is_over_limit = self.limits.check(&cost).is_err();
        let price = bytes + u128::from(cost.work) / STEPS_PER_BYTE;
        if self.best.as_ref().is_none_or(|best| (is_over_limit, price) < (best.is_over_limit, best.price)) {
            // What leaves the search has passed the same checks as a request does.
            if let Ok(layout) = Layout::new(self.shape, self.rows, layout.settings) {
                self.best = Some(Candidate { layout, cost, is_over_limit, price });
            }
        }
    }
}
