//! Prefetches, spread through the arithmetic. Issued in one burst, they would stall it.

use alloc::vec::Vec;
use core::ops::Range;

use crate::hints::touch;

/// Bytes in a cache line.
const LINE: usize = 64;
/// Words in a piece, the two lines that are prefetched together.
const PIECE: usize = 2 * LINE / size_of::<u32>();

/// How far along its rows a method prefetches that reads them where they lie, in words.
pub(super) const AHEAD: usize = 2 * PIECE;

/// Pieces of rows that will be read or written soon.
#[derive(Default)]
pub(super) struct Prefetch {
    pieces: Vec<*const u32>,
    next: usize,
    share: usize,
}

impl Prefetch {
    pub(super) fn clear(&mut self) {
        self.pieces.clear();
        self.next = 0;
    }

    /// Queues a span of words in each of the rows that start at `rows`. It may lie beyond their ends.
    pub(super) fn queue(&mut self, rows: impl ExactSizeIterator<Item = *const u32>, span: Range<usize>) {
        // Prefetching is optional, so a lack of memory for it is no error.
        if self.pieces.try_reserve(rows.len() * span.len().div_ceil(PIECE)).is_ok() {
            for start in rows {
                self.pieces.extend(span.clone().step_by(PIECE).map(|at| start.wrapping_add(at)));
            }
        }
    }

    /// Arranges for the queue to be empty after `steps` steps.
    pub(super) fn spread_over(&mut self, steps: usize) {
        self.share = self.pieces.len().div_ceil(steps);
    }

    #[inline(always)]
    pub(super) fn step(&mut self) {
        if self.next < self.pieces.len() {
            for piece in self.pieces[self.next..].iter().take(self.share) {
                touch(*piece);
                touch(piece.wrapping_byte_add(LINE));
            }
            self.next += self.share;
        }
    }
}
