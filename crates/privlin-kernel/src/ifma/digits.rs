//! Elements of `Q` limbs as `N` digits of 52 bits: the way in, long multiplication, and the way back.
//!
//! `Q` is 2 or 4, and `N` is one more. So `N` digits hold 2p, and `N` limbs hold an element with one limb unused.

use super::lanes::{BITS, Lanes, MASK, repeat};
use super::walk::{Finish, Strip};
use crate::{Modulus, scalar};

/// Signed sums, of which the one at k is worth 2^(52k). There is room for a product of five digits, and a carry.
pub(super) type Columns<V> = [V; 11];

/// A wide modulus in digits.
pub(super) struct Digits<const Q: usize, const N: usize> {
    p: [u64; N],
    /// −1/p modulo 2^64.
    inverse: u64,
}

impl<const Q: usize, const N: usize> Digits<Q, N> {
    pub(super) fn new(modulus: &Modulus) -> Self {
        const { assert!((Q == 2 || Q == 4) && N == Q + 1) };
        Self { p: cut(modulus.limbs()), inverse: scalar::inverse(modulus.limbs()[0]).wrapping_neg() }
    }

    /// Divides `t` by 2^(52·`steps`) modulo p, adds the addend, and stores the first or the second eight elements of
    /// a strip. `t` must lie between 0 and p·2^(52·`steps`), so that the quotient is below 2p. A column gains up to
    /// 2N halves of products and one carry.
    #[inline(always)]
    pub(super) fn finish<V: Lanes>(&self, mut t: Columns<V>, steps: usize, to: &mut Finish<'_>, half: usize) {
        let (zero, p) = (V::zeroed(), splat::<V, N>(&self.p));
        repeat!(i < N + 1, {
            if i < steps {
                let factor = zero.add_low(t[i], V::splat(self.inverse));
                add_multiple(&mut t, i, factor, p);
                t[i + 1] = t[i + 1].add(t[i].sar(BITS));
            }
        });
        let mut lines = [zero; Q];
        repeat!(q < Q, { lines[q] = to.addend(half * Q + q) });
        // The sum is below 3p. Subtract 2p, and twice add p where that leaves it negative.
        let mut sum: [V; N] = regroup(transpose(lines), 64, BITS);
        repeat!(k < N, { sum[k] = sum[k].add(t[steps + k]).sub(V::splat(2 * self.p[k])) });
        sum = carry(sum);
        for _ in 0..2 {
            let negative = sum[N - 1].sar(63);
            repeat!(k < N, { sum[k] = sum[k].add(negative.and(p[k])) });
            sum = carry(sum);
        }
        lines = transpose(regroup(sum, BITS, 64));
        repeat!(q < Q, { to.store(half * Q + q, lines[q]) });
    }
}

/// The digits of a number in limbs.
pub(super) fn cut<const N: usize>(limbs: &[u64]) -> [u64; N] {
    core::array::from_fn(|k| scalar::bits_from(limbs, k * BITS) & MASK)
}

/// The same number in every lane.
#[inline(always)]
pub(super) fn splat<V: Lanes, const N: usize>(digits: &[u64; N]) -> [V; N] {
    let mut x = [V::zeroed(); N];
    repeat!(k < N, { x[k] = V::splat(digits[k]) });
    x
}

/// The digits of the first or the second eight elements of a term.
#[inline(always)]
pub(super) fn load<V: Lanes, const Q: usize, const N: usize>(
    strip: Strip<'_>,
    term: usize,
    half: usize,
) -> [V; N] {
    let mut lines = [V::zeroed(); Q];
    repeat!(q < Q, { lines[q] = strip.load(term, half * Q + q) });
    regroup(transpose(lines), 64, BITS)
}

/// Adds `a`·`b` to the columns from `at` on: 2N IFMAs.
#[inline(always)]
pub(super) fn add_multiple<V: Lanes, const N: usize>(t: &mut Columns<V>, at: usize, a: V, b: [V; N]) {
    repeat!(k < N, { t[at + k] = t[at + k].add_low(a, b[k]) });
    repeat!(k < N, { t[at + k + 1] = t[at + k + 1].add_high(a, b[k]) });
}

/// Brings every digit but the last, which keeps the sign, between 0 and 2^52.
#[inline(always)]
fn carry<V: Lanes, const N: usize>(mut x: [V; N]) -> [V; N] {
    repeat!(k < N - 1, { (x[k], x[k + 1]) = (x[k].and(V::splat(MASK)), x[k + 1].add(x[k].sar(BITS))) });
    x
}

/// Turns eight elements into one vector for each limb, in some order of the columns. It is its own inverse.
#[inline(always)]
fn transpose<V: Lanes, const Q: usize>(x: [V; Q]) -> [V; Q] {
    let x = exchange(x, 1, [[0, 8, 2, 10, 4, 12, 6, 14], [1, 9, 3, 11, 5, 13, 7, 15]]);
    if const { Q == 2 } {
        x
    } else {
        exchange(x, 2, [[0, 1, 8, 9, 4, 5, 12, 13], [2, 3, 10, 11, 6, 7, 14, 15]])
    }
}

/// Exchanges one `bit` of the number of a vector with the same bit of the number of a lane.
#[inline(always)]
fn exchange<V: Lanes, const Q: usize>(old: [V; Q], bit: usize, lanes: [[u64; 8]; 2]) -> [V; Q] {
    let mut new = old;
    repeat!(q < Q, { new[q] = old[q & !bit].pick(old[q | bit], lanes[usize::from(q & bit != 0)]) });
    new
}

/// Turns `F` pieces of `old` bits into `T` pieces of `new` bits. No new piece may span three old ones.
#[inline(always)]
fn regroup<V: Lanes, const F: usize, const T: usize>(from: [V; F], old: usize, new: usize) -> [V; T] {
    let mut to = [V::zeroed(); T];
    repeat!(t < T, {
        let (first, skipped) = (t * new / old, t * new % old);
        to[t] = from[first].shr(skipped);
        if first + 1 < F && old - skipped < new {
            to[t] = to[t].add(from[first + 1].shl(old - skipped));
        }
        to[t] = to[t].and(V::splat(u64::MAX >> (64 - new)));
    });
    to
}
