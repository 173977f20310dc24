//! The quick check behind [`Field::self_check`](super::Field::self_check).
//!
//! It inverts nothing until the modulus is known to be prime: modulo a composite, arkworks' `inverse` can hang.

use alloc::vec::Vec;
use core::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use ark_ff::{BigInteger, PrimeField};
use num_bigint::BigUint;

use super::{from_coordinates, from_number, small_modulus};

/// Why a type that implements arkworks' field traits is not a field.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum FieldFault {
    /// Montgomery form needs an odd modulus; at p = 2, one equals zero.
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
    // Generic statics do not exist, so a field is known by the address of its check: equal code, equal verdict.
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
    require(F::BasePrimeField::MODULUS.is_odd(), FieldFault::EvenModulus)?;
    require(computes_like_integers::<F::BasePrimeField>(), FieldFault::WrongArithmetic)?;
    require(is_prime::<F::BasePrimeField>(), FieldFault::CompositeModulus)?;
    require(F::extension_degree() == 1 || is_irreducible::<F>(), FieldFault::ReducibleExtension)?;
    let minus_ones: F = from_coordinates(|| -F::BasePrimeField::from(1u64));
    require(
        minus_ones.inverse().is_some_and(|inverse| inverse * minus_ones == F::ONE),
        FieldFault::WrongArithmetic,
    )
}

/// Compares sums and products of numbers from both ends and the middle of the range with those of the integers.
fn computes_like_integers<P: PrimeField>() -> bool {
    let mut last = P::MODULUS;
    last.sub_with_borrow(&1u64.into());
    let numbers = [1u64.into(), last >> 2, last >> 1, last];
    let Some(elements) = numbers.iter().map(|&n| from_number::<P>(n)).collect::<Option<Vec<_>>>() else {
        return false;
    };
    let agrees = |i: usize, j: usize| {
        let found = [elements[i] + elements[j], elements[i] * elements[j]].map(P::into_bigint);
        if let Some(p) = small_modulus::<P>().map(u128::from) {
            let wide = |number: P::BigInt| u128::from(number.as_ref()[0]);
            let (a, b) = (wide(numbers[i]), wide(numbers[j]));
            return found.map(wide) == [(a + b) % p, a * b % p];
        }
        let [a, b, p]: [BigUint; 3] = [numbers[i], numbers[j], P::MODULUS].map(Into::into);
        found.map(Into::<BigUint>::into) == [(&a + &b) % &p, a * b % p]
    };
    elements[0] == P::ONE && (0..numbers.len()).all(|i| (0..=i).all(|j| agrees(i, j)))
}

fn is_prime<P: PrimeField>() -> bool {
    if let Some(p) = small_modulus::<P>().filter(|&p| p < 41 * 41) {
        return BASES.iter().all(|&base| p == base || p % base != 0);
    }
    // `TRACE` is the odd part of p − 1.
    let twos = P::MODULUS_BIT_SIZE - P::TRACE.num_bits();
    BASES.iter().all(|&base| {
        let start = P::from(base).pow(P::TRACE);
        let squares = core::iter::successors(Some(start), |power| Some(power.square()));
        start == P::ONE || squares.take(twos as usize).any(|power| power == -P::ONE)
    })
}

/// In a field of degree e, some basis element returns under x → x^p after exactly e steps. In a tower over a
/// residue, none does.
fn is_irreducible<F: ark_ff::Field>() -> bool {
    let degree = F::extension_degree() as usize;
    (0..degree).rev().any(|one_at| {
        let mut at = 0..;
        let element: F = from_coordinates(|| F::BasePrimeField::from(at.next() == Some(one_at)));
        let step = |x: &F| Some(x.pow(F::BasePrimeField::MODULUS));
        core::iter::successors(step(&element), step).take(degree).position(|x| x == element)
            == Some(degree - 1)
    })
}
