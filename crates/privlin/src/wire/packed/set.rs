//! A set of indices in Elias–Fano form, whose length depends only on how many there are, and of how many.
//!
//! Taking i from the i-th index leaves numbers that never fall. Their low bits are written as they are, and the steps
//! of their high bits in unary: about 2 + log₂(len/count) bits an index, and none if the set is everything.

use ark_std::vec::Vec;

use super::bits;
use crate::error::Result;
use crate::wire::budget::Budget;
use crate::wire::reader::{Bytes, Reader, malformed};

/// The low bits of each number, and the bits of the unary part.
fn shape(count: usize, len: usize) -> (u32, u64) {
    match len.saturating_sub(count) {
        spare if spare == 0 || count == 0 => (0, 0),
        spare => {
            let low = (spare / count).max(1).ilog2();
            (low, (count + (spare >> low)) as u64)
        }
    }
}

/// The bytes in which a query lists `count` of `messages` messages. A block takes one more, or a few if it is whole.
pub fn set_len(count: usize, messages: usize) -> u64 {
    let (low, unary) = shape(count, messages);
    (count as u64).saturating_mul(low.into()).saturating_add(unary).div_ceil(8)
}

/// The indices must ascend strictly, and be below `len`.
pub(super) fn put(out: &mut Vec<u8>, indices: &[usize], len: usize) {
    let ((low, unary), start) = (shape(indices.len(), len), out.len());
    if unary == 0 {
        return;
    }
    out.resize(start + set_len(indices.len(), len) as usize, 0);
    let mut set_bits = |at: u64, number: u64| {
        let bytes = (u128::from(number) << (at % 8)).to_le_bytes();
        out[start + (at / 8) as usize..].iter_mut().zip(bytes).for_each(|(to, byte)| *to |= byte);
    };
    for (i, &index) in (0..).zip(indices) {
        let number = index as u64 - i;
        set_bits(i * u64::from(low), number & ((1 << low) - 1));
        set_bits(indices.len() as u64 * u64::from(low) + (number >> low) + i, 1);
    }
}

/// `count` indices that ascend strictly and are below `len`.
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
    let (low, unary) = shape(count, len);
    let bytes = reader.take("a set of indices", set_len(count, len))?;
    let mut indices = budget.vec(count)?;
    if unary == 0 {
        indices.extend(0..count);
    }
    let ones = (0..unary).filter(|at| bits::get(bytes, count as u64 * u64::from(low) + at, 1) == 1);
    for (at, i) in ones.zip(0..count as u64) {
        let index = (u128::from(at - i) << low) + bits::get(bytes, i * u64::from(low), low) + u128::from(i);
        indices.push(usize::try_from(index).unwrap_or(usize::MAX));
    }
    let valid = indices.len() == count
        && indices.is_sorted_by(|a, b| a < b)
        && indices.last().is_none_or(|&last| last < len);
    if valid { Ok(indices) } else { Err(wrong) }
}
