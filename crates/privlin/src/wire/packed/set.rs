//! A set of `count` indices below `len`, in Elias–Fano form. Its size depends on those two numbers alone.
//!
//! Subtracting i from the i-th index gives numbers that never decrease. Their low bits are written as they are, and the
//! increments of their high bits in unary. That takes about 2 + log₂(len/count) bits an index, and none for a full set.

use ark_std::vec::Vec;

use super::bits;
use crate::error::Result;
use crate::wire::budget::Budget;
use crate::wire::reader::{Bytes, Reader, malformed};

/// How the bits of a set are divided.
struct Shape {
    /// The low bits of each number.
    low_bits: u32,
    /// The bits of the whole unary part.
    unary_bits: u64,
}

impl Shape {
    fn new(count: usize, len: usize) -> Self {
        let absent = len.saturating_sub(count);
        if absent == 0 || count == 0 {
            return Self { low_bits: 0, unary_bits: 0 };
        }
        let low_bits = (absent / count).max(1).ilog2();
        Self { low_bits, unary_bits: (count + (absent >> low_bits)) as u64 }
    }
}

/// The bytes in which a query lists `count` of `messages` messages. A block takes one more, or a few if it is whole.
pub fn set_len(count: usize, messages: usize) -> u64 {
    let Shape { low_bits, unary_bits } = Shape::new(count, messages);
    (count as u64).saturating_mul(low_bits.into()).saturating_add(unary_bits).div_ceil(8)
}

/// Appends a set, whose indices must ascend strictly and be below `len`.
pub(super) fn put(out: &mut Vec<u8>, indices: &[usize], len: usize) {
    let Shape { low_bits, unary_bits } = Shape::new(indices.len(), len);
    let start = out.len();
    if unary_bits == 0 {
        return;
    }
    out.resize(start + set_len(indices.len(), len) as usize, 0);
    let mut set_bits = |at: u64, number: u64| {
        let bytes = (u128::from(number) << (at % 8)).to_le_bytes();
        for (to, byte) in out[start + (at / 8) as usize..].iter_mut().zip(bytes) {
            *to |= byte;
        }
    };
    for (i, &index) in (0..).zip(indices) {
        let number = index as u64 - i;
        set_bits(i * u64::from(low_bits), number & ((1 << low_bits) - 1));
        set_bits(indices.len() as u64 * u64::from(low_bits) + (number >> low_bits) + i, 1);
    }
}

/// Reads `count` indices, and checks that they ascend strictly and are below `len`.
pub(super) fn read(
    reader: &mut Reader<'_>,
    count: usize,
    len: usize,
    budget: &mut Budget,
) -> Result<Vec<usize>> {
    let wrong = malformed(reader.position(), "a set has as many indices as it says, distinct and in range");
    if count > len {
        return Err(wrong);
    }
    let Shape { low_bits, unary_bits } = Shape::new(count, len);
    let bytes = reader.take("a set of indices", set_len(count, len))?;
    let mut indices = budget.vec(count)?;
    if unary_bits == 0 {
        indices.extend(0..count);
    }
    let ones = (0..unary_bits).filter(|at| bits::get(bytes, count as u64 * u64::from(low_bits) + at, 1) == 1);
    for (at, i) in ones.zip(0..count as u64) {
        let index = (u128::from(at - i) << low_bits)
            + bits::get(bytes, i * u64::from(low_bits), low_bits)
            + u128::from(i);
        indices.push(usize::try_from(index).unwrap_or(usize::MAX));
    }
    let valid = indices.len() == count
        && indices.is_sorted_by(|a, b| a < b)
        && indices.last().is_none_or(|&last| last < len);
    if valid { Ok(indices) } else { Err(wrong) }
}
