//! The order in which the vector back ends go through memory.
//!
//! Memory delivers best along a few rows at a time. So the sweep takes a *block* of columns, whose sums stay in
//! cache, and within it a *group* of terms. That is one *pass*: a back end walks along these rows and multiplies,
//! and meanwhile prefetches what comes next. The pass of the last group also finishes the sums into elements.

use alloc::vec::Vec;

use crate::Result;
use crate::memory::{self, Scratch};
use crate::panel::Job;

/// The sums of a block: a quarter of a typical second-level cache.
const BLOCK_BYTES: usize = 128 << 10;

/// What a panel needs of the sweep.
#[derive(Clone, Copy)]
pub(crate) struct Layout {
    /// Words of a row that it takes at once: an even number. A pass covers a whole number of such units.
    pub(crate) unit: usize,
    /// Terms in a group.
    pub(crate) group: usize,
    /// Bytes of sums for each unit, in whole cache lines.
    pub(crate) sums: usize,
    /// Bytes of working memory, in whole cache lines.
    pub(crate) work: usize,
}

/// A point on the route.
#[derive(Clone, Copy)]
pub(crate) struct Place {
    /// The first term of the group.
    pub(crate) first: usize,
    /// The word in each row.
    pub(crate) at: usize,
    /// The word at which the block starts.
    block: usize,
}

/// All the passes of a job, so that prefetches can run ahead of the arithmetic from one into the next.
#[derive(Clone, Copy)]
pub(crate) struct Route<'a> {
    /// The last row is repeated to fill its group.
    terms: &'a [&'a [u32]],
    group: usize,
    /// Words in a row, and in a block.
    len: usize,
    block: usize,
}

impl<'a> Route<'a> {
    /// The rows of the group at `place`. A short group repeats its last row.
    #[inline(always)]
    pub(crate) fn group(&self, place: Place) -> &'a [&'a [u32]] {
        &self.terms[place.first..][..self.group]
    }

    /// The word at which the pass through `place` ends.
    #[inline(always)]
    pub(crate) fn end(&self, place: Place) -> usize {
        self.len.min(place.block + self.block)
    }

    /// Where the sweep is after it has read `words` from `place` on. That may be beyond the ends of the rows.
    #[inline(always)]
    pub(crate) fn after(&self, place: Place, words: usize) -> Place {
        if place.at + words < self.end(place) {
            Place { at: place.at + words, ..place }
        } else if place.first + self.group < self.terms.len() {
            Place { first: place.first + self.group, at: place.block, ..place }
        } else {
            Place { first: 0, at: place.block + self.block, block: place.block + self.block }
        }
    }
}

/// One group of terms, in one block.
#[allow(dead_code, reason = "only AVX2 reads every field, and a target may lack it")]
pub(crate) struct Pass<'a, 'out> {
    pub(crate) route: Route<'a>,
    pub(crate) start: Place,
    /// How many terms the group has, without its repeats.
    pub(crate) count: usize,
    /// The sums of the block, unit by unit. The first group overwrites them, and the others add to them.
    pub(crate) sums: &'a mut [u64],
    pub(crate) work: &'a mut [u64],
    /// This pass's share of the rows that finishing will read and write, for it to prefetch.
    pub(crate) ends: &'a [*const u32],
    /// The addends, unless the outputs are added to in place.
    pub(crate) addends: Option<&'a [&'a [u32]]>,
    /// The rows to finish: all in the last group, and none before.
    pub(crate) outputs: &'a mut [&'out mut [u32]],
}

/// Cuts `job` into passes, and hands each to `walk`.
pub(crate) fn sweep(
    layout: Layout,
    job: Job<'_, '_>,
    scratch: &mut Scratch,
    walk: &mut dyn FnMut(Pass<'_, '_>),
) -> Result<()> {
    let Job { terms, addends, outputs } = job;
    let (len, unit) = (terms[0].len(), layout.unit);
    let whole = len - len % unit;
    let block = (BLOCK_BYTES / layout.sums).clamp(1, len.div_ceil(unit));
    let staged = if whole < len { (terms.len() + outputs.len()) * unit } else { 0 };

    let [work, sums, stage] =
        [layout.work, block * layout.sums, staged * size_of::<u32>()].map(|bytes| bytes / size_of::<u64>());
    let (work, memory) = scratch.take(work + sums + stage)?.split_at_mut(work);
    let (sums, stage) = memory.split_at_mut(sums);
    let mut sweeper = Sweeper { group: layout.group, block: block * unit, sums, work, walk };
    if whole > 0 {
        sweeper.run(Job { terms, addends, outputs }, whole)?;
    }
    if whole == len {
        return Ok(());
    }

    // A short last unit is a job of its own, on copies. Columns do not mix, so whatever follows a copy is harmless.
    let stage: &mut [u32] = bytemuck::cast_slice_mut(stage);
    let (term_copies, output_copies) = stage.split_at_mut(terms.len() * unit);
    for (copy, term) in term_copies.chunks_exact_mut(unit).zip(terms) {
        copy[..len - whole].copy_from_slice(&term[whole..]);
    }
    for (row, copy) in output_copies.chunks_exact_mut(unit).enumerate() {
        copy[..len - whole].copy_from_slice(&addends.map_or(&*outputs[row], |addends| addends[row])[whole..]);
    }
    let (mut short_terms, mut short_outputs) = (Vec::new(), Vec::new());
    memory::refill(&mut short_terms, term_copies.chunks_exact(unit))?;
    memory::refill(&mut short_outputs, output_copies.chunks_exact_mut(unit))?;
    sweeper.run(Job { terms: &short_terms, addends: None, outputs: &mut short_outputs }, unit)?;
    for (output, copy) in outputs.iter_mut().zip(short_outputs) {
        output[whole..].copy_from_slice(&copy[..len - whole]);
    }
    Ok(())
}

struct Sweeper<'a> {
    group: usize,
    /// Words in a block.
    block: usize,
    sums: &'a mut [u64],
    work: &'a mut [u64],
    walk: &'a mut dyn FnMut(Pass<'_, '_>),
}

impl Sweeper<'_> {
    /// Does the first `len` words of `job`, which are whole units.
    fn run(&mut self, Job { terms, addends, outputs }: Job<'_, '_>, len: usize) -> Result<()> {
        let groups = terms.len().div_ceil(self.group);
        let (mut padded, mut ends) = (Vec::new(), Vec::new());
        memory::refill(&mut padded, (0..groups * self.group).map(|term| terms[term.min(terms.len() - 1)]))?;
        memory::reserve(&mut ends, 2 * outputs.len())?;
        ends.extend(outputs.iter().map(|row| row.as_ptr()));
        ends.extend(addends.unwrap_or_default().iter().map(|row| row.as_ptr()));
        let route = Route { terms: &padded, group: self.group, len, block: self.block };

        for block in (0..len).step_by(self.block) {
            let mut shares = ends.chunks(ends.len().div_ceil(groups));
            for group in 0..groups {
                (self.walk)(Pass {
                    route,
                    start: Place { first: group * self.group, at: block, block },
                    count: self.group.min(terms.len() - group * self.group),
                    sums: self.sums,
                    work: self.work,
                    ends: shares.next().unwrap_or_default(),
                    addends,
                    outputs: if group + 1 == groups { outputs } else { &mut [] },
                });
            }
        }
        Ok(())
    }
}
