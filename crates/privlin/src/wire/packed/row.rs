//! Packs a row of integers into few bytes.
//!
//! A row is cut into chunks. A chunk is written as a width in bits, its least value, and every value's distance from
//! the least in that many bits.
//!
//! Each distance is split into its whole low bytes and its *top*, the 0 to 7 bits that remain. The low bytes of all
//! distances come first, and then all tops. That is no longer than one stream of bits, and needs no shift for each value.

use ark_std::vec::Vec;
use core::hint::select_unpredictable;

use privlin_kernel::integers::{Integer, Run, Visitor};

use super::bits::{self, put_varint, read_varint, unzigzag, varint_len, zigzag};
use crate::error::Result;
use crate::wire::reader::{Bytes, malformed};

/// The values in a chunk. In shorter chunks an outlier widens fewer values; in longer ones the header costs less.
pub(super) const CHUNK: usize = 64;
/// In place of the first chunk's width, this says that the row is field elements, unpacked.
pub(super) const ELEMENTS: u8 = 255;

/// Enough bytes for the distances of any chunk, and a margin, so that the last can be written as a whole word.
const BUFFER_BYTES: usize = (CHUNK + 2) * size_of::<u128>();

/// Appends the chunks of `run`.
pub(super) fn pack(run: Run<'_>, out: &mut Vec<u8>) {
    struct Pack<'a>(&'a mut Vec<u8>);

    impl Visitor for Pack<'_> {
        type Output = ();

        fn visit<T: Integer>(self, values: &[T]) {
            let buffer = &mut [0; BUFFER_BYTES];
            for chunk in values.chunks(CHUNK) {
                pack_chunk(chunk, buffer, self.0);
            }
        }
    }
    run.visit(Pack(out));
}

fn pack_chunk<T: Integer>(chunk: &[T], buffer: &mut [u8; BUFFER_BYTES], out: &mut Vec<u8>) {
    let (least, greatest) = least_and_greatest(chunk);
    let width = bits::width(greatest.abs_diff(least)) as usize;
    out.push(width as u8);
    put_varint(out, zigzag(least));
    let low_bytes = width / 8;
    let top_bits = width % 8;
    let mut tops = [0; CHUNK];
    let distances = chunk.iter().map(|&value| value.into().wrapping_sub(least) as u128);
    match (low_bytes, top_bits) {
        (0, _) => {
            for (top, distance) in tops.iter_mut().zip(distances) {
                *top = distance as u8;
            }
        }
        (1, 0) => {
            for (byte, distance) in buffer.iter_mut().zip(distances) {
                *byte = distance as u8;
            }
        }
        // Each distance is written at the full size of `T`. The next one overwrites all but its low bytes.
        _ => {
            for (at, (top, distance)) in tops.iter_mut().zip(distances).enumerate() {
                buffer[at * low_bytes..][..size_of::<T>()]
                    .copy_from_slice(&distance.to_le_bytes()[..size_of::<T>()]);
                let half = if size_of::<T>() > 8 && low_bytes >= 8 { distance >> 64 } else { distance };
                *top = (half as u64 >> (low_bytes % 8 * 8)) as u8;
            }
        }
    }
    if top_bits > 0 {
        for (at, &tops) in tops.as_chunks().0.iter().enumerate() {
            buffer[chunk.len() * low_bytes + at * top_bits..][..8]
                .copy_from_slice(&join_tops(tops, top_bits));
        }
    }
    out.extend_from_slice(&buffer[..(chunk.len() * width).div_ceil(8)]);
}

/// Puts eight numbers of `bits` bits side by side, in the first `bits` bytes of the result.
#[inline]
fn join_tops(bytes: [u8; 8], bits: usize) -> [u8; 8] {
    let join = |word: u64, low: u64, gap: usize| word & low | (word & !low) >> gap;
    let pairs = join(u64::from_le_bytes(bytes), 0x00ff_00ff_00ff_00ff, 8 - bits);
    join(join(pairs, 0x0000_ffff_0000_ffff, 16 - 2 * bits), 0xffff_ffff, 32 - 4 * bits).to_le_bytes()
}

#[inline]
fn least_and_greatest<T: Integer>(chunk: &[T]) -> (i128, i128) {
    let mut least = chunk[0];
    let mut greatest = chunk[0];
    for &value in chunk {
        least = select_unpredictable(value < least, value, least);
        greatest = select_unpredictable(value > greatest, value, greatest);
    }
    (least.into(), greatest.into())
}

/// The bytes of a chunk of `count` values of `width` bits, whose least value takes `least_bits` bits.
pub(super) fn chunk_len(count: usize, width: u32, least_bits: u32) -> u64 {
    1 + varint_len(least_bits) + (count as u64 * u64::from(width)).div_ceil(8)
}

/// Measures the runs that it visits, without packing them.
#[derive(Default)]
pub(super) struct Measure {
    /// The bytes that [`pack`] would write.
    pub(super) bytes: u64,
    /// The width of the widest chunk.
    pub(super) width: u32,
    /// The bits of the largest magnitude.
    pub(super) bits: u32,
}

impl Measure {
    pub(super) fn add(&mut self, bytes: u64, width: u32, bits: u32) {
        self.bytes += bytes;
        self.width = self.width.max(width);
        self.bits = self.bits.max(bits);
    }
}

impl Visitor for &mut Measure {
    type Output = ();

    fn visit<T: Integer>(self, values: &[T]) {
        for chunk in values.chunks(CHUNK) {
            let (least, greatest) = least_and_greatest(chunk);
            let width = bits::width(greatest.abs_diff(least));
            let bytes = chunk_len(chunk.len(), width, bits::width(zigzag(least)));
            self.add(bytes, width, bits::width(least.unsigned_abs() | greatest.unsigned_abs()));
        }
    }
}

/// Reads `count` values, and appends them to `out` if it is given. Either way, a magnitude above `largest` is an error.
pub(super) fn unpack(
    bytes: &mut impl Bytes,
    what: &'static str,
    count: usize,
    largest: u128,
    mut out: Option<&mut Vec<i128>>,
) -> Result<()> {
    for first in (0..count).step_by(CHUNK) {
        let start = bytes.position();
        let count = CHUNK.min(count - first) as u64;
        let out_of_range = || malformed(start, "a chunk holds integers of less than half the modulus");
        let width = u32::from(bytes.array::<1>(what)?[0]);
        let least = unzigzag(read_varint(bytes, what)?);
        if width > widest(largest) || least.unsigned_abs() > largest {
            return Err(out_of_range());
        }
        let packed = bytes.bytes(what, (count * u64::from(width)).div_ceil(8) as usize)?;
        let low_bits = width / 8 * 8;
        let top_bits = width % 8;
        let distances = (0..count).map(|index| {
            let top = bits::get(packed, count * u64::from(low_bits) + index * u64::from(top_bits), top_bits);
            bits::get(packed, index * u64::from(low_bits), low_bits) | top.unbounded_shl(low_bits)
        });
        // Usually the width alone shows that no value exceeds `largest`, and the distances need not be looked at.
        let farthest = i128::try_from(largest).unwrap_or(i128::MAX).abs_diff(least);
        if width >= bits::width(farthest) && distances.clone().any(|distance| distance > farthest) {
            return Err(out_of_range());
        }
        if let Some(out) = &mut out {
            out.extend(distances.map(|distance| least.wrapping_add_unsigned(distance)));
        }
    }
    Ok(())
}

/// The width of the greatest distance between two integers of magnitude at most `largest`.
pub(super) fn widest(largest: u128) -> u32 {
    bits::width(largest.saturating_mul(2))
}
