//! Prefetches, spread through the arithmetic. Issued in one burst, they would stall it.

use alloc::vec::Vec;
use core::arch::x86_64::{_MM_HINT_T0, _mm_prefetch};

use crate::{Result, memory};

const LINE: usize = 64;

/// Units of rows that will be read or written soon.
#[derive(Default)]
pub(super) struct Prefetch {
    /// Where each starts. Never dereferenced, so it may lie beyond the end of its row.
    starts: Vec<*const u32>,
    next: usize,
    lines: usize,
    share: usize,
}

impl Prefetch {
    /// For at most `capacity` units at a time, of `words` words each.
    pub(super) fn new(capacity: usize, words: usize) -> Result<Self> {
        let mut starts = Vec::new();
        memory::reserve(&mut starts, capacity)?;
        Ok(Self { starts, next: 0, lines: words * size_of::<u32>() / LINE, share: 0 })
    }

    pub(super) fn clear(&mut self) {
        self.starts.clear();
        self.next = 0;
    }

    /// Queues the unit that starts at word `at` of each row.
    pub(super) fn queue(&mut self, rows: &[impl AsRef<[u32]>], at: usize) {
        self.starts.extend(rows.iter().map(|row| row.as_ref().as_ptr().wrapping_add(at)));
    }

    /// Arranges for the queue to be empty after `steps` steps.
    pub(super) fn spread_over(&mut self, steps: usize) {
        self.share = (self.starts.len() as u32).div_ceil(steps as u32) as usize;
    }

    #[inline]
    #[target_feature(enable = "avx2")]
    #[allow(unsafe_code, unused_unsafe, reason = "the intrinsic is safe only in later versions of Rust")]
    pub(super) fn step(&mut self) {
        let end = self.starts.len().min(self.next + self.share);
        for start in &self.starts[self.next..end] {
            for line in 0..self.lines {
                // SAFETY: a prefetch is a hint. It reads nothing and cannot fault, whatever the address.
                unsafe { _mm_prefetch::<_MM_HINT_T0>(start.cast::<i8>().wrapping_add(line * LINE)) };
            }
        }
        self.next = end;
    }
}
