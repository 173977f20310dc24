//! Turns checked products into jobs for their panels, and shares the jobs among threads.

use alloc::vec::Vec;
use core::ops::Range;

use crate::memory::{self, Scratch};
use crate::panel::Job;
use crate::{Product, Result, Rows};

/// The columns of some rows that products read.
pub(crate) struct Source<'a> {
    pub(crate) rows: &'a Rows,
    /// In words.
    pub(crate) span: Range<usize>,
    /// How far apart the rows of the output start.
    pub(crate) stride: usize,
}

/// Overwrites `out`, whole rows with the stride that `source` gives, with `products` of `source`.
pub(crate) fn run(source: &Source<'_>, products: &[Product<'_>], out: &mut [u32]) -> Result<()> {
    if out.is_empty() {
        return Ok(());
    }
    #[cfg(feature = "parallel")]
    if let Some(grain) = threads::grain(source, products) {
        return threads::share(source, products, out, grain);
    }
    run_here(source, products, out)
}

fn run_here(source: &Source<'_>, products: &[Product<'_>], out: &mut [u32]) -> Result<()> {
    let mut worker = Worker::new(source.rows, source.span.clone());
    let mut rows = out.chunks_exact_mut(source.stride).map(|row| &mut row[..source.span.len()]);
    let mut outputs = Vec::new();
    for product in products {
        for (band, span) in product.weights.bands().iter().enumerate() {
            memory::refill(&mut outputs, rows.by_ref().take(span.len()))?;
            worker.run(product, band, &mut outputs)?;
        }
    }
    Ok(())
}

/// Computes the same span of words in row after row, reusing its memory.
struct Worker<'a> {
    source: &'a Rows,
    span: Range<usize>,
    terms: Vec<&'a [u32]>,
    addends: Vec<&'a [u32]>,
    scratch: Scratch,
}

impl<'a> Worker<'a> {
    fn new(source: &'a Rows, span: Range<usize>) -> Self {
        Self { source, span, terms: Vec::new(), addends: Vec::new(), scratch: Scratch::default() }
    }

    fn run(&mut self, product: &Product<'_>, band: usize, outputs: &mut [&mut [u32]]) -> Result<()> {
        let gather = |&index: &usize| &self.source.row(index)[self.span.clone()];
        let mut addends = None;
        if let Some(indices) = product.addends {
            let indices = &indices[product.weights.bands().piece(band)];
            memory::refill(&mut self.addends, indices.iter().map(gather))?;
            addends = Some(self.addends.as_slice());
        } else {
            outputs.iter_mut().for_each(|output| output.fill(0));
        }
        // The first panel takes in the addends, and the others add to what it wrote.
        for (terms, panel) in product.weights.band(band) {
            memory::refill(&mut self.terms, product.terms[terms].iter().map(gather))?;
            panel.apply(Job { terms: &self.terms, addends: addends.take(), outputs }, &mut self.scratch)?;
        }
        for (output, addend) in outputs.iter_mut().zip(addends.unwrap_or_default()) {
            output.copy_from_slice(addend);
        }
        Ok(())
    }
}

#[cfg(feature = "parallel")]
mod threads {
    use rayon::prelude::*;

    use super::{Product, Result, Source, Vec, Worker, memory, run_here};

    /// The least work that is worth another thread, in products of two words: about 50 µs.
    const LEAST_WORK: usize = 1 << 20;
    /// Several tasks for each thread even out what the estimate of the work misses.
    const TASKS_PER_THREAD: usize = 8;
    /// Rows are cut at multiples of this many elements, so that only their ends fill a vector in part.
    const COLUMN_STEP: usize = 64;

    fn work(source: &Source<'_>, products: &[Product<'_>]) -> usize {
        let weights =
            products.iter().map(|product| product.weights.rows().saturating_mul(product.terms.len() + 1));
        let each = source.span.len().saturating_mul(source.rows.modulus().words());
        weights.fold(0, usize::saturating_add).saturating_mul(each)
    }

    /// The work of one task, unless one thread had better do it all. Small jobs do not even start the pool.
    pub(super) fn grain(source: &Source<'_>, products: &[Product<'_>]) -> Option<usize> {
        let work = work(source, products);
        (work > LEAST_WORK && rayon::current_num_threads() > 1)
            .then(|| LEAST_WORK.max(work / (TASKS_PER_THREAD * rayon::current_num_threads())))
    }

    /// Halves the list until a part is one task, or one product.
    pub(super) fn share(
        source: &Source<'_>,
        products: &[Product<'_>],
        out: &mut [u32],
        grain: usize,
    ) -> Result<()> {
        let tasks = work(source, products).div_ceil(grain);
        if tasks <= 1 {
            return run_here(source, products, out);
        }
        if let [product] = products {
            return share_one(source, product, out, tasks);
        }
        let (left, right) = products.split_at(products.len() / 2);
        let rows: usize = left.iter().map(|product| product.weights.rows()).sum();
        let (above, below) = out.split_at_mut(rows * source.stride);
        let (left, right) =
            rayon::join(|| share(source, left, above, grain), || share(source, right, below, grain));
        left.and(right)
    }

    /// Cuts one product by bands and, where those are too few, by columns.
    fn share_one(source: &Source<'_>, product: &Product<'_>, out: &mut [u32], tasks: usize) -> Result<()> {
        let (len, stride, bands) = (source.span.len(), source.stride, product.weights.bands());
        let cols = (len / source.rows.modulus().words())
            .div_ceil(tasks.div_ceil(bands.count))
            .next_multiple_of(COLUMN_STEP);
        let width = cols * source.rows.modulus().words();
        let count = len.div_ceil(width);
        out.par_chunks_mut(bands.step * stride).enumerate().try_for_each(|(band, out)| {
            let mut pieces = Vec::new();
            memory::refill(&mut pieces, (0..count).map(|_| Vec::new()))?;
            pieces.iter_mut().try_for_each(|outputs| memory::reserve(outputs, bands.step))?;
            for row in out.chunks_exact_mut(stride) {
                pieces
                    .iter_mut()
                    .zip(row[..len].chunks_mut(width))
                    .for_each(|(outputs, part)| outputs.push(part));
            }
            pieces.par_iter_mut().enumerate().try_for_each(|(piece, outputs)| {
                let start = source.span.start + piece * width;
                Worker::new(source.rows, start..source.span.end.min(start + width))
                    .run(product, band, outputs)
            })
        })
    }
}
