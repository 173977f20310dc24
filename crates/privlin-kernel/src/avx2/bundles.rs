//! From elements of four or more words to bundles and back. Bundle j holds word j of each element.

use core::arch::x86_64::*;

use super::vector::{Bundle, LANES, UNIT, Vector};
use super::walk::Terms;

/// What is taken from each word of a wide element to make it a signed number.
pub(super) const WORD_OFFSET: u32 = 1 << 31;
/// The same for each limb.
pub(super) const LIMB_OFFSET: u64 = WORD_OFFSET as u64 * (1 << 32 | 1);

/// Packs one unit of each term into the start of `bundles`, less [`WORD_OFFSET`] in every word.
#[target_feature(enable = "avx2")]
pub(super) fn pack<'a>(terms: &Terms<'_>, words: usize, bundles: &'a mut [Bundle]) -> &'a [Bundle] {
    let bundles = &mut bundles[..terms.len() * words];
    match words {
        4 => pack_as::<4>(terms, words, bundles),
        8 => pack_as::<8>(terms, words, bundles),
        _ => pack_as::<0>(terms, words, bundles),
    }
    bundles
}

/// `WORDS` is `words` as a constant to unroll by, or else 0.
#[inline]
#[target_feature(enable = "avx2")]
fn pack_as<const WORDS: usize>(terms: &Terms<'_>, words: usize, bundles: &mut [Bundle]) {
    let (words, offset) = (if WORDS == 0 { words } else { WORDS }, _mm256_set1_epi32(WORD_OFFSET as i32));
    for (unit, bundles) in terms.iter().zip(bundles.chunks_exact_mut(words)) {
        for (strip, elements) in unit[..UNIT * words].chunks_exact(LANES * words).enumerate() {
            read_strip(elements, words, |word, x| bundles[word][strip] = _mm256_xor_si256(x, offset));
        }
    }
}

/// Hands each word of eight elements to `sink`.
#[inline]
#[target_feature(enable = "avx2")]
pub(super) fn read_strip(elements: &[u32], words: usize, mut sink: impl FnMut(usize, Vector)) {
    for first in quads(words) {
        let half = |i: usize| -> __m128i {
            bytemuck::pod_read_unaligned(bytemuck::cast_slice(&elements[i * words + first..][..4]))
        };
        let both = |i: usize| _mm256_set_m128i(half(i + 4), half(i));
        let quad = transpose([both(0), both(1), both(2), both(3)]);
        (0..4).for_each(|i| sink(first + i, quad[i]));
    }
}

/// Overwrites eight elements, given word by word.
#[inline]
#[target_feature(enable = "avx2")]
pub(super) fn write_strip(elements: &mut [u32], bundles: &[Vector]) {
    let words = bundles.len();
    for first in quads(words) {
        let quad = transpose([bundles[first], bundles[first + 1], bundles[first + 2], bundles[first + 3]]);
        for (i, both) in quad.into_iter().enumerate() {
            let [low, high]: [[u32; 4]; 2] = bytemuck::must_cast(both);
            elements[i * words + first..][..4].copy_from_slice(&low);
            elements[(i + 4) * words + first..][..4].copy_from_slice(&high);
        }
    }
}

/// Where the runs of four words start that cover an element. The last two may overlap.
#[inline]
fn quads(words: usize) -> impl Iterator<Item = usize> {
    (0..words.div_ceil(4)).map(move |quad| (4 * quad).min(words - 4))
}

/// Transposes the 4×4 words in each half.
#[inline]
#[target_feature(enable = "avx2")]
fn transpose([a, b, c, d]: [Vector; 4]) -> [Vector; 4] {
    let (ab_low, ab_high) = (_mm256_unpacklo_epi32(a, b), _mm256_unpackhi_epi32(a, b));
    let (cd_low, cd_high) = (_mm256_unpacklo_epi32(c, d), _mm256_unpackhi_epi32(c, d));
    [
        _mm256_unpacklo_epi64(ab_low, cd_low),
        _mm256_unpackhi_epi64(ab_low, cd_low),
        _mm256_unpacklo_epi64(ab_high, cd_high),
        _mm256_unpackhi_epi64(ab_high, cd_high),
    ]
}
