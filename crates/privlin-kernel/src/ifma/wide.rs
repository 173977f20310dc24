//! A modulus of two or four limbs, for few rows: long multiplication in `N` digits.
//!
//! A product of two numbers takes 2N² IFMAs, and Winograd's identity makes it serve two terms. With a single row the
//! identity would only add work, so that is multiplied out plainly, and its common row stays zero.

use super::digits::{self, Columns, Digits, add_multiple, cut, splat};
use super::lanes::{BITS, Lanes, repeat};
use super::method::Arithmetic;
use super::walk::{Finish, Strip};
use crate::modulus::limbs_of;
use crate::panel::Shape;
use crate::{Modulus, scalar};

const GROUP: usize = 8;

pub(super) struct Wide<const Q: usize, const N: usize> {
    modulus: Modulus,
    digits: Digits<Q, N>,
}

impl<const Q: usize, const N: usize> Wide<Q, N> {
    /// The digits that finishing divides by. A sum is below 2^10·p², and 2^10·p fits in that many.
    const STEPS: usize = N + 1;

    pub(super) fn new(modulus: &Modulus) -> Self {
        Self { modulus: modulus.clone(), digits: Digits::new(modulus) }
    }

    /// The limbs of a weight, times what finishing divides by.
    fn scaled(&self, weight: &[u32]) -> [u64; N] {
        let mut x = [0; N];
        x.iter_mut().zip(limbs_of(weight)).for_each(|(x, limb)| *x = limb);
        (0..Self::STEPS).for_each(|_| scalar::scale(&self.modulus, &mut x, 1 << BITS));
        x
    }
}

impl<const Q: usize, const N: usize> Arithmetic for Wide<Q, N> {
    const LINES: usize = Q;
    const GROUP: usize = GROUP;
    /// A signed column holds 2047 halves of products, and a product puts up to 2N − 1 into one. The bias and the
    /// reduction take 2N + 2 more.
    const DEPTH: usize = (2047 - (2 * N + 2)) / (2 * N - 1) / GROUP * GROUP;
    const SUMS: usize = 2 * N;
    const WEIGHT: usize = N;
    const BIAS: usize = N;

    fn cost(&self, Shape { rows, terms, .. }: Shape) -> usize {
        (rows + 1) * terms * N * N + rows * terms.div_ceil(Self::DEPTH) * Self::STEPS * (2 * N + 1)
    }

    fn prepare(&self, row: &[u32], rows: usize, weights: &mut [u64], bias: &mut [u64]) {
        let mut total = [0; 9];
        let total = &mut total[..=2 * Q];
        for (prepared, pair) in weights.as_chunks_mut().0.chunks_exact_mut(2).zip(row.chunks(4 * Q)) {
            let (w0, w1) = (self.scaled(&pair[..2 * Q]), self.scaled(&pair[2 * Q..]));
            prepared.copy_from_slice(&[cut::<N>(&w0), cut(&w1)]);
            if rows > 1 {
                (0..Q).for_each(|i| scalar::add_multiple(&mut total[i..], w0.into_iter(), w1[i]));
            }
        }
        self.modulus.reduce(total);
        scalar::negate(&self.modulus, total);
        bias.copy_from_slice(&cut::<N>(total));
    }

    #[inline(always)]
    fn add<V: Lanes>(&self, strip: Strip<'_>, weights: &[u64], sums: &mut [V]) {
        let weights = weights.as_chunks::<N>().0.as_chunks::<GROUP>().0;
        let (common, sums) = sums.split_at_mut(2 * N);
        let mut t: Columns<V> = [V::zeroed(); _];
        if let [weights] = weights {
            t[..2 * N].copy_from_slice(sums);
            for (term, weight) in weights.iter().enumerate() {
                add_product(&mut t, digits::load::<V, Q, N>(strip, term, 0), splat(weight));
            }
            return sums.copy_from_slice(&t[..2 * N]);
        }
        let mut x = [[[V::zeroed(); N]; 2]; GROUP / 2];
        t[..2 * N].copy_from_slice(common);
        for (pair, x) in x.iter_mut().enumerate() {
            *x = [
                digits::load::<V, Q, N>(strip, 2 * pair, 0),
                digits::load::<V, Q, N>(strip, 2 * pair + 1, 0),
            ];
            add_product(&mut t, x[0], x[1]);
        }
        common.copy_from_slice(&t[..2 * N]);
        for (weights, sums) in weights.iter().zip(sums.chunks_exact_mut(2 * N)) {
            t[..2 * N].copy_from_slice(sums);
            for pair in 0..GROUP / 2 {
                let [x0, x1] = x[pair];
                add_product(&mut t, plus(x0, &weights[2 * pair + 1]), plus(x1, &weights[2 * pair]));
            }
            sums.copy_from_slice(&t[..2 * N]);
        }
    }

    #[inline(always)]
    fn finish<V: Lanes>(&self, sums: &[V], mut to: Finish<'_>) {
        let (common, own) = (&sums[..2 * N], &sums[(to.row + 1) * 2 * N..][..2 * N]);
        let mut t: Columns<V> = [V::zeroed(); _];
        repeat!(k < 2 * N, { t[k] = own[k].sub(common[k]) });
        repeat!(k < N, { t[k] = t[k].add(V::splat(to.bias[k])) });
        self.digits.finish(t, Self::STEPS, &mut to, 0);
    }
}

/// Adds `a`·`b` to the columns: 2N² IFMAs.
#[inline(always)]
fn add_product<V: Lanes, const N: usize>(t: &mut Columns<V>, a: [V; N], b: [V; N]) {
    repeat!(i < N, { add_multiple(t, i, a[i], b) });
}

/// `x` + `weight`, which is below 2p. A carry also stays in the digit that it leaves, where no multiplication reads it.
#[inline(always)]
fn plus<V: Lanes, const N: usize>(mut x: [V; N], weight: &[u64; N]) -> [V; N] {
    repeat!(k < N, { x[k] = x[k].add(V::splat(weight[k])) });
    repeat!(k < N - 1, { x[k + 1] = x[k + 1].add(x[k].shr(BITS)) });
    x
}
