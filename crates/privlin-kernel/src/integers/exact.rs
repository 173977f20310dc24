//! Exact sums of rows with integer weights.
//!
//! The terms of a sum are sorted by the type that they are stored in, and each type is added to the totals in passes of
//! its own. Vectors take what columns of a pass they can, and plain loops the rest.

use alloc::vec::Vec;
use core::ops::Range;

use super::run::{Integer, with_slice};
use super::split::{self, Remainders};
use super::total::Total;
use super::width::Width;
use super::{Instructions, Run, Table};
use crate::Result;
use crate::memory::{self, Scratch};
use crate::product::{expect_length, expect_within};

/// The rows that [`Table::sum`] computed last. It keeps its memory for the next.
#[derive(Default)]
pub struct Sums {
    cols: usize,
    /// One of the two holds the rows, and the other is empty.
    short: Vec<i64>,
    long: Vec<i128>,
    scratch: Scratch,
}

impl Sums {
    /// One row.
    ///
    /// # Panics
    /// Like indexing, if there is no such row.
    pub fn row(&self, index: usize) -> Run<'_> {
        let span = index * self.cols..(index + 1) * self.cols;
        if self.long.is_empty() { Run::I64(&self.short[span]) } else { Run::I128(&self.long[span]) }
    }
}

/// Some columns of a stored row, or of its remainders.
#[derive(Clone, Copy)]
pub(super) struct Term<'a> {
    pub(super) width: Width,
    /// What is stored counts units of 10^`tens`.
    pub(super) tens: u8,
    /// What is stored lies in −2^`bits`..2^`bits`.
    #[allow(dead_code, reason = "only vectors read it, and a target may have none")]
    pub(super) bits: u8,
    pub(super) bytes: &'a [u8],
    /// Its column among the weights.
    pub(super) column: usize,
}

/// At least one term, all of one width and unit, and the weights of all terms.
pub(super) struct Pass<'a> {
    pub(super) terms: &'a [Term<'a>],
    weights: &'a [i128],
    stride: usize,
    pub(super) cols: usize,
}

impl Pass<'_> {
    /// The weights of each output.
    pub(super) fn rows(&self) -> impl ExactSizeIterator<Item = &[i128]> {
        self.weights.chunks_exact(self.stride)
    }

    /// What one unit of the terms is worth.
    pub(super) fn unit(&self) -> u32 {
        split::factor(self.terms[0].tens)
    }
}

impl Table {
    /// Computes `weights`, row by row with a column for each of `terms`, times those rows, on the columns `cols`.
    ///
    /// It returns `false`, and computes nothing, unless the widths of what the rows hold show that every sum is a
    /// [`Centred`](super::Centred) integer as it stands.
    ///
    /// # Errors
    /// [`Error::Length`](crate::Error::Length), [`Error::OutOfRange`](crate::Error::OutOfRange) or
    /// [`Error::OutOfMemory`](crate::Error::OutOfMemory).
    pub fn sum(
        &self,
        instructions: Instructions,
        weights: &[i128],
        terms: &[usize],
        cols: Range<usize>,
        sums: &mut Sums,
    ) -> Result<bool> {
        let rows = weights.len().checked_div(terms.len()).unwrap_or(0);
        expect_length("weights", rows * terms.len(), weights.len())?;
        expect_within("columns", cols.end.max(cols.start), self.cols())?;
        self.expect_rows(terms)?;
        let bound = |weights: &[i128]| {
            let products =
                weights.iter().zip(terms).map(|(w, &row)| w.unsigned_abs().saturating_mul(self.largest(row)));
            products.fold(0, u128::saturating_add)
        };
        let bound = weights.chunks(terms.len().max(1)).map(bound).max().unwrap_or(0);
        if bound > self.centred().largest().min(i128::MAX as u128) {
            return Ok(false);
        }
        let Sums { short, long, scratch, .. } = sums;
        let (len, cols) = (rows.saturating_mul(cols.len()), cols.start..cols.end.max(cols.start));
        sums.cols = cols.len();
        if bound <= i64::MAX as u128 {
            long.clear();
            self.add(instructions, (weights, terms), cols, scratch, zeros(short, len)?)?;
        } else {
            short.clear();
            self.add(instructions, (weights, terms), cols, scratch, zeros(long, len)?)?;
        }
        Ok(true)
    }

    /// Adds `weights` times the rows `rows` to `out`, which has `cols.len()` totals for each row of weights.
    pub(super) fn add<S: Total>(
        &self,
        instructions: Instructions,
        (weights, rows): (&[i128], &[usize]),
        cols: Range<usize>,
        scratch: &mut Scratch,
        out: &mut [S],
    ) -> Result<()> {
        if out.is_empty() {
            return Ok(());
        }
        let mut terms = Vec::new();
        memory::reserve(&mut terms, rows.len())?;
        for (column, &row) in rows.iter().enumerate().filter(|&(_, &row)| self.largest(row) > 0) {
            let stored = self.row(row);
            let (width, tens, bits) = (stored.width, stored.tens, stored.extent.bits);
            terms.push(Term { width, tens, bits, bytes: self.bytes(row, cols.clone()), column });
            match self.remainders(row) {
                None => {}
                Some(Remainders::Dense(all)) => {
                    let (width, bytes) =
                        (Width { bytes: 4, signed: true }, bytemuck::cast_slice(&all[cols.clone()]));
                    terms.push(Term { width, tens: 0, bits: 30, bytes, column });
                }
                Some(sparse) => sparse.each(cols.clone(), |at, remainder| {
                    for (weights, out) in
                        weights.chunks_exact(rows.len()).zip(out.chunks_exact_mut(cols.len()))
                    {
                        out[at] = out[at].plus(S::of(weights[column]).times(S::of(remainder)));
                    }
                }),
            }
        }
        terms.sort_unstable_by_key(|term| (term.width, term.tens, term.column));
        for alike in terms.chunk_by(|a, b| (a.width, a.tens) == (b.width, b.tens)) {
            for terms in alike.chunks(depth(alike[0].width)) {
                let pass = Pass { terms, weights, stride: rows.len(), cols: cols.len() };
                let done = instructions.add(&pass, scratch, out)?;
                if done < pass.cols {
                    add_plainly(&pass, done, out);
                }
            }
        }
        Ok(())
    }
}

/// The most terms in a pass. The fewer, the larger the digits of weights whose sums still fit a vector's lanes.
fn depth(width: Width) -> usize {
    if width.bytes == 2 { 256 } else { 1024 }
}

fn zeros<S: Total>(totals: &mut Vec<S>, len: usize) -> Result<&mut [S]> {
    memory::refill(totals, core::iter::repeat_n(S::of(0), len))?;
    Ok(totals)
}

/// Adds a pass on the columns from `first` on.
fn add_plainly<S: Total>(pass: &Pass<'_>, first: usize, out: &mut [S]) {
    let unit = S::of(pass.unit().into());
    for (weights, out) in pass.rows().zip(out.chunks_exact_mut(pass.cols)) {
        for term in pass.terms {
            let weight = S::of(weights[term.column]).times(unit);
            with_slice!(term.width.read(term.bytes), values => add_multiple(&mut out[first..], weight, &values[first..]));
        }
    }
}

fn add_multiple<S: Total, T: Integer>(out: &mut [S], weight: S, values: &[T]) {
    out.iter_mut().zip(values).for_each(|(out, &value)| *out = out.plus(weight.times(S::of(value.into()))));
}
