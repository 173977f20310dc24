//! The shapes that vectors come in, and the operations that AVX2 lacks.

use core::arch::x86_64::*;

pub(super) type Vector = __m256i;

/// Columns in a strip: one for each 32-bit lane.
pub(super) const LANES: usize = 8;
/// Strips in a unit, the columns that are processed together.
pub(super) const STRIPS: usize = 4;
/// Columns in a unit.
pub(super) const UNIT: usize = LANES * STRIPS;

/// A signed 32-bit number for each column of a unit.
pub(super) type Bundle = [Vector; STRIPS];
/// A 64-bit number for each column of a strip: those of the even lanes, and those of the odd lanes.
pub(super) type Pair = [Vector; 2];
/// A 64-bit number for each column of a unit.
pub(super) type Sums = [Pair; STRIPS];

pub(super) const ZERO: Vector = bytemuck::must_cast([0u32; LANES]);

/// An array of vectors, each from its index. Unlike `array::from_fn`, it is sure to be inlined with AVX2.
macro_rules! each {
    ($len:expr, |$index:ident| $value:expr) => {{
        let mut all = [ZERO; $len];
        for $index in 0..$len {
            all[$index] = $value;
        }
        all
    }};
}
pub(super) use each;

/// The first eight of `words`.
#[inline(always)]
pub(super) fn load(words: &[u32]) -> Vector {
    bytemuck::pod_read_unaligned(bytemuck::cast_slice(&words[..LANES]))
}

/// Overwrites the first eight of `words`.
#[inline(always)]
pub(super) fn store(words: &mut [u32], vector: Vector) {
    words[..LANES].copy_from_slice(&bytemuck::must_cast::<_, [u32; LANES]>(vector));
}

/// The high half of each 64-bit lane, where a multiplication will read it.
#[inline]
#[target_feature(enable = "avx2")]
pub(super) fn odd(x: Vector) -> Vector {
    _mm256_shuffle_epi32::<0b11_11_01_01>(x)
}

/// The high halves of a pair, back in the order of its columns.
#[inline]
#[target_feature(enable = "avx2")]
pub(super) fn high_halves([even, odds]: Pair) -> Vector {
    _mm256_blend_epi32::<0b1010_1010>(odd(even), odds)
}

/// The low halves of a pair, back in the order of its columns.
#[inline]
#[target_feature(enable = "avx2")]
pub(super) fn low_halves([even, odds]: Pair) -> Vector {
    _mm256_blend_epi32::<0b1010_1010>(even, _mm256_slli_epi64::<32>(odds))
}

/// `sum` + `x`·`factor`, for the signed low half of each 64-bit lane of `x`.
#[inline]
#[target_feature(enable = "avx2")]
pub(super) fn multiply_add(sum: Vector, x: Vector, factor: i32) -> Vector {
    _mm256_add_epi64(sum, _mm256_mul_epi32(x, _mm256_set1_epi32(factor)))
}

/// Adds `x` times the weight at `term` to the sums of each row.
#[inline]
#[target_feature(enable = "avx2")]
pub(super) fn multiply_pair<const R: usize, const T: usize>(
    sums: &mut [Pair; R],
    x: Pair,
    weights: &[[i32; T]],
    term: usize,
) {
    for row in 0..R {
        for half in 0..2 {
            sums[row][half] = pinned(multiply_add(sums[row][half], x[half], weights[row][term]));
        }
    }
}

/// `x`, computed here. In unrolled code the compiler would otherwise reorder the sums, and run out of registers.
#[inline]
#[target_feature(enable = "avx2")]
#[allow(unsafe_code)]
fn pinned(mut x: Vector) -> Vector {
    // SAFETY: the assembly is empty.
    unsafe { core::arch::asm!("/* {0} */", inout(ymm_reg) x, options(nomem, nostack, preserves_flags)) };
    x
}

/// The representative of `x`, which is below `m`, that is nearest to zero.
pub(super) fn centred(x: u32, m: u32) -> i32 {
    if x > m / 2 { x.wrapping_sub(m) as i32 } else { x as i32 }
}
