//! One pass of the sweep, strip by strip, with a prefetch beside each load.

use super::lanes::{LINE, Lanes};
use super::method::{Arithmetic, PanelData};
use crate::hints::touch;
use crate::sweep::Pass;

/// How far the prefetches run ahead along the route, in cache lines of each row.
const AHEAD: usize = 8;

/// One strip of a group of terms, and the strip to prefetch meanwhile.
#[derive(Clone, Copy)]
pub(super) struct Strip<'a> {
    /// The rows of the group, and the line at which the strip starts in them.
    now: (&'a [&'a [u32]], usize),
    /// The rows to prefetch, and the word at which to start.
    later: (&'a [&'a [u32]], usize),
    lines: usize,
}

impl Strip<'_> {
    /// Loads one line of a term, and asks for one.
    #[inline(always)]
    pub(super) fn load<V: Lanes>(self, term: usize, line: usize) -> V {
        touch(self.later.0[term].as_ptr().wrapping_add(self.later.1 + line * LINE));
        V::load(&self.now.0[term].as_chunks().0[self.now.1..][..self.lines][line])
    }
}

/// One strip of one output.
pub(super) struct Finish<'a> {
    /// Its row in the panel.
    pub(super) row: usize,
    pub(super) bias: &'a [u64],
    addend: Option<&'a [[u32; LINE]]>,
    out: &'a mut [[u32; LINE]],
}

impl Finish<'_> {
    /// A line of what the sum is added to: the addend, or else the output itself.
    #[inline(always)]
    pub(super) fn addend<V: Lanes>(&self, line: usize) -> V {
        V::load(&self.addend.unwrap_or(self.out)[line])
    }

    #[inline(always)]
    pub(super) fn store<V: Lanes>(&mut self, line: usize, x: V) {
        x.store(&mut self.out[line]);
    }
}

#[inline(always)]
pub(super) fn walk<V: Lanes, A: Arithmetic>(arithmetic: &A, panel: &PanelData, pass: Pass<'_, '_>) {
    let Pass { route, start, sums, ends, addends, outputs, .. } = pass;
    let words = A::LINES * LINE;
    let (terms, weights) = (&route.group(start)[..A::GROUP], panel.group::<A>(start.first));
    let mut ahead = (0..AHEAD.div_ceil(A::LINES)).fold(start, |place, _| route.after(place, words));

    let strips = (start.at / LINE..route.end(start) / LINE).step_by(A::LINES);
    for (line, sums) in strips.zip(bytemuck::cast_slice_mut::<_, V>(sums).chunks_exact_mut(panel.sums::<A>()))
    {
        if start.first == 0 {
            sums.fill(V::zeroed());
        }
        for row in ends {
            (0..A::LINES).for_each(|i| touch(row.wrapping_add((line + i) * LINE)));
        }
        let later = (&route.group(ahead)[..A::GROUP], ahead.at);
        arithmetic.add(Strip { now: (terms, line), later, lines: A::LINES }, weights, sums);
        ahead = route.after(ahead, words);

        for (row, (out, bias)) in outputs.iter_mut().zip(panel.biases.chunks_exact(A::BIAS)).enumerate() {
            let addend = addends.map(|addends| &addends[row].as_chunks().0[line..][..A::LINES]);
            let out = &mut out.as_chunks_mut().0[line..][..A::LINES];
            arithmetic.finish(sums, Finish { row, bias, addend, out });
        }
    }
}
