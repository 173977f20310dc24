//! A row of integers, in chunks: each is its least value, and every value's distance from that in equally many bits.
//!
//! The whole bytes of the distances come first, and then their few bits that remain. That takes no more room than one
//! stream of bits, and needs no shift for each value.

use ark_std::vec::Vec;
use core::hint::select_unpredictable;

use privlin_kernel::integers::{Integer, Run, Visitor};

use super::bits::{self, put_varint, read_varint, unzigzag, varint_len, zigzag};
use crate::error::Result;
use crate::wire::reader::{Bytes, malformed};

/// The values in a chunk. Fewer follow a heavy tail more closely, and more spread the cost of the least value.
pub(super) const CHUNK: usize = 64;
/// In place of the first chunk's width, this says that the row is field elements, unpacked.
pub(super) const ELEMENTS: u8 = 255;

/// The most bytes of a chunk's distances, and some more, so that whole words can be written and read.
const ROOM: usize = (CHUNK + 2) * size_of::<u128>();

pub(super) fn pack(run: Run<'_>, out: &mut Vec<u8>) {
    struct Pack<'a>(&'a mut Vec<u8>);

    impl Visitor for Pack<'_> {
        type Output = ();

        fn visit<T: Integer>(self, values: &[T]) {
            let room = &mut [0; ROOM];
            values.chunks(CHUNK).for_each(|chunk| pack_chunk(chunk, room, self.0));
        }
    }
    run.visit(Pack(out));
}

fn pack_chunk<T: Integer>(chunk: &[T], room: &mut [u8; ROOM], out: &mut Vec<u8>) {
    let (least, greatest) = ends(chunk);
    let width = bits::width(greatest.abs_diff(least)) as usize;
    out.push(width as u8);
    put_varint(out, zigzag(least));
    let (whole, spare, mut tops) = (width / 8, width % 8, [0; CHUNK]);
    let distances = chunk.iter().map(|&value| value.into().wrapping_sub(least) as u128);
    match (whole, spare) {
        (0, _) => tops.iter_mut().zip(distances).for_each(|(top, distance)| *top = distance as u8),
        (1, 0) => room.iter_mut().zip(distances).for_each(|(byte, distance)| *byte = distance as u8),
        // Each distance is written in full, and the next overwrites what is not a whole byte of it.
        _ => {
            for (at, (top, distance)) in tops.iter_mut().zip(distances).enumerate() {
                room[at * whole..][..size_of::<T>()]
                    .copy_from_slice(&distance.to_le_bytes()[..size_of::<T>()]);
                let half = if size_of::<T>() > 8 && whole >= 8 { distance >> 64 } else { distance };
                *top = (half as u64 >> (whole % 8 * 8)) as u8;
            }
        }
    }
    if spare > 0 {
        for (at, &tops) in tops.as_chunks().0.iter().enumerate() {
            room[chunk.len() * whole + at * spare..][..8].copy_from_slice(&squeeze(tops, spare));
        }
    }
    out.extend_from_slice(&room[..(chunk.len() * width).div_ceil(8)]);
}

/// The low `bits` bits of eight bytes, which have no others, side by side.
#[inline]
fn squeeze(bytes: [u8; 8], bits: usize) -> [u8; 8] {
    let join = |word: u64, low: u64, gap: usize| word & low | (word & !low) >> gap;
    let pairs = join(u64::from_le_bytes(bytes), 0x00ff_00ff_00ff_00ff, 8 - bits);
    join(join(pairs, 0x0000_ffff_0000_ffff, 16 - 2 * bits), 0xffff_ffff, 32 - 4 * bits).to_le_bytes()
}

#[inline]
fn ends<T: Integer>(chunk: &[T]) -> (i128, i128) {
    let (mut least, mut greatest) = (chunk[0], chunk[0]);
    for &value in chunk {
        least = select_unpredictable(value < least, value, least);
        greatest = select_unpredictable(value > greatest, value, greatest);
    }
    (least.into(), greatest.into())
}

/// The bytes of a chunk of `count` values of `width` bits, whose least value is a varint of `least` bits.
pub(super) fn chunk_len(count: usize, width: u32, least: u32) -> u64 {
    1 + varint_len(least) + (count as u64 * u64::from(width)).div_ceil(8)
}

/// Of the runs that it has visited: the bytes that [`pack`] writes, the widest chunk, and the most bits of a magnitude.
#[derive(Default)]
pub(super) struct Measure {
    pub(super) bytes: u64,
    pub(super) width: u32,
    pub(super) bits: u32,
}

impl Measure {
    pub(super) fn add(&mut self, bytes: u64, width: u32, bits: u32) {
        *self = Self { bytes: self.bytes + bytes, width: self.width.max(width), bits: self.bits.max(bits) };
    }
}

impl Visitor for &mut Measure {
    type Output = ();

    fn visit<T: Integer>(self, values: &[T]) {
        for chunk in values.chunks(CHUNK) {
            let (least, greatest) = ends(chunk);
            let width = bits::width(greatest.abs_diff(least));
            let bytes = chunk_len(chunk.len(), width, bits::width(zigzag(least)));
            self.add(bytes, width, bits::width(least.unsigned_abs() | greatest.unsigned_abs()));
        }
    }
}

/// Reads `count` values and checks that no magnitude exceeds `largest`, whether or not `out` is there to take them.
pub(super) fn unpack(
    bytes: &mut impl Bytes,
    what: &'static str,
    (count, largest): (usize, u128),
    mut out: Option<&mut Vec<i128>>,
) -> Result<()> {
    for first in (0..count).step_by(CHUNK) {
        let (start, count) = (bytes.position(), CHUNK.min(count - first) as u64);
        let beyond = || malformed(start, "a chunk holds integers of less than half the modulus");
        let width = u32::from(bytes.array::<1>(what)?[0]);
        let least = unzigzag(read_varint(bytes, what)?);
        if width > widest(largest) || least.unsigned_abs() > largest {
            return Err(beyond());
        }
        let packed = bytes.bytes(what, (count * u64::from(width)).div_ceil(8) as usize)?;
        let (whole, spare) = (width / 8 * 8, width % 8);
        let distances = (0..count).map(|index| {
            let top = bits::get(packed, count * u64::from(whole) + index * u64::from(spare), spare);
            bits::get(packed, index * u64::from(whole), whole) | top.unbounded_shl(whole)
        });
        // Mostly the width alone shows that no distance goes too far.
        let room = i128::try_from(largest).unwrap_or(i128::MAX).abs_diff(least);
        if width >= bits::width(room) && distances.clone().any(|distance| distance > room) {
            return Err(beyond());
        }
        if let Some(out) = &mut out {
            out.extend(distances.map(|distance| least.wrapping_add_unsigned(distance)));
        }
    }
    Ok(())
}

/// The most bits between two integers of magnitude at most `largest`.
pub(super) fn widest(largest: u128) -> u32 {
    bits::width(largest.saturating_mul(2))
}
