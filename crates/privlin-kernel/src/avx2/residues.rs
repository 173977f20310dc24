//! A wide modulus, for many outputs and many terms: a residue number system.
//!
//! The integer sum S = Σ c·x is computed modulo small coprime numbers m_i, the channels, whose product M
//! exceeds 4|S|. That takes a number of multiplications linear in the width, where digits take its square.
//! With M_i = M/m_i and any y_i ≡ S/M_i (mod m_i), the Chinese remainder theorem gives
//!
//! S = Σ y_i·M_i − α·M, where α is the integer nearest to Σ y_i/m_i.
//!
//! Modulo p that is one more short product, with weights M_i and −M. The way in is a short product too, with
//! weights 2^(32j) modulo each m_i. Both are paid once for a whole row or column of the panel.

use alloc::sync::Arc;
use alloc::vec::Vec;
use core::arch::x86_64::*;
use core::iter::successors;

use super::MAX_WORDS;
use super::bundles;
use super::digits::{MAX_DIGITS, Radix, Wide, bits_of};
use super::prefetch::Prefetch;
use super::tiles::{self, HEIGHT, Tiles, with_height};
use super::vector::{Bundle, Pair, STRIPS, Sums, Vector, ZERO, centred, high_halves};
use super::walk::{GROUP, Plan, Step};
use crate::panel::{Shape, Window};
use crate::scalar::{self, Coprimes};
use crate::{Modulus, Result, memory};

/// The most terms in a panel. It is below 2^8.
pub(super) const DEPTH: usize = 224;

/// One small modulus.
#[derive(Clone, Copy)]
struct Channel {
    m: u32,
    /// 1/m modulo 2^32.
    inverse: u32,
    reciprocal: f32,
}

impl Channel {
    /// Montgomery's reduction: a number congruent to t/2^32 and within m/2 of it.
    #[inline]
    #[target_feature(enable = "avx2")]
    fn reduce(self, t: Pair) -> Vector {
        let (m, inverse) = (_mm256_set1_epi32(self.m as i32), _mm256_set1_epi32(self.inverse as i32));
        let cleared = |t| _mm256_sub_epi32(t, _mm256_mul_epi32(_mm256_mul_epu32(t, inverse), m));
        high_halves([cleared(t[0]), cleared(t[1])])
    }
}

/// The channels for one modulus, and the weights that lead in and out.
pub(super) struct Basis {
    channels: Vec<Channel>,
    radix: Radix,
    /// 2^(32j + 32) for each channel and word j.
    from_data: Tiles,
    /// 2^(32j + 64)/M_i for each channel and word j: a weight also brings what the way out needs.
    from_weights: Vec<[u32; MAX_WORDS]>,
    /// The digits of each M_i and of M, modulo p and in Montgomery form.
    to_digits: Tiles,
}

impl Basis {
    pub(super) fn new(modulus: &Modulus) -> Result<Self> {
        let words = modulus.words();
        let moduli = coprime_moduli(modulus);
        let count = moduli.0.len();
        let radix = Radix::all(modulus).filter(|radix| radix.headroom() > count).last();
        let radix = radix.expect("the narrowest digit has room for 2047 terms");

        let (mut from_data, mut from_weights) = (Tiles::new(count, words)?, memory::zeroed(count)?);
        for ((i, &m), from_weights) in moduli.0.iter().enumerate().zip(&mut from_weights) {
            let powers = |first| successors(Some(first), move |&x| Some((x << 32) % m)).map(|x| x as u32);
            for (entry, power) in from_data.row_mut(i).zip(powers(1).skip(1)) {
                *entry = centred(power, m as u32);
            }
            let from_weights: &mut [u32; MAX_WORDS] = from_weights;
            let scaled = powers(moduli.cofactor_inverse(i)).skip(2);
            from_weights[..words].iter_mut().zip(scaled).for_each(|(entry, power)| *entry = power);
        }

        let mut digits: Vec<[i32; MAX_DIGITS]> = memory::zeroed(count + 1)?;
        for (left_out, digits) in digits.iter_mut().enumerate() {
            let mut x = Wide::default();
            x[0] = 1;
            radix.scale(&mut x, radix.montgomery());
            moduli.others(left_out).for_each(|m| radix.scale(&mut x, m));
            radix.cut(&x, digits);
        }
        let mut to_digits = Tiles::new(radix.len, count + 1)?;
        for i in 0..radix.len {
            to_digits.row_mut(i).zip(&digits).for_each(|(entry, digits)| *entry = digits[i]);
        }

        let channel =
            |m| Channel { m: m as u32, inverse: scalar::inverse(m) as u32, reciprocal: 1.0 / m as f32 };
        Ok(Self {
            channels: moduli.0.into_iter().map(channel).collect(),
            radix,
            from_data,
            from_weights,
            to_digits,
        })
    }

    /// About how many vector multiplications four columns take, with their share of the preparation.
    pub(super) fn cost(&self, Shape { rows, terms, cols }: Shape) -> usize {
        let (count, words) = (self.channels.len(), self.radix.modulus.words());
        let way_out = count * (self.radix.len + 4) + self.radix.finish_cost();
        let products = rows * terms * count;
        products
            + terms * count * (words + 3)
            + rows * terms.div_ceil(DEPTH) * way_out
            + 128 * products / cols.max(1)
    }
}

/// The channels: odd, pairwise coprime, and as large as the sums allow.
fn coprime_moduli(modulus: &Modulus) -> Coprimes {
    // With m < 2^bits, a residue of the data is within (words + 2)·2^(bits − 2) and one of a weight within
    // 2^(bits − 1). The sum of their products, reduced, must still be a signed word.
    let words = modulus.words();
    let fits = |bits: usize| ((DEPTH * (words + 2)) << (2 * bits - 35)) + (1 << (bits - 1)) < 1 << 31;
    let bits = (20..28).take_while(|&bits| fits(bits + 1)).count() + 20;
    // |S| < 2^8 · 2^(32·words − 1) · p. Two bits more make M > 4|S|, and one covers the gaps below 2^bits.
    Coprimes::new(bits, (32 * words + bits_of(modulus) + 10).div_ceil(bits))
}

pub(super) struct Panel {
    basis: Arc<Basis>,
    rows: usize,
    terms: usize,
    /// The weights, channel by channel.
    tiles: Vec<Tiles>,
    biases: Vec<i32>,
}

impl Panel {
    #[target_feature(enable = "avx2")]
    pub(super) fn new(basis: &Arc<Basis>, window: &Window<'_>) -> Result<Self> {
        let (rows, words) = (window.rows.len(), basis.radix.modulus.words());
        let mut all = Vec::new();
        memory::reserve(&mut all, basis.channels.len())?;
        for (&Channel { m, inverse, .. }, powers) in basis.channels.iter().zip(&basis.from_weights) {
            let mut tiles = Tiles::new(rows, window.terms.len())?;
            for (row, weights) in window.iter().enumerate() {
                for (entry, weight) in tiles.row_mut(row).zip(weights.chunks_exact(words)) {
                    let sum: u64 =
                        weight.iter().zip(powers).map(|(&a, &b)| u64::from(a) * u64::from(b)).sum();
                    let multiple =
                        u64::from((sum as u32).wrapping_mul(inverse.wrapping_neg())) * u64::from(m);
                    *entry = centred(((sum + multiple) >> 32) as u32 % m, m);
                }
            }
            all.push(tiles);
        }
        Ok(Self {
            basis: basis.clone(),
            rows,
            terms: window.terms.len(),
            tiles: all,
            biases: basis.radix.biases(window, bundles::LIMB_OFFSET)?,
        })
    }

    pub(super) fn plan(&self) -> Plan {
        let group = self.terms.min(4 * self.rows).max(GROUP);
        let (words, channels) = (self.basis.radix.modulus.words(), self.tiles.len());
        let work = ((words + HEIGHT) * group).max(channels + 1 + 2 * self.basis.radix.len);
        Plan {
            words,
            group,
            sums: 2 * channels * self.rows,
            steps: self.tiles.iter().map(Tiles::steps).sum(),
            work,
            direct: false,
        }
    }

    /// The sums go channel by channel.
    #[target_feature(enable = "avx2")]
    pub(super) fn add(&self, Step { first, terms, sums, work, prefetch, .. }: Step<'_>) {
        let words = self.basis.radix.modulus.words();
        let sums: &mut [Sums] = bytemuck::cast_slice_mut(sums);
        let (bundles, scratch) = work.split_at_mut(terms.len() * words);
        let bundles = bundles::pack(terms, words, bundles);
        let terms = bundles.len() / words;
        for (channels, powers) in self.basis.from_data.iter(0..words) {
            let residues = &mut scratch[..channels.len() * terms];
            with_height!(
                channels.len(),
                convert(&self.basis.channels[channels.clone()], powers, bundles, residues)
            );
            for (channel, residues) in channels.zip(residues.chunks_exact(terms)) {
                self.tiles[channel].multiply(first, residues, &mut sums[channel * self.rows..], prefetch);
            }
        }
    }

    /// Overwrites the unit `out` with `addend`, or else its own value, plus the sums of output `row`.
    #[target_feature(enable = "avx2")]
    pub(super) fn finish(
        &self,
        row: usize,
        sums: &[Bundle],
        scratch: &mut [Bundle],
        addend: Option<&[u32]>,
        out: &mut [u32],
    ) {
        let sums: &[Sums] = bytemuck::cast_slice(sums);
        let Basis { channels, radix, to_digits, .. } = &*self.basis;
        let (y, digits) = scratch.split_at_mut(channels.len() + 1);
        let digits: &mut [Sums] = bytemuck::cast_slice_mut(&mut digits[..2 * radix.len]);
        // The exact sum is within 1/4 of α, and single precision errs by less than 1/64.
        let mut alpha = [_mm256_setzero_ps(); STRIPS];
        for (i, (channel, y)) in channels.iter().zip(y.iter_mut()).enumerate() {
            for (strip, &sum) in sums[i * self.rows + row].iter().enumerate() {
                y[strip] = channel.reduce(sum);
                let share = _mm256_mul_ps(_mm256_cvtepi32_ps(y[strip]), _mm256_set1_ps(channel.reciprocal));
                alpha[strip] = _mm256_add_ps(alpha[strip], share);
            }
        }
        for (negated, alpha) in y[channels.len()].iter_mut().zip(alpha) {
            *negated = _mm256_sub_epi32(ZERO, _mm256_cvtps_epi32(alpha));
        }
        to_digits.multiply(0, y, digits, &mut Prefetch::default());
        radix.finish(digits, &self.biases[row * radix.len..][..radix.len], addend, out);
    }
}

/// Writes the residues of each term in `R` channels, channel by channel.
#[inline(never)]
#[target_feature(enable = "avx2")]
fn convert<const R: usize>(
    channels: &[Channel],
    powers: &[i32],
    bundles: &[Bundle],
    residues: &mut [Bundle],
) {
    let (channels, powers) = (&channels[..R], powers.as_chunks::<R>().0);
    let terms = residues.len() / R;
    for (term, bundles) in bundles.chunks_exact(powers.len()).enumerate() {
        for strip in 0..STRIPS {
            let sums = tiles::product(powers, bundles, strip);
            for i in 0..R {
                residues[i * terms + term][strip] = channels[i].reduce(sums[i]);
            }
        }
    }
}
