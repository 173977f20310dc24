//! Arithmetic on single numbers, for the constants and the weights of the vector back ends.

use alloc::vec::Vec;

use crate::Modulus;

/// Multiplies `x`, which is below the modulus and has an unused top limb, by `factor`.
pub(crate) fn scale(modulus: &Modulus, x: &mut [u64], factor: u64) {
    let x = &mut x[..=modulus.limbs().len()];
    let mut carry = 0;
    for limb in x.iter_mut() {
        let product = u128::from(*limb) * u128::from(factor) + carry;
        (*limb, carry) = (product as u64, product >> 64);
    }
    modulus.reduce(x);
}

/// Replaces `x`, which is below the modulus, by the modulus less `x`.
pub(crate) fn negate(modulus: &Modulus, x: &mut [u64]) {
    let mut borrow = false;
    for (limb, &p) in x.iter_mut().zip(modulus.limbs()) {
        let (rest, under) = u128::from(p).overflowing_sub(u128::from(*limb) + u128::from(borrow));
        (*limb, borrow) = (rest as u64, under);
    }
}

/// Adds `factor` times `limbs` to `sum`, which has room for the result.
pub(crate) fn add_multiple(sum: &mut [u64], mut limbs: impl Iterator<Item = u64>, factor: u64) {
    let mut carry = 0;
    for limb in sum {
        let total = u128::from(*limb) + u128::from(limbs.next().unwrap_or(0)) * u128::from(factor) + carry;
        (*limb, carry) = (total as u64, total >> 64);
    }
}

/// The bits of `x` from place `at` on, as many as fit.
#[inline]
pub(crate) fn bits_from(x: &[u64], at: usize) -> u64 {
    let limb = |i: usize| u128::from(x.get(i).copied().unwrap_or(0));
    ((limb(at / 64 + 1) << 64 | limb(at / 64)) >> (at % 64)) as u64
}

/// `a`·`b` modulo `m`.
#[inline]
pub(crate) fn times(a: u64, b: u64, m: u64) -> u64 {
    (u128::from(a) * u128::from(b) % u128::from(m)) as u64
}

/// The inverse of an odd number modulo 2^64, by Newton's iteration from the 3 bits that it has of itself.
pub(crate) fn inverse(m: u64) -> u64 {
    (0..5).fold(m, |inverse, _| inverse.wrapping_mul(2u64.wrapping_sub(m.wrapping_mul(inverse))))
}

/// The moduli of a residue number system: odd, pairwise coprime, and the largest such below a power of two.
/// M is their product.
pub(crate) struct Coprimes(pub(crate) Vec<u64>);

impl Coprimes {
    /// `count` moduli just below 2^`bits`, for `bits` from 20 to 62.
    pub(crate) fn new(bits: usize, count: usize) -> Self {
        let mut moduli = Vec::with_capacity(count);
        let mut candidate = (1 << bits) - 1;
        while moduli.len() < count {
            // A common factor divides the difference, which is small and so quick to test.
            if moduli.iter().all(|&m| bezout(candidate, m - candidate).0 == 1) {
                moduli.push(candidate);
            }
            candidate -= 2;
        }
        Self(moduli)
    }

    /// The moduli but the one at `index`, whose product is its cofactor M/m. Beyond the last index, all of them.
    pub(crate) fn others(&self, index: usize) -> impl Iterator<Item = u64> {
        self.0.iter().enumerate().filter(move |&(other, _)| other != index).map(|(_, &m)| m)
    }

    /// The inverse of M/m modulo m, for the modulus m at `index`.
    pub(crate) fn cofactor_inverse(&self, index: usize) -> u64 {
        let m = self.0[index];
        bezout(self.others(index).fold(1, |all, other| times(all, other, m)), m).1
    }
}

/// The greatest common divisor g of `a` and `m`, and the x below `m` with a·x ≡ g.
fn bezout(a: u64, m: u64) -> (u64, u64) {
    let (mut old, mut new) = ((m, 0i64), (a % m, 1i64));
    while new.0 != 0 {
        (old, new) = (new, (old.0 % new.0, old.1 - (old.0 / new.0) as i64 * new.1));
    }
    (old.0, old.1.rem_euclid(m as i64) as u64)
}
