//! The back end for any processor and any modulus.
//!
//! It takes a block of columns and four terms at a time, sums exactly, and divides by the modulus once for each
//! output. The weights need no arithmetic to prepare, which also makes this the fastest way for rows of a few
//! elements.

use alloc::boxed::Box;
use alloc::vec::Vec;
use core::array;

use crate::memory::{self, Scratch};
use crate::modulus::{join, limb};
use crate::panel::{Job, Method, Panel, Shape, Window};
use crate::{Modulus, Result};

/// Terms that are summed in registers.
const GROUP: usize = 4;
/// Words of a row in a block, at least.
const BLOCK: usize = 1 << 10;
/// Terms in a panel. The cache, which keeps a block for the next output, sets this limit: the sums would take 2^31.
const DEPTH: usize = 256;

pub(crate) struct Portable(Modulus);

impl Portable {
    pub(crate) fn new(modulus: &Modulus) -> Self {
        Self(modulus.clone())
    }
}

impl Method for Portable {
    fn cost(&self, Shape { rows, terms, .. }: Shape) -> usize {
        rows * terms
    }

    fn depth(&self) -> usize {
        DEPTH
    }

    fn prepare(&self, window: &Window<'_>) -> Result<Box<dyn Panel>> {
        let stride = window.terms.len().next_multiple_of(GROUP) * self.0.words();
        let mut weights = memory::zeroed(window.rows.len() * stride)?;
        for (padded, row) in weights.chunks_exact_mut(stride).zip(window.iter()) {
            padded[..row.len()].copy_from_slice(row);
        }
        Ok(Box::new(Plain { modulus: self.0.clone(), weights }))
    }
}

struct Plain {
    modulus: Modulus,
    /// Row by row, with zeros to fill the last group.
    weights: Vec<u32>,
}

/// The same span of each row of a group.
type Group<'a> = [&'a [u32]; GROUP];

impl Panel for Plain {
    fn apply(&self, Job { terms, addends, outputs }: Job<'_, '_>, scratch: &mut Scratch) -> Result<()> {
        let (words, len) = (self.modulus.words(), terms[0].len());
        let block = BLOCK.next_multiple_of(words).min(len);
        let memory = scratch.take(3 * block + words + 1)?;
        let rows = self.weights.chunks_exact(terms.len().next_multiple_of(GROUP) * words);
        for start in (0..len).step_by(block) {
            let span = start..len.min(start + block);
            for (row, (weights, output)) in rows.clone().zip(outputs.iter_mut()).enumerate() {
                let output = &mut output[span.clone()];
                if let Some(addends) = addends {
                    output.copy_from_slice(&addends[row][span.clone()]);
                }
                // A short group repeats its last row.
                let groups = terms
                    .chunks(GROUP)
                    .map(|rows| array::from_fn(|i| &rows[i.min(rows.len() - 1)][span.clone()]));
                match words {
                    1 => add_words(self.modulus.limbs()[0], weights, groups, memory, output),
                    _ => add_limbs(&self.modulus, weights, groups, memory, output),
                }
            }
        }
        Ok(())
    }
}

/// Adds a combination to `out`, for a modulus of one word.
fn add_words<'a>(
    p: u64,
    weights: &[u32],
    groups: impl Iterator<Item = Group<'a>>,
    memory: &mut [u64],
    out: &mut [u32],
) {
    // A total that wraps, and one of the high halves. Nothing carries, so the compiler can use vectors.
    let (wrapped, highs) = memory[..2 * out.len()].split_at_mut(out.len());
    wrapped.fill(0);
    highs.fill(0);
    for (&weights, rows) in weights.as_chunks::<GROUP>().0.iter().zip(groups) {
        // Four products of 31-bit numbers fit in 64 bits.
        match p >> 31 {
            0 => add_runs::<GROUP>(weights, rows, wrapped, highs),
            _ => add_runs::<1>(weights, rows, wrapped, highs),
        }
    }
    for ((out, &wrapped), &high) in out.iter_mut().zip(&*wrapped).zip(&*highs) {
        let low = wrapped.wrapping_sub(high << 32) + u64::from(*out);
        let high = (high + (low >> 32)) % p;
        *out = ((high << 32 | low & 0xffff_ffff) % p) as u32;
    }
}

fn add_runs<const RUN: usize>(
    weights: [u32; GROUP],
    rows: Group<'_>,
    wrapped: &mut [u64],
    highs: &mut [u64],
) {
    let len = wrapped.len();
    let (rows, highs) = (rows.map(|row| &row[..len]), &mut highs[..len]);
    for col in 0..len {
        for run in (0..GROUP).step_by(RUN) {
            let sum: u64 = (run..run + RUN).map(|i| u64::from(weights[i]) * u64::from(rows[i][col])).sum();
            wrapped[col] = wrapped[col].wrapping_add(sum);
            highs[col] += sum >> 32;
        }
    }
}

/// Adds a combination to `out`, for a modulus of 64-bit limbs.
fn add_limbs<'a>(
    modulus: &Modulus,
    weights: &[u32],
    groups: impl Iterator<Item = Group<'a>>,
    memory: &mut [u64],
    out: &mut [u32],
) {
    let n = modulus.limbs().len();
    let cols = out.len() / (2 * n);
    // For each place k and each column, the 192-bit sum of the products of limbs i and k − i.
    let (number, sums) = memory.split_at_mut(2 * n + 1);
    let sums = &mut sums.as_chunks_mut::<3>().0[..(2 * n - 1) * cols];
    sums.fill([0; 3]);
    for (weights, rows) in weights.as_chunks().0.chunks_exact(GROUP * n).zip(groups) {
        let rows = rows.map(|row| row.as_chunks().0);
        for i in 0..n {
            let weights = array::from_fn(|term| limb(weights[term * n + i]));
            for j in 0..n {
                add_products(weights, rows, (j, n), &mut sums[(i + j) * cols..][..cols]);
            }
        }
    }
    for (col, element) in out.as_chunks_mut().0.chunks_exact_mut(n).enumerate() {
        let mut carry = 0;
        for (k, place) in number.iter_mut().enumerate() {
            let [low, middle, high] = sums.get(k * cols + col).copied().unwrap_or_default();
            let total = carry + u128::from(low) + u128::from(element.get(k).copied().map_or(0, limb));
            *place = total as u64;
            carry = (total >> 64) + join(middle, high);
        }
        modulus.reduce(number);
        element.iter_mut().zip(&*number).for_each(|(pair, &limb)| *pair = [limb as u32, (limb >> 32) as u32]);
    }
}

/// Adds `weights` times limb `j` of each element of `n` limbs to the sum of its column.
#[inline(always)]
fn add_products(
    weights: [u64; GROUP],
    rows: [&[[u32; 2]]; GROUP],
    (j, n): (usize, usize),
    sums: &mut [[u64; 3]],
) {
    let rows = rows.map(|row| &row[..sums.len() * n]);
    for (col, sum) in sums.iter_mut().enumerate() {
        let (mut low, mut high) = (join(sum[0], sum[1]), sum[2]);
        for (weight, row) in weights.into_iter().zip(rows) {
            let carry;
            (low, carry) = low.overflowing_add(u128::from(weight) * u128::from(limb(row[col * n + j])));
            high += u64::from(carry);
        }
        *sum = [low as u64, (low >> 64) as u64, high];
    }
}
