//! What privlin needs of a field beyond arithmetic.
//!
//! Everything goes through base-field coordinates: in an extension field `F::from(i)` reaches only the base field,
//! and arkworks' own sampling and serialization are not canonical for every field type.

mod check;

use ark_std::vec::Vec;

use ark_ff::{AdditiveGroup, Field as _, PrimeField};
use num_bigint::BigUint;

pub use self::check::FieldFault;
use crate::error::{Error, Result, check_shape};
use crate::sample::{Coins, MAX_ATTEMPTS};

/// A finite field. Implemented for every [`ark_ff::Field`], prime or extension, so a new field needs no more code.
/// The arithmetic is arkworks', and the [`prelude`](crate::prelude) brings it in.
///
/// ```
/// use privlin::prelude::*;
/// use privlin::{fields::Mersenne31 as F, rand::rngs::OsRng};
///
/// let x = F::sample_nonzero(&mut OsRng);
/// assert_eq!(x * x.inverse().unwrap(), F::ONE);
///
/// let mut bytes = Vec::new();
/// F::from(258).write_bytes(&mut bytes);
/// assert_eq!(bytes, [2, 1, 0, 0]);
/// assert!(F::from_bytes(&[0xff; 4]).is_err()); // not below the modulus
/// ```
pub trait Field: ark_ff::Field {
    /// The number of elements; q in the paper.
    fn order() -> BigUint {
        Into::<BigUint>::into(Self::BasePrimeField::MODULUS).pow(Self::extension_degree() as u32)
    }

    /// The element whose coordinates are the base-p digits of `index`, lowest first; `None` from the order on.
    fn nth(mut index: u64) -> Option<Self> {
        let p = small_modulus::<Self>();
        let element = Self::from_base_prime_field_elems((0..Self::extension_degree()).map(|_| {
            let (rest, digit) = p.map_or((0, index), |p| (index / p, index % p));
            index = rest;
            Self::BasePrimeField::from(digit)
        }));
        element.filter(|_| index == 0)
    }

    /// An exactly uniform element, zero included.
    fn sample(coins: &mut dyn Coins) -> Self {
        from_coordinates(|| sample_prime(coins))
    }

    /// An exactly uniform nonzero element.
    fn sample_nonzero(coins: &mut dyn Coins) -> Self {
        let drawn = match small_order::<Self>() {
            Some(order) => Self::nth(1 + coins.below(order - 1)),
            None => (0..MAX_ATTEMPTS).map(|_| Self::sample(coins)).find(|element| !element.is_zero()),
        };
        // Stuck coins give a fixed element, in a large field as in a small one.
        drawn.unwrap_or(Self::ONE)
    }

    /// The size of an element's bytes. A coordinate takes 4 for a prime of up to 32 bits, else 8 for each 64 bits.
    fn byte_len() -> usize {
        coordinate_bytes::<Self>() * Self::extension_degree() as usize
    }

    /// Appends the canonical bytes: each coordinate as a little-endian number below the modulus.
    fn write_bytes(&self, out: &mut Vec<u8>) {
        for coordinate in self.to_base_prime_field_elements() {
            let number = coordinate.into_bigint();
            let bytes = number.as_ref().iter().flat_map(|limb| limb.to_le_bytes());
            out.extend(bytes.take(coordinate_bytes::<Self>()));
        }
    }

    /// Reads what [`write_bytes`](Self::write_bytes) wrote, and refuses any other bytes.
    fn from_bytes(bytes: &[u8]) -> Result<Self> {
        check_shape("the number of bytes of a field element", Self::byte_len(), bytes.len())?;
        let coordinates = bytes.chunks(coordinate_bytes::<Self>()).map_while(|bytes| {
            let mut number = <Self::BasePrimeField as PrimeField>::BigInt::default();
            for (limb, bytes) in number.as_mut().iter_mut().zip(bytes.chunks(8)) {
                *limb = bytes.iter().rev().fold(0, |limb, &byte| limb << 8 | u64::from(byte));
            }
            from_number(number)
        });
        Self::from_base_prime_field_elems(coordinates).ok_or(Error::NonCanonicalElement)
    }

    /// A quick check that the type really is a field: arkworks also accepts moduli that are not prime, and
    /// its `SmallFp` multiplies wrongly for some that are. `privlin-harness` has the thorough form.
    fn self_check() -> Result<()> {
        check::check_once::<Self>().map_err(Error::BrokenField)
    }
}

impl<F: ark_ff::Field> Field for F {}

/// The characteristic, if it is below 2^64.
fn small_modulus<F: ark_ff::Field>() -> Option<u64> {
    (F::BasePrimeField::MODULUS_BIT_SIZE <= 64).then(|| F::BasePrimeField::MODULUS.as_ref()[0])
}

/// The order, if it is below 2^64.
pub(crate) fn small_order<F: ark_ff::Field>() -> Option<u64> {
    small_modulus::<F>()?.checked_pow(F::extension_degree() as u32)
}

/// The inverse of [`Field::nth`], in a field of fewer than 2^64 elements.
pub(crate) fn index_of<F: Field>(element: F) -> u64 {
    let p = F::BasePrimeField::MODULUS.as_ref()[0];
    let digits = element.to_base_prime_field_elements().map(|digit| digit.into_bigint().as_ref()[0]);
    digits.zip(0..).map(|(digit, place)| digit * p.pow(place)).sum()
}

/// The element whose only nonzero coordinate is a 1 at `place`.
pub(crate) fn basis_element<F: ark_ff::Field>(place: usize) -> F {
    let mut at = 0..;
    from_coordinates(
        || if at.next() == Some(place) { F::BasePrimeField::ONE } else { F::BasePrimeField::ZERO },
    )
}

/// Replaces each nonzero element by its inverse, for the price of one inversion.
pub(crate) fn invert_all<F: Field>(elements: &mut [F]) {
    ark_ff::serial_batch_inversion_and_mul(elements, &F::ONE);
}

fn coordinate_bytes<F: ark_ff::Field>() -> usize {
    match F::BasePrimeField::MODULUS_BIT_SIZE as usize {
        0..=32 => 4,
        bits => 8 * bits.div_ceil(64),
    }
}

fn from_coordinates<F: ark_ff::Field>(mut next: impl FnMut() -> F::BasePrimeField) -> F {
    F::from_base_prime_field_elems((0..F::extension_degree()).map(|_| next()))
        .expect("an element has as many coordinates as the extension's degree")
}

fn from_number<P: PrimeField>(number: P::BigInt) -> Option<P> {
    // Not every field type makes this comparison itself.
    (number < P::MODULUS).then(|| P::from_bigint(number))?
}

fn sample_prime<P: PrimeField>(coins: &mut dyn Coins) -> P {
    if let Some(p) = small_modulus::<P>() {
        return P::from(coins.below(p));
    }
    let top = (P::MODULUS_BIT_SIZE as usize - 1) / 64;
    let word = |coins: &mut dyn Coins| coins.below(1 << 32) << 32 | coins.below(1 << 32);
    for _ in 0..MAX_ATTEMPTS {
        let mut number = P::BigInt::default();
        number.as_mut()[..top].fill_with(|| word(coins));
        number.as_mut()[top] = match P::MODULUS.as_ref()[top].checked_add(1) {
            Some(bound) => coins.below(bound),
            None => word(coins),
        };
        if let Some(element) = from_number(number) {
            return element;
        }
    }
    P::ZERO
}
