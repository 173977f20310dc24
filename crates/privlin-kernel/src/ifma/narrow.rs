//! A modulus of one word: one IFMA and one addition for each product.
//!
//! A lane holds two columns, which are split into the even and the odd ones. Each keeps two sums, of the low and of
//! the high halves of its products.

use super::lanes::{BITS, Lanes, halves, repeat};
use super::method::Arithmetic;
use super::walk::{Finish, Strip};
use crate::panel::Shape;
use crate::{Modulus, scalar};

/// Terms in a group. With their two halves they take 16 of the 32 registers.
pub(super) const GROUP: usize = 8;

/// The most terms in a panel. Each pair of terms moves a row's low sum, less the common one, by under 2^52, and so
/// does the bias. The difference is signed, which leaves room for 2047 pairs.
pub(super) const DEPTH: usize = 2 * 2047 / GROUP * GROUP;

/// The low and the high sum, for each of two vectors of columns.
pub(super) type Sums<V> = [[V; 2]; 2];

pub(super) struct Narrow {
    p: u64,
    /// 1/p modulo 2^64.
    inverse: u64,
    /// 2^52 modulo p, which finishing divides by.
    montgomery: u64,
}

impl Narrow {
    pub(super) fn new(modulus: &Modulus) -> Self {
        let p = modulus.limbs()[0];
        Self { p, inverse: scalar::inverse(p), montgomery: (1 << BITS) % p }
    }
}

impl Arithmetic for Narrow {
    const LINES: usize = 1;
    const GROUP: usize = GROUP;
    const DEPTH: usize = DEPTH;
    const SUMS: usize = 4;
    const WEIGHT: usize = 1;
    const BIAS: usize = 1;

    fn cost(&self, Shape { rows, terms, .. }: Shape) -> usize {
        (rows + 1) * terms
    }

    fn prepare(&self, row: &[u32], _: usize, weights: &mut [u64], bias: &mut [u64]) {
        for (prepared, &weight) in weights.iter_mut().zip(row) {
            *prepared = u64::from(weight) * self.montgomery % self.p;
        }
        bias[0] = bias_of(weights, self.p);
    }

    #[inline(always)]
    fn add<V: Lanes>(&self, strip: Strip<'_>, weights: &[u64], sums: &mut [V]) {
        let mut x = [[V::zeroed(); 2]; GROUP];
        repeat!(term < GROUP, { x[term] = halves(strip.load(term, 0)) });
        add_rows(&x, weights.as_chunks().0, sums.as_chunks_mut().0.as_chunks_mut().0);
    }

    #[inline(always)]
    fn finish<V: Lanes>(&self, sums: &[V], mut to: Finish<'_>) {
        let sums: &[Sums<V>] = sums.as_chunks().0.as_chunks().0;
        let (common, own) = (&sums[0], &sums[to.row + 1]);
        let (zero, p, mut result) = (V::zeroed(), V::splat(self.p), halves(to.addend::<V>(0)));
        repeat!(half < 2, {
            // The sum is below 2^13·p², so its part above 2^52 is below p.
            let low = own[half][0].sub(common[half][0]).add(V::splat(to.bias[0]));
            let high = own[half][1].sub(common[half][1]).add(low.sar(BITS));
            // Subtracting factor·p clears the low 52 bits, and leaves the quotient between −p and p.
            let factor = zero.add_low(low, V::splat(self.inverse));
            let negated = zero.add_high(factor, p).sub_mod(high, p);
            result[half] = result[half].sub_mod(negated, p);
        });
        to.store(0, result[0].add(result[1].shl(32)));
    }
}

/// Minus the sum of the w₀·w₁ over the pairs of a row, from 1 to `m`, for weights below 2^52.
pub(super) fn bias_of(weights: &[u64], m: u64) -> u64 {
    let products = weights.as_chunks().0.iter().map(|&[w0, w1]| u128::from(w0) * u128::from(w1));
    m - (products.sum::<u128>() % u128::from(m)) as u64
}

/// Adds a group to the common row, which comes first in `sums`, and to each row of `weights`.
#[inline(always)]
pub(super) fn add_rows<V: Lanes>(x: &[[V; 2]; GROUP], weights: &[[u64; GROUP]], sums: &mut [Sums<V>]) {
    add_row(x, &[0; GROUP], &mut sums[0]);
    for (weights, sums) in weights.iter().zip(&mut sums[1..]) {
        add_row(x, weights, sums);
    }
}

/// The inner loop: 16 IFMAs and 16 additions for 128 products. Each x + w must be below 2^52.
#[inline(always)]
fn add_row<V: Lanes>(x: &[[V; 2]; GROUP], weights: &[u64; GROUP], sums: &mut Sums<V>) {
    let [mut first, mut second] = *sums;
    repeat!(pair < GROUP / 2, {
        let (x0, x1) = (x[2 * pair], x[2 * pair + 1]);
        let (w0, w1) = (V::splat(weights[2 * pair]), V::splat(weights[2 * pair + 1]));
        first = add_product(first, x0[0].add(w1), x1[0].add(w0));
        second = add_product(second, x0[1].add(w1), x1[1].add(w0));
    });
    *sums = [first, second];
}

/// Adds a·b to a low and a high sum.
#[inline(always)]
pub(super) fn add_product<V: Lanes>([low, high]: [V; 2], a: V, b: V) -> [V; 2] {
    [low.add_low(a, b), high.add_high(a, b)]
}
