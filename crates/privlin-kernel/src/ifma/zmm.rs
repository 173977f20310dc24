//! The lanes as AVX-512 registers.
//!
//! [`Zmm`] is private, and only [`Detected::walk`] hands it to the loops. So its operations run only where the
//! processor has their instructions.

#![allow(unsafe_code)]

use core::arch::x86_64::*;

use bytemuck::{Pod, Zeroable};

use super::lanes::{LINE, Lanes};
use super::method::{Arithmetic, PanelData};
use super::walk::walk;
use crate::sweep::Pass;

/// Proof that the processor has AVX-512 with IFMA.
#[derive(Clone, Copy)]
pub(crate) struct Detected(());

impl Detected {
    pub(super) fn new() -> Option<Self> {
        #[cfg(feature = "std")]
        let found = std::is_x86_feature_detected!("avx512f") && std::is_x86_feature_detected!("avx512ifma");
        #[cfg(not(feature = "std"))]
        let found = cfg!(all(target_feature = "avx512f", target_feature = "avx512ifma"));
        found.then_some(Self(()))
    }

    /// Does one pass on the registers.
    pub(super) fn walk<A: Arithmetic>(self, arithmetic: &A, panel: &PanelData, pass: Pass<'_, '_>) {
        // SAFETY: `self` proves that the processor has the features, which is all that the function asks.
        unsafe { walk_on_registers(arithmetic, panel, pass) }
    }
}

#[target_feature(enable = "avx512f,avx512ifma")]
fn walk_on_registers<A: Arithmetic>(arithmetic: &A, panel: &PanelData, pass: Pass<'_, '_>) {
    walk::<Zmm, A>(arithmetic, panel, pass);
}

#[derive(Clone, Copy)]
#[repr(transparent)]
struct Zmm(__m512i);

// SAFETY: a register is 64 bytes without padding, and any bits are a value.
unsafe impl Zeroable for Zmm {}
// SAFETY: as above.
unsafe impl Pod for Zmm {}

/// Defines operations, each as the register that some intrinsics give.
macro_rules! operations {
    ($(fn $name:ident $parameters:tt $intrinsics:block)*) => {$(
        #[inline(always)]
        fn $name $parameters -> Self {
            // SAFETY: the processor has the instructions, as the module explains, and they touch no memory.
            Self(unsafe { $intrinsics })
        }
    )*};
}

impl Lanes for Zmm {
    const REGISTER: bool = true;

    #[inline(always)]
    fn load(words: &[u32; LINE]) -> Self {
        bytemuck::must_cast(*words)
    }

    #[inline(always)]
    fn store(self, words: &mut [u32; LINE]) {
        *words = bytemuck::must_cast(self);
    }

    operations! {
        fn splat(x: u64) { _mm512_set1_epi64(x as i64) }
        fn add_low(self, a: Self, b: Self) { _mm512_madd52lo_epu64(self.0, a.0, b.0) }
        fn add_high(self, a: Self, b: Self) { _mm512_madd52hi_epu64(self.0, a.0, b.0) }
        fn add(self, other: Self) { _mm512_add_epi64(self.0, other.0) }
        fn sub(self, other: Self) { _mm512_sub_epi64(self.0, other.0) }
        fn and(self, other: Self) { _mm512_and_si512(self.0, other.0) }
        fn shl(self, bits: usize) { _mm512_sllv_epi64(self.0, Self::splat(bits as u64).0) }
        fn shr(self, bits: usize) { _mm512_srlv_epi64(self.0, Self::splat(bits as u64).0) }
        fn sar(self, bits: usize) { _mm512_srav_epi64(self.0, Self::splat(bits as u64).0) }
        fn sub_mod(self, other: Self, p: Self) {
            let difference = self.sub(other).0;
            _mm512_mask_add_epi64(difference, _mm512_cmplt_epu64_mask(self.0, other.0), difference, p.0)
        }
        fn pick(self, other: Self, lanes: [u64; 8]) {
            _mm512_permutex2var_epi64(self.0, bytemuck::must_cast::<_, Self>(lanes).0, other.0)
        }
        fn pinned(self) { pinned(self.0) }
    }
}

#[inline]
#[target_feature(enable = "avx512f")]
fn pinned(mut x: __m512i) -> __m512i {
    // SAFETY: the assembly is empty.
    unsafe { core::arch::asm!("/* {0} */", inout(zmm_reg) x, options(nomem, nostack, preserves_flags)) };
    x
}

/// Each operation against the model. All but the two multiplications need only AVX-512F, and run wherever that is.
#[cfg(all(test, feature = "std"))]
mod tests {
    use core::array::from_fn;

    use bytemuck::must_cast;
    use rand::rngs::StdRng;
    use rand::{Rng, SeedableRng};

    use super::super::lanes::{MASK, Model};
    use super::*;

    /// Lanes that are random, or at an edge of a word, a digit or a sign. The edges make equal lanes common.
    fn operands() -> impl Iterator<Item = [Model; 3]> {
        const EDGES: [u64; 9] =
            [0, 1, (1 << 32) - 1, 1 << 32, MASK, MASK + 1, (1 << 63) - 1, 1 << 63, u64::MAX];
        let mut rng = StdRng::seed_from_u64(1);
        let mut lane = move || EDGES.get(rng.gen_range(0..2 * EDGES.len())).copied().unwrap_or(rng.r#gen());
        (0..2000).map(move |_| from_fn(|_| from_fn(|_| lane())))
    }

    /// Asserts that expressions in three vectors have the same lanes on registers as on the model.
    macro_rules! assert_as_model {
        ($operands:expr, |$a:ident, $b:ident, $c:ident| $($value:expr),+) => {$(
            let (operands, name): ([Model; 3], _) = ($operands, stringify!($value));
            let [$a, $b, $c] = operands;
            let (expected, _) = ($value, [$a, $b, $c]);
            let [$a, $b, $c] = operands.map(must_cast::<Model, Zmm>);
            let (found, _) = ($value, [$a, $b, $c]);
            assert_eq!(must_cast::<Zmm, Model>(found), expected, "{name} of {operands:x?}");
        )+};
    }

    #[test]
    fn loads_and_stores_order_the_words_as_the_model_does() {
        let (words, mut stored) = (from_fn(|i| 0x0101_0101 * i as u32 + 0x8000_0102), [[0; LINE]; 2]);
        assert_eq!(must_cast::<_, Model>(Zmm::load(&words)), Model::load(&words));
        Zmm::load(&words).store(&mut stored[0]);
        Model::load(&words).store(&mut stored[1]);
        assert_eq!(stored, [words; 2]);
    }

    #[test]
    fn sums_shifts_and_picks_agree_with_the_model() {
        if !std::is_x86_feature_detected!("avx512f") {
            return std::println!("skipped: this processor has no AVX-512");
        }
        for (case, operands) in operands().enumerate() {
            let (x, bits, lanes) = (operands[2][0], case % 64, operands[2].map(|lane| lane % 16));
            assert_eq!(must_cast::<_, Model>(Zmm::splat(x)), Model::splat(x));
            assert_as_model!(operands, |a, b, c| a.add(b), a.sub(b), a.and(b), a.sub_mod(b, c), a.pinned());
            assert_as_model!(operands, |a, b, c| a.shl(bits), a.shr(bits), a.sar(bits), a.pick(b, lanes));
        }
    }

    #[test]
    fn multiplications_agree_with_the_model() {
        if Detected::new().is_none() {
            return std::println!("skipped: this processor has no AVX-512 IFMA");
        }
        for operands in operands() {
            assert_as_model!(operands, |a, b, c| a.add_low(b, c), a.add_high(b, c));
        }
    }
}
