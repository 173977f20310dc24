//! Reads the tiles of neighbouring blocks into the lanes of a polynomial's coefficients.

use std::array::from_fn;
use std::ops::Range;

use super::cpu::{Integers, LANES, Processor, dispatch};
use crate::Table;
use crate::error::Result;
use crate::parameters::Layout;
use crate::table::Layer;

/// Messages are read so many at a time. Their values at one position then fill whole lines of the cache.
const GROUP: usize = 8;

/// The tiles of [`LANES`] neighbouring blocks in one layer.
pub(super) struct Tiles<'a> {
    layout: &'a Layout,
    table: &'a dyn Table,
    layer: &'a Layer,
    /// Those of the blocks' positions that the table has.
    positions: Range<usize>,
    /// The values of a group of messages at all the blocks' positions, with zeros beyond the table.
    values: Vec<i64>,
    buffer: Vec<i128>,
}

impl<'a> Tiles<'a> {
    /// For the blocks from position `first` on.
    pub fn new(layout: &'a Layout, table: &'a dyn Table, layer: &'a Layer, first: usize) -> Self {
        let span = LANES * layout.height();
        let positions = first..table.length().min(first + span);
        let values = vec![0; GROUP.min(layout.width()) * span];
        Self { layout, table, layer, positions, values, buffer: Vec::new() }
    }

    /// Puts the value of the chunk's message i at a block's position j at x^(j·L·a + i). It writes the same
    /// coefficients for every chunk, and leaves the others alone.
    pub fn fill(&mut self, processor: Processor, chunk: usize, coefficients: &mut [Integers]) -> Result<()> {
        dispatch!(processor, |_| self.fill_inline(chunk, coefficients))
    }

    #[inline(always)]
    fn fill_inline(&mut self, chunk: usize, coefficients: &mut [Integers]) -> Result<()> {
        let width = self.layout.width();
        let height = self.layout.height();
        let span = LANES * height;
        let group = GROUP.min(width);
        for offset in (0..width).step_by(group) {
            for (message, values) in (chunk * width + offset..).zip(self.values.chunks_exact_mut(span)) {
                if message < self.layout.messages {
                    let run =
                        self.table.read(self.layer.plane, message, self.positions.clone(), &mut self.buffer);
                    self.layer.extract(run, &mut values[..self.positions.len()])?;
                } else {
                    values.fill(0);
                }
            }
            for (member, values) in self.values.chunks_exact(span).enumerate() {
                let blocks: [&[i64]; LANES] = from_fn(|lane| &values[lane * height..][..height]);
                let places = coefficients[offset + member..].iter_mut().step_by(self.layout.rows * width);
                for (position, place) in (0..height).zip(places) {
                    *place = from_fn(|lane| blocks[lane][position]);
                }
            }
        }
        Ok(())
    }
}
