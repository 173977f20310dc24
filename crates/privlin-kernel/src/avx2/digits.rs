//! Wide numbers as signed digits of b bits, and the way back from sums of digits to elements.
//!
//! A weight below p is cut into digits within ±2^(b−1). Fewer than 2^(33−b) products of such a digit and a
//! signed word fit in 64 bits, and leave room of 2^(30+b) for the reduction. Their total T is within
//! ±p·2^(64−b). Two Montgomery steps with signed factors divide by 2^(2b), and for b ≥ 22 land strictly
//! between −p and p.

use alloc::vec::Vec;
use core::arch::x86_64::*;
use core::ops::RangeInclusive;

use super::MAX_WORDS;
use super::bundles::{read_strip, write_strip};
use super::vector::{Bundle, LANES, STRIPS, Sums, Vector, ZERO, each, load, low_halves, multiply_add, store};
use super::walk::addend_at;
use crate::modulus::limbs_of;
use crate::panel::Window;
use crate::scalar::{self, add_multiple};
use crate::{Modulus, Result, memory};

/// The sizes of digit for which the bounds above hold.
const BITS: RangeInclusive<usize> = 22..=28;
pub(super) const MAX_DIGITS: usize = (32 * MAX_WORDS + 1).div_ceil(*BITS.start());

/// A number with room for the product of two elements, and a limb more.
pub(super) type Wide = [u64; MAX_WORDS + 1];

/// One size of digit, for one modulus.
pub(super) struct Radix {
    pub(super) modulus: Modulus,
    bits: usize,
    /// Digits in a number below the modulus.
    pub(super) len: usize,
    /// The digits of p, and zeros.
    p: [i32; MAX_DIGITS],
    /// −1/p modulo 2^b, in the top bits of the word.
    inverse: i32,
}

impl Radix {
    /// For each number of digits, the narrowest digit that gives it, which allows the longest sums.
    pub(super) fn all(modulus: &Modulus) -> impl Iterator<Item = Self> {
        let len = |bits: usize| digits_for(modulus, bits);
        let useful = move |&bits: &usize| bits == *BITS.start() || len(bits) < len(bits - 1);
        BITS.filter(useful).map(|bits| Self::new(modulus, bits))
    }

    /// The radix 2^22.
    pub(super) fn narrowest(modulus: &Modulus) -> Self {
        Self::new(modulus, *BITS.start())
    }

    fn new(modulus: &Modulus, bits: usize) -> Self {
        let inverse = ((scalar::inverse(modulus.limbs()[0]) as u32).wrapping_neg() << (32 - bits)) as i32;
        let len = digits_for(modulus, bits);
        let mut radix = Self { modulus: modulus.clone(), bits, len, p: [0; MAX_DIGITS], inverse };
        let mut p = radix.p;
        radix.cut(modulus.limbs(), &mut p);
        radix.p = p;
        radix
    }

    /// The most products in a sum.
    pub(super) fn headroom(&self) -> usize {
        (1 << (33 - self.bits)) - 1
    }

    /// About how many vector multiplications [`finish`](Self::finish) is worth, for four outputs.
    pub(super) fn finish_cost(&self) -> usize {
        match self.modulus.words() {
            2 => 20,
            words => 20 + 8 * self.len + 8 * words,
        }
    }

    /// Writes the digits of `x`, which is at most the modulus.
    pub(super) fn cut(&self, x: &[u64], digits: &mut [i32]) {
        let mut carry = 0;
        for (i, digit) in digits[..self.len].iter_mut().enumerate() {
            let plain = (scalar::bits_from(x, i * self.bits) as i32 & ((1 << self.bits) - 1)) + carry;
            carry = i32::from(plain > 1 << (self.bits - 1));
            *digit = plain - (carry << self.bits);
        }
    }

    /// Writes the digits of `weight`·2^(32j) in Montgomery form, for each word j of the data.
    pub(super) fn cut_shifts<const N: usize>(&self, weight: &[u32], digits: &mut [[i32; N]]) {
        let mut x = Wide::default();
        x.iter_mut().zip(limbs_of(weight)).for_each(|(x, limb)| *x = limb);
        for (word, digits) in digits.iter_mut().enumerate() {
            self.scale(&mut x, if word == 0 { self.montgomery() } else { 1 << 32 });
            self.cut(&x, digits);
        }
    }

    /// Multiplies `x`, which is below the modulus, by `factor`.
    pub(super) fn scale(&self, x: &mut Wide, factor: u64) {
        scalar::scale(&self.modulus, x, factor);
    }

    /// The factor that [`finish`](Self::finish) divides by.
    pub(super) fn montgomery(&self) -> u64 {
        1 << (2 * self.bits)
    }

    /// For each row of weights, the digits of what its sum loses when `offset` is taken from every limb of the
    /// data, in Montgomery form.
    pub(super) fn biases(&self, window: &Window<'_>, offset: u64) -> Result<Vec<i32>> {
        let (words, n) = (self.modulus.words(), self.modulus.limbs().len());
        let mut biases = memory::zeroed(window.rows.len() * self.len)?;
        for (row, digits) in window.iter().zip(biases.chunks_exact_mut(self.len)) {
            let mut total = Wide::default();
            row.chunks_exact(words).for_each(|weight| add_multiple(&mut total[..=n], limbs_of(weight), 1));
            self.modulus.reduce(&mut total[..=n]);
            self.scale(&mut total, self.montgomery());
            self.scale(&mut total, offset);
            let mut bias = Wide::default();
            (0..n).for_each(|i| add_multiple(&mut bias[i..2 * n], total.into_iter(), 1));
            self.modulus.reduce(&mut bias[..2 * n]);
            self.cut(&bias, digits);
        }
        Ok(biases)
    }

    /// Adds (`sums` + `bias`)/2^(2b), both given digit by digit, to the unit `out`.
    #[target_feature(enable = "avx2")]
    pub(super) fn finish(&self, sums: &[Sums], bias: &[i32], addend: Option<&[u32]>, out: &mut [u32]) {
        let words = self.modulus.words();
        let (mut r, mut other) = ([ZERO; MAX_WORDS + 1], [ZERO; MAX_WORDS]);
        for (strip, out) in out.chunks_exact_mut(LANES * words).enumerate().take(STRIPS) {
            self.divide(|i, half| self.digit(sums, bias, i, strip, half), &mut r[..=words]);
            read_strip(addend_at(addend, strip * LANES * words, out), words, |word, x| other[word] = x);
            self.add_mod(&mut r[..=words], &mut other[..words]);
            write_strip(out, &r[..words]);
        }
    }

    #[inline]
    #[target_feature(enable = "avx2")]
    fn digit(&self, sums: &[Sums], bias: &[i32], i: usize, strip: usize, half: usize) -> Vector {
        _mm256_add_epi64(sums[i][strip][half], _mm256_set1_epi64x(bias[i].into()))
    }

    /// `x`/2^b, rounded down, for signed lanes.
    #[inline]
    #[target_feature(enable = "avx2")]
    fn carry(&self, x: Vector) -> Vector {
        let lifted = _mm256_xor_si256(x, _mm256_set1_epi64x(i64::MIN));
        let shifted = _mm256_srlv_epi64(lifted, _mm256_set1_epi64x(self.bits as i64));
        _mm256_sub_epi64(shifted, _mm256_set1_epi64x(1 << (63 - self.bits)))
    }

    /// One Montgomery step: the factor of p that clears `digit`, and what that and its carry add to the next digit.
    /// Each stage takes `N` vectors, since the chain of one alone would leave the processor waiting.
    #[inline]
    #[target_feature(enable = "avx2")]
    fn clear<const N: usize>(&self, digit: [Vector; N]) -> ([Vector; N], [Vector; N]) {
        let (inverse, shift) = (_mm256_set1_epi32(self.inverse), _mm256_set1_epi32(32 - self.bits as i32));
        let factor = each!(N, |i| _mm256_srav_epi32(_mm256_mullo_epi32(digit[i], inverse), shift));
        let carry = each!(N, |i| self.carry(multiply_add(digit[i], factor[i], self.p[0])));
        (factor, each!(N, |i| multiply_add(carry[i], factor[i], self.p[1])))
    }

    /// Writes the Montgomery quotient in two's complement, so that its last word is its sign.
    #[inline]
    #[target_feature(enable = "avx2")]
    fn divide(&self, digit: impl Fn(usize, usize) -> Vector, r: &mut [Vector]) {
        let mask = _mm256_set1_epi64x((1 << self.bits) - 1);
        let (m0, carry) = self.clear(each!(2, |half| digit(0, half)));
        let (m1, mut carry) = self.clear(each!(2, |half| _mm256_add_epi64(digit(1, half), carry[half])));
        let (mut pending, mut filled, mut i) = ([ZERO; 2], 0, 2);
        for word in r {
            while filled < 32 {
                for half in 0..2 {
                    let mut x = carry[half];
                    if i < self.len {
                        x = _mm256_add_epi64(x, multiply_add(digit(i, half), m0[half], self.p[i]));
                    }
                    carry[half] = self.carry(x);
                    if i < self.len {
                        carry[half] = multiply_add(carry[half], m1[half], self.p[i]);
                    }
                    let placed =
                        _mm256_sllv_epi64(_mm256_and_si256(x, mask), _mm256_set1_epi64x(filled as i64));
                    pending[half] = _mm256_or_si256(pending[half], placed);
                }
                (filled, i) = (filled + self.bits, i + 1);
            }
            *word = low_halves(pending);
            pending = [_mm256_srli_epi64::<32>(pending[0]), _mm256_srli_epi64::<32>(pending[1])];
            filled -= 32;
        }
    }

    /// Overwrites the signed `r` with `r` + `addend` modulo p, and `addend` with rubbish.
    #[inline]
    #[target_feature(enable = "avx2")]
    fn add_mod(&self, r: &mut [Vector], addend: &mut [Vector]) {
        let negative = r[addend.len()];
        let one = _mm256_set1_epi32(1);
        let mut carries = [ZERO, ZERO, one];
        for (word, (r, other)) in r.iter_mut().zip(addend.iter_mut()).enumerate() {
            let p = (self.modulus.limbs()[word / 2] >> (32 * (word % 2))) as i32;
            let reduced = add_words(*r, _mm256_and_si256(negative, _mm256_set1_epi32(p)), &mut carries[0]);
            *r = add_words(reduced, *other, &mut carries[1]);
            *other = add_words(*r, _mm256_set1_epi32(!p), &mut carries[2]);
        }
        let at_least_p = _mm256_cmpeq_epi32(_mm256_or_si256(carries[1], carries[2]), one);
        for (r, less_p) in r.iter_mut().zip(addend) {
            *r = _mm256_blendv_epi8(*r, *less_p, at_least_p);
        }
    }

    /// For a p of one limb: overwrites `out` with `addend`, or else its own value, plus `digits`/2^(2b).
    #[inline]
    #[target_feature(enable = "avx2")]
    pub(super) fn finish_limbs(&self, digits: &[Bundle; 3], addend: Option<&[u32]>, out: &mut [u32]) {
        let (m0, carry) = self.clear(digits[0]);
        let (m1, carry) = self.clear(each!(4, |i| _mm256_add_epi64(digits[1][i], carry[i])));
        let low = each!(4, |i| _mm256_add_epi64(carry[i], multiply_add(digits[2][i], m0[i], self.p[2])));
        let high = each!(4, |i| multiply_add(ZERO, m1[i], self.p[2]));
        let negative = each!(4, |i| _mm256_cmpgt_epi64(ZERO, _mm256_add_epi64(high[i], self.carry(low[i]))));

        let (p, top) = (_mm256_set1_epi64x(self.modulus.limbs()[0] as i64), _mm256_set1_epi64x(i64::MIN));
        for (i, out) in out[..4 * LANES].chunks_exact_mut(LANES).enumerate() {
            let wrapped =
                _mm256_add_epi64(low[i], _mm256_sllv_epi64(high[i], _mm256_set1_epi64x(self.bits as i64)));
            let quotient = _mm256_add_epi64(wrapped, _mm256_and_si256(negative[i], p));
            let room = _mm256_sub_epi64(p, load(addend_at(addend, i * LANES, out)));
            let fits = _mm256_cmpgt_epi64(_mm256_xor_si256(room, top), _mm256_xor_si256(quotient, top));
            store(out, _mm256_add_epi64(_mm256_sub_epi64(quotient, room), _mm256_and_si256(fits, p)));
        }
    }

    /// The digits of the bias of one row, for [`finish_limbs`](Self::finish_limbs).
    #[inline]
    #[target_feature(enable = "avx2")]
    pub(super) fn limb_bias(&self, biases: &[i32], row: usize) -> [Bundle; 3] {
        let mut bias = [[ZERO; 4]; 3];
        for i in 0..self.len {
            bias[i] = [_mm256_set1_epi64x(biases[row * self.len + i].into()); 4];
        }
        bias
    }
}

/// The size of the modulus in bits.
pub(super) fn bits_of(modulus: &Modulus) -> usize {
    let limbs = modulus.limbs();
    64 * limbs.len() - limbs[limbs.len() - 1].leading_zeros() as usize
}

/// One bit more than the modulus has keeps the top digit within its bounds.
fn digits_for(modulus: &Modulus, bits: usize) -> usize {
    (bits_of(modulus) + 1).div_ceil(bits)
}

/// A full adder in each 32-bit lane. The carry is 0 or 1.
#[inline]
#[target_feature(enable = "avx2")]
fn add_words(a: Vector, b: Vector, carry: &mut Vector) -> Vector {
    let sum = _mm256_add_epi32(_mm256_add_epi32(a, b), *carry);
    let majority = _mm256_or_si256(_mm256_and_si256(a, b), _mm256_andnot_si256(sum, _mm256_or_si256(a, b)));
    *carry = _mm256_srli_epi32::<31>(majority);
    sum
}
