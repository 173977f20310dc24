//! A modulus of one 64-bit limb, for few outputs or few terms.
//!
//! The mathematics is that of [`split`](super::split), with two or three digits. But here an element is a lane,
//! so the rows need no packing, and are read where they lie.

use alloc::sync::Arc;
use alloc::vec::Vec;
use core::arch::x86_64::*;

use super::bundles::{LIMB_OFFSET, WORD_OFFSET};
use super::digits::Radix;
use super::prefetch::AHEAD;
use super::vector::{Bundle, LANES, Pair, STRIPS, ZERO, each, load, multiply_pair, odd};
use super::walk::{GROUP, Plan, Step};
use crate::hints::{touch, unroll};
use crate::panel::Window;
use crate::{Result, memory};

/// Digits in a tile: those of two outputs, or of three.
const HEIGHT: usize = 6;

/// One digit of the weights of a group, for the low and the high word of each term.
type Digits = [i32; 2 * GROUP];

pub(super) struct Panel {
    radix: Arc<Radix>,
    /// By group, then by row, then by digit.
    weights: Vec<Digits>,
    biases: Vec<i32>,
}

impl Panel {
    pub(super) fn new(radix: &Arc<Radix>, window: &Window<'_>) -> Result<Self> {
        let rows = window.rows.len();
        let mut all: Vec<Digits> = memory::zeroed(window.terms.len().div_ceil(GROUP) * rows * radix.len)?;
        for (row, weights) in window.iter().enumerate() {
            for (term, weight) in weights.chunks_exact(2).enumerate() {
                let mut digits = [[0; 3]; 2];
                radix.cut_shifts(weight, &mut digits);
                for (i, entries) in
                    all[(term / GROUP * rows + row) * radix.len..][..radix.len].iter_mut().enumerate()
                {
                    entries.as_chunks_mut().0[term % GROUP] = [digits[0][i], digits[1][i]];
                }
            }
        }
        Ok(Self { radix: radix.clone(), weights: all, biases: radix.biases(window, LIMB_OFFSET)? })
    }

    pub(super) fn plan(&self) -> Plan {
        Plan { words: 2, group: GROUP, sums: 2 * self.biases.len(), steps: STRIPS, work: 0, direct: true }
    }

    /// The sums go by strip, then by row, then by digit.
    #[inline(never)]
    #[target_feature(enable = "avx2")]
    pub(super) fn add(&self, Step { first, terms, sums, prefetch, .. }: Step<'_>) {
        let height = self.biases.len();
        let (tiles, rest) = self.weights[first / GROUP * height..][..height].as_chunks::<HEIGHT>();
        let (terms, offset) = (terms.group::<{ 2 * LANES }>(), _mm256_set1_epi32(WORD_OFFSET as i32));
        let sums: &mut [Pair] = bytemuck::cast_slice_mut(sums);
        for (strip, sums) in (0..terms[0].len()).zip(sums.chunks_exact_mut(height)) {
            prefetch.step();
            // A function this long would not be inlined.
            macro_rules! add_tile {
                ($height:expr, $weights:expr, $sums:expr) => {{
                    let (weights, mut tile) = (&$weights[..$height], [[ZERO; 2]; $height]);
                    if first > 0 {
                        tile.copy_from_slice(&$sums[..$height]);
                    }
                    unroll!(term < GROUP, {
                        let words = &terms[term][strip];
                        touch(words.as_ptr().wrapping_add(AHEAD));
                        let x = [load(words), load(&words[LANES..])];
                        let x = [_mm256_xor_si256(x[0], offset), _mm256_xor_si256(x[1], offset)];
                        multiply_pair(&mut tile, x, weights, 2 * term);
                        multiply_pair(&mut tile, [odd(x[0]), odd(x[1])], weights, 2 * term + 1);
                    });
                    $sums[..$height].copy_from_slice(&tile);
                }};
            }
            let (sums, rest_sums) = sums.as_chunks_mut::<HEIGHT>();
            for (weights, sums) in tiles.iter().zip(sums) {
                add_tile!(HEIGHT, weights, sums);
            }
            match rest.len() {
                0 => {}
                2 => add_tile!(2, rest, rest_sums),
                3 => add_tile!(3, rest, rest_sums),
                _ => add_tile!(4, rest, rest_sums),
            }
        }
    }

    /// Overwrites `out` with `addend`, or else its own value, plus the sums of output `row`.
    #[inline]
    #[target_feature(enable = "avx2")]
    pub(super) fn finish(&self, row: usize, sums: &[Bundle], addend: Option<&[u32]>, out: &mut [u32]) {
        let (radix, height) = (&*self.radix, self.biases.len());
        let bias = radix.limb_bias(&self.biases, row);
        let sums: &[Pair] = bytemuck::cast_slice(sums);
        for (at, (out, sums)) in
            out.chunks_exact_mut(4 * LANES).zip(sums.chunks_exact(2 * height)).enumerate()
        {
            let mut digits = bias;
            for digit in 0..3 {
                if digit < radix.len {
                    let pairs = [sums[row * radix.len + digit], sums[height + row * radix.len + digit]];
                    digits[digit] = each!(4, |i| _mm256_add_epi64(bias[digit][i], pairs[i / 2][i % 2]));
                }
            }
            radix.finish_limbs(&digits, addend.map(|addend| &addend[at * 4 * LANES..]), out);
        }
    }
}
