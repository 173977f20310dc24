//! Between the words of elements and the integers of least magnitude that stand for them.

use alloc::vec::Vec;

use super::run::{Integer, Run, with_slice};
use super::width::Extent;
use crate::Modulus;
use crate::modulus::limbs_of;

/// The integers from −(p − 1)/2 to (p − 1)/2 for a modulus p, as far as `i128` holds them.
#[derive(Clone, Debug)]
pub struct Centred {
    modulus: Modulus,
    /// The modulus, if it is below 2^128.
    small: Option<u128>,
}

impl Centred {
    /// The centred integers of `modulus`.
    pub fn new(modulus: &Modulus) -> Self {
        let limbs = modulus.limbs();
        Self { modulus: modulus.clone(), small: (limbs.len() <= 2).then(|| low_limbs(limbs)) }
    }

    pub(super) fn modulus(&self) -> &Modulus {
        &self.modulus
    }

    /// The greatest magnitude among them.
    #[inline]
    pub fn largest(&self) -> u128 {
        self.small.map_or(1 << 127, |p| p / 2)
    }

    /// The one that is congruent to `value`.
    #[inline]
    pub fn reduce(&self, value: i128) -> i128 {
        match self.small {
            Some(p) if value.unsigned_abs() > p / 2 => centre(value.unsigned_abs() % p, p) * value.signum(),
            _ => value,
        }
    }

    /// The one that stands for the element with these 64-bit limbs, lowest first, unless it is beyond `i128`.
    #[inline]
    pub fn integer(&self, limbs: &[u64]) -> Option<i128> {
        let number = low_limbs(limbs);
        if let Some(p) = self.small {
            return Some(centre(number, p));
        }
        if limbs.iter().skip(2).all(|&limb| limb == 0) && number >> 127 == 0 {
            return Some(number as i128);
        }
        // Only one negative number can have these low limbs.
        let p = self.modulus.limbs();
        let value = number.wrapping_sub(low_limbs(p)) as i128;
        (value < 0 && limbs.iter().copied().take(p.len()).eq(long_limbs(value, p))).then_some(value)
    }

    /// Replaces `out` by the integers that stand for the elements in `words`, and says whether all are within `i128`.
    pub fn read_words(&self, words: &[u32], out: &mut Vec<i128>) -> bool {
        fn read<const WORDS: usize>(words: &[u32], p: u128, out: &mut Vec<i128>) {
            let join = |words: &[u32; WORDS]| {
                words.iter().rev().fold(0, |high, &word| high << 32 | u128::from(word))
            };
            out.extend(words.as_chunks().0.iter().map(|words| centre(join(words), p)));
        }
        out.clear();
        match (self.modulus.words(), self.small) {
            (1, Some(p)) => read::<1>(words, p, out),
            (2, Some(p)) => read::<2>(words, p, out),
            (_, Some(p)) => read::<4>(words, p, out),
            (len, None) => {
                let limbs: Vec<u64> = limbs_of(words).collect();
                out.extend(limbs.chunks_exact(len / 2).map_while(|limbs| self.integer(limbs)));
            }
        }
        out.len() == words.len() / self.modulus.words()
    }

    /// Overwrites `words` with the elements that the integers of `run` are congruent to, as far as both reach.
    pub fn write_words(&self, run: Run<'_>, words: &mut [u32]) {
        if Extent::of(run).largest() <= self.largest() {
            return self.widen_plainly(run, words);
        }
        for (at, words) in words.chunks_exact_mut(self.modulus.words()).take(run.len()).enumerate() {
            self.widen_slice(&[self.reduce(run.get(at))], words);
        }
    }

    /// Overwrites `words` with the elements that `run` stands for. No magnitude in it may reach the modulus.
    #[inline(always)]
    pub(super) fn widen(&self, run: Run<'_>, words: &mut [u32]) {
        with_slice!(run, values => self.widen_slice(values, words));
    }

    /// The one copy of [`widen`](Self::widen) for any processor.
    pub(super) fn widen_plainly(&self, run: Run<'_>, words: &mut [u32]) {
        self.widen(run, words);
    }

    /// A negative number gets the modulus added, without a branch: signs in a table are as good as random.
    #[inline(always)]
    fn widen_slice<T: Integer>(&self, values: &[T], words: &mut [u32]) {
        macro_rules! at_width {
            ($number:ty, $words:literal, $p:expr) => {
                for (words, &value) in words.as_chunks_mut::<$words>().0.iter_mut().zip(values) {
                    let value: i128 = value.into();
                    let number = (value as $number).wrapping_add($p as $number & (value >> 127) as $number);
                    *words = bytemuck::must_cast::<_, [u32; $words]>(number.to_le()).map(u32::from_le);
                }
            };
        }
        match (self.modulus.words(), self.small) {
            (1, Some(p)) => at_width!(u32, 1, p),
            (2, Some(p)) => at_width!(u64, 2, p),
            // In halves, which vectors can take.
            (_, Some(p)) if size_of::<T>() <= 8 => {
                for (words, &value) in words.as_chunks_mut::<4>().0.iter_mut().zip(values) {
                    let (value, negative) =
                        (value.into() as u64, if value < T::zeroed() { u64::MAX } else { 0 });
                    let low = value.wrapping_add(p as u64 & negative);
                    let high = ((p >> 64) as u64).wrapping_sub((low > p as u64).into()) & negative;
                    *words =
                        bytemuck::must_cast::<_, [u32; 4]>([low.to_le(), high.to_le()]).map(u32::from_le);
                }
            }
            (_, Some(p)) => at_width!(u128, 4, p),
            (len, None) => {
                for (words, &value) in words.chunks_exact_mut(len).zip(values) {
                    write_long(value.into(), self.modulus.limbs(), words);
                }
            }
        }
    }
}

#[inline]
pub(super) fn centre(residue: u128, p: u128) -> i128 {
    residue.wrapping_sub(core::hint::select_unpredictable(residue > p / 2, p, 0)) as i128
}

#[inline]
pub(super) fn low_limbs(limbs: &[u64]) -> u128 {
    limbs.iter().take(2).rev().fold(0, |high, &limb| high << 64 | u128::from(limb))
}

fn write_long(value: i128, p: &[u64], words: &mut [u32]) {
    for (words, limb) in words.as_chunks_mut().0.iter_mut().zip(long_limbs(value, p)) {
        *words = [limb as u32, (limb >> 32) as u32];
    }
}

/// The limbs of `value` modulo `p`, which is greater than its magnitude.
fn long_limbs(value: i128, p: &[u64]) -> impl Iterator<Item = u64> {
    let (sign, mut rest, mut carry) = ((value >> 127) as u64, value, 0);
    p.iter().map(move |&limb| {
        let sum = u128::from(rest as u64) + u128::from(limb & sign) + carry;
        (rest, carry) = (rest >> 64, sum >> 64);
        sum as u64
    })
}
