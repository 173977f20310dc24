//! The inner loops: eight rows at a time are read along a tile, and added to two vectors of sums for each output.

#![allow(clippy::needless_range_loop, reason = "constant index ranges unroll into registers")]

use core::ops::Range;

use super::lanes::Lanes;
use super::{GROUP, Method};
use crate::hints::touch;

/// How far ahead each row is prefetched, in bytes.
const AHEAD: usize = 512;

/// A tile of a pass. A strip is the columns of one load.
pub(in crate::integers) struct Job<'a> {
    pub(super) method: Method,
    /// What makes the lanes of a load signed.
    pub(super) flip: u64,
    pub(super) groups: &'a [[&'a [u8]; GROUP]],
    /// For each group, for each output, the bits of its weights as the method multiplies by them.
    pub(super) weights: &'a [[u64; GROUP]],
    /// The bytes of each row that belong to the tile: whole strips.
    pub(super) span: Range<usize>,
    /// For each strip, for each output, two vectors, which are added to.
    pub(super) sums: &'a mut [u8],
}

#[inline(always)]
pub(super) fn sweep<L: Lanes>(lanes: L, job: Job<'_>) {
    match job.method {
        Method::Bytes => sweep_by::<L, Pairs<true>>(lanes, job),
        Method::Words => sweep_by::<L, Pairs<false>>(lanes, job),
        Method::Doubles if L::CONVERTS => sweep_by::<L, Doubles>(lanes, job),
        Method::Lanes | Method::Halves | Method::Doubles => sweep_by::<L, Halves>(lanes, job),
    }
}

#[inline(always)]
fn sweep_by<L: Lanes, S: Strip<L>>(lanes: L, job: Job<'_>) {
    let Job { flip, groups, weights, span, sums, .. } = job;
    let (flip, outputs, len) = (lanes.splat(flip), weights.len() / groups.len(), span.len());
    let ahead = AHEAD.min(len);
    for (index, (group, weights)) in groups.iter().zip(weights.chunks_exact(outputs)).enumerate() {
        // All of one length, so that one check of the bounds serves them all.
        let mut rows = *group;
        for j in 0..GROUP {
            rows[j] = &group[j][span.start..][..len];
        }
        // After this group comes the next, or else the first on the next tile.
        let (next, start) = groups.get(index + 1).map_or((&groups[0], span.end), |next| (next, span.start));
        let mut at = 0;
        for sums in sums.chunks_exact_mut(outputs * 2 * L::BYTES) {
            if at + ahead < len {
                rows.iter().for_each(|row| touch(row.as_ptr().wrapping_add(at + ahead)));
            } else {
                next.iter().for_each(|row| touch(row.as_ptr().wrapping_add(start + at + ahead - len)));
            }
            let data = S::load(lanes, &rows, at, flip);
            // Two outputs at once keep the multipliers busy where each product waits for the last.
            let (twos, ones) = if S::IN_TWOS { weights.as_chunks::<2>() } else { (&[][..], weights) };
            let (of_twos, of_ones) = sums.split_at_mut(twos.len() * 4 * L::BYTES);
            for (weights, sums) in twos.iter().zip(of_twos.chunks_exact_mut(4 * L::BYTES)) {
                add::<L, S, 2>(lanes, &data, weights, sums);
            }
            for (weights, sums) in ones.iter().zip(of_ones.chunks_exact_mut(2 * L::BYTES)) {
                add::<L, S, 1>(lanes, &data, core::array::from_ref(weights), sums);
            }
            at += S::BYTES;
        }
    }
}

/// Adds a strip of a group to the sums of `R` outputs.
#[inline(always)]
fn add<L: Lanes, S: Strip<L>, const R: usize>(
    lanes: L,
    data: &[Two<L>; GROUP],
    weights: &[[u64; GROUP]; R],
    sums: &mut [u8],
) {
    let mut group = [[lanes.splat(0); 2]; R];
    for j in 0..S::STEPS {
        for r in 0..R {
            let weight = lanes.splat(weights[r][j]);
            group[r] = [
                S::step(lanes, group[r][0], data[j][0], weight),
                S::step(lanes, group[r][1], data[j][1], weight),
            ];
        }
    }
    for at in 0..2 * R {
        let sum = &mut sums[at * L::BYTES..];
        lanes.store(sum, S::join(lanes, lanes.load(sum), group[at / 2][at % 2]));
    }
}

type Two<L> = [<L as Lanes>::Vector; 2];

/// One way to take in a strip of a group.
trait Strip<L: Lanes> {
    /// Of each row.
    const BYTES: usize = L::BYTES;
    /// How many of the data and of the weights it uses.
    const STEPS: usize = GROUP;
    const IN_TWOS: bool = false;

    fn load(lanes: L, rows: &[&[u8]; GROUP], at: usize, flip: L::Vector) -> [Two<L>; GROUP];
    /// Adds one product to the sum of a group.
    fn step(lanes: L, group: L::Vector, data: L::Vector, weight: L::Vector) -> L::Vector;
    /// Adds the sum of a group to that of the pass.
    fn join(lanes: L, sum: L::Vector, group: L::Vector) -> L::Vector;
}

/// 16-bit lanes of two rows at once, into 32-bit sums.
struct Pairs<const FROM_BYTES: bool>;

impl<L: Lanes, const FROM_BYTES: bool> Strip<L> for Pairs<FROM_BYTES> {
    const BYTES: usize = if FROM_BYTES { L::BYTES / 2 } else { L::BYTES };
    const STEPS: usize = GROUP / 2;

    #[inline(always)]
    fn load(lanes: L, rows: &[&[u8]; GROUP], at: usize, flip: L::Vector) -> [Two<L>; GROUP] {
        let mut data = [[flip; 2]; GROUP];
        for j in 0..GROUP / 2 {
            let (a, b) = (&rows[2 * j][at..], &rows[2 * j + 1][at..]);
            let (a, b) = if FROM_BYTES {
                (lanes.load_bytes(a), lanes.load_bytes(b))
            } else {
                (lanes.load(a), lanes.load(b))
            };
            data[j] = lanes.interleave(lanes.xor(a, flip), lanes.xor(b, flip));
        }
        data
    }

    #[inline(always)]
    fn step(lanes: L, group: L::Vector, data: L::Vector, pair: L::Vector) -> L::Vector {
        lanes.add32(group, lanes.dot16(data, pair))
    }

    #[inline(always)]
    fn join(lanes: L, sum: L::Vector, group: L::Vector) -> L::Vector {
        lanes.add32(sum, group)
    }
}

/// The two 32-bit halves of each 64-bit lane, each into a 64-bit sum.
struct Halves;

impl<L: Lanes> Strip<L> for Halves {
    #[inline(always)]
    fn load(lanes: L, rows: &[&[u8]; GROUP], at: usize, flip: L::Vector) -> [Two<L>; GROUP] {
        let mut data = [[flip; 2]; GROUP];
        for j in 0..GROUP {
            let both = lanes.xor(lanes.load(&rows[j][at..]), flip);
            data[j] = [both, lanes.high32(both)];
        }
        data
    }

    #[inline(always)]
    fn step(lanes: L, group: L::Vector, data: L::Vector, weight: L::Vector) -> L::Vector {
        lanes.add64(group, lanes.mul32(data, weight))
    }

    #[inline(always)]
    fn join(lanes: L, sum: L::Vector, group: L::Vector) -> L::Vector {
        lanes.add64(sum, group)
    }
}

/// Two limbs of 30 bits as doubles. Eight products with weights of 20 bits are exact, and then join a 64-bit sum.
struct Doubles;

impl<L: Lanes> Strip<L> for Doubles {
    const IN_TWOS: bool = true;

    #[inline(always)]
    fn load(lanes: L, rows: &[&[u8]; GROUP], at: usize, flip: L::Vector) -> [Two<L>; GROUP] {
        let mut data = [[flip; 2]; GROUP];
        for j in 0..GROUP {
            data[j] = lanes.doubles(lanes.load(&rows[j][at..]));
        }
        data
    }

    #[inline(always)]
    fn step(lanes: L, group: L::Vector, data: L::Vector, weight: L::Vector) -> L::Vector {
        lanes.fma(data, weight, group)
    }

    #[inline(always)]
    fn join(lanes: L, sum: L::Vector, group: L::Vector) -> L::Vector {
        lanes.add64(sum, lanes.integers(group))
    }
}
