//! A modulus of one 64-bit limb, for many outputs and many terms: Toom–Cook on doubles.
//!
//! An element is three signed digits to the base B = 2^22, that is, a quadratic at B. A sum of products is then a
//! quartic at B, which five values fix: those at 0, 1, −1, 2 and infinity. So a term takes five fused
//! multiply-adds, where [`limb`](super::limb) takes six multiplications and six additions. Every double here is an
//! integer of at most 53 bits, so nothing is ever rounded but on purpose.

use alloc::sync::Arc;
use alloc::vec::Vec;
use core::arch::x86_64::*;

use super::digits::{Radix, Wide};
use super::prefetch::Prefetch;
use super::vector::{Bundle, LANES, Vector, load, multiply_add};
use super::walk::{Plan, Step};
use crate::modulus::limbs_of;
use crate::panel::{Shape, Window};
use crate::{Modulus, Result, memory};

/// The most terms in a panel: the values of data and weights have products below 2^45.3.
pub(super) const DEPTH: usize = 200;

const POINTS: usize = 5;
/// Rows in a tile, which is half a unit wide: twelve registers of sums, three weights and a value.
const HEIGHT: usize = 3;
const BASE: i64 = 1 << 22;
/// What is taken from the data to centre its digits, which have 22, 22 and 20 bits.
const OFFSET: u64 = 1 << 21 | 1 << 43 | 1 << 63;
/// Where a sum is cut in two for the way out.
const CUT: u32 = 27;

/// A double for each column of half a unit.
type Doubles = [__m256d; 4];

/// The constants for one modulus.
pub(super) struct Toom {
    radix: Radix,
    /// The digits of each Lagrange polynomial at B, and of 2^CUT times it, modulo p and in Montgomery form.
    lagrange: [[[i32; 3]; 2]; POINTS],
}

impl Toom {
    pub(super) fn new(modulus: &Modulus) -> Self {
        let (radix, b) = (Radix::narrowest(modulus), i128::from(BASE));
        let at_base = [
            (b - 1) * (b + 1) * (b - 2) / 2,
            b * (b + 1) * (b - 2) / -2,
            b * (b - 1) * (b - 2) / -6,
            b * (b - 1) * (b + 1) / 6,
            b * (b - 1) * (b + 1) * (b - 2),
        ];
        let digits = |value: i128| {
            let (mut x, mut digits) = (Wide::default(), [0; 3]);
            x[0] = value.rem_euclid(modulus.limbs()[0].into()) as u64;
            radix.scale(&mut x, radix.montgomery());
            radix.cut(&x, &mut digits);
            digits
        };
        let lagrange = at_base.map(|value| [digits(value), digits(value << CUT)]);
        Self { radix, lagrange }
    }

    /// About how many vector multiplications four columns take, with their share of the preparation.
    pub(super) fn cost(&self, Shape { rows, terms, cols }: Shape) -> usize {
        let products = rows.max(2) * terms * 4;
        products
            + terms * 16
            + rows * terms.div_ceil(DEPTH) * (self.radix.finish_cost() + 36)
            + 128 * products / cols.max(1)
    }
}

/// The values of a weight at the five points: within ±2^22 at 2, and within ±2^23.1 elsewhere.
fn evaluate_weight(weight: u64, p: u64) -> [i64; POINTS] {
    let c = if weight > p / 2 { weight.wrapping_sub(p) } else { weight } as i64;
    let cut = |c: i64| (c << 42 >> 42, (c >> 22) + (c >> 21 & 1));
    let (c0, rest) = cut(c);
    let (c1, c2) = cut(rest);
    // The value at 2 would fill the sums first. Moving B between two digits halves it, and keeps the number.
    let moved = (c0 + 2 * c1 + 4 * c2) / (BASE + 1);
    let (c0, c1) = (c0 - moved * BASE, c1 + moved);
    [c0, c0 + c1 + c2, c0 - c1 + c2, c0 + 2 * c1 + 4 * c2, c2]
}

/// The values of four elements, less [`OFFSET`]: within ±2^23 at 2, and within ±2^22.2 elsewhere.
#[inline]
#[target_feature(enable = "avx2,fma")]
fn evaluate_data(x: Vector) -> [__m256d; POINTS] {
    // Bits in the mantissa of a suitable power of two are that power plus their number.
    let digit = |bits: Vector, power: u64, centre: u64| {
        let sum = _mm256_or_pd(_mm256_castsi256_pd(bits), _mm256_set1_pd(power as f64));
        _mm256_sub_pd(sum, _mm256_set1_pd((power + centre) as f64))
    };
    let x0 = digit(_mm256_and_si256(x, _mm256_set1_epi64x(BASE - 1)), 1 << 52, 1 << 21);
    let x1 = digit(_mm256_and_si256(x, _mm256_set1_epi64x((BASE - 1) * BASE)), 1 << 30, 1 << 21);
    let x2 = digit(_mm256_srli_epi64::<44>(x), 1 << 52, 1 << 19);
    let (outer, two) = (_mm256_add_pd(x0, x2), _mm256_set1_pd(2.0));
    let at_two = _mm256_fmadd_pd(_mm256_fmadd_pd(x2, two, x1), two, x0);
    [x0, _mm256_add_pd(outer, x1), _mm256_sub_pd(outer, x1), at_two, x2]
}

pub(super) struct Panel {
    toom: Arc<Toom>,
    rows: usize,
    terms: usize,
    /// By point, then by tile, then by term.
    weights: Vec<[f64; HEIGHT]>,
    biases: Vec<i32>,
}

impl Panel {
    pub(super) fn new(toom: &Arc<Toom>, window: &Window<'_>) -> Result<Self> {
        let (rows, terms) = (window.rows.len(), window.terms.len());
        let tiles = rows.div_ceil(HEIGHT);
        let mut all: Vec<[f64; HEIGHT]> = memory::zeroed(tiles * POINTS * terms)?;
        for (row, weights) in window.iter().enumerate() {
            for (term, weight) in limbs_of(weights).enumerate() {
                for (point, value) in
                    evaluate_weight(weight, toom.radix.modulus.limbs()[0]).into_iter().enumerate()
                {
                    all[(point * tiles + row / HEIGHT) * terms + term][row % HEIGHT] = value as f64;
                }
            }
        }
        Ok(Self { toom: toom.clone(), rows, terms, weights: all, biases: toom.radix.biases(window, OFFSET)? })
    }

    pub(super) fn plan(&self) -> Plan {
        let (group, steps) = (self.terms, 2 * POINTS * self.rows.div_ceil(HEIGHT));
        Plan { words: 2, group, sums: 2 * POINTS * self.rows, steps, work: POINTS * group, direct: false }
    }

    /// The sums go by half of the unit, then by point, then by row.
    #[target_feature(enable = "avx2,fma")]
    pub(super) fn add(&self, Step { first, terms, sums, work, prefetch }: Step<'_>) {
        let count = terms.len();
        let values: &mut [Doubles] = bytemuck::cast_slice_mut(&mut work[..POINTS * count]);
        let sums: &mut [Doubles] = bytemuck::cast_slice_mut(sums);
        for (half, sums) in sums.chunks_exact_mut(POINTS * self.rows).enumerate() {
            for (term, unit) in terms.iter().enumerate() {
                let words = &unit[half * 4 * LANES..][..4 * LANES];
                let mut x = [[_mm256_setzero_pd(); POINTS]; 4];
                for i in 0..4 {
                    x[i] = evaluate_data(load(&words[i * LANES..]));
                }
                for point in 0..POINTS {
                    values[point * count + term] = [x[0][point], x[1][point], x[2][point], x[3][point]];
                }
            }
            let mut weights = self.weights.chunks_exact(self.terms);
            for (values, sums) in values.chunks_exact(count).zip(sums.chunks_exact_mut(self.rows)) {
                for (sums, weights) in sums.chunks_mut(HEIGHT).zip(&mut weights) {
                    match sums.len() {
                        1 => add_tile::<1>(&weights[first..], values, first == 0, sums, prefetch),
                        2 => add_tile::<2>(&weights[first..], values, first == 0, sums, prefetch),
                        _ => add_tile::<HEIGHT>(&weights[first..], values, first == 0, sums, prefetch),
                    }
                }
            }
        }
    }

    /// Overwrites the unit `out` with `addend`, or else its own value, plus the sums of output `row`.
    #[target_feature(enable = "avx2,fma")]
    pub(super) fn finish(&self, row: usize, sums: &[Bundle], addend: Option<&[u32]>, out: &mut [u32]) {
        let Toom { radix, lagrange } = &*self.toom;
        let sums: &[Doubles] = bytemuck::cast_slice(sums);
        let bias = radix.limb_bias(&self.biases, row);
        // Adding these rounds to a multiple of 1 and of 2^CUT, and leaves the multiple in the low word.
        let (fine, coarse) = ((3u128 << 51) as f64, (3u128 << (51 + CUT)) as f64);
        for (half, out) in out.chunks_exact_mut(4 * LANES).enumerate() {
            let mut digits = bias;
            for (point, [for_low, for_high]) in lagrange.iter().enumerate() {
                let sums = &sums[(half * POINTS + point) * self.rows + row];
                for i in 0..4 {
                    let high = _mm256_add_pd(sums[i], _mm256_set1_pd(coarse));
                    let low = _mm256_sub_pd(sums[i], _mm256_sub_pd(high, _mm256_set1_pd(coarse + fine)));
                    for digit in 0..3 {
                        let sum = multiply_add(digits[digit][i], _mm256_castpd_si256(low), for_low[digit]);
                        digits[digit][i] = multiply_add(sum, _mm256_castpd_si256(high), for_high[digit]);
                    }
                }
            }
            radix.finish_limbs(&digits, addend.map(|addend| &addend[half * 4 * LANES..]), out);
        }
    }
}

/// Adds the products of `R` rows of weights and `values` to `sums`, or overwrites them if they are `fresh`.
#[inline(never)]
#[target_feature(enable = "avx2,fma")]
fn add_tile<const R: usize>(
    weights: &[[f64; HEIGHT]],
    values: &[Doubles],
    fresh: bool,
    sums: &mut [Doubles],
    prefetch: &mut Prefetch,
) {
    prefetch.step();
    let sums = &mut sums[..R];
    let mut tile = [[_mm256_setzero_pd(); 4]; R];
    if !fresh {
        (0..R).for_each(|row| tile[row] = sums[row]);
    }
    for (&weights, &x) in weights.iter().zip(values) {
        for i in 0..4 {
            for row in 0..R {
                tile[row][i] = _mm256_fmadd_pd(x[i], _mm256_set1_pd(weights[row]), tile[row][i]);
            }
        }
    }
    (0..R).for_each(|row| sums[row] = tile[row]);
}
