//! Writing an answer: a header, pieces along N, and an end.
//!
//! A piece lists every row of every plane on its positions, so it can be far larger than memory. It is computed and
//! sent in bands of a few rows. Threads each take a stretch of bands, and the checksums are filled in afterwards.

use ark_std::vec::Vec;
use core::hash::Hasher;
use core::iter::once;
use core::ops::Range;

use twox_hash::XxHash64;

use super::{END, PIECE, Request, row};
use crate::error::{Error, Result, check_index, check_shape};
use crate::field::Field;
use crate::protocol::{Band, Dataset, Scratch, Values};
use crate::wire::header::Kind;
use crate::wire::{CHECKSUM, final_checksum};

/// The most entries, and the most weights, of a band of more than one row.
const BAND: usize = 1 << 19;
const BAND_ROWS: usize = 1 << 10;
/// A stretch is full at this many multiply-adds, so that bytes keep coming.
const STRETCH: usize = 1 << 28;
/// The multiply-adds that count for an entry, and for a step, which bounds a stretch's memory too.
const ENTRY_COST: usize = STRETCH >> 16;
const STEP_COST: usize = STRETCH >> 12;

enum Step<'a, F> {
    /// The start of a piece on these positions of the table.
    Open(Range<usize>),
    Rows(&'a Dataset<F>, Band<'a, F>, usize),
    /// The checksum of a piece.
    Close,
}

/// Consecutive steps for one thread, and their bytes.
struct Stretch<'a, F> {
    steps: Vec<Step<'a, F>>,
    scratch: Scratch,
    bytes: Vec<u8>,
    /// Where checksums belong in `bytes`.
    gaps: Vec<usize>,
}

impl<F: Field> Request<F> {
    /// The bytes that start the answer.
    pub fn answer_header(&self) -> Vec<u8> {
        let mut out = Kind::PACKED_ANSWER.start();
        out.extend(final_checksum(self.bytes()).to_le_bytes());
        out
    }

    /// Computes the answer on the table's planes, and hands its bytes to `sink` as they are ready: the header before
    /// any work, then the pieces, then [`END`]. It holds a few megabytes for each thread, whatever the answer's size.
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

    /// The length that all planes have.
    fn check_planes(&self, planes: &[&Dataset<F>], first: usize) -> Result<usize> {
        check_shape("the number of planes", self.planes(), planes.len())?;
        let (table, length) = (self.content.table, planes[0].length());
        for plane in planes {
            check_shape("the number of messages of the dataset", table.messages, plane.messages())?;
            check_shape("the length of a plane's messages", length, plane.length())?;
        }
        check_index(first.saturating_add(length - 1), table.length).map(|()| length)
    }

    /// `sink` says whether to go on.
    fn write_pieces(
        &self,
        planes: &[&Dataset<F>],
        first: usize,
        sink: &mut dyn FnMut(&[u8]) -> bool,
    ) -> Result<()> {
        let length = self.check_planes(planes, first)?;
        let mut steps = (0..length).step_by(PIECE).flat_map(|start| {
            let cols = start..length.min(start + PIECE);
            let open = Step::Open(first + cols.start..first + cols.end);
            let bands = planes.iter().flat_map(move |plane| self.bands(plane, cols.clone()));
            once(open).chain(bands).chain(once(Step::Close))
        });
        let empty = |_| Stretch {
            steps: Vec::new(),
            scratch: Scratch::default(),
            bytes: Vec::new(),
            gaps: Vec::new(),
        };
        let mut stretches: Vec<Stretch<'_, F>> = (0..threads()).map(empty).collect();
        let seed = final_checksum(self.bytes());
        let mut hasher = XxHash64::with_seed(seed);
        loop {
            let count =
                stretches.iter_mut().map(|stretch| stretch.fill(&mut steps)).filter(|&any| any).count();
            if count == 0 {
                return Ok(());
            }
            compute(&mut stretches[..count])?;
            for Stretch { bytes, gaps, .. } in &mut stretches[..count] {
                let mut hashed = 0;
                for gap in gaps.drain(..) {
                    hasher.write(&bytes[hashed..gap]);
                    bytes[gap..][..CHECKSUM].copy_from_slice(&hasher.finish().to_le_bytes());
                    (hasher, hashed) = (XxHash64::with_seed(seed), gap + CHECKSUM);
                }
                hasher.write(&bytes[hashed..]);
                if !sink(bytes) {
                    return Ok(());
                }
            }
        }
    }

    fn bands<'a>(&'a self, plane: &'a Dataset<F>, cols: Range<usize>) -> impl Iterator<Item = Step<'a, F>> {
        self.blocks().flat_map(move |block| {
            let (cols, step) = (cols.clone(), (BAND / cols.len().max(block.terms())).clamp(1, BAND_ROWS));
            (0..block.rows()).step_by(step).map(move |row| {
                let rows = row..block.rows().min(row + step);
                let cost = (rows.len() * cols.len()).saturating_mul(block.terms().max(ENTRY_COST));
                let band = Band { basis: block.basis, messages: block.messages, rows, cols: cols.clone() };
                Step::Rows(plane, band, cost)
            })
        })
    }
}

impl<'a, F: Field> Stretch<'a, F> {
    /// Takes the next steps, and says whether there were any.
    fn fill(&mut self, steps: &mut dyn Iterator<Item = Step<'a, F>>) -> bool {
        self.steps.clear();
        let mut left = STRETCH;
        while left > 0
            && let Some(step) = steps.next()
        {
            left = left.saturating_sub(STEP_COST.max(if let Step::Rows(.., cost) = step { cost } else { 0 }));
            self.steps.push(step);
        }
        !self.steps.is_empty()
    }

    fn compute(&mut self) -> Result<()> {
        let Self { steps, scratch, bytes, gaps } = self;
        bytes.clear();
        for step in steps {
            match step {
                Step::Open(positions) => {
                    bytes.extend((positions.len() as u16).to_le_bytes());
                    bytes.extend((positions.start as u64).to_le_bytes());
                }
                Step::Rows(plane, band, _) => {
                    plane.compute(band, scratch, &mut |values| put(values, bytes))?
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

fn put(values: Values<'_>, out: &mut Vec<u8>) {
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

fn compute<F: Field>(stretches: &mut [Stretch<'_, F>]) -> Result<()> {
    #[cfg(feature = "parallel")]
    if stretches.len() > 1 {
        use rayon::prelude::*;
        return stretches.par_iter_mut().try_for_each(Stretch::compute);
    }
    stretches.iter_mut().try_for_each(Stretch::compute)
}
