//! Limits on what a file can make its reader allocate. A small compressed file can unpack to any size.

use crate::model::error::{Cause, Result};

/// A stated limit on something in a file.
#[derive(Clone, Copy)]
pub(crate) struct Limit {
    pub most: u64,
    /// What is counted, as the error names it.
    what: &'static str,
}

pub(crate) const COLUMNS: Limit = Limit::new(2_000_000, "cells in a row");
pub(crate) const ROW_BYTES: Limit = Limit::new(64 << 20, "bytes in a row");
/// Twice the rows of a spreadsheet, since a spreadsheet may export all its empty rows.
pub(crate) const EMPTY_ROWS: Limit = Limit::new(2 << 20, "empty rows one after another");

impl Limit {
    pub const fn new(most: u64, what: &'static str) -> Self {
        Self { most, what }
    }

    pub fn check(self, count: u64) -> Result<()> {
        if count <= self.most { Ok(()) } else { Err(self.passed(None).into()) }
    }

    #[inline]
    pub fn check_on_line(self, count: usize, line: u64) -> Result<()> {
        if count as u64 <= self.most { Ok(()) } else { Err(self.passed(Some(line)).into()) }
    }

    /// The error's cause when the limit is exceeded.
    #[cold]
    pub fn passed(self, line: Option<u64>) -> Cause {
        Cause::Limit { what: self.what, limit: self.most, line }
    }
}

/// Fails unless the process could allocate `bytes` more for `what`.
///
/// Call it before many small allocations, which would abort the process if one failed. The memory is reserved and not
/// touched, so the check costs nothing.
#[doc(hidden)]
pub fn check_room(bytes: u64, what: &'static str) -> Result<()> {
    let mut room = Vec::<u8>::new();
    let granted = usize::try_from(bytes).is_ok_and(|bytes| room.try_reserve_exact(bytes).is_ok());
    std::hint::black_box(&room);
    if granted { Ok(()) } else { Err(Cause::Memory { what, bytes }.into()) }
}

/// Fails if the process has no room to load so many messages, however short.
pub(crate) fn check_room_for_messages(messages: usize) -> Result<()> {
    /// About the bytes that loading takes for a message, apart from its values.
    const MESSAGE_BYTES: u64 = 350;
    check_room(MESSAGE_BYTES.saturating_mul(messages as u64), "the table's messages")
}

/// Adds up the memory of labels on a first pass, and fails as soon as they would not fit.
#[derive(Default)]
pub(crate) struct LabelRoom {
    bytes: u64,
    /// The total that the last check allowed for.
    granted: u64,
}

impl LabelRoom {
    /// What a label takes beside its text: a `String`, unused capacity in the vector, and the allocator's minimum.
    const OVERHEAD: u64 = 80;

    #[inline]
    pub fn add(&mut self, length: usize) -> Result<()> {
        self.bytes += length as u64 + Self::OVERHEAD;
        if self.bytes > self.granted {
            self.granted = self.bytes + (16 << 20);
            check_room(self.granted, "the table's labels")?;
        }
        Ok(())
    }
}
