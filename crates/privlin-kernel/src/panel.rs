//! What a back end provides.
//!
//! A matrix of weights is cut into panels, small enough that no sum within one overflows the back end's
//! accumulators. A back end prepares panels and applies them. Cutting, gathering, checks, threads and the
//! [`sweep`](crate::sweep) through memory are written once, outside it.

use alloc::boxed::Box;
use alloc::vec::Vec;
use core::ops::Range;

use crate::memory::Scratch;
use crate::{Result, Rows};

/// The size of a product.
#[derive(Clone, Copy)]
pub(crate) struct Shape {
    /// Rows of output.
    pub(crate) rows: usize,
    /// Terms in each sum.
    pub(crate) terms: usize,
    /// Elements in each row.
    pub(crate) cols: usize,
}

/// What a back end offers for one modulus.
pub(crate) type Methods = Vec<Box<dyn Method>>;

/// One way to multiply.
pub(crate) trait Method: Send + Sync {
    /// What products of this shape take, in any unit that the methods of one back end share.
    fn cost(&self, shape: Shape) -> usize;

    /// The most terms that a panel may have.
    fn depth(&self) -> usize;

    /// Lays out a window of at least one row, and of 1 to `depth` terms.
    fn prepare(&self, window: &Window<'_>) -> Result<Box<dyn Panel>>;
}

/// A rectangle of a matrix, laid out for one method.
pub(crate) trait Panel: Send + Sync {
    /// Does `job`, which has as many terms and outputs as the panel.
    fn apply(&self, job: Job<'_, '_>, scratch: &mut Scratch) -> Result<()>;
}

/// A rectangle of a matrix of weights.
pub(crate) struct Window<'a> {
    pub(crate) matrix: &'a Rows,
    pub(crate) rows: Range<usize>,
    pub(crate) terms: Range<usize>,
}

impl Window<'_> {
    /// The words of each of its rows.
    pub(crate) fn iter(&self) -> impl Iterator<Item = &[u32]> {
        let words = self.matrix.modulus().words();
        let span = self.terms.start * words..self.terms.end * words;
        self.rows.clone().map(move |row| &self.matrix.row(row)[span.clone()])
    }
}

/// `outputs[i] = addends[i] + Σ weights[i][j]·terms[j]`, on slices that all have one length, which is not 0.
pub(crate) struct Job<'a, 'out> {
    pub(crate) terms: &'a [&'a [u32]],
    /// With none, each output is added to in place.
    pub(crate) addends: Option<&'a [&'a [u32]]>,
    pub(crate) outputs: &'a mut [&'out mut [u32]],
}
