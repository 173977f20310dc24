//! The order in which a job goes through memory.
//!
//! Memory delivers best along a few rows at a time. So the sweep takes a block of columns, whose sums stay
//! in cache, and within it a group of terms, and walks along these unit by unit: it packs the unit into
//! planes, multiplies, and meanwhile prefetches what comes next. The last group also finishes each unit.

use super::planes::{self, WORD_OFFSET};
use super::prefetch::Prefetch;
use super::vector::{Plane, Sums, UNIT};
use super::{MAX_WORDS, narrow, residues, split};
use crate::Result;
use crate::kernel::Cuts;
use crate::memory::Scratch;
use crate::panel::Job;

/// A panel of any method.
pub(super) enum Prepared {
    Narrow(narrow::Panel),
    Split(split::Panel),
    Residues(residues::Panel),
}

/// How one job is cut up.
struct Plan {
    /// Words in an element.
    words: usize,
    /// What packing takes from each word.
    offset: u32,
    /// Sums for each unit.
    sums: usize,
    /// Prefetch steps in one multiplication.
    steps: usize,
    /// Terms in a group.
    group: usize,
    /// Units in a block.
    block: usize,
    /// How many units the prefetches run ahead. At most `block`.
    ahead: usize,
    /// Planes of working memory for the method.
    spare: usize,
}

impl Plan {
    fn new(panel: &Prepared, terms: usize, rows: usize) -> Self {
        let (words, offset, sums, steps) = match panel {
            Prepared::Narrow(panel) => (1, panel.offset(), narrow::Panel::SUMS, panel.steps()),
            Prepared::Split(panel) => {
                (panel.radix().modulus.words(), WORD_OFFSET, panel.radix().len, panel.steps())
            }
            Prepared::Residues(panel) => {
                (panel.radix().modulus.words(), WORD_OFFSET, panel.channels(), panel.steps())
            }
        };
        let sums = sums * rows;
        let group = Cuts::new(terms, 8 * rows).step;
        let block = (128 * 1024 / (sums * size_of::<Sums>())).max(1);
        let block = if group == terms { 1 } else { block };
        let ahead = (8 / words).clamp(1, block);
        let spare = if let Prepared::Residues(panel) = panel { panel.spare(group) } else { 0 };
        Self { words, offset, sums, steps, group, block, ahead, spare }
    }
}

#[target_feature(enable = "avx2")]
pub(super) fn sweep(panel: &Prepared, job: Job<'_, '_>, scratch: &mut Scratch) -> Result<()> {
    let Job { terms, addends, outputs } = job;
    let plan = Plan::new(panel, terms.len(), outputs.len());
    let (len, size) = (terms[0].len(), UNIT * plan.words);
    let units = len.div_ceil(size);

    let planes = plan.group * plan.words + plan.spare + 2 * plan.sums * plan.block.min(units);
    let memory: &mut [Plane] = bytemuck::cast_slice_mut(scratch.take(planes * size_of::<Plane>() / 8)?);
    let (packed, memory) = memory.split_at_mut(plan.group * plan.words);
    let (spare, memory) = memory.split_at_mut(plan.spare);
    let all_sums: &mut [Sums] = bytemuck::cast_slice_mut(memory);
    let mut prefetch = Prefetch::new(plan.group + 2 * outputs.len(), size)?;
    // Stands in for the last unit of a row when that is short. Columns do not mix, so its tail is harmless.
    let padded = &mut [0; UNIT * MAX_WORDS][..size];
    let group_at = |first: usize| &terms[first..terms.len().min(first + plan.group)];

    for start in (0..units).step_by(plan.block) {
        let end = units.min(start + plan.block);
        for first in (0..terms.len()).step_by(plan.group) {
            let group = group_at(first);
            let last = first + group.len() == terms.len();
            let packed = &mut packed[..group.len() * plan.words];
            for (unit, sums) in (start..end).zip(all_sums.chunks_exact_mut(plan.sums)) {
                let (at, ahead) = (unit * size, unit + plan.ahead);
                prefetch.clear();
                match (ahead < end, last) {
                    (true, _) => prefetch.queue(group, ahead * size),
                    (false, true) => prefetch.queue(group_at(0), ahead * size),
                    (false, false) => {
                        prefetch.queue(group_at(first + plan.group), (start + ahead - end) * size)
                    }
                }
                if last {
                    prefetch.queue(addends.unwrap_or_default(), ahead * size);
                    prefetch.queue(outputs, ahead * size);
                }
                prefetch.spread_over(plan.steps);

                match plan.words {
                    1 => pack::<1>(group, at, plan.offset, padded, packed),
                    2 => pack::<2>(group, at, plan.offset, padded, packed),
                    4 => pack::<4>(group, at, plan.offset, padded, packed),
                    8 => pack::<8>(group, at, plan.offset, padded, packed),
                    _ => pack::<0>(group, at, plan.offset, padded, packed),
                }
                match panel {
                    Prepared::Narrow(panel) => panel.add(first, packed, sums, &mut prefetch),
                    Prepared::Split(panel) => panel.add(first, packed, sums, &mut prefetch),
                    Prepared::Residues(panel) => panel.add(first, packed, sums, spare, &mut prefetch),
                }
                if !last {
                    continue;
                }
                let span = at..len.min(at + size);
                for (row, output) in outputs.iter_mut().enumerate() {
                    let output = &mut output[span.clone()];
                    if let Some(addends) = addends {
                        output.copy_from_slice(&addends[row][span.clone()]);
                    }
                    if span.len() == size {
                        finish(panel, row, sums, spare, output);
                    } else {
                        padded[..span.len()].copy_from_slice(output);
                        finish(panel, row, sums, spare, padded);
                        output.copy_from_slice(&padded[..span.len()]);
                    }
                }
            }
        }
    }
    Ok(())
}

/// Packs the unit at word `at` of each row. `WORDS` is the width of an element, to unroll by, or else 0.
#[inline(never)]
#[target_feature(enable = "avx2")]
fn pack<const WORDS: usize>(
    rows: &[&[u32]],
    at: usize,
    offset: u32,
    padded: &mut [u32],
    packed: &mut [Plane],
) {
    let words = if WORDS == 0 { padded.len() / UNIT } else { WORDS };
    for (row, planes) in rows.iter().zip(packed.chunks_exact_mut(words)) {
        let unit = row.get(at..at + UNIT * words).unwrap_or_else(|| pad(&row[at..], padded));
        planes::pack::<WORDS>(unit, offset, planes);
    }
}

#[cold]
fn pad<'a>(tail: &[u32], padded: &'a mut [u32]) -> &'a [u32] {
    padded[..tail.len()].copy_from_slice(tail);
    padded
}

#[inline]
#[target_feature(enable = "avx2")]
fn finish(panel: &Prepared, row: usize, sums: &[Sums], spare: &mut [Plane], out: &mut [u32]) {
    match panel {
        Prepared::Narrow(panel) => panel.finish(row, sums, out),
        Prepared::Split(panel) => panel.finish(row, sums, out),
        Prepared::Residues(panel) => panel.finish(row, sums, spare, out),
    }
}
