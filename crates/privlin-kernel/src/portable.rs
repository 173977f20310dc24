//! The back end for any processor and any modulus.
//!
//! A few columns at a time are transposed, so that each output is a handful of dot products of contiguous
//! limbs. Their sums are exact, and are divided by the modulus once. The weights need no arithmetic to
//! prepare, which also makes this the fastest way for rows of a few elements.

use alloc::boxed::Box;
use alloc::vec::Vec;

use crate::memory::{self, Scratch};
use crate::modulus::limbs_of;
use crate::panel::{Engine, Job, Method, Panel, Shape, Window};
use crate::{Modulus, Result};

/// Columns transposed at a time.
const COLUMNS: usize = 32;
/// Terms in a panel. The cache sets this limit: the accumulators would take 2^31.
const DEPTH: usize = 256;

pub(crate) struct Portable(Modulus);

impl Portable {
    pub(crate) fn new(modulus: &Modulus) -> Self {
        Self(modulus.clone())
    }
}

impl Engine for Portable {
    fn method(&self, _: Shape) -> &dyn Method {
        self
    }
}

impl Method for Portable {
    fn depth(&self) -> usize {
        DEPTH
    }

    fn prepare(&self, window: &Window<'_>) -> Result<Box<dyn Panel>> {
        let (words, terms) = (self.0.words(), window.terms.len());
        if words == 1 {
            let mut weights = Vec::new();
            memory::reserve(&mut weights, window.rows.len() * terms)?;
            window.iter().for_each(|row| weights.extend_from_slice(row));
            return Ok(Box::new(WordPanel { p: self.0.limbs()[0], weights }));
        }
        let mut weights = memory::zeroed(window.rows.len() * terms * words / 2)?;
        for (row, planes) in window.iter().zip(weights.chunks_exact_mut(terms * words / 2)) {
            for (term, element) in row.chunks_exact(words).enumerate() {
                limbs_of(element).enumerate().for_each(|(i, limb)| planes[i * terms + term] = limb);
            }
        }
        Ok(Box::new(LimbPanel { modulus: self.0.clone(), weights }))
    }
}

/// Weights for a modulus of one word, row by row.
struct WordPanel {
    p: u64,
    weights: Vec<u32>,
}

impl Panel for WordPanel {
    fn apply(&self, job: Job<'_, '_>, scratch: &mut Scratch) -> Result<()> {
        let (terms, cols) = (job.terms.len(), job.terms[0].len());
        let tile: &mut [u32] = bytemuck::cast_slice_mut(scratch.take(terms * COLUMNS.min(cols))?);
        for start in (0..cols).step_by(COLUMNS) {
            let span = start..cols.min(start + COLUMNS);
            for (term, row) in job.terms.iter().enumerate() {
                row[span.clone()].iter().enumerate().for_each(|(col, &x)| tile[col * terms + term] = x);
            }
            for (row, output) in job.outputs.iter_mut().enumerate() {
                let weights = &self.weights[row * terms..][..terms];
                for (i, col) in span.clone().enumerate() {
                    let addend = job.addends.map_or(output[col], |addends| addends[row][col]);
                    output[col] = self.dot(weights, &tile[i * terms..][..terms], addend);
                }
            }
        }
        Ok(())
    }
}

impl WordPanel {
    /// Sums the halves of the products apart: there is no carry, so the compiler can use vectors.
    fn dot(&self, weights: &[u32], column: &[u32], addend: u32) -> u32 {
        let (mut wrapped, mut high) = (u64::from(addend), 0u64);
        for (&c, &x) in weights.iter().zip(column) {
            let product = u64::from(c) * u64::from(x);
            wrapped = wrapped.wrapping_add(product);
            high += product >> 32;
        }
        let low = wrapped.wrapping_sub(high << 32);
        let high = (high + (low >> 32)) % self.p;
        ((high << 32 | low & 0xffff_ffff) % self.p) as u32
    }
}

/// Weights for a modulus of 64-bit limbs: by row, then by limb, then by term.
struct LimbPanel {
    modulus: Modulus,
    weights: Vec<u64>,
}

impl Panel for LimbPanel {
    fn apply(&self, job: Job<'_, '_>, scratch: &mut Scratch) -> Result<()> {
        // A literal count lets the compiler unroll the loops over limbs.
        match self.modulus.limbs().len() {
            1 => self.apply_limbs(1, job, scratch),
            2 => self.apply_limbs(2, job, scratch),
            n => self.apply_limbs(n, job, scratch),
        }
    }
}

impl LimbPanel {
    #[inline(always)]
    fn apply_limbs(&self, n: usize, job: Job<'_, '_>, scratch: &mut Scratch) -> Result<()> {
        let (terms, cols) = (job.terms.len(), job.terms[0].len() / (2 * n));
        let size = n * terms;
        let (sum, tile) = scratch.take(2 * n + 1 + size * COLUMNS.min(cols))?.split_at_mut(2 * n + 1);
        let element = |col: usize| 2 * n * col..2 * n * (col + 1);
        for start in (0..cols).step_by(COLUMNS) {
            let span = start..cols.min(start + COLUMNS);
            for (term, row) in job.terms.iter().enumerate() {
                for (i, col) in span.clone().enumerate() {
                    for (j, limb) in limbs_of(&row[element(col)]).enumerate() {
                        tile[i * size + j * terms + term] = limb;
                    }
                }
            }
            for (row, output) in job.outputs.iter_mut().enumerate() {
                let weights = &self.weights[row * size..][..size];
                for (i, col) in span.clone().enumerate() {
                    let addend = job.addends.map_or(&**output, |addends| addends[row]);
                    sum.iter_mut().zip(limbs_of(&addend[element(col)])).for_each(|(sum, limb)| *sum = limb);
                    add_products(n, terms, weights, &tile[i * size..][..size], sum);
                    self.modulus.reduce(sum);
                    for (pair, limb) in output[element(col)].as_chunks_mut().0.iter_mut().zip(&*sum) {
                        *pair = [*limb as u32, (limb >> 32) as u32];
                    }
                }
            }
        }
        Ok(())
    }
}

/// Adds a dot product of `n`-limb numbers to the low `n` limbs of `sum`, and overwrites its other `n` + 1.
#[inline(always)]
fn add_products(n: usize, terms: usize, weights: &[u64], column: &[u64], sum: &mut [u64]) {
    let mut low = 0u128;
    for (k, limb) in sum.iter_mut().enumerate() {
        let mut high = 0u64;
        if k < n {
            low += u128::from(*limb);
        }
        for i in (k + 1).saturating_sub(n)..n.min(k + 1) {
            for (&c, &x) in weights[i * terms..][..terms].iter().zip(&column[(k - i) * terms..][..terms]) {
                let carry;
                (low, carry) = low.overflowing_add(u128::from(c) * u128::from(x));
                high += u64::from(carry);
            }
        }
        *limb = low as u64;
        low = low >> 64 | u128::from(high) << 64;
    }
}
