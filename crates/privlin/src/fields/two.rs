//! GF(2), as an arkworks prime field. Montgomery form needs an odd modulus, so an element is stored as its bit.

use core::marker::PhantomData;

use ark_ff::{BigInt, Fp, FpConfig, SqrtPrecomputation};

use super::Gf2;

/// The arithmetic of [`Gf2`].
pub struct Two;

pub(super) const fn from_bit(bit: u64) -> Gf2 {
    Fp(BigInt([bit]), PhantomData)
}

#[inline]
pub(super) fn bit(element: &Gf2) -> u64 {
    element.0.0[0]
}

impl FpConfig<1> for Two {
    const MODULUS: BigInt<1> = BigInt([2]);
    const GENERATOR: Gf2 = from_bit(1);
    const ZERO: Gf2 = from_bit(0);
    const ONE: Gf2 = from_bit(1);
    const NEG_ONE: Gf2 = from_bit(1);
    const TWO_ADICITY: u32 = 0;
    const TWO_ADIC_ROOT_OF_UNITY: Gf2 = from_bit(1);
    // This case takes the root as a power, and each element is its own root.
    const SQRT_PRECOMP: Option<SqrtPrecomputation<Gf2>> =
        Some(SqrtPrecomputation::Case3Mod4 { modulus_plus_one_div_four: &[1] });

    #[inline]
    fn add_assign(a: &mut Gf2, b: &Gf2) {
        *a = from_bit(bit(a) ^ bit(b));
    }

    #[inline]
    fn sub_assign(a: &mut Gf2, b: &Gf2) {
        Self::add_assign(a, b);
    }

    fn double_in_place(a: &mut Gf2) {
        *a = Self::ZERO;
    }

    fn neg_in_place(_: &mut Gf2) {}

    #[inline]
    fn mul_assign(a: &mut Gf2, b: &Gf2) {
        *a = from_bit(bit(a) & bit(b));
    }

    fn sum_of_products<const T: usize>(a: &[Gf2; T], b: &[Gf2; T]) -> Gf2 {
        a.iter().zip(b).map(|(a, b)| *a * b).sum()
    }

    fn square_in_place(_: &mut Gf2) {}

    #[inline]
    fn inverse(a: &Gf2) -> Option<Gf2> {
        (bit(a) == 1).then_some(*a)
    }

    #[inline]
    fn from_bigint(number: BigInt<1>) -> Option<Gf2> {
        (number.0[0] < 2).then(|| from_bit(number.0[0]))
    }

    #[inline]
    fn into_bigint(element: Gf2) -> BigInt<1> {
        element.0
    }
}
