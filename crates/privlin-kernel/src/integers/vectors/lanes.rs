//! The vector operations of the sums, on AVX2 and on AVX-512. All their `unsafe` is here.
//!
//! A value of [`Avx2`] or [`Avx512`] is proof that the processor has the instructions, so its methods are safe.

#![allow(unsafe_code)]

use core::arch::asm;
use core::arch::x86_64::*;

use super::sweep::{Job, sweep};
use crate::integers::{Centred, Run};

/// Vectors of `BYTES` bytes. Loads and stores take the start of a slice, and panic if it is too short.
pub(in crate::integers) trait Lanes: Copy {
    type Vector: Copy;
    const BYTES: usize;
    /// Whether [`doubles`](Self::doubles) and [`integers`](Self::integers) exist.
    const CONVERTS: bool;

    /// Does `job` with these instructions enabled.
    fn run(self, job: Job<'_>);

    fn load(self, bytes: &[u8]) -> Self::Vector;
    /// Half as many bytes, each extended to 16 bits with its sign.
    fn load_bytes(self, bytes: &[u8]) -> Self::Vector;
    fn store(self, bytes: &mut [u8], vector: Self::Vector);
    fn splat(self, bits: u64) -> Self::Vector;
    fn xor(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    fn add32(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    fn add64(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    /// Pairs up the 16-bit lanes: the first four of every eight, and the last four.
    fn interleave(self, a: Self::Vector, b: Self::Vector) -> [Self::Vector; 2];
    /// `vpmaddwd`: the products of signed 16-bit lanes, added in pairs.
    fn dot16(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    /// The high half of each 64-bit lane, in its low half.
    fn high32(self, a: Self::Vector) -> Self::Vector;
    /// `vpmuldq`: the products of the signed low halves of 64-bit lanes.
    fn mul32(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;

    /// The low 30 bits of each 64-bit lane, and the rest with its sign, as doubles.
    fn doubles(self, _: Self::Vector) -> [Self::Vector; 2] {
        unreachable!("only vectors that convert are asked to")
    }

    /// a·b + c, in doubles.
    fn fma(self, _: Self::Vector, _: Self::Vector, _: Self::Vector) -> Self::Vector {
        unreachable!("only vectors that convert are asked to")
    }

    /// Doubles that are whole numbers, as 64-bit integers.
    fn integers(self, _: Self::Vector) -> Self::Vector {
        unreachable!("only vectors that convert are asked to")
    }
}

macro_rules! detected {
    ($($feature:tt),*) => {{
        #[cfg(feature = "std")]
        let found = $(std::is_x86_feature_detected!($feature))&&*;
        #[cfg(not(feature = "std"))]
        let found = cfg!(all($(target_feature = $feature),*));
        // Miri cannot run `asm!`.
        (found && !cfg!(miri)).then_some(Self(()))
    }};
}

/// Methods whose bodies need nothing but the instructions, and memory within the slices that they index.
macro_rules! methods {
    ($(fn $name:ident($($argument:ident: $type:ty),*) $(-> $result:ty)? $body:block)*) => {$(
        #[inline(always)]
        fn $name(self, $($argument: $type),*) $(-> $result)? {
            // SAFETY: `self` proves that the processor has the instructions. Each pointer is to a slice that has just
            // been cut to the length that is read or written, and none of these needs alignment.
            unsafe { $body }
        }
    )*};
}

/// The intrinsic for `vpmuldq` is a sign extension and a 64-bit product, which LLVM moves apart and cannot rejoin.
macro_rules! muldq {
    ($name:ident, $feature:literal, $vector:ty, $class:ident) => {
        #[inline]
        #[target_feature(enable = $feature)]
        fn $name(a: $vector, b: $vector) -> $vector {
            let product;
            // SAFETY: the instruction belongs to the enabled feature, and touches only these registers.
            unsafe {
                asm!("vpmuldq {}, {}, {}", lateout($class) product, in($class) a, in($class) b,
                    options(pure, nomem, nostack, preserves_flags));
            }
            product
        }
    };
}
muldq!(muldq256, "avx2", __m256i, ymm_reg);
muldq!(muldq512, "avx512f", __m512i, zmm_reg);

/// Not `pure`, so that these stay in order: LLVM would put the steps of one sum together, where each must wait.
#[inline]
#[target_feature(enable = "avx512f")]
fn fma512(a: __m512i, b: __m512i, mut c: __m512i) -> __m512i {
    // SAFETY: the instruction belongs to the enabled feature, and touches only these registers.
    unsafe {
        asm!("vfmadd231pd {}, {}, {}", inout(zmm_reg) c, in(zmm_reg) a, in(zmm_reg) b,
            options(nomem, nostack, preserves_flags));
    }
    c
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::integers) struct Avx2(());

impl Avx2 {
    pub(in crate::integers) fn detect() -> Option<Self> {
        detected!("avx2")
    }

    pub(in crate::integers) fn widen(self, centred: &Centred, run: Run<'_>, words: &mut [u32]) {
        #[target_feature(enable = "avx2")]
        fn enabled(centred: &Centred, run: Run<'_>, words: &mut [u32]) {
            centred.widen(run, words);
        }
        // SAFETY: `self` proves that the processor has AVX2.
        unsafe { enabled(centred, run, words) }
    }
}

#[target_feature(enable = "avx2")]
fn sweep256(job: Job<'_>) {
    sweep(Avx2(()), job);
}

impl Lanes for Avx2 {
    type Vector = __m256i;
    const BYTES: usize = 32;
    const CONVERTS: bool = false;

    methods! {
        fn run(job: Job<'_>) { sweep256(job) }
        fn load(bytes: &[u8]) -> __m256i { _mm256_loadu_si256(bytes[..32].as_ptr().cast()) }
        fn load_bytes(bytes: &[u8]) -> __m256i { _mm256_cvtepi8_epi16(_mm_loadu_si128(bytes[..16].as_ptr().cast())) }
        fn store(bytes: &mut [u8], a: __m256i) { _mm256_storeu_si256(bytes[..32].as_mut_ptr().cast(), a) }
        fn splat(bits: u64) -> __m256i { _mm256_set1_epi64x(bits as i64) }
        fn xor(a: __m256i, b: __m256i) -> __m256i { _mm256_xor_si256(a, b) }
        fn add32(a: __m256i, b: __m256i) -> __m256i { _mm256_add_epi32(a, b) }
        fn add64(a: __m256i, b: __m256i) -> __m256i { _mm256_add_epi64(a, b) }
        fn interleave(a: __m256i, b: __m256i) -> [__m256i; 2] {
            [_mm256_unpacklo_epi16(a, b), _mm256_unpackhi_epi16(a, b)]
        }
        fn dot16(a: __m256i, b: __m256i) -> __m256i { _mm256_madd_epi16(a, b) }
        fn high32(a: __m256i) -> __m256i { _mm256_srli_epi64::<32>(a) }
        fn mul32(a: __m256i, b: __m256i) -> __m256i { muldq256(a, b) }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::integers) struct Avx512(());

impl Avx512 {
    pub(in crate::integers) fn detect() -> Option<Self> {
        detected!("avx2", "avx512f", "avx512bw", "avx512dq")
    }

    pub(in crate::integers) fn narrower(self) -> Avx2 {
        Avx2(())
    }
}

#[target_feature(enable = "avx512f,avx512bw,avx512dq")]
fn sweep512(job: Job<'_>) {
    sweep(Avx512(()), job);
}

impl Lanes for Avx512 {
    type Vector = __m512i;
    const BYTES: usize = 64;
    const CONVERTS: bool = true;

    methods! {
        fn run(job: Job<'_>) { sweep512(job) }
        fn load(bytes: &[u8]) -> __m512i { _mm512_loadu_si512(bytes[..64].as_ptr().cast()) }
        fn load_bytes(bytes: &[u8]) -> __m512i { _mm512_cvtepi8_epi16(_mm256_loadu_si256(bytes[..32].as_ptr().cast())) }
        fn store(bytes: &mut [u8], a: __m512i) { _mm512_storeu_si512(bytes[..64].as_mut_ptr().cast(), a) }
        fn splat(bits: u64) -> __m512i { _mm512_set1_epi64(bits as i64) }
        fn xor(a: __m512i, b: __m512i) -> __m512i { _mm512_xor_si512(a, b) }
        fn add32(a: __m512i, b: __m512i) -> __m512i { _mm512_add_epi32(a, b) }
        fn add64(a: __m512i, b: __m512i) -> __m512i { _mm512_add_epi64(a, b) }
        fn interleave(a: __m512i, b: __m512i) -> [__m512i; 2] {
            [_mm512_unpacklo_epi16(a, b), _mm512_unpackhi_epi16(a, b)]
        }
        fn dot16(a: __m512i, b: __m512i) -> __m512i { _mm512_madd_epi16(a, b) }
        fn high32(a: __m512i) -> __m512i { _mm512_srli_epi64::<32>(a) }
        fn mul32(a: __m512i, b: __m512i) -> __m512i { muldq512(a, b) }
        fn doubles(a: __m512i) -> [__m512i; 2] {
            let (low, high) = (_mm512_and_si512(a, _mm512_set1_epi64((1 << 30) - 1)), _mm512_srai_epi64::<30>(a));
            [_mm512_castpd_si512(_mm512_cvtepi64_pd(low)), _mm512_castpd_si512(_mm512_cvtepi64_pd(high))]
        }
        fn fma(a: __m512i, b: __m512i, c: __m512i) -> __m512i { fma512(a, b, c) }
        fn integers(a: __m512i) -> __m512i { _mm512_cvttpd_epi64(_mm512_castsi512_pd(a)) }
    }
}
