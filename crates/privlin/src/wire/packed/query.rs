//! A query: its distinct matrices in ascending order, then its blocks, each of which names one or is whole.

use ark_std::{sync::Arc, vec::Vec};

use privlin_kernel::integers::Run;

use super::bits::{put_varint, read_varint};
use super::request::Content;
use super::{row, set};
use crate::error::{Result, check_nonzero, check_shape};
use crate::field::Field;
use crate::protocol::{Basis, centred, is_primitive, row_order};
use crate::wire::budget::Budget;
use crate::wire::header::Kind;
use crate::wire::query::{read_echelon, require};
use crate::wire::reader::{Bytes, Reader, malformed};
use crate::wire::{Fault, TableId, checksum};

const INTEGERS: usize = 0;
const ECHELON: usize = 1;

pub(super) fn check_table<F: Field>(table: TableId, planes: usize) -> Result<()> {
    F::self_check()?;
    check_nonzero("the length N of a message", table.length)?;
    check_nonzero("the number of planes", planes)
}

/// The bytes, in a vector that starts with room for `capacity`.
pub(super) fn encode<F: Field>(content: &Content<F>, capacity: usize) -> Vec<u8> {
    let Content { table, planes, bases, blocks } = content;
    let mut out = Vec::with_capacity(capacity);
    out.extend(Kind::PACKED_QUERY.write::<F>(*table));
    put(&mut out, &[*planes, bases.len(), blocks.len()]);
    for basis in bases {
        match basis {
            Basis::Integers { cols, entries } => {
                put(&mut out, &[INTEGERS, basis.rows(), *cols]);
                entries.chunks(*cols).for_each(|entries| row::pack(Run::I128(entries), &mut out));
            }
            Basis::Echelon(echelon) => {
                put(&mut out, &[ECHELON, echelon.rank(), echelon.cols()]);
                set::put(&mut out, echelon.pivots(), echelon.cols());
                echelon.free().entries().iter().for_each(|entry| entry.write_bytes(&mut out));
            }
        }
    }
    for (messages, basis) in blocks {
        match basis {
            Some(number) => put(&mut out, &[number + 1]),
            None => put(&mut out, &[0, messages.len()]),
        }
        set::put(&mut out, messages, table.messages);
    }
    out.extend(checksum(&out).to_le_bytes());
    out
}

pub(super) fn decode<F: Field>(
    bytes: &[u8],
    table: TableId,
    planes: usize,
    budget: usize,
) -> Result<Content<F>> {
    check_table::<F>(table, planes)?;
    let (mut reader, budget) = (Kind::PACKED_QUERY.read::<F>(bytes, table)?, &mut Budget::new(budget));
    let counts = reader.position();
    let [stated, basis_count, block_count] = numbers(&mut reader, "the counts")?;
    check_shape("the number of planes of the query", planes, stated)?;
    require(block_count > 0, counts, "a query has at least one block")?;
    reader.expect("the matrices and blocks", (basis_count as u64).saturating_add(block_count as u64))?;

    let mut bases: Vec<Basis<F>> = budget.vec(basis_count)?;
    for _ in 0..basis_count {
        let start = reader.position();
        let basis = read_basis(&mut reader, table, budget)?;
        require(bases.last().is_none_or(|last| *last < basis), start, "the matrices ascend strictly")?;
        bases.push(basis);
    }

    let (mut blocks, mut used) = (budget.vec(block_count)?, budget.vec(basis_count)?);
    used.resize(basis_count, false);
    for _ in 0..block_count {
        let start = reader.position();
        let [number] = numbers(&mut reader, "a block")?;
        require(number <= basis_count, start, "a block is whole, or names one of the query's matrices")?;
        let basis = number.checked_sub(1).inspect(|&number| used[number] = true);
        let [count] = basis.map_or_else(|| numbers(&mut reader, "a block"), |at| Ok([bases[at].cols()]))?;
        require(count > 0, start, "a block has at least one message")?;
        let block = (set::read(&mut reader, count, table.messages, budget)?, basis);
        require(blocks.last().is_none_or(|last| *last < block), start, "the blocks ascend strictly")?;
        blocks.push(block);
    }
    require(!used.contains(&false), counts, "every matrix is used by a block")?;
    reader.finish()?;

    // What could still vary is how numbers are packed, and the encoder is the one definition of that.
    budget.charge::<u8>(bytes.len())?;
    let content = Content { table, planes, bases, blocks };
    match encode(&content, bytes.len()).iter().zip(bytes).position(|(expected, found)| expected != found) {
        None => Ok(content),
        Some(offset) => {
            Err(Fault::NotCanonical { offset, rule: "numbers are packed tightly, and padded with zeros" }
                .into())
        }
    }
}

fn read_basis<F: Field>(reader: &mut Reader<'_>, table: TableId, budget: &mut Budget) -> Result<Basis<F>> {
    let start = reader.position();
    let [kind, rows, cols] = numbers(reader, "a matrix")?;
    require(
        rows < cols && cols <= table.messages,
        start,
        "a matrix has more columns than rows, and at most K",
    )?;
    match kind {
        INTEGERS => {
            let what = "a matrix's entries";
            reader.expect(what, (rows as u64).saturating_mul(cols.div_ceil(row::CHUNK) as u64))?;
            let (mut entries, largest) = (budget.vec(rows.saturating_mul(cols))?, centred::<F>()?.largest());
            (0..rows).try_for_each(|_| row::unpack(reader, what, (cols, largest), Some(&mut entries)))?;
            let rule = "a row of integers has no common factor, and the first that is not zero is positive";
            require(entries.chunks(cols).all(is_primitive), start, rule)?;
            let ascend = entries.chunks(cols).map(row_order).is_sorted_by(|a, b| a < b);
            require(ascend, start, "the rows of a matrix of integers ascend strictly")?;
            Ok(Basis::Integers { cols, entries })
        }
        ECHELON => {
            let pivots = set::read(reader, rows, cols, budget)?;
            Ok(Basis::Echelon(Arc::new(read_echelon(reader, start, pivots, cols, budget)?)))
        }
        _ => Err(malformed(start, "a matrix is of kind 0 or 1")),
    }
}

fn put(out: &mut Vec<u8>, numbers: &[usize]) {
    numbers.iter().for_each(|&number| put_varint(out, number as u128));
}

/// One that is too large for an address becomes the largest, which every later check refuses.
fn numbers<const N: usize>(reader: &mut Reader<'_>, what: &'static str) -> Result<[usize; N]> {
    let mut numbers = [0; N];
    for number in &mut numbers {
        *number = usize::try_from(read_varint(reader, what)?).unwrap_or(usize::MAX);
    }
    Ok(numbers)
}
