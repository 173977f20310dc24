//! A row of integers, in chunks: each is its least value, and every value's distance from that in equally many bits.

use alloc::vec::Vec;

use privlin_kernel::integers::{Integer, Run, Visitor};

use super::bits::{self, BitWriter, put_varint, read_varint, unzigzag, varint_len, zigzag};
use crate::error::Result;
use crate::wire::reader::{Bytes, malformed};

/// The values in a chunk. Fewer follow a heavy tail more closely, and more spread the cost of the least value.
pub(super) const CHUNK: usize = 64;
/// In place of the first chunk's width, this says that the row is field elements, unpacked.
pub(super) const ELEMENTS: u8 = 255;

pub(super) fn pack(run: Run<'_>, out: &mut Vec<u8>) {
    struct Pack<'a>(&'a mut Vec<u8>);

    impl Visitor for Pack<'_> {
        type Output = ();

        fn visit<T: Integer>(self, values: &[T]) {
            values.chunks(CHUNK).for_each(|chunk| pack_chunk(chunk, self.0));
        }
    }
    run.visit(Pack(out));
}

fn pack_chunk<T: Integer>(chunk: &[T], out: &mut Vec<u8>) {
    let (least, greatest) = ends(chunk);
    let width = bits::width(greatest.abs_diff(least));
    out.push(width as u8);
    put_varint(out, zigzag(least));
    let distance = |&value: &T| value.into().wrapping_sub(least) as u128;
    let mut writer = BitWriter::new(out);
    if width > 64 {
        for distance in chunk.iter().map(distance) {
            writer.put(distance as u64, 64);
            writer.put((distance >> 64) as u64, width - 64);
        }
    } else if width > 0 {
        chunk.iter().for_each(|value| writer.put(distance(value) as u64, width));
    }
    writer.finish();
}

#[inline]
fn ends<T: Integer>(chunk: &[T]) -> (i128, i128) {
    let widen = |(least, greatest): (T, T), &value: &T| (least.min(value), greatest.max(value));
    let (least, greatest) = chunk.iter().fold((chunk[0], chunk[0]), widen);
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
        let distances = (0..count).map(|index| {
            let at = index * u64::from(width);
            let high = if width > 64 { bits::get(packed, at + 64, width - 64) } else { 0 };
            u128::from(high) << 64 | u128::from(bits::get(packed, at, width.min(64)))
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
