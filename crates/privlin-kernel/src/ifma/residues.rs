//! A modulus of two or four limbs, for many rows: a residue number system.
//!
//! The integer sum S = Σ w·x is computed by the inner loop of [`narrow`], modulo each of `C` coprime numbers m just
//! below 2^49, the *channels*. Their product M exceeds 4S. With y ≡ S/(M/m) modulo each m, the Chinese remainder
//! theorem gives
//!
//! S = Σ y·M/m − α·M, where α is the integer nearest to Σ y/m.
//!
//! Modulo p that is one short product. The way in is paid once for each term, and the way out once for each row.

use core::array::from_fn;

use super::digits::{self, Columns, Digits, add_multiple, cut, splat};
use super::lanes::{BITS, Lanes, repeat};
use super::method::Arithmetic;
use super::narrow::{self, GROUP, Sums, add_product, add_rows, bias_of};
use super::walk::{Finish, Strip};
use crate::Modulus;
use crate::modulus::limbs_of;
use crate::panel::Shape;
use crate::scalar::{self, Coprimes};

/// The size of a channel. A residue of the data is at most N·2^49 + N, so with a weight it is below 2^52.
const CHANNEL_BITS: usize = 49;
/// The digits that finishing divides by. Σ y·(M/m mod p) is below 2^53·p.
const STEPS: usize = 2;
/// Taking a term into a channel costs as much as about this many rows. It puts the break-even with
/// [`wide`](super::wide) near 60 rows for two limbs and 20 for four, which is where a Zen 4 has it for these loops.
const WAY_IN: usize = 30;

pub(super) struct Residues<const Q: usize, const N: usize, const C: usize> {
    digits: Digits<Q, N>,
    channels: [Channel<Q, N>; C],
    /// −M modulo p, times what finishing divides by.
    excess: [u64; N],
}

struct Channel<const Q: usize, const N: usize> {
    m: u64,
    /// 1/m modulo 2^64.
    inverse: u64,
    /// The worth of each digit of the data, modulo m.
    from_data: [u64; N],
    /// The worth of each limb of a weight, over M/m, and times 2^52 for each of three reductions: one of the data
    /// and two of the sum.
    from_weights: [u64; Q],
    /// M/m modulo p, times what finishing divides by.
    cofactor: [u64; N],
}

impl<const Q: usize, const N: usize, const C: usize> Residues<Q, N, C> {
    pub(super) fn new(modulus: &Modulus) -> Self {
        // S < 2^12·p². Two bits more make M > 4S, and one covers the gaps below 2^49.
        const { assert!(narrow::DEPTH < 1 << 12 && C * CHANNEL_BITS >= 12 + 2 * 64 * Q + 3) };
        const { assert!(N + 1 < 1 << (BITS - CHANNEL_BITS)) };
        let moduli = Coprimes::new(CHANNEL_BITS, C);
        let way_out = |left_out: usize| {
            let mut x = [0; N];
            x[0] = 1;
            for factor in moduli.others(left_out).chain([1 << BITS; STEPS]) {
                scalar::scale(modulus, &mut x, factor);
            }
            x
        };
        let channels = from_fn(|index| {
            let m = moduli.0[index];
            Channel {
                m,
                inverse: scalar::inverse(m),
                from_data: powers(1, 0, BITS, m),
                from_weights: powers(moduli.cofactor_inverse(index), 3 * BITS, 64, m),
                cofactor: cut(&way_out(index)),
            }
        });
        let mut excess = way_out(C);
        scalar::negate(modulus, &mut excess);
        Self { digits: Digits::new(modulus), channels, excess: cut(&excess) }
    }
}

/// `x`·2^(`first` + i·`step`) modulo `m`, for each i.
fn powers<const LEN: usize>(x: u64, first: usize, step: usize, m: u64) -> [u64; LEN] {
    let mut powers = [x; LEN];
    for (i, power) in powers.iter_mut().enumerate() {
        for _ in 0..first + i * step {
            *power = (2 * *power).checked_sub(m).unwrap_or(2 * *power);
        }
    }
    powers
}

impl<const Q: usize, const N: usize> Channel<Q, N> {
    /// Montgomery's reduction of t = `low` + `high`·2^52 ≥ 0, for a signed `low`: a number congruent to t/2^52,
    /// which exceeds its integer part by 1 to m.
    #[inline(always)]
    fn reduce<V: Lanes>(&self, [low, high]: [V; 2]) -> V {
        let (zero, m) = (V::zeroed(), V::splat(self.m));
        let factor = zero.add_low(low, V::splat(self.inverse));
        high.add(low.sar(BITS)).add(m).sub(zero.add_high(factor, m))
    }

    /// The residue of an element, over 2^52.
    #[inline(always)]
    fn residue<V: Lanes>(&self, digits: &[V; N]) -> V {
        let mut sum = [digits[0], V::zeroed()];
        repeat!(k < N - 1, { sum = add_product(sum, digits[k + 1], V::splat(self.from_data[k + 1])) });
        self.reduce(sum)
    }
}

impl<const Q: usize, const N: usize, const C: usize> Arithmetic for Residues<Q, N, C> {
    const LINES: usize = 2 * Q;
    const GROUP: usize = GROUP;
    /// The low sums have the bound of [`narrow`]. The high sums stay below 2^61.
    const DEPTH: usize = narrow::DEPTH;
    const SUMS: usize = 4 * C;
    const CHANNELS: usize = C;
    const WEIGHT: usize = 1;
    const BIAS: usize = C;

    fn cost(&self, Shape { rows, terms, .. }: Shape) -> usize {
        (rows + WAY_IN) * terms * C + rows * (4 * C + (C + 1 + STEPS) * 2 * N)
    }

    fn prepare(&self, row: &[u32], _: usize, weights: &mut [u64], bias: &mut [u64]) {
        let by_channel = weights.chunks_exact_mut(weights.len() / C);
        for ((channel, weights), bias) in self.channels.iter().zip(by_channel).zip(bias) {
            for (prepared, weight) in weights.iter_mut().zip(row.chunks_exact(2 * Q)) {
                let parts = limbs_of(weight).zip(channel.from_weights);
                let sum: u128 = parts.map(|(limb, worth)| u128::from(limb) * u128::from(worth)).sum();
                *prepared = (sum % u128::from(channel.m)) as u64;
            }
            *bias = bias_of(weights, channel.m);
        }
    }

    #[inline(always)]
    fn add<V: Lanes>(&self, strip: Strip<'_>, weights: &[u64], sums: &mut [V]) {
        let rows = weights.len() / (C * GROUP);
        let mut elements = [[V::zeroed(); N]; 2 * GROUP];
        for (i, element) in elements.iter_mut().enumerate() {
            *element = digits::load::<V, Q, N>(strip, i / 2, i % 2);
        }
        let sums: &mut [Sums<V>] = sums.as_chunks_mut().0.as_chunks_mut().0;
        let by_channel = weights.as_chunks().0.chunks(rows).zip(sums.chunks_mut(rows + 1));
        for (channel, (weights, sums)) in self.channels.iter().zip(by_channel) {
            let mut x = [[V::zeroed(); 2]; GROUP];
            for (x, element) in x.as_flattened_mut().iter_mut().zip(&elements) {
                *x = channel.residue(element);
            }
            add_rows(&x, weights, sums);
        }
    }

    #[inline(always)]
    fn finish<V: Lanes>(&self, sums: &[V], mut to: Finish<'_>) {
        let sums: &[Sums<V>] = sums.as_chunks().0.as_chunks().0;
        let (zero, rows) = (V::zeroed(), sums.len() / C);
        #[allow(clippy::needless_range_loop, reason = "it indexes within the sums, not across them")]
        for half in 0..2 {
            // Σ y/m lies between α and α + 1/4, and with 2^49 for each m it moves by less than 2^-30.
            let (mut y, mut total) = ([zero; C], V::splat(1 << (CHANNEL_BITS - 1)));
            for (c, channel) in self.channels.iter().enumerate() {
                let (common, own) = (sums[c * rows][half], sums[c * rows + to.row + 1][half]);
                let low = own[0].sub(common[0]).add(V::splat(to.bias[c]));
                // The first reduction leaves less than 2^61, and the second less than m + 2^9.
                y[c] = channel.reduce([channel.reduce([low, own[1].sub(common[1])]), zero]);
                total = total.add(y[c]);
            }
            let mut t: Columns<V> = [zero; _];
            repeat!(c < C, { add_multiple(&mut t, 0, y[c], splat(&self.channels[c].cofactor)) });
            add_multiple(&mut t, 0, total.shr(CHANNEL_BITS), splat(&self.excess));
            self.digits.finish(t, STEPS, &mut to, half);
        }
    }
}
