//! The order in which a job goes through memory.
//!
//! Memory delivers best along a few rows at a time. So the sweep takes a block of columns, whose sums stay
//! in cache, and within it a group of terms, and walks along these: it multiplies, and meanwhile prefetches what
//! comes next. The last group also finishes the sums into elements.

use alloc::vec::Vec;
use core::ops::Range;

use super::prefetch::{AHEAD, Prefetch};
use super::vector::{Plane, UNIT};
use super::{limb, narrow, residues, split, toom};
use crate::Result;
use crate::memory::{self, Scratch};
use crate::panel::Job;

/// Terms in a group, unless a method wants more.
pub(super) const GROUP: usize = 8;

/// The sums of a block: a quarter of a typical second-level cache.
const BLOCK_BYTES: usize = 128 << 10;

/// Repeats a block for each term of a group. The compiler finds such loops too long to unroll, and they then lose
/// a third of their speed.
macro_rules! for_group {
    ($term:ident, $body:block) => {
        for_group!($term, $body, 0 1 2 3 4 5 6 7)
    };
    ($term:ident, $body:block, $($value:literal)*) => {{
        const { assert!([$($value),*].len() == GROUP) };
        $({
            let $term: usize = $value;
            $body
        })*
    }};
}
pub(super) use for_group;

/// A panel of any method.
pub(super) enum Prepared {
    Narrow(narrow::Panel),
    Limb(limb::Panel),
    Toom(toom::Panel),
    Split(split::Panel),
    Residues(residues::Panel),
}

/// What a method needs.
pub(super) struct Plan {
    /// Words in an element.
    pub(super) words: usize,
    /// Terms in a group.
    pub(super) group: usize,
    /// Planes of sums for each unit.
    pub(super) sums: usize,
    /// Prefetch steps that one unit takes.
    pub(super) steps: usize,
    /// Planes of working memory.
    pub(super) work: usize,
    /// Whether it reads the rows where they lie, any number of units at a time. Else it packs one unit.
    pub(super) direct: bool,
}

/// Some terms to take in, for some units.
pub(super) struct Step<'a> {
    /// The place of the first of the terms in the panel. Those that start at 0 overwrite the sums.
    pub(super) first: usize,
    pub(super) terms: &'a Terms<'a>,
    pub(super) sums: &'a mut [Plane],
    pub(super) work: &'a mut [Plane],
    pub(super) prefetch: &'a mut Prefetch,
}

/// The same span, of whole units, in each row of a group.
pub(super) struct Terms<'a> {
    rows: &'a [&'a [u32]],
    span: Range<usize>,
}

/// The words from `at` on that a sum is added to: those of `addend`, or else those of the output itself.
#[inline(always)]
pub(super) fn addend_at<'a>(addend: Option<&'a [u32]>, at: usize, out: &'a [u32]) -> &'a [u32] {
    match addend {
        Some(addend) => &addend[at..],
        None => out,
    }
}

impl<'a> Terms<'a> {
    pub(super) fn len(&self) -> usize {
        self.rows.len()
    }

    pub(super) fn iter(&self) -> impl Iterator<Item = &'a [u32]> {
        self.rows.iter().map(|row| &row[self.span.clone()])
    }

    /// Exactly [`GROUP`] rows, in strips of `N` words. A short group repeats its last row, which then has zero
    /// weights. Loops over them need no bounds checks, and keep their addresses in registers.
    #[inline(always)]
    pub(super) fn group<const N: usize>(&self) -> [&'a [[u32; N]]; GROUP] {
        let strips = self.span.len() / N;
        let mut group = [&[][..]; GROUP];
        for (term, row) in group.iter_mut().enumerate() {
            *row = &self.rows[term.min(self.rows.len() - 1)][self.span.start..].as_chunks().0[..strips];
        }
        group
    }
}

#[target_feature(enable = "avx2,fma")]
pub(super) fn sweep(panel: &Prepared, job: Job<'_, '_>, scratch: &mut Scratch) -> Result<()> {
    let Job { terms, addends, outputs } = job;
    let plan = match panel {
        Prepared::Narrow(panel) => panel.plan(),
        Prepared::Limb(panel) => panel.plan(),
        Prepared::Toom(panel) => panel.plan(),
        Prepared::Split(panel) => panel.plan(),
        Prepared::Residues(panel) => panel.plan(),
    };
    let (len, size, unit_sums) = (terms[0].len(), UNIT * plan.words, plan.sums);
    let groups = terms.len().div_ceil(plan.group);
    let block = (BLOCK_BYTES / (unit_sums * size_of::<Plane>())).clamp(1, len.div_ceil(size));
    let (batch, reach) = if plan.direct { (block, AHEAD) } else { (1, size) };
    let group_at = |group: usize| terms.chunks(plan.group).nth(group).unwrap_or_default();

    let stage_planes = group_at(0).len() * plan.words;
    let planes = plan.work + stage_planes + block * unit_sums;
    let memory: &mut [Plane] = bytemuck::cast_slice_mut(scratch.take(planes * size_of::<Plane>() / 8)?);
    let (work, memory) = memory.split_at_mut(plan.work);
    let (stage, block_sums) = memory.split_at_mut(stage_planes);
    let stage: &mut [u32] = bytemuck::cast_slice_mut(stage);
    let mut prefetch = Prefetch::default();

    // A short last unit is a block of its own.
    let body = len - len % size;
    let blocks = (0..body).step_by(block * size).map(|start| start..body.min(start + block * size));
    for Range { start, end } in blocks.chain((body < len).then_some(body..len)) {
        for (group, rows) in terms.chunks(plan.group).enumerate() {
            let last = group + 1 == groups;
            // Each group prefetches its share of the rows that finishing will read and write.
            let share = group * outputs.len() / groups..(group + 1) * outputs.len() / groups;
            for (at, sums) in
                (start..end).step_by(batch * size).zip(block_sums.chunks_exact_mut(batch * unit_sums))
            {
                let span = at..end.min(at + batch * size);
                let (units, short) = (span.len().div_ceil(size), span.len() < size);
                let sums = &mut sums[..units * unit_sums];

                prefetch.clear();
                match (span.end < end, last) {
                    (true, _) => prefetch.queue(rows, span.end..span.end + reach),
                    (false, false) => prefetch.queue(group_at(group + 1), start..start + reach),
                    (false, true) => prefetch.queue(group_at(0), end..end + reach),
                }
                prefetch.queue(addends.map_or(&[][..], |addends| &addends[share.clone()]), span.clone());
                prefetch.queue(&outputs[share.clone()], span.clone());
                prefetch.spread_over(plan.steps * units);

                let mut copies = Vec::new();
                let mut terms = Terms { rows, span: span.clone() };
                if short {
                    // Columns do not mix, so whatever follows each copy is harmless.
                    for (copy, row) in stage.chunks_exact_mut(size).zip(terms.iter()) {
                        copy[..row.len()].copy_from_slice(row);
                    }
                    memory::refill(&mut copies, stage.chunks_exact(size).take(rows.len()))?;
                    terms = Terms { rows: &copies, span: 0..size };
                }
                let step =
                    Step { first: group * plan.group, terms: &terms, sums, work, prefetch: &mut prefetch };
                match panel {
                    Prepared::Narrow(panel) => panel.add(step),
                    Prepared::Limb(panel) => panel.add(step),
                    Prepared::Toom(panel) => panel.add(step),
                    Prepared::Split(panel) => panel.add(step),
                    Prepared::Residues(panel) => panel.add(step),
                }
                if !last {
                    continue;
                }
                for (row, output) in outputs.iter_mut().enumerate() {
                    let (output, addend) =
                        (&mut output[span.clone()], addends.map(|addends| &addends[row][span.clone()]));
                    if short {
                        stage[..span.len()].copy_from_slice(addend.unwrap_or(output));
                        finish(panel, row, sums, work, None, &mut stage[..size]);
                        output.copy_from_slice(&stage[..span.len()]);
                    } else {
                        finish(panel, row, sums, work, addend, output);
                    }
                }
            }
        }
    }
    Ok(())
}

#[inline]
#[target_feature(enable = "avx2,fma")]
fn finish(
    panel: &Prepared,
    row: usize,
    sums: &[Plane],
    work: &mut [Plane],
    addend: Option<&[u32]>,
    out: &mut [u32],
) {
    match panel {
        Prepared::Narrow(panel) => panel.finish(row, sums, addend, out),
        Prepared::Limb(panel) => panel.finish(row, sums, addend, out),
        Prepared::Toom(panel) => panel.finish(row, sums, addend, out),
        Prepared::Split(panel) => panel.finish(row, sums, addend, out),
        Prepared::Residues(panel) => panel.finish(row, sums, work, addend, out),
    }
}
