//! How fast one core reads memory.

use std::hint::black_box;

use privlin_kernel::{Modulus, Rows};

use crate::{Result, seconds};

/// Words in a cache line.
const LINE: usize = 16;

/// Memory of the kind that holds a dataset, huge pages included.
pub struct Memory(Rows);

impl Memory {
    pub fn new(bytes: usize) -> Result<Self> {
        let mut rows = Rows::zeros(&Modulus::new(&[3])?, 1, bytes / 4)?;
        // Pages that were never written are all one page.
        rows.write(0, 0..bytes / 4, |words| words.fill(1))?;
        Ok(Self(rows))
    }

    /// The seconds of the fastest way to bring in every cache line.
    pub fn time(&self) -> f64 {
        let lines = self.0.row(0).as_chunks().0;
        let times =
            [read::<1>, read::<2>, read::<4>, read::<8>].map(|read| seconds(|| read(black_box(lines))));
        times.into_iter().fold(f64::INFINITY, f64::min)
    }
}

/// One word of each line, at `STREAMS` places at once.
fn read<const STREAMS: usize>(lines: &[[u32; LINE]]) -> u32 {
    let len = lines.len() / STREAMS;
    let streams: [_; STREAMS] = std::array::from_fn(|stream| &lines[stream * len..][..len]);
    (0..len).fold(0, |all, at| streams.iter().fold(all, |all, stream| all ^ stream[at][0]))
}
