//! A modulus of one word.
//!
//! With h = (p − 1)/2, both x − h and the centred weights lie within ±h, so a signed 64-bit sum holds 8
//! products, or 2 for a modulus of all 32 bits. Each such run is then added to two totals: one that
//! wraps, and one of its top 16 bits. Between them they fix the exact sum.

use alloc::vec::Vec;
use core::arch::x86_64::*;

use super::prefetch::AHEAD;
use super::vector::{
    Bundle, LANES, Pair, STRIPS, Vector, ZERO, centred, high_halves, load, multiply_add, multiply_pair, odd,
    store,
};
use super::walk::{GROUP, Plan, Step, addend_at};
use crate::hints::{touch, unroll};
use crate::panel::Window;
use crate::{Result, memory, scalar};

/// The most terms in a panel. There are no more runs than terms, and the bounds in [`Panel::finish`] allow 2^12.
pub(super) const DEPTH: usize = 1 << 12;

/// Rows in a tile.
const HEIGHT: usize = 4;

/// The constants for one modulus.
#[derive(Clone, Copy)]
pub(super) struct Narrow {
    p: u32,
    inverse: u32,
    /// 2^32 and 2^48 modulo p, centred.
    powers: [i32; 2],
}

impl Narrow {
    pub(super) fn new(p: u32) -> Self {
        let power = |bits: u32| centred(((1u64 << bits) % u64::from(p)) as u32, p);
        Self { p, inverse: scalar::inverse(p.into()) as u32, powers: [power(32), power(48)] }
    }
}

/// For one strip of one output: the wrapping totals of the even and the odd columns, and those of the top bits.
type Totals = [Vector; 3];

pub(super) struct Panel {
    narrow: Narrow,
    /// The weights times 2^32, which the final Montgomery reduction takes out again: by group, then by row.
    weights: Vec<[i32; GROUP]>,
    /// For each row, h times the sum of its weights, which makes up for x − h; plus p·2^31.
    biases: Vec<u64>,
}

impl Panel {
    pub(super) fn new(narrow: Narrow, window: &Window<'_>) -> Result<Self> {
        let p = u64::from(narrow.p);
        let rows = window.rows.len();
        let mut all: Vec<[i32; GROUP]> = memory::zeroed(window.terms.len().div_ceil(GROUP) * rows)?;
        let mut biases = memory::zeroed(window.rows.len())?;
        for (row, weights) in window.iter().enumerate() {
            let mut total = 0;
            for (term, &weight) in weights.iter().enumerate() {
                let scaled = (u64::from(weight) << 32) % p;
                all[term / GROUP * rows + row][term % GROUP] = centred(scaled as u32, narrow.p);
                total += scaled;
            }
            biases[row] = total % p * (p / 2) % p + (p << 31);
        }
        Ok(Self { narrow, weights: all, biases })
    }

    pub(super) fn plan(&self) -> Plan {
        Plan { words: 1, group: GROUP, sums: 3 * self.biases.len(), steps: STRIPS / 2, work: 0, direct: true }
    }

    #[inline]
    #[target_feature(enable = "avx2")]
    pub(super) fn add(&self, step: Step<'_>) {
        match self.narrow.p >> 31 {
            0 => self.add_group::<8>(step),
            _ => self.add_group::<2>(step),
        }
    }

    /// For runs of `RUN` terms. The totals go by strip, then by row.
    #[inline(never)]
    #[target_feature(enable = "avx2")]
    fn add_group<const RUN: usize>(&self, Step { first, terms, sums, prefetch, .. }: Step<'_>) {
        let rows = self.biases.len();
        let (tiles, rest) = self.weights[first / GROUP * rows..][..rows].as_chunks::<HEIGHT>();
        let (terms, offset) = (terms.group::<LANES>(), _mm256_set1_epi32((self.narrow.p / 2) as i32));
        let totals: &mut [Totals] = bytemuck::cast_slice_mut(sums);
        for (strip, totals) in (0..terms[0].len()).zip(totals.chunks_exact_mut(rows)) {
            // A cache line is two strips.
            if strip % 2 == 0 {
                unroll!(term < GROUP, { touch(terms[term][strip].as_ptr().wrapping_add(AHEAD)) });
                prefetch.step();
            }
            // A function this long would not be inlined.
            macro_rules! add_tile {
                ($height:expr, $weights:expr, $totals:expr) => {{
                    let (weights, totals) = (&$weights[..$height], &mut $totals[..$height]);
                    if first == 0 {
                        totals.fill([ZERO; 3]);
                    }
                    let mut sums = [[ZERO; 2]; $height];
                    unroll!(term < GROUP, {
                        let x = _mm256_sub_epi32(load(&terms[term][strip]), offset);
                        multiply_pair(&mut sums, [x, odd(x)], weights, term);
                        if (term + 1).is_multiple_of(RUN) {
                            for row in 0..$height {
                                end_run(core::mem::replace(&mut sums[row], [ZERO; 2]), &mut totals[row]);
                            }
                        }
                    });
                }};
            }
            let (totals, rest_totals) = totals.as_chunks_mut::<HEIGHT>();
            for (weights, totals) in tiles.iter().zip(totals) {
                add_tile!(HEIGHT, weights, totals);
            }
            match rest.len() {
                0 => {}
                1 => add_tile!(1, rest, rest_totals),
                2 => add_tile!(2, rest, rest_totals),
                _ => add_tile!(3, rest, rest_totals),
            }
        }
    }

    /// Overwrites `out` with `addend`, or else its own value, plus the sums of output `row`.
    #[inline]
    #[target_feature(enable = "avx2")]
    pub(super) fn finish(&self, row: usize, sums: &[Bundle], addend: Option<&[u32]>, out: &mut [u32]) {
        let Narrow { p, inverse, powers, .. } = self.narrow;
        let (p, inverse) = (_mm256_set1_epi32(p as i32), _mm256_set1_epi32(inverse as i32));
        let bias = _mm256_set1_epi64x(self.biases[row] as i64);
        let totals: &[Totals] = bytemuck::cast_slice(sums);
        for (strip, out) in out.chunks_exact_mut(LANES).enumerate() {
            let total = &totals[strip * self.biases.len() + row];
            let tops = [_mm256_unpacklo_epi32(total[2], total[2]), _mm256_unpackhi_epi32(total[2], total[2])];
            let (mut t, mut multiple) = ([ZERO; 2], [ZERO; 2]);
            for half in 0..2 {
                // The sum is top·2^48 + rest, with |top| ≤ 2^27 and 0 ≤ rest < 2^60.
                let rest = _mm256_sub_epi64(total[half], _mm256_slli_epi64::<48>(tops[half]));
                // Within p·2^28 + 2^32 of p·2^31, so in 0..p·2^32 even for p = 3.
                let low = _mm256_add_epi64(bias, _mm256_blend_epi32::<0b1010_1010>(rest, ZERO));
                t[half] = multiply_add(multiply_add(low, odd(rest), powers[0]), tops[half], powers[1]);
                multiple[half] = _mm256_mul_epu32(_mm256_mul_epu32(t[half], inverse), p);
            }
            let negated = subtract_mod(high_halves(multiple), high_halves(t), p);
            let addend = load(addend_at(addend, strip * LANES, out));
            store(out, subtract_mod(addend, negated, p));
        }
    }
}

#[inline]
#[target_feature(enable = "avx2")]
fn end_run([even, odds]: Pair, totals: &mut Totals) {
    let highs = _mm256_shuffle_ps::<0b11_01_11_01>(_mm256_castsi256_ps(even), _mm256_castsi256_ps(odds));
    totals[0] = _mm256_add_epi64(totals[0], even);
    totals[1] = _mm256_add_epi64(totals[1], odds);
    totals[2] = _mm256_add_epi32(totals[2], _mm256_srai_epi32::<16>(_mm256_castps_si256(highs)));
}

/// `a` − `b` modulo `p` in each 32-bit lane, for operands below `p`.
#[inline]
#[target_feature(enable = "avx2")]
fn subtract_mod(a: Vector, b: Vector, p: Vector) -> Vector {
    let no_borrow = _mm256_cmpeq_epi32(_mm256_max_epu32(a, b), a);
    _mm256_add_epi32(_mm256_sub_epi32(a, b), _mm256_andnot_si256(no_borrow, p))
}
