//! Reads the tiles of neighbouring blocks into the lanes of a polynomial's coefficients.

use std::array::from_fn;
use std::ops::Range;

use privlin_kernel::integers::Visitor;

use super::cpu::{Cpu, Integers, LANES, Processor, dispatch};
use crate::error::Result;
use crate::parameters::Layout;
use crate::table::Layer;
use crate::{Integer, Run, Table};

/// Messages are read so many at a time. Their values at one position then fill whole lines of the cache.
const GROUP: usize = 8;
/// The bytes of a line of the cache.
const LINE: usize = 64;
/// After so many lines of a run, the processor follows it by itself.
const PREFETCHED_LINES: usize = 16;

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
        let width = self.layout.width();
        dispatch!(processor, |cpu| {
            for offset in (0..width).step_by(GROUP) {
                self.read_group(cpu, chunk * width + offset)?;
                self.place_group(cpu, &mut coefficients[offset..]);
            }
            Ok(())
        })
    }

    /// Reads the group of messages from `first` on.
    #[inline(always)]
    fn read_group(&mut self, cpu: impl Cpu, first: usize) -> Result<()> {
        let Self { layout, table, layer, positions, values, buffer } = self;
        for (message, values) in (first..).zip(values.chunks_exact_mut(LANES * layout.height())) {
            if message >= layout.messages {
                values.fill(0);
                continue;
            }
            let run = table.read(layer.plane, message, positions.clone(), buffer);
            layer.extract(run, &mut values[..positions.len()])?;
            // The runs are too short and too far apart for the processor to foresee. But one that a table has to put
            // together is not asked for twice.
            if !matches!(run, Run::I128(_)) && message + GROUP < layout.messages {
                table.read(layer.plane, message + GROUP, positions.clone(), buffer).visit(Prefetch(cpu));
            }
        }
        Ok(())
    }

    /// Writes the group's values, from the coefficient of its first message at the first position on.
    #[inline(always)]
    fn place_group(&self, cpu: impl Cpu, coefficients: &mut [Integers]) {
        let height = self.layout.height();
        let pitch = self.layout.rows * self.layout.width();
        let whole = height - height % LANES;
        // Neighbouring messages share lines of the cache, and positions are far apart. So messages go first.
        for position in (0..whole).step_by(LANES) {
            for (member, values) in self.values.chunks_exact(LANES * height).enumerate() {
                let square = from_fn(|lane| {
                    let row = &values[lane * height + position..][..LANES];
                    from_fn(|at| row[at])
                });
                for (at, lanes) in cpu.transpose(square).into_iter().enumerate() {
                    coefficients[(position + at) * pitch + member] = lanes;
                }
            }
        }
        for position in whole..height {
            for (member, values) in self.values.chunks_exact(LANES * height).enumerate() {
                coefficients[position * pitch + member] = from_fn(|lane| values[lane * height + position]);
            }
        }
    }
}

/// Asks for the start of a run to be brought into the cache.
struct Prefetch<C>(C);

impl<C: Cpu> Visitor for Prefetch<C> {
    type Output = ();

    #[inline(always)]
    fn visit<T: Integer>(self, values: &[T]) {
        for value in values.iter().step_by(LINE / size_of::<T>()).take(PREFETCHED_LINES).chain(values.last())
        {
            self.0.prefetch(value);
        }
    }
}
