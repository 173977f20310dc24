//! One pass of the sweep: steps of any method, with the prefetches queued that each is to spread through its work.

use core::ops::Range;

use super::prefetch::{AHEAD, Prefetch};
use super::vector::{Bundle, UNIT};
use super::{limb, narrow, residues, split, toom};
use crate::sweep::{Layout, Pass};

/// Terms in a group, unless a method wants more.
pub(super) const GROUP: usize = 8;

/// A panel of any method.
pub(super) enum AnyPanel {
    Narrow(narrow::Panel),
    Limb(limb::Panel),
    Toom(toom::Panel),
    Split(split::Panel),
    Residues(residues::Panel),
}

impl AnyPanel {
    pub(super) fn plan(&self) -> Plan {
        match self {
            Self::Narrow(panel) => panel.plan(),
            Self::Limb(panel) => panel.plan(),
            Self::Toom(panel) => panel.plan(),
            Self::Split(panel) => panel.plan(),
            Self::Residues(panel) => panel.plan(),
        }
    }
}

/// What a method needs.
pub(super) struct Plan {
    /// Words in an element.
    pub(super) words: usize,
    /// Terms in a group.
    pub(super) group: usize,
    /// Bundles of sums for each unit.
    pub(super) sums: usize,
    /// Prefetch steps that one unit takes.
    pub(super) steps: usize,
    /// Bundles of working memory.
    pub(super) work: usize,
    /// Whether it reads the rows where they lie, any number of units at a time. Else it packs one unit.
    pub(super) direct: bool,
}

impl Plan {
    pub(super) fn layout(&self) -> Layout {
        let [sums, work] = [self.sums, self.work].map(|bundles| bundles * size_of::<Bundle>());
        Layout { unit: UNIT * self.words, group: self.group, sums, work }
    }
}

/// Some terms to take in, for some units.
pub(super) struct Step<'a> {
    /// The place of the first of the terms in the panel. Those that start at 0 overwrite the sums.
    pub(super) first: usize,
    pub(super) terms: &'a Terms<'a>,
    pub(super) sums: &'a mut [Bundle],
    pub(super) work: &'a mut [Bundle],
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
pub(super) fn walk(panel: &AnyPanel, plan: &Plan, pass: Pass<'_, '_>, prefetch: &mut Prefetch) {
    let Pass { route, start, count, sums, work, ends, addends, outputs } = pass;
    let (unit, end) = (UNIT * plan.words, route.end(start));
    let (words, reach) = if plan.direct { (end - start.at, AHEAD) } else { (unit, unit) };
    let (rows, work): (_, &mut [Bundle]) = (&route.group(start)[..count], bytemuck::cast_slice_mut(work));
    let mut place = start;
    for sums in bytemuck::cast_slice_mut(sums)
        .chunks_exact_mut(words / unit * plan.sums)
        .take((end - start.at) / words)
    {
        let span = place.at..place.at + words;
        place = route.after(place, words);
        prefetch.clear();
        prefetch.queue(route.group(place).iter().map(|row| row.as_ptr()), place.at..place.at + reach);
        prefetch.queue(ends.iter().copied(), span.clone());
        prefetch.spread_over(words / unit * plan.steps);

        let step =
            Step { first: start.first, terms: &Terms { rows, span: span.clone() }, sums, work, prefetch };
        match panel {
            AnyPanel::Narrow(panel) => panel.add(step),
            AnyPanel::Limb(panel) => panel.add(step),
            AnyPanel::Toom(panel) => panel.add(step),
            AnyPanel::Split(panel) => panel.add(step),
            AnyPanel::Residues(panel) => panel.add(step),
        }
        for (row, output) in outputs.iter_mut().enumerate() {
            let (addend, out) =
                (addends.map(|addends| &addends[row][span.clone()]), &mut output[span.clone()]);
            match panel {
                AnyPanel::Narrow(panel) => panel.finish(row, sums, addend, out),
                AnyPanel::Limb(panel) => panel.finish(row, sums, addend, out),
                AnyPanel::Toom(panel) => panel.finish(row, sums, addend, out),
                AnyPanel::Split(panel) => panel.finish(row, sums, addend, out),
                AnyPanel::Residues(panel) => panel.finish(row, sums, work, addend, out),
            }
        }
    }
}
