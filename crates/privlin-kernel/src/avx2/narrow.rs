//! A modulus of one word.
//!
//! With h = (p − 1)/2, both x − h and the centred weights lie within ±h, so 2^63/h² products fit in a signed
//! 64-bit sum: 2 for a 32-bit modulus and 8 for 31 bits. Each such run is then added to two totals: one that
//! wraps, and one of its top 16 bits. Between them they fix the exact sum.

use alloc::vec::Vec;
use core::arch::x86_64::*;

use super::prefetch::Prefetch;
use super::tiles::{self, Tiles, with_height};
use super::vector::{
    LANES, Plane, STRIPS, Sums, Vector, ZERO, centred, high_halves, inverse_mod_word, load, multiply_add,
    odd, store,
};
use crate::panel::Window;
use crate::{Result, memory};

/// The most terms in a panel. There are no more runs than terms, and the bounds in [`Panel::finish`] allow 2^12.
pub(super) const DEPTH: usize = 1 << 12;

/// The constants for one modulus.
#[derive(Clone, Copy)]
pub(super) struct Narrow {
    p: u32,
    inverse: u32,
    /// 2^32 and 2^48 modulo p, centred.
    powers: [i32; 2],
    /// The most terms in a run.
    run: usize,
}

impl Narrow {
    pub(super) fn new(p: u32) -> Self {
        let power = |bits: u32| centred(((1u64 << bits) % u64::from(p)) as u32, p);
        let run = (i64::MAX as u64 / u64::from(p / 2).pow(2)).min(DEPTH as u64) as usize;
        Self { p, inverse: inverse_mod_word(p), powers: [power(32), power(48)], run }
    }
}

pub(super) struct Panel {
    narrow: Narrow,
    /// The weights times 2^32, which the final Montgomery reduction takes out again.
    tiles: Tiles,
    /// For each row, h times the sum of its weights, which gives back what packing took; plus p·2^31.
    biases: Vec<u64>,
}

impl Panel {
    /// Each output has the wrapping total and the total of top bits.
    pub(super) const SUMS: usize = 2;

    pub(super) fn new(narrow: Narrow, window: &Window<'_>) -> Result<Self> {
        let p = u64::from(narrow.p);
        let mut tiles = Tiles::new(window.rows.len(), window.terms.len())?;
        let mut biases = memory::zeroed(window.rows.len())?;
        for (row, weights) in window.iter().enumerate() {
            let mut total = 0;
            for (entry, &weight) in tiles.row_mut(row).zip(weights) {
                let scaled = (u64::from(weight) << 32) % p;
                *entry = centred(scaled as u32, narrow.p);
                total += scaled;
            }
            biases[row] = total % p * (p / 2) % p + (p << 31);
        }
        Ok(Self { narrow, tiles, biases })
    }

    /// What packing takes from each element.
    pub(super) fn offset(&self) -> u32 {
        self.narrow.p / 2
    }

    pub(super) fn steps(&self) -> usize {
        self.tiles.steps()
    }

    /// Takes in the terms from `first` on. The first terms overwrite `sums`.
    #[inline]
    #[target_feature(enable = "avx2")]
    pub(super) fn add(&self, first: usize, planes: &[Plane], sums: &mut [Sums], prefetch: &mut Prefetch) {
        for (rows, entries) in self.tiles.iter(first..first + planes.len()) {
            let totals = &mut sums.as_chunks_mut().0[rows];
            if first == 0 {
                totals.fill([[[ZERO; 2]; STRIPS]; 2]);
            }
            with_height!(totals.len(), add_runs(entries, planes, self.narrow.run, totals, prefetch));
        }
    }

    /// Adds the sums of output `row` to the unit `out`.
    #[inline]
    #[target_feature(enable = "avx2")]
    pub(super) fn finish(&self, row: usize, sums: &[Sums], out: &mut [u32]) {
        let Narrow { p, inverse, powers, .. } = self.narrow;
        let (p, inverse) = (_mm256_set1_epi32(p as i32), _mm256_set1_epi32(inverse as i32));
        let bias = _mm256_set1_epi64x(self.biases[row] as i64);
        let (wrapped, tops) = (&sums[Self::SUMS * row], &sums[Self::SUMS * row + 1]);
        for (strip, out) in out[..STRIPS * LANES].chunks_exact_mut(LANES).enumerate() {
            let (mut t, mut multiple) = ([ZERO; 2], [ZERO; 2]);
            for half in 0..2 {
                // The sum is top·2^48 + rest, with |top| ≤ 2^27 and 0 ≤ rest < 2^60.
                let top = odd(tops[strip][half]);
                let rest = _mm256_sub_epi64(wrapped[strip][half], _mm256_slli_epi64::<48>(top));
                // Within p·2^28 + 2^32 of p·2^31, so in 0..p·2^32 even for p = 3.
                let low = _mm256_add_epi64(bias, _mm256_blend_epi32::<0b1010_1010>(rest, ZERO));
                t[half] = multiply_add(multiply_add(low, odd(rest), powers[0]), top, powers[1]);
                multiple[half] = _mm256_mul_epu32(_mm256_mul_epu32(t[half], inverse), p);
            }
            let negated = subtract_mod(high_halves(multiple), high_halves(t), p);
            store(out, subtract_mod(load(out), negated, p));
        }
    }
}

#[inline(never)]
#[target_feature(enable = "avx2")]
fn add_runs<const R: usize>(
    entries: &[i32],
    planes: &[Plane],
    run: usize,
    totals: &mut [[Sums; 2]],
    prefetch: &mut Prefetch,
) {
    let totals = &mut totals[..R];
    let (mut entries, mut planes) = (&entries.as_chunks::<R>().0[..planes.len()], planes);
    (0..STRIPS).for_each(|_| prefetch.step());
    while !planes.is_empty() {
        let len = run.min(planes.len());
        for strip in 0..STRIPS {
            let sums = tiles::product(&entries[..len], &planes[..len], strip);
            for ([wrapped, tops], pair) in totals.iter_mut().zip(sums) {
                for (half, sum) in pair.into_iter().enumerate() {
                    wrapped[strip][half] = _mm256_add_epi64(wrapped[strip][half], sum);
                    tops[strip][half] = _mm256_add_epi32(tops[strip][half], _mm256_srai_epi32::<16>(sum));
                }
            }
        }
        (entries, planes) = (&entries[len..], &planes[len..]);
    }
}

/// `a` − `b` modulo `p` in each 32-bit lane, for operands below `p`.
#[inline]
#[target_feature(enable = "avx2")]
fn subtract_mod(a: Vector, b: Vector, p: Vector) -> Vector {
    let no_borrow = _mm256_cmpeq_epi32(_mm256_max_epu32(a, b), a);
    _mm256_add_epi32(_mm256_sub_epi32(a, b), _mm256_andnot_si256(no_borrow, p))
}
