//! Weights of full size on rows of integers, by one of two strategies.
//!
//! A few sums of many terms, as in a share, are taken exactly in 256 bits and reduced once. Anything else is widened
//! for the modular kernel, a tile at a time.

use alloc::vec::Vec;
use core::ops::Range;

use super::montgomery::Montgomery;
use super::total::Long;
use super::{Instructions, Run, Table};
use crate::hints::touch;
use crate::kernel::Cuts;
use crate::memory::{self, Scratch};
use crate::product::{expect_length, expect_within};
use crate::{Error, Kernel, KernelMatrix, Result, Rows};

/// The words of a tile, which stays in the second-level cache between being widened and being read.
const TILE_WORDS: usize = 1 << 16;
/// Tiles are a multiple of this many columns wide.
const COLUMN_STEP: usize = 64;
/// Exact sums pay from this many terms on, divided by the square of an element's limbs, and for up to so many outputs.
const EXACT_TERMS: usize = 96;
const EXACT_ROWS: usize = 32;
/// The columns of their tiles.
const EXACT_TILE: usize = 2048;

/// A matrix as [`Table::prepare`] laid it out, for that table.
#[derive(Debug)]
pub struct TableMatrix<'a> {
    table: &'a Table,
    instructions: Instructions,
    rows: usize,
    terms: usize,
    /// The columns of a tile.
    tile: usize,
    strategy: Strategy,
}

#[derive(Debug)]
enum Strategy {
    /// The weights, row by row, scaled for the reduction.
    Exact(Vec<i128>, Montgomery),
    /// Slices of so few columns that a tile of their terms stays in the cache. All but the last have `depth`.
    Widened { depth: usize, slices: Vec<KernelMatrix> },
}

/// A matrix, the rows that it weighs, and either no rows or one to add to each row of the result.
pub type Product<'a> = (&'a TableMatrix<'a>, &'a [usize], &'a [usize]);

/// One tile of one product.
struct Task<'a, 'out> {
    product: Product<'a>,
    cols: Range<usize>,
    outputs: Vec<&'out mut [u32]>,
}

/// Memory that one task leaves for the next.
#[derive(Default)]
struct Room {
    scratch: Scratch,
    totals: Vec<Long>,
    integers: Vec<i128>,
    wide: Option<Rows>,
    sums: Option<Rows>,
}

impl Table {
    /// Lays `matrix` out, as [`Kernel::prepare`] does, for any number of products on about `cols` columns.
    ///
    /// # Errors
    /// Those of [`Kernel::prepare`].
    pub fn prepare(
        &self,
        kernel: &Kernel,
        instructions: Instructions,
        matrix: &Rows,
        cols: usize,
    ) -> Result<TableMatrix<'_>> {
        let (modulus, rows, terms) = (matrix.modulus(), matrix.rows(), matrix.cols());
        if modulus != self.centred().modulus() {
            return Err(Error::ModulusMismatch);
        }
        let prepared =
            |tile, strategy| Ok(TableMatrix { table: self, instructions, rows, terms, tile, strategy });
        // Fewer than 2^32 entries of 94 bits, and an addend, leave a total within the reach of the reduction.
        if (EXACT_TERMS / modulus.limbs().len().pow(2)..=u32::MAX as usize).contains(&terms)
            && rows <= EXACT_ROWS
            && cols >= COLUMN_STEP
            && instructions.has_vectors()
            && !self.has_longest_rows()
            && modulus.is_odd()
            && let Some(montgomery) = Montgomery::new(modulus)
        {
            let (mut weights, mut row) = (Vec::new(), Vec::new());
            memory::reserve(&mut weights, rows * terms)?;
            for index in 0..rows {
                self.centred().read_words(matrix.row(index), &mut row);
                weights.extend(row.iter().map(|&weight| montgomery.scale(weight)));
            }
            return prepared(EXACT_TILE, Strategy::Exact(weights, montgomery));
        }
        // Each slice costs a reduction for each output, so many outputs want deep slices.
        let (cuts, words) = (Cuts::new(terms, rows.saturating_mul(16).clamp(64, 1024)), modulus.words());
        let tile = (TILE_WORDS / words / (cuts.step + rows)).max(1).next_multiple_of(COLUMN_STEP);
        let mut slices = Vec::new();
        memory::reserve(&mut slices, cuts.count)?;
        for terms in cuts.iter() {
            let mut slice = Rows::zeros(modulus, rows, terms.len())?;
            for (row, to) in slice.rows_mut().enumerate() {
                to.copy_from_slice(&matrix.row(row)[terms.start * words..terms.end * words]);
            }
            slices.push(kernel.prepare(&slice, tile.min(cols))?);
        }
        prepared(tile, Strategy::Widened { depth: cuts.step, slices })
    }

    /// As [`Rows::combine_from`]: the rows of `products`, in order, overwrite those of `out` from `first` on, with as
    /// many columns as it has, from `column` on.
    ///
    /// # Errors
    /// Those of [`Rows::combine`].
    ///
    /// # Panics
    /// If a matrix was prepared by another table.
    pub fn combine_from(
        &self,
        column: usize,
        products: &[Product<'_>],
        out: &mut Rows,
        first: usize,
    ) -> Result<()> {
        if self.centred().modulus() != out.modulus() {
            return Err(Error::ModulusMismatch);
        }
        let (cols, words, mut end) = (out.cols(), out.modulus().words(), first);
        expect_within("columns", column.saturating_add(cols), self.cols())?;
        for &(weights, terms, addends) in products {
            assert!(core::ptr::eq(weights.table, self), "the weights were prepared by another table");
            expect_length("terms", weights.terms, terms.len())?;
            expect_length("addends", if addends.is_empty() { 0 } else { weights.rows }, addends.len())?;
            self.expect_rows(terms).and(self.expect_rows(addends))?;
            end = end.saturating_add(weights.rows);
        }
        expect_within("rows of output", end, out.rows())?;

        let (mut rows, mut tasks) = (out.rows_mut().skip(first), Vec::new());
        for &product in products.iter().filter(|product| product.0.rows > 0) {
            let (tile, known) = (product.0.tile, tasks.len());
            tasks.extend((0..cols).step_by(tile).map(|start| {
                let cols = column + start..column + cols.min(start + tile);
                Task { product, cols, outputs: Vec::with_capacity(product.0.rows) }
            }));
            for row in rows.by_ref().take(product.0.rows) {
                tasks[known..]
                    .iter_mut()
                    .zip(row.chunks_mut(tile * words))
                    .for_each(|(task, part)| task.outputs.push(part));
            }
        }
        #[cfg(feature = "parallel")]
        if tasks.len() > 1 && rayon::current_num_threads() > 1 {
            use rayon::prelude::*;
            return tasks.par_iter_mut().try_for_each_init(Room::default, |room, task| self.run(task, room));
        }
        let mut room = Room::default();
        tasks.iter_mut().try_for_each(|task| self.run(task, &mut room))
    }

    fn run(&self, task: &mut Task<'_, '_>, room: &mut Room) -> Result<()> {
        match &task.product.0.strategy {
            Strategy::Exact(weights, montgomery) => self.run_exactly(weights, *montgomery, task, room),
            Strategy::Widened { depth, slices } => self.run_widened(*depth, slices, task, room),
        }
    }

    fn run_exactly(
        &self,
        weights: &[i128],
        montgomery: Montgomery,
        task: &mut Task<'_, '_>,
        room: &mut Room,
    ) -> Result<()> {
        let ((prepared, terms, addends), cols) = (task.product, task.cols.clone());
        memory::refill(&mut room.totals, core::iter::repeat_n([0; 2], prepared.rows * cols.len()))?;
        for (totals, &row) in room.totals.chunks_mut(cols.len()).zip(addends) {
            let run = self.read(row, cols.clone(), &mut room.integers);
            totals.iter_mut().enumerate().for_each(|(at, total)| *total = [0, run.get(at) as u128]);
        }
        self.add(prepared.instructions, (weights, terms), cols.clone(), &mut room.scratch, &mut room.totals)?;
        for (totals, output) in room.totals.chunks(cols.len()).zip(&mut task.outputs) {
            // Below 2^127, a residue is its own integer.
            room.integers.clear();
            room.integers.extend(totals.iter().map(|&total| montgomery.reduce(total) as i128));
            self.centred().widen_plainly(Run::I128(&room.integers), output);
        }
        Ok(())
    }

    /// The first rows of `wide` hold the sums so far, and the others a slice's terms.
    fn run_widened(
        &self,
        depth: usize,
        slices: &[KernelMatrix],
        task: &mut Task<'_, '_>,
        room: &mut Room,
    ) -> Result<()> {
        let ((prepared, terms, addends), cols) = (task.product, task.cols.clone());
        let (modulus, rows, len) = (self.centred().modulus(), prepared.rows, cols.len());
        let wide = match room.wide.take().filter(|wide| wide.rows() >= rows + depth && wide.cols() >= len) {
            Some(wide) => room.wide.insert(wide),
            None => room.wide.insert(Rows::zeros(modulus, rows + depth, len)?),
        };
        let sums = match room.sums.take().filter(|sums| sums.rows() >= rows && sums.cols() == len) {
            Some(sums) => room.sums.insert(sums),
            None => room.sums.insert(Rows::zeros(modulus, rows, len)?),
        };
        let mut widen = |rows: &[usize], wide: &mut Rows, first: usize| {
            for (at, (&row, words)) in rows.iter().zip(wide.rows_mut().skip(first)).enumerate() {
                rows.get(at + 2).into_iter().for_each(|&ahead| self.prefetch(ahead, cols.clone()));
                prepared.instructions.widen(
                    self.centred(),
                    self.read(row, cols.clone(), &mut room.integers),
                    words,
                );
            }
        };
        let len = len * modulus.words();
        wide.rows_mut().take(rows).skip(addends.len()).for_each(|sum| sum.fill(0));
        widen(addends, wide, 0);
        let places = Vec::from_iter(0..rows + depth);
        for (slice, terms) in slices.iter().zip(terms.chunks(depth)) {
            widen(terms, wide, rows);
            let product = crate::Product::new(slice, &places[rows..][..terms.len()]).plus(&places[..rows]);
            wide.combine_from(0, &[product], sums, 0)?;
            wide.rows_mut().zip(0..rows).for_each(|(sum, row)| sum[..len].copy_from_slice(sums.row(row)));
        }
        task.outputs
            .iter_mut()
            .enumerate()
            .for_each(|(row, output)| output.copy_from_slice(&wide.row(row)[..len]));
        Ok(())
    }

    /// A tile's runs are too short for the processor to foresee.
    fn prefetch(&self, row: usize, cols: Range<usize>) {
        self.bytes(row, cols).iter().step_by(64).take(32).for_each(|byte| touch(byte));
    }
}
