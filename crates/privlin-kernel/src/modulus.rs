//! The modulus, and the scalar arithmetic that the back ends share.

use alloc::sync::Arc;

use crate::{Error, Result};

/// An odd number from 3 up, of any size, or else [2](Self::two). It need not be prime. Clones share their storage.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Modulus {
    limbs: Arc<[u64]>,
    words: usize,
}

impl Modulus {
    /// The modulus with these 64-bit limbs, least significant first. High zero limbs are ignored.
    ///
    /// # Errors
    /// [`Error::InvalidModulus`] if it is even or below 3.
    pub fn new(limbs: &[u64]) -> Result<Self> {
        let len = limbs.iter().rposition(|&limb| limb != 0).map_or(0, |top| top + 1);
        let limbs = &limbs[..len];
        if limbs.first().is_none_or(|low| low % 2 == 0) || limbs == [1] {
            return Err(Error::InvalidModulus);
        }
        let words = if len == 1 && limbs[0] >> 32 == 0 { 1 } else { 2 * len };
        Ok(Self { limbs: limbs.into(), words })
    }

    /// The modulus 2. The vector back ends need an odd modulus, so the portable code computes all its products.
    pub fn two() -> Self {
        Self { limbs: [2].into(), words: 1 }
    }

    pub(crate) fn is_odd(&self) -> bool {
        self.limbs[0] % 2 == 1
    }

    /// Its 64-bit limbs, least significant first. The last is not zero.
    pub fn limbs(&self) -> &[u64] {
        &self.limbs
    }

    /// How many 32-bit words an element takes: one for a modulus of up to 32 bits, else two for each limb.
    pub fn words(&self) -> usize {
        self.words
    }

    /// The place of the first element of `row` that is not below the modulus.
    pub(crate) fn first_unreduced(&self, row: &[u32]) -> Option<usize> {
        let p = self.limbs();
        if self.words == 1 {
            // The search alone would not use vectors.
            let unreduced = |&word: &u32| word >= p[0] as u32;
            let any = row.iter().fold(false, |any, word| any | unreduced(word));
            return any.then(|| row.iter().position(unreduced))?;
        }
        // From the lowest limb up, without a branch: negative numbers share their top limb with some moduli.
        let below = |below, (limb, &p): (u64, &u64)| (limb < p) | ((limb == p) & below);
        row.chunks_exact(self.words).position(|element| !limbs_of(element).zip(p).fold(false, below))
    }

    /// Replaces `x`, which has at least as many limbs as the modulus, by its remainder: long division.
    pub(crate) fn reduce(&self, x: &mut [u64]) {
        let p = self.limbs();
        let n = p.len();
        if let [p] = *p {
            let mut rest = 0;
            for limb in x.iter_mut().rev() {
                let window = join(core::mem::take(limb), rest);
                rest = if window < p.into() { window as u64 } else { (window % u128::from(p)) as u64 };
            }
            x[0] = rest;
            return;
        }
        let shift = p[n - 1].leading_zeros();
        let leading = |low, high| (join(low, high) << shift >> 64) as u64;
        // Rounded up, so that a quotient digit is never too large. It is too small by at most 3.
        let divisor = u128::from(leading(p[n - 2], p[n - 1])) + 1;
        // The limb above the window. With it, the window is below p·2^64.
        let mut top = 0;
        for at in (0..=x.len() - n).rev() {
            let window = &mut x[at..at + n];
            let head = join(leading(window[n - 2], window[n - 1]), leading(window[n - 1], top));
            if head >= divisor {
                top -= subtract_multiple(window, p, (head / divisor) as u64);
            }
            while top != 0 || window.iter().rev().ge(p.iter().rev()) {
                top -= subtract_multiple(window, p, 1);
            }
            if at > 0 {
                top = core::mem::take(&mut window[n - 1]);
            }
        }
    }
}

/// A double limb from its halves.
#[inline]
pub(crate) fn join(low: u64, high: u64) -> u128 {
    u128::from(high) << 64 | u128::from(low)
}

/// Takes `factor`·`p` from `x`, and returns the borrow.
fn subtract_multiple(x: &mut [u64], p: &[u64], factor: u64) -> u64 {
    let mut borrow = 0;
    for (x, &p) in x.iter_mut().zip(p) {
        let product = u128::from(p) * u128::from(factor) + u128::from(borrow);
        let (rest, under) = x.overflowing_sub(product as u64);
        *x = rest;
        borrow = (product >> 64) as u64 + u64::from(under);
    }
    borrow
}

/// A limb from its words.
#[inline]
pub(crate) fn limb([low, high]: [u32; 2]) -> u64 {
    u64::from(high) << 32 | u64::from(low)
}

/// The 64-bit limbs of an element of an even number of words.
pub(crate) fn limbs_of(element: &[u32]) -> impl DoubleEndedIterator<Item = u64> {
    element.as_chunks().0.iter().copied().map(limb)
}
