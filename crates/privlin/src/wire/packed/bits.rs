//! Fields of bits, and varints: numbers that take only as many bytes as they need.

use ark_std::vec::Vec;

use crate::error::Result;
use crate::wire::reader::{Bytes, malformed};

/// The number in the `bits` bits from bit `at` on, lowest first. They must lie within 16 consecutive bytes. Bits beyond
/// the end of `bytes` read as zeros.
#[inline(always)]
pub(super) fn get(bytes: &[u8], at: u64, bits: u32) -> u128 {
    let rest = bytes.get((at / 8) as usize..).unwrap_or_default();
    let window = match rest.first_chunk() {
        Some(&window) => u128::from_le_bytes(window),
        None => rest.iter().rev().fold(0, |high, &byte| high << 8 | u128::from(byte)),
    };
    window >> (at % 8) & !u128::MAX.unbounded_shl(bits)
}

/// The number of bits that `number` needs: 0 for 0.
#[inline]
pub(super) fn width(number: u128) -> u32 {
    u128::BITS - number.leading_zeros()
}

/// The length in bytes of the varint of a number of `bits` bits.
#[inline]
pub(super) fn varint_len(bits: u32) -> u64 {
    bits.div_ceil(7).max(1).into()
}

/// Appends a varint: seven bits a byte, lowest first, with the top bit set in all bytes but the last.
#[inline]
pub(super) fn put_varint(out: &mut Vec<u8>, mut number: u128) {
    while number >= 0x80 {
        out.push(number as u8 | 0x80);
        number >>= 7;
    }
    out.push(number as u8);
}

pub(super) fn read_varint(bytes: &mut impl Bytes, what: &'static str) -> Result<u128> {
    let start = bytes.position();
    let mut number = 0;
    for shift in (0..u128::BITS).step_by(7) {
        let [byte] = bytes.array(what)?;
        let digit = u128::from(byte & 0x7f);
        let overflows = digit << shift >> shift != digit;
        let is_needless = byte == 0 && shift > 0;
        if overflows || is_needless {
            break;
        }
        number |= digit << shift;
        if byte < 0x80 {
            return Ok(number);
        }
    }
    Err(malformed(start, "a varint has at most 128 bits, and no needless byte"))
}

/// Maps 0, −1, 1, −2, … to 0, 1, 2, 3, …, so that small integers of either sign are short.
#[inline]
pub(super) fn zigzag(value: i128) -> u128 {
    (value << 1 ^ value >> 127) as u128
}

pub(super) fn unzigzag(number: u128) -> i128 {
    (number >> 1) as i128 ^ -((number & 1) as i128)
}
