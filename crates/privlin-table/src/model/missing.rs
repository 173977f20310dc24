//! Which cells of a message are missing.

use std::ops::Range;

/// Runs of missing cells, each as two LEB128 numbers: the cells present before it, and its length.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Runs(Vec<u8>);

impl Runs {
    /// Checks bytes that were read. `None` unless they are runs, none empty, within `length` cells.
    pub fn from_bytes(bytes: Vec<u8>, length: usize) -> Option<Self> {
        let mut rest = &bytes[..];
        let mut end = 0;
        while !rest.is_empty() {
            end = next_run(&mut rest, end).filter(|run| !run.is_empty() && run.end <= length)?.end;
        }
        Some(Self(bytes))
    }

    pub fn bytes(&self) -> &[u8] {
        &self.0
    }

    pub fn iter(&self) -> impl Iterator<Item = Range<usize>> {
        let mut rest = &self.0[..];
        let mut end = 0;
        std::iter::from_fn(move || next_run(&mut rest, end).inspect(|run| end = run.end))
    }
}

/// Takes a run off the front of `bytes`. The run before it ended at `after`.
fn next_run(bytes: &mut &[u8], after: usize) -> Option<Range<usize>> {
    let start = after.checked_add(next_number(bytes)?)?;
    Some(start..start.checked_add(next_number(bytes)?)?)
}

/// Takes a LEB128 number off the front of `bytes`.
fn next_number(bytes: &mut &[u8]) -> Option<usize> {
    let last = bytes.iter().take(9).position(|&byte| byte < 0x80)?;
    let number = bytes.split_off(..=last)?.iter().rev().fold(0, |n, &byte| n << 7 | u64::from(byte & 0x7f));
    number.try_into().ok()
}

/// Collects the positions of missing cells into [`Runs`].
#[derive(Default)]
pub(crate) struct RunsBuilder {
    bytes: Vec<u8>,
    /// The end of the last run written.
    written: usize,
    /// The latest run, which may still grow and is not written yet.
    open: Range<usize>,
}

impl RunsBuilder {
    /// Adds a missing cell. Positions must come in ascending order.
    pub fn push(&mut self, position: usize) {
        self.extend(position..position + 1);
    }

    pub fn extend(&mut self, run: Range<usize>) {
        if run.start != self.open.end {
            self.close();
            self.open.start = run.start;
        }
        self.open.end = run.end;
    }

    /// Writes the open run.
    fn close(&mut self) {
        if self.open.is_empty() {
            return;
        }
        for mut number in [self.open.start - self.written, self.open.len()] {
            while number >= 0x80 {
                self.bytes.push(number as u8 | 0x80);
                number >>= 7;
            }
            self.bytes.push(number as u8);
        }
        self.written = self.open.end;
    }

    pub fn finish(mut self) -> Runs {
        self.close();
        Runs(self.bytes)
    }
}
