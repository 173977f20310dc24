//! Holds a method against the portable code before it is trusted with a modulus.
//!
//! A compiler, an emulator or a processor may get an instruction wrong that no test ever ran on it. Such a fault
//! spoils nearly every product, so a small one finds it.

use alloc::vec::Vec;

use crate::memory::{self, Scratch};
use crate::panel::{Job, Method, Window};
use crate::portable::Portable;
use crate::{Modulus, Result, Rows};

/// A whole group of terms, and a short one.
const TERMS: usize = 11;
/// Whole units of every method, and a short one.
const COLS: usize = 35;
/// One row has a loop of its own in some methods.
const ROWS: [usize; 2] = [1, 3];

/// Whether `method` agrees with the portable code on a small product of each height.
pub(crate) fn passes(method: &dyn Method, modulus: &Modulus) -> Result<bool> {
    let sample = sample(modulus)?;
    for rows in ROWS {
        let window = Window { matrix: &sample, rows: 0..rows, terms: 0..TERMS.min(method.depth()) };
        if product(method, &window)? != product(&Portable::new(modulus), &window)? {
            return Ok(false);
        }
    }
    Ok(true)
}

/// Elements that look random, with p − 1 down the diagonal.
fn sample(modulus: &Modulus) -> Result<Rows> {
    let (mut sample, mut x) = (Rows::zeros(modulus, TERMS, COLS)?, modulus.limbs().to_vec());
    let mut state = 1u64;
    for row in 0..TERMS {
        sample.write(row, 0..COLS, |words| {
            for (col, element) in words.chunks_exact_mut(modulus.words()).enumerate() {
                x.fill_with(|| {
                    state = state.wrapping_mul(0x9e37_79b9_7f4a_7c15).rotate_left(29).wrapping_add(1);
                    state
                });
                if col == row {
                    x.copy_from_slice(modulus.limbs());
                    x[0] -= 1;
                }
                modulus.reduce(&mut x);
                for (i, word) in element.iter_mut().enumerate() {
                    *word = (x[i / 2] >> (32 * (i % 2))) as u32;
                }
            }
        })?;
    }
    Ok(sample)
}

/// The weights in `window` times the first rows of the same matrix, plus its last rows.
fn product(method: &dyn Method, window: &Window<'_>) -> Result<Vec<u32>> {
    let (sample, rows) = (window.matrix, window.rows.len());
    let all: Vec<&[u32]> = (0..sample.rows()).map(|row| sample.row(row)).collect();
    let mut out = memory::zeroed(rows * sample.row_len())?;
    let mut outputs: Vec<&mut [u32]> = out.chunks_exact_mut(sample.row_len()).collect();
    let (terms, addends) = (&all[window.terms.clone()], Some(&all[all.len() - rows..]));
    method.prepare(window)?.apply(Job { terms, addends, outputs: &mut outputs }, &mut Scratch::default())?;
    Ok(out)
}
