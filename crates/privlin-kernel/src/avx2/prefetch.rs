//! Prefetches, spread through the arithmetic. Issued in one burst, they would stall it.

use alloc::vec::Vec;
use core::arch::x86_64::{_MM_HINT_T0, _mm_prefetch};
use core::ops::Range;

/// Bytes in a cache line.
const LINE: usize = 64;
/// Words in a piece, the two lines that are prefetched together.
const PIECE: usize = 2 * LINE / size_of::<u32>();

/// How far along its rows a method prefetches that reads them where they lie, in words.
pub(super) const AHEAD: usize = 2 * PIECE;

/// Asks for the cache line at `address`, which need not be valid.
#[inline(always)]
#[allow(unsafe_code)]
pub(super) fn touch(address: *const u32) {
    // SAFETY: every x86-64 processor has this instruction. It is a hint, which reads nothing and cannot fault.
    unsafe { _mm_prefetch::<_MM_HINT_T0>(address.cast()) };
}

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

    /// Queues a span of words in each row. It may lie beyond their ends.
    pub(super) fn queue(&mut self, rows: &[impl AsRef<[u32]>], span: Range<usize>) {
        // Prefetching is optional, so a lack of memory for it is no error.
        if self.pieces.try_reserve(rows.len() * span.len().div_ceil(PIECE)).is_ok() {
            for row in rows {
                let start = row.as_ref().as_ptr();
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
