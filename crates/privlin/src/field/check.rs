//! The quick check behind [`Field::self_check`](super::Field::self_check).
//!
//! It inverts nothing until the modulus is known to be prime: modulo a composite, arkworks' `inverse` can hang.

use ark_std::vec::Vec;
use core::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use ark_ff::{BigInteger, PrimeField};
use num_bigint::BigUint;

use super::{basis_element, from_coordinates, from_number, small_modulus};

/// Why a type that implements arkworks' field traits is not a field.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum FieldFault {
    /// Montgomery form needs an odd modulus; at p = 2, one equals zero. [`Gf2`](crate::fields::Gf2) does without it.
    #[error("its modulus is even")]
    EvenModulus,
    /// The modulus has a factor.
    #[error("its modulus is not prime")]
    CompositeModulus,
    /// A sum, product or inverse differs from that of the integers.
    #[error("its arithmetic gives wrong results")]
    WrongArithmetic,
    /// The polynomial that defines the extension has a factor.
    #[error("the non-residue of its extension is a residue")]
    ReducibleExtension,
}

/// Miller–Rabin with these bases is exact below 2^78.
const BASES: [u64; 12] = [2, 3, 5, 7, 11, 13, 17, 19, 23, 29, 31, 37];

/// Checks a field once. Every decoy's code asks again, and a query can have a million decoys.
pub(super) fn check_once<F: ark_ff::Field>() -> Result<(), FieldFault> {
    // Generic statics do not exist, so a field is identified by the address of its `check`. Two fields share an
    // address only if the linker found their checks to be the same code, and then they have the same verdict.
    static PASSED: [AtomicUsize; 32] = [const { AtomicUsize::new(0) }; 32];
    let verdict: fn() -> Result<(), FieldFault> = check::<F>;
    let key = verdict as usize;
    let slot = PASSED.iter().find(|slot| [0, key].contains(&slot.load(Relaxed))).unwrap_or(&PASSED[0]);
    if slot.load(Relaxed) != key {
        verdict()?;
        slot.store(key, Relaxed);
    }
    Ok(())
}

fn check<F: ark_ff::Field>() -> Result<(), FieldFault> {
    let require = |holds: bool, fault| if holds { Ok(()) } else { Err(fault) };
    let is_gf2 = small_modulus::<F>() == Some(2) && F::ONE != F::ZERO;
    require(is_gf2 || F::BasePrimeField::MODULUS.is_odd(), FieldFault::EvenModulus)?;
    require(!overflows::<F::BasePrimeField>(), FieldFault::WrongArithmetic)?;
    require(computes_like_integers::<F::BasePrimeField>(), FieldFault::WrongArithmetic)?;
    require(is_prime::<F::BasePrimeField>(), FieldFault::CompositeModulus)?;
    require(F::extension_degree() == 1 || is_irreducible::<F>(), FieldFault::ReducibleExtension)?;
    let minus_ones: F = from_coordinates(|| -F::BasePrimeField::from(1u64));
    require(
        minus_ones.inverse().is_some_and(|inverse| inverse * minus_ones == F::ONE),
        FieldFault::WrongArithmetic,
    )
}

/// ark-ff's `SmallFp` adds p² to p·2^32 in one word. The overflow would panic in a debug build, so it is foreseen.
fn overflows<P: PrimeField>() -> bool {
    let is_at_risk = |p: u64| p < 1 << 32 && p.checked_mul(p + (1 << 32)).is_none();
    small_modulus::<P>().is_some_and(is_at_risk) && core::any::type_name::<P>().contains("::SmallFp<")
}

/// Compares sums and products of numbers from all over the range with those of the integers.
///
/// Elements are compared as well as their numbers, as a faulty product may be the right number in an unreduced form.
fn computes_like_integers<P: PrimeField>() -> bool {
    let p: BigUint = P::MODULUS.into();
    let element = |number: &BigUint| from_number::<P>(number.clone().try_into().ok()?);
    let is = |found: P, wanted: BigUint| element(&wanted) == Some(found) && wanted == found.into();
    let spread = scattered().take(20).map(|fraction| (&p * fraction) >> 64);
    let numbers: Vec<BigUint> = [1u8.into(), &p >> 1, &p - 1u8].into_iter().chain(spread).collect();
    let Some(elements) = numbers.iter().map(element).collect::<Option<Vec<_>>>() else { return false };
    let agrees = |i: usize, j: usize| {
        is(elements[i] + elements[j], (&numbers[i] + &numbers[j]) % &p)
            && is(elements[i] * elements[j], &numbers[i] * &numbers[j] % &p)
    };
    elements[0] == P::ONE && (0..numbers.len()).all(|i| (0..=i).all(|j| agrees(i, j)))
}

/// Words spread evenly over their range: the multiples of the golden ratio.
fn scattered() -> impl Iterator<Item = u64> {
    (1..).map(|step: u64| step.wrapping_mul(0x9e37_79b9_7f4a_7c15))
}

fn is_prime<P: PrimeField>() -> bool {
    if let Some(p) = small_modulus::<P>().filter(|&p| p < 41 * 41) {
        return BASES.iter().all(|&base| p == base || p % base != 0);
    }
    // The published pseudoprimes above 2^78 are made for the small bases, so a wide modulus meets others too.
    let others = scattered().take(if small_modulus::<P>().is_some() { 0 } else { 12 });
    // Not `P::TRACE`: for an even modulus that constant does not compile, with an error that explains nothing.
    let even = Into::<BigUint>::into(P::MODULUS) - 1u8;
    let twos = even.trailing_zeros().unwrap_or(0);
    let odd = (even >> twos).to_u64_digits();
    BASES.into_iter().chain(others).all(|base| {
        let start = P::from(base).pow(&odd);
        let squares = core::iter::successors(Some(start), |power| Some(power.square()));
        start == P::ONE || squares.take(twos as usize).any(|power| power == -P::ONE)
    })
}

/// In a field of degree e, some basis element returns under x → x^p after exactly e steps. In a tower over a
/// residue, none does.
fn is_irreducible<F: ark_ff::Field>() -> bool {
    let degree = F::extension_degree() as usize;
    (0..degree).rev().any(|one_at| {
        let element: F = basis_element(one_at);
        let step = |x: &F| Some(x.pow(F::BasePrimeField::MODULUS));
        core::iter::successors(step(&element), step).take(degree).position(|x| x == element)
            == Some(degree - 1)
    })
}
