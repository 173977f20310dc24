//! The inner loops: eight rows at a time are read along a tile, and added to two vectors of sums for each output.

#![allow(clippy::needless_range_loop, reason = "constant index ranges unroll into registers")]

use core::ops::Range;

use super::lanes::{Lanes, touch};
use super::{GROUP, Method};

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
        let rows = group.map(|row| &row[span.clone()][..len]);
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
            for (weights, sums) in weights.iter().zip(sums.chunks_exact_mut(2 * L::BYTES)) {
                let (first, second) = sums.split_at_mut(L::BYTES);
                let added = S::add(lanes, &data, weights, [lanes.load(first), lanes.load(second)]);
                lanes.store(first, added[0]);
                lanes.store(second, added[1]);
            }
            at += S::BYTES;
        }
    }
}

type Two<L> = [<L as Lanes>::Vector; 2];

/// One way to take in a strip of a group.
trait Strip<L: Lanes> {
    /// Of each row.
    const BYTES: usize = L::BYTES;

    fn load(lanes: L, rows: &[&[u8]; GROUP], at: usize, flip: L::Vector) -> [Two<L>; GROUP];
    fn add(lanes: L, data: &[Two<L>; GROUP], weights: &[u64; GROUP], sums: Two<L>) -> Two<L>;
}

/// 16-bit lanes of two rows at once, into 32-bit sums. They use only the first half of the data and of the weights.
struct Pairs<const FROM_BYTES: bool>;

impl<L: Lanes, const FROM_BYTES: bool> Strip<L> for Pairs<FROM_BYTES> {
    const BYTES: usize = if FROM_BYTES { L::BYTES / 2 } else { L::BYTES };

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
    fn add(lanes: L, data: &[Two<L>; GROUP], weights: &[u64; GROUP], mut sums: Two<L>) -> Two<L> {
        for j in 0..GROUP / 2 {
            let pair = lanes.splat(weights[j]);
            sums[0] = lanes.add32(sums[0], lanes.dot16(data[j][0], pair));
            sums[1] = lanes.add32(sums[1], lanes.dot16(data[j][1], pair));
        }
        sums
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
    fn add(lanes: L, data: &[Two<L>; GROUP], weights: &[u64; GROUP], mut sums: Two<L>) -> Two<L> {
        for j in 0..GROUP {
            let weight = lanes.splat(weights[j]);
            sums[0] = lanes.add64(sums[0], lanes.mul32(data[j][0], weight));
            sums[1] = lanes.add64(sums[1], lanes.mul32(data[j][1], weight));
        }
        sums
    }
}

/// Two limbs of 30 bits as doubles. Eight products with weights of 20 bits are exact, and then join a 64-bit sum.
struct Doubles;

impl<L: Lanes> Strip<L> for Doubles {
    #[inline(always)]
    fn load(lanes: L, rows: &[&[u8]; GROUP], at: usize, flip: L::Vector) -> [Two<L>; GROUP] {
        let mut data = [[flip; 2]; GROUP];
        for j in 0..GROUP {
            data[j] = lanes.doubles(lanes.load(&rows[j][at..]));
        }
        data
    }

    #[inline(always)]
    fn add(lanes: L, data: &[Two<L>; GROUP], weights: &[u64; GROUP], sums: Two<L>) -> Two<L> {
        let mut group = [lanes.splat(0); 2];
        for j in 0..GROUP {
            let weight = lanes.splat(weights[j]);
            group = [lanes.fma(data[j][0], weight, group[0]), lanes.fma(data[j][1], weight, group[1])];
        }
        [lanes.add64(sums[0], lanes.integers(group[0])), lanes.add64(sums[1], lanes.integers(group[1]))]
    }
}
