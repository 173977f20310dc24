//! Writing an answer: a header, pieces along N, and an end.
//!
//! A piece lists every row of every plane on its positions, so it can be far larger than memory. It is therefore
//! written in [`Step`]s, most of which compute one [`Tile`] of a few rows. Each thread takes a [`Job`] of consecutive
//! steps. A piece may span several jobs, so its checksum is filled in afterwards, as their bytes are sent in order.

use ark_std::vec::Vec;
use core::hash::Hasher;
use core::iter::once;
use core::ops::Range;

use twox_hash::XxHash64;

use super::{END, PIECE, Request, row};
use crate::error::{Error, Result, check_index, check_shape};
use crate::field::Field;
use crate::protocol::{Dataset, Scratch, Tile, Values};
use crate::wire::header::Kind;
use crate::wire::{CHECKSUM, final_checksum};

/// The most entries in a tile, and the most weights, unless a single row has more.
const TILE_ENTRIES: usize = 1 << 19;
/// The most rows in a tile.
const TILE_ROWS: usize = 1 << 10;
/// The multiply-adds in one thread's job, capped so that output streams steadily.
const JOB_COST: usize = 1 << 28;
/// The least cost that is counted for an entry of the answer. This bounds the bytes that a job holds.
const ENTRY_COST: usize = JOB_COST >> 16;
/// The least cost that is counted for a step. This bounds the steps that a job holds.
const STEP_COST: usize = JOB_COST >> 12;

/// A part of the work of writing a piece.
enum Step<'a, F> {
    /// Writes the start of a piece on these positions of the table.
    Open(Range<usize>),
    /// Computes and packs a tile on one plane. `cost` is in multiply-adds.
    Rows { plane: &'a Dataset<F>, tile: Tile<'a, F>, cost: usize },
    /// Leaves a gap for the checksum of the piece.
    Close,
}

/// Consecutive steps for one thread, and the bytes that they give.
struct Job<'a, F> {
    steps: Vec<Step<'a, F>>,
    scratch: Scratch,
    bytes: Vec<u8>,
    /// Where checksums belong in `bytes`.
    gaps: Vec<usize>,
}

impl<F: Field> Request<F> {
    /// The bytes that start the answer.
    #[doc(hidden)]
    pub fn answer_header(&self) -> Vec<u8> {
        let mut out = Kind::PACKED_ANSWER.start();
        out.extend(final_checksum(self.bytes()).to_le_bytes());
        out
    }

    /// Computes the answer on the table's planes, and hands its bytes to `sink` as they are ready: the header before
    /// any work, then the pieces, then the end. It holds a few megabytes for each thread, whatever the answer's size.
    /// The first error of `sink` ends the work.
    pub fn stream_answer<E: From<Error>>(
        &self,
        planes: &[&Dataset<F>],
        mut sink: impl FnMut(&[u8]) -> core::result::Result<(), E>,
    ) -> core::result::Result<(), E> {
        let length = self.check_planes(planes, 0)?;
        check_shape("the length N of the dataset's messages", self.content.table.length, length)?;
        sink(&self.answer_header())?;
        self.stream_pieces(planes, 0, &mut sink)?;
        sink(&END)
    }

    /// As [`stream_answer`](Self::stream_answer), but only the pieces for a shard: planes that hold the table's
    /// positions from `first` on. The [header](Self::answer_header), the pieces of all shards in order, and [`END`]
    /// make an answer.
    #[doc(hidden)]
    pub fn stream_pieces<E: From<Error>>(
        &self,
        planes: &[&Dataset<F>],
        first: usize,
        mut sink: impl FnMut(&[u8]) -> core::result::Result<(), E>,
    ) -> core::result::Result<(), E> {
        let mut outcome = Ok(());
        self.write_pieces(planes, first, &mut |bytes| {
            outcome = sink(bytes);
            outcome.is_ok()
        })?;
        outcome
    }

    /// Checks that the planes have one shape, which fits the table from position `first` on. Returns their length.
    fn check_planes(&self, planes: &[&Dataset<F>], first: usize) -> Result<usize> {
        check_shape("the number of planes", self.planes(), planes.len())?;
        let table = self.content.table;
        let length = planes[0].length();
        for plane in planes {
            check_shape("the number of messages of the dataset", table.messages, plane.messages())?;
            check_shape("the length of a plane's messages", length, plane.length())?;
        }
        check_index(first.saturating_add(length - 1), table.length)?;
        Ok(length)
    }

    /// The body of [`stream_pieces`](Self::stream_pieces), compiled once for all sinks. It stops if `sink` returns `false`.
    fn write_pieces(
        &self,
        planes: &[&Dataset<F>],
        first: usize,
        sink: &mut dyn FnMut(&[u8]) -> bool,
    ) -> Result<()> {
        let length = self.check_planes(planes, first)?;
        let mut steps = (0..length).step_by(PIECE).flat_map(|start| {
            let positions = start..length.min(start + PIECE);
            let open = Step::Open(first + positions.start..first + positions.end);
            let tiles = planes.iter().flat_map(move |plane| self.tiles(plane, positions.clone()));
            once(open).chain(tiles).chain(once(Step::Close))
        });
        let mut jobs: Vec<Job<'_, F>> = (0..threads()).map(|_| Job::new()).collect();
        let seed = final_checksum(self.bytes());
        let mut hasher = XxHash64::with_seed(seed);
        loop {
            for job in &mut jobs {
                job.take_steps(&mut steps);
            }
            jobs.retain(|job| !job.steps.is_empty());
            if jobs.is_empty() {
                return Ok(());
            }
            compute_all(&mut jobs)?;
            for job in &mut jobs {
                job.fill_in_checksums(&mut hasher, seed);
                if !sink(&job.bytes) {
                    return Ok(());
                }
            }
        }
    }

    /// The steps that compute all rows on one plane at `positions`, in the order of the answer.
    fn tiles<'a>(
        &'a self,
        plane: &'a Dataset<F>,
        positions: Range<usize>,
    ) -> impl Iterator<Item = Step<'a, F>> {
        self.blocks().flat_map(move |block| {
            let positions = positions.clone();
            let tile_rows = (TILE_ENTRIES / positions.len().max(block.terms())).clamp(1, TILE_ROWS);
            (0..block.rows()).step_by(tile_rows).map(move |first_row| {
                let rows = first_row..block.rows().min(first_row + tile_rows);
                let cost = (rows.len() * positions.len()).saturating_mul(block.terms().max(ENTRY_COST));
                let tile =
                    Tile { basis: block.basis, messages: block.messages, rows, positions: positions.clone() };
                Step::Rows { plane, tile, cost }
            })
        })
    }
}

impl<'a, F: Field> Job<'a, F> {
    fn new() -> Self {
        Self { steps: Vec::new(), scratch: Scratch::default(), bytes: Vec::new(), gaps: Vec::new() }
    }

    /// Replaces its steps by the next ones, until they cost [`JOB_COST`] or none is left.
    fn take_steps(&mut self, steps: &mut dyn Iterator<Item = Step<'a, F>>) {
        self.steps.clear();
        let mut left = JOB_COST;
        while left > 0
            && let Some(step) = steps.next()
        {
            let cost = match step {
                Step::Rows { cost, .. } => cost.max(STEP_COST),
                Step::Open(_) | Step::Close => STEP_COST,
            };
            left = left.saturating_sub(cost);
            self.steps.push(step);
        }
    }

    /// Writes a checksum into each gap. `hasher` carries an unfinished piece over from one job to the next, and starts
    /// from `seed` for each new piece.
    fn fill_in_checksums(&mut self, hasher: &mut XxHash64, seed: u64) {
        let mut hashed = 0;
        for gap in self.gaps.drain(..) {
            hasher.write(&self.bytes[hashed..gap]);
            self.bytes[gap..][..CHECKSUM].copy_from_slice(&hasher.finish().to_le_bytes());
            *hasher = XxHash64::with_seed(seed);
            hashed = gap + CHECKSUM;
        }
        hasher.write(&self.bytes[hashed..]);
    }

    /// Replaces its bytes by those of its steps.
    fn compute(&mut self) -> Result<()> {
        let Self { steps, scratch, bytes, gaps } = self;
        bytes.clear();
        for step in steps {
            match step {
                Step::Open(positions) => {
                    bytes.extend((positions.len() as u16).to_le_bytes());
                    bytes.extend((positions.start as u64).to_le_bytes());
                }
                Step::Rows { plane, tile, .. } => {
                    plane.compute_tile(tile, scratch, &mut |values| put_row(values, bytes))?;
                }
                Step::Close => {
                    gaps.push(bytes.len());
                    bytes.extend([0; CHECKSUM]);
                }
            }
        }
        Ok(())
    }
}

fn put_row(values: Values<'_>, out: &mut Vec<u8>) {
    match values {
        Values::Integers(run) => row::pack(run, out),
        Values::Elements(bytes) => {
            out.push(row::ELEMENTS);
            out.extend_from_slice(bytes);
        }
    }
}

fn threads() -> usize {
    #[cfg(feature = "parallel")]
    return rayon::current_num_threads();
    #[cfg(not(feature = "parallel"))]
    1
}

fn compute_all<F: Field>(jobs: &mut [Job<'_, F>]) -> Result<()> {
    #[cfg(feature = "parallel")]
    if jobs.len() > 1 {
        use rayon::prelude::*;
        return jobs.par_iter_mut().try_for_each(Job::compute);
    }
    jobs.iter_mut().try_for_each(Job::compute)
}
