//! Exact sums on the vectors of x86-64.
//!
//! Weights are cut into digits so small that no lane overflows within a pass, and each digit is an output of its own.
//! Lanes multiply as signed numbers, so the top bit of an unsigned one is flipped, which takes a constant from it.
//! A tile's lanes are then folded into the totals, with the places of their digits and with those constants.
//!
//! | method | entries | multiplication | a digit's bits | a lane's sum |
//! |---|---|---|---|---|
//! | `Bytes`, `Words` | 1 and 2 bytes | `vpmaddwd` | 15 | Σ\|w\|·\|x\| < 2^31 |
//! | `Lanes` | 4 bytes | `vpmuldq` | 31 | Σ\|w\|·\|x\| < 2^63 |
//! | `Halves` | 8 bytes | `vpmuldq` on each half | 31 | Σ\|w\|·2^31 < 2^63 |
//! | `Doubles` | 60 bits and a sign | FMA on each half, with AVX-512 | 20, and one digit | 8·2^20·2^30 = 2^53 |

mod lanes;
mod sweep;

use alloc::vec::Vec;

use bytemuck::{cast_slice, cast_slice_mut};

use self::lanes::Lanes;
pub(super) use self::lanes::{Avx2, Avx512};
use self::sweep::Job;
use super::exact::Pass;
use super::total::Total;
use super::width::Width;
use crate::Result;
use crate::memory::{self, Scratch};

/// The rows that are read side by side.
const GROUP: usize = 8;
/// The sums of a tile stay in the second-level cache.
const TILE_BYTES: usize = 64 << 10;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Method {
    Bytes,
    Words,
    Lanes,
    Halves,
    Doubles,
}

/// How a pass is computed.
struct Plan {
    method: Method,
    /// The bits that are flipped in every 64 of a load, and what that takes from each entry.
    flip: u64,
    offset: i128,
    /// How many digits each weight has, and of how many bits.
    digits: u32,
    digit_bits: u32,
}

impl Plan {
    /// `None` for entries of 16 bytes.
    fn new(pass: &Pass<'_>, converts: bool) -> Option<Self> {
        let Width { bytes, signed } = pass.terms[0].width;
        let entry_bits = pass.terms.iter().map(|term| u32::from(term.bits)).max()?;
        // The bits of any weight, and the most that the magnitudes in a row add up to.
        let (mut any, mut heaviest) = (0, 0);
        for row in pass.rows() {
            let sizes = pass.terms.iter().map(|term| row[term.column].unsigned_abs());
            heaviest = sizes.inspect(|size| any |= size).fold(0, u128::saturating_add).max(heaviest);
        }
        let weight_bits = (u128::BITS - any.leading_zeros()).max(1);
        let (method, flip, offset) = match (bytes, signed) {
            (1, true) => (Method::Bytes, 0, 0),
            // A byte has been extended with its top bit by then.
            (1, false) => (Method::Bytes, 0xff80_ff80_ff80_ff80, 1 << 7),
            (2, true) => (Method::Words, 0, 0),
            (2, false) => (Method::Words, 0x8000_8000_8000_8000, 1 << 15),
            (4, true) => (Method::Lanes, 0, 0),
            (4, false) => (Method::Lanes, 1 << 63 | 1 << 31, 1 << 31),
            (8, true) if converts && entry_bits <= 60 && weight_bits <= 20 => (Method::Doubles, 0, 0),
            (8, true) => (Method::Halves, 1 << 31, 1 << 31),
            (8, false) => (Method::Halves, 1 << 63 | 1 << 31, 1 << 63 | 1 << 31),
            _ => return None,
        };
        // A lane's magnitude is at most 2^`lane_bits`, so the digits on a row may add up to `room`.
        let lane_bits = if flip == 0 { entry_bits.min(31) } else { (8 * u32::from(bytes) - 1).min(31) };
        let (most_bits, room) = if bytes <= 2 { (15, i32::MAX as u128) } else { (31, i64::MAX as u128) };
        let fits = |&(_, bits): &(u32, u32)| {
            bits <= most_bits
                && heaviest.min(pass.terms.len() as u128 * ((1 << bits) - 1)) <= room >> lane_bits
        };
        let (digits, digit_bits) =
            (1..=weight_bits).map(|digits| (digits, weight_bits.div_ceil(digits))).find(fits)?;
        Some(Self { method, flip, offset, digits, digit_bits })
    }

    /// One digit of a group's weights, as the method multiplies by it.
    fn lay_out(&self, weights: &[i128; GROUP], digit: u32) -> [u64; GROUP] {
        let digits = weights.map(|weight| {
            let size =
                (weight.unsigned_abs() >> (digit * self.digit_bits)) as i64 & ((1 << self.digit_bits) - 1);
            if weight < 0 { -size } else { size }
        });
        match self.method {
            Method::Bytes | Method::Words => core::array::from_fn(|j| {
                let word = |at: usize| u64::from(digits[at % GROUP] as u16);
                (word(2 * j) | word(2 * j + 1) << 16) * (1 << 32 | 1)
            }),
            Method::Lanes | Method::Halves => digits.map(|digit| digit as u64),
            Method::Doubles => digits.map(|digit| (digit as f64).to_bits()),
        }
    }
}

/// Adds a pass to `out` on its whole strips, and says how many columns those are.
pub(super) fn add<L: Lanes, S: Total>(
    lanes: L,
    pass: &Pass<'_>,
    scratch: &mut Scratch,
    out: &mut [S],
) -> Result<usize> {
    let size = usize::from(pass.terms[0].width.bytes);
    let strip = L::BYTES / size.max(2);
    let cols = pass.cols / strip * strip;
    let Some(plan) = (cols > 0).then(|| Plan::new(pass, L::CONVERTS)).flatten() else { return Ok(0) };

    // The last group is filled with its first row, at weight zero.
    let (mut groups, mut weights) = (Vec::new(), Vec::new());
    let outputs = pass.rows().len() * plan.digits as usize;
    memory::reserve(&mut weights, pass.terms.len().div_ceil(GROUP) * outputs)?;
    for terms in pass.terms.chunks(GROUP) {
        groups.push(core::array::from_fn(|j| terms.get(j).unwrap_or(&terms[0]).bytes));
        for row in pass.rows() {
            let row = core::array::from_fn(|j| terms.get(j).map_or(0, |term| row[term.column]));
            weights.extend((0..plan.digits).map(|digit| plan.lay_out(&row, digit)));
        }
    }
    let unit = pass.unit();
    let taken = |row: &[i128]| {
        let total = pass.terms.iter().fold(S::of(0), |total, term| total.plus(S::of(row[term.column])));
        total.times(S::of(plan.offset)).times(S::of(unit.into()))
    };
    let constants: Vec<S> = pass.rows().map(taken).collect();

    let strip_words = outputs * 2 * L::BYTES / size_of::<u64>();
    let tile = (TILE_BYTES / size_of::<u64>() / strip_words).max(8) * strip;
    for start in (0..cols).step_by(tile) {
        let end = cols.min(start + tile);
        let sums = scratch.take((end - start) / strip * strip_words)?;
        sums.fill(0);
        let (method, flip, span) = (plan.method, plan.flip, start * size..end * size);
        lanes.run(Job { method, flip, groups: &groups, weights: &weights, span, sums: cast_slice_mut(sums) });
        for (row, (out, &constant)) in out.chunks_exact_mut(pass.cols).zip(&constants).enumerate() {
            for digit in 0..plan.digits {
                let (output, words) =
                    (row * plan.digits as usize + digit as usize, 2 * L::BYTES / size_of::<u64>());
                let strips = sums.chunks_exact(strip_words).map(|sums| &sums[output * words..][..words]);
                let (out, shift) = (&mut out[start..end], digit * plan.digit_bits);
                let constant = if digit == 0 { constant } else { S::of(0) };
                if (unit, shift, plan.offset) == (1, 0, 0) {
                    fold::<L, S>(method, strips, out, S::of);
                } else {
                    // A column's lanes make less than 2^96, and a unit is less than 2^30.
                    fold::<L, S>(method, strips, out, |sum| {
                        S::shifted(sum * i128::from(unit), shift).plus(constant)
                    });
                }
            }
        }
    }
    Ok(cols)
}

/// Adds what each column's lanes are `worth` to its total. Each of `strips` is the two vectors of one output.
fn fold<'a, L: Lanes, S: Total>(
    method: Method,
    strips: impl Iterator<Item = &'a [u64]>,
    out: &mut [S],
    worth: impl Fn(i128) -> S,
) {
    let add = |total: &mut S, sum: i128| *total = total.plus(worth(sum));
    let (lanes, signed) = (L::BYTES / size_of::<u64>(), |sum: u64| i128::from(sum as i64));
    let limbs = |sums: &[u64], out: &mut [S], bits: u32| {
        out.iter_mut()
            .enumerate()
            .for_each(|(at, out)| add(out, signed(sums[at]) + (signed(sums[lanes + at]) << bits)));
    };
    match method {
        // Of every eight columns, the first vector has four and the second the rest.
        Method::Bytes | Method::Words => {
            strips.zip(out.chunks_exact_mut(4 * lanes)).for_each(|(sums, out)| {
                let quads: &[[i32; 4]] = cast_slice(sums);
                for (at, out) in out.as_chunks_mut::<4>().0.iter_mut().enumerate() {
                    out.iter_mut()
                        .zip(quads[at % 2 * (lanes / 2) + at / 2])
                        .for_each(|(out, sum)| add(out, sum.into()));
                }
            })
        }
        // The first vector has the even columns.
        Method::Lanes => strips.zip(out.chunks_exact_mut(2 * lanes)).for_each(|(sums, out)| {
            out.iter_mut().enumerate().for_each(|(at, out)| add(out, signed(sums[at % 2 * lanes + at / 2])));
        }),
        Method::Halves => {
            strips.zip(out.chunks_exact_mut(lanes)).for_each(|(sums, out)| limbs(sums, out, 32))
        }
        Method::Doubles => {
            strips.zip(out.chunks_exact_mut(lanes)).for_each(|(sums, out)| limbs(sums, out, 30))
        }
    }
}
