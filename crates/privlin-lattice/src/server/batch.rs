//! Ciphertexts side by side, one in each lane, and the steps of folding that need no key.

use std::array::from_fn;

use super::cpu::{Integers, LANES, Processor, dispatch};
use super::modular::centre;
use crate::ring;

/// The centred coefficients of one polynomial in each lane, modulo one prime.
pub(super) type Polynomials = Vec<Integers>;

/// A ciphertext in each lane, modulo each prime.
///
/// Only the bodies' coefficients at the multiples of the level's stride h ever reach the answer. So only those are
/// kept, as polynomials in x^h.
#[derive(Default)]
pub(super) struct Batch {
    pub mask: Vec<Polynomials>,
    pub body: Vec<Polynomials>,
}

impl Batch {
    /// Zeros of the same size.
    pub fn zeros_like(&self) -> Self {
        let zeros = |part: &[Polynomials]| vec![vec![[0; LANES]; part[0].len()]; part.len()];
        Self { mask: zeros(&self.mask), body: zeros(&self.body) }
    }

    /// E + x^h·O and E − x^h·O, for each pair of neighbours E and O among the lanes of `low` and then of `high`.
    ///
    /// Their bodies have the stride 2h. What they lack at the odd multiples of h cancels in the fold, so it counts as 0.
    pub fn butterfly(
        processor: Processor,
        low: Self,
        high: Self,
        stride: usize,
        primes: &[i64],
    ) -> [Self; 2] {
        let mut sum = Self::default();
        let mut difference = Self::default();
        for (index, &q) in primes.iter().enumerate() {
            let [plus, minus] = mask_butterfly(processor, &low.mask[index], &high.mask[index], stride, q);
            sum.mask.push(plus);
            difference.mask.push(minus);

            let mut plus = Vec::with_capacity(2 * low.body[index].len());
            let mut minus = Vec::with_capacity(2 * low.body[index].len());
            for (&low, &high) in low.body[index].iter().zip(&high.body[index]) {
                plus.extend([evens(low, high), odds(low, high)]);
                minus.extend([evens(low, high), negated(odds(low, high))]);
            }
            sum.body.push(plus);
            difference.body.push(minus);
        }
        [sum, difference]
    }

    pub fn add(&mut self, processor: Processor, other: &Self, primes: &[i64]) {
        for (index, &q) in primes.iter().enumerate() {
            add(processor, &mut self.mask[index], &other.mask[index], q);
            add(processor, &mut self.body[index], &other.body[index], q);
        }
    }
}

fn mask_butterfly(
    processor: Processor,
    low: &[Integers],
    high: &[Integers],
    stride: usize,
    q: i64,
) -> [Polynomials; 2] {
    let degree = low.len();
    let mut sum = vec![[0; LANES]; degree];
    let mut difference = vec![[0; LANES]; degree];
    dispatch!(processor, |_| {
        for power in 0..degree {
            let (from, is_negated) = ring::wrap(2 * degree + power - stride, degree);
            let even = evens(low[power], high[power]);
            let odd = odds(low[from], high[from]);
            let odd = if is_negated { negated(odd) } else { odd };
            sum[power] = from_fn(|lane| centre(even[lane].wrapping_add(odd[lane]), q));
            difference[power] = from_fn(|lane| centre(even[lane].wrapping_sub(odd[lane]), q));
        }
    });
    [sum, difference]
}

pub(super) fn add(processor: Processor, sum: &mut [Integers], other: &[Integers], q: i64) {
    dispatch!(processor, |_| {
        for (sum, &other) in sum.as_flattened_mut().iter_mut().zip(other.as_flattened()) {
            *sum = centre(sum.wrapping_add(other), q);
        }
    });
}

/// Substitutes x^`exponent` for x. It serves polynomials in x^h just as well.
pub(super) fn substitute(processor: Processor, old: &[Integers], exponent: usize, new: &mut [Integers]) {
    dispatch!(processor, |_| {
        for (power, &coefficients) in old.iter().enumerate() {
            let (at, is_negated) = ring::wrap(power.wrapping_mul(exponent), old.len());
            // No branch, as the signs follow no short pattern.
            let sign = -i64::from(is_negated);
            new[at] = from_fn(|lane| (coefficients[lane] ^ sign).wrapping_sub(sign));
        }
    });
}

#[inline(always)]
fn evens(low: Integers, high: Integers) -> Integers {
    [low[0], low[2], high[0], high[2]]
}

#[inline(always)]
fn odds(low: Integers, high: Integers) -> Integers {
    [low[1], low[3], high[1], high[3]]
}

#[inline(always)]
fn negated(values: Integers) -> Integers {
    from_fn(|lane| values[lane].wrapping_neg())
}
