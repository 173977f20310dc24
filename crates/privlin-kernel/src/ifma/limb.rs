//! A modulus of one 64-bit limb: three IFMAs and two additions for each product.
//!
//! Write x = a + b·2^32, and let v = w·2^32 mod p. Then x·w ≡ a·w + b·v, and the sum S of these has at most 103
//! bits. One IFMA gives S modulo 2^52, by Winograd's identity on the two halves of one term. Two more estimate
//! S/2^44 from the top 52 bits of w and v. Where the two overlap, the first corrects the second.

use super::lanes::{BITS, Lanes, MASK, halves, repeat};
use super::method::Arithmetic;
use super::walk::{Finish, Strip};
use crate::modulus::limbs_of;
use crate::panel::Shape;
use crate::{Modulus, scalar};

/// Terms in a group. Each takes four registers, so eight would leave none for the sums.
const GROUP: usize = 7;
/// The low bits of a weight that the estimate leaves out.
const DROPPED: usize = 64 - BITS;
/// The estimate counts in units of 2^UNIT.
const UNIT: usize = 32 + DROPPED;

pub(super) struct Limb {
    p: u64,
    /// 1/p modulo 2^64.
    inverse: u64,
}

impl Limb {
    pub(super) fn new(modulus: &Modulus) -> Self {
        let p = modulus.limbs()[0];
        Self { p, inverse: scalar::inverse(p) }
    }
}

impl Arithmetic for Limb {
    const LINES: usize = 1;
    const GROUP: usize = GROUP;
    /// Each half of a term makes the estimate too small by under 2 units: one for the dropped bits, and one for the
    /// low half of the product. The total must stay below 2^52, or 256 units, which allows 64 terms.
    const DEPTH: usize = (1 << (BITS - UNIT)) / 4 / GROUP * GROUP;
    /// The low bits, which may wrap, and the estimate.
    const SUMS: usize = 2;
    /// w, v and their top bits.
    const WEIGHT: usize = 4;
    const BIAS: usize = 1;

    fn cost(&self, Shape { rows, terms, .. }: Shape) -> usize {
        (3 * rows + 1) * terms
    }

    fn prepare(&self, row: &[u32], _: usize, weights: &mut [u64], bias: &mut [u64]) {
        for (prepared, weight) in weights.as_chunks_mut().0.iter_mut().zip(limbs_of(row)) {
            let w = scalar::times(weight, 1 << BITS, self.p);
            let v = scalar::times(w, 1 << 32, self.p);
            *prepared = [w, v, w >> DROPPED, v >> DROPPED];
            bias[0] = bias[0].wrapping_sub(w.wrapping_mul(v));
        }
    }

    #[inline(always)]
    fn add<V: Lanes>(&self, strip: Strip<'_>, weights: &[u64], sums: &mut [V]) {
        let (common, sums) = sums.as_chunks_mut::<2>().0.split_at_mut(1);
        let mut x = [[V::zeroed(); 4]; GROUP];
        repeat!(term < GROUP, {
            let [a, b] = halves::<V>(strip.load(term, 0));
            x[term] = [a, b, a.shl(BITS - 32), b.shl(BITS - 32)];
            common[0][0] = common[0][0].add_low(a, b);
        });
        for (weights, sums) in weights.as_chunks::<4>().0.as_chunks::<GROUP>().0.iter().zip(sums) {
            // Three chains hide the latency of the multiplier.
            let ([mut low, mut of_a], mut of_b) = (*sums, V::zeroed());
            repeat!(term < GROUP, {
                let ([a, b, ..], [w, v, ..]) = (x[term], weights[term]);
                // There are just enough registers, as long as no addition is done ahead of its turn.
                low = low.add_low(a.add(V::splat(v)), b.add(V::splat(w))).pinned();
            });
            repeat!(term < GROUP, {
                let ([.., a_raised, b_raised], [.., w_top, v_top]) = (x[term], weights[term]);
                of_a = of_a.add_high(a_raised, V::splat(w_top));
                of_b = of_b.add_high(b_raised, V::splat(v_top));
            });
            *sums = [low, of_a.add(of_b)];
        }
    }

    #[inline(always)]
    fn finish<V: Lanes>(&self, sums: &[V], mut to: Finish<'_>) {
        let sums = sums.as_chunks::<2>().0;
        let (common, [low, estimate]) = (sums[0][0], sums[to.row + 1]);
        let low = low.sub(common).add(V::splat(to.bias[0]));
        let missing = low.sub(estimate.shl(UNIT)).and(V::splat(MASK));
        // S is below 2^39·p, so its part above 2^52 is below p.
        let high = estimate.add(missing.shr(UNIT)).shr(BITS - UNIT);
        // Subtracting factor·p clears the low 52 bits, and leaves the quotient between −p and p.
        let (zero, p, p_top) = (V::zeroed(), V::splat(self.p), V::splat(self.p >> BITS));
        let factor = zero.add_low(low, V::splat(self.inverse));
        let multiple = zero.add_high(factor, p_top).shl(BITS).add_low(factor, p_top).add_high(factor, p);
        to.store(0, to.addend::<V>(0).sub_mod(multiple.sub_mod(high, p), p));
    }
}
