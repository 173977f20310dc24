//! From elements to planes and back. Plane j holds word j of each element.

use core::arch::x86_64::*;

use super::vector::{LANES, Plane, UNIT, Vector, load, store};

/// What is taken from each word of a wide element to make it a signed number.
pub(super) const WORD_OFFSET: u32 = 1 << 31;

/// Fills `planes` from one unit of elements, less `offset` in every word. `WORDS` is the number of planes,
/// to unroll by, or else 0.
#[inline]
#[target_feature(enable = "avx2")]
pub(super) fn pack<const WORDS: usize>(unit: &[u32], offset: u32, planes: &mut [Plane]) {
    let words = if WORDS == 0 { planes.len() } else { WORDS };
    let offset = _mm256_set1_epi32(offset as i32);
    let unit = &unit[..UNIT * words];
    for strip in 0..UNIT / LANES {
        let elements = &unit[strip * LANES * words..][..LANES * words];
        read_strip(elements, words, |word, x| planes[word][strip] = _mm256_sub_epi32(x, offset));
    }
}

/// Hands each word of eight elements to `sink`. The order of the lanes is whichever is cheapest, and
/// [`write_strip`] undoes it.
#[inline]
#[target_feature(enable = "avx2")]
pub(super) fn read_strip(elements: &[u32], words: usize, mut sink: impl FnMut(usize, Vector)) {
    match words {
        1 => sink(0, load(elements)),
        2 => {
            let (a, b) = (_mm256_castsi256_ps(load(elements)), _mm256_castsi256_ps(load(&elements[LANES..])));
            sink(0, _mm256_castps_si256(_mm256_shuffle_ps::<0b10_00_10_00>(a, b)));
            sink(1, _mm256_castps_si256(_mm256_shuffle_ps::<0b11_01_11_01>(a, b)));
        }
        _ => {
            for first in quads(words) {
                let half = |i: usize| -> __m128i {
                    bytemuck::pod_read_unaligned(bytemuck::cast_slice(&elements[i * words + first..][..4]))
                };
                let both = |i: usize| _mm256_set_m128i(half(i + 4), half(i));
                let [a, b, c, d] = transpose([both(0), both(1), both(2), both(3)]);
                sink(first, a);
                sink(first + 1, b);
                sink(first + 2, c);
                sink(first + 3, d);
            }
        }
    }
}

/// Overwrites eight elements of two or more words, given word by word.
#[inline]
#[target_feature(enable = "avx2")]
pub(super) fn write_strip(elements: &mut [u32], planes: &[Vector]) {
    if let [low, high] = *planes {
        store(elements, _mm256_unpacklo_epi32(low, high));
        store(&mut elements[LANES..], _mm256_unpackhi_epi32(low, high));
        return;
    }
    let words = planes.len();
    for first in quads(words) {
        let quad = transpose([planes[first], planes[first + 1], planes[first + 2], planes[first + 3]]);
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
