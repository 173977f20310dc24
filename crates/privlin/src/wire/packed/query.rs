//! A query in version 2: its distinct matrices in ascending order, then its blocks, each of which names one or is whole.

use ark_std::{sync::Arc, vec::Vec};

use privlin_kernel::integers::Run;

use super::bits::{put_varint, read_varint};
use super::request::{Content, StoredBlock};
use super::{row, set};
use crate::error::{Result, check_nonzero, check_shape};
use crate::field::Field;
use crate::protocol::{Basis, centred, is_primitive, row_order};
use crate::wire::budget::Budget;
use crate::wire::header::Kind;
use crate::wire::query::{read_echelon, require};
use crate::wire::reader::{Bytes, Reader, malformed};
use crate::wire::{Fault, TableId, checksum};

// The number that starts a matrix, and says which kind of `Basis` it is.
const INTEGERS: usize = 0;
const ECHELON: usize = 1;

pub(super) fn check_table<F: Field>(table: TableId, planes: usize) -> Result<()> {
    F::self_check()?;
    check_nonzero("the length N of a message", table.length)?;
    check_nonzero("the number of planes", planes)
}

/// The query's bytes. `capacity` is their expected number, or 0 if that is not known.
pub(super) fn encode<F: Field>(content: &Content<F>, capacity: usize) -> Vec<u8> {
    let Content { table, planes, bases, blocks } = content;
    let mut out = Vec::with_capacity(capacity);
    out.extend(Kind::PACKED_QUERY.write::<F>(*table));
    put_numbers(&mut out, &[*planes, bases.len(), blocks.len()]);
    for basis in bases {
        match basis {
            Basis::Integers { cols, entries } => {
                put_numbers(&mut out, &[INTEGERS, basis.rows(), *cols]);
                for entries in entries.chunks(*cols) {
                    row::pack(Run::I128(entries), &mut out);
                }
            }
            Basis::Echelon(echelon) => {
                put_numbers(&mut out, &[ECHELON, echelon.rank(), echelon.cols()]);
                set::put(&mut out, echelon.pivots(), echelon.cols());
                for entry in echelon.free().entries() {
                    entry.write_bytes(&mut out);
                }
            }
        }
    }
    for StoredBlock { messages, basis } in blocks {
        match basis {
            Some(number) => put_numbers(&mut out, &[number + 1]),
            None => put_numbers(&mut out, &[0, messages.len()]),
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
    let mut reader = Kind::PACKED_QUERY.read::<F>(bytes, table)?;
    let budget = &mut Budget::new(budget);
    let counts_offset = reader.position();
    let [stated_planes, basis_count, block_count] = read_numbers(&mut reader, "the counts")?;
    check_shape("the number of planes of the query", planes, stated_planes)?;
    require(block_count > 0, counts_offset, "a query has at least one block")?;
    reader.expect("the matrices and blocks", (basis_count as u64).saturating_add(block_count as u64))?;

    let mut bases: Vec<Basis<F>> = budget.vec(basis_count)?;
    for _ in 0..basis_count {
        let start = reader.position();
        let basis = read_basis(&mut reader, table, budget)?;
        require(bases.last().is_none_or(|last| *last < basis), start, "the matrices ascend strictly")?;
        bases.push(basis);
    }

    let mut blocks = budget.vec(block_count)?;
    let mut used = budget.vec(basis_count)?;
    used.resize(basis_count, false);
    for _ in 0..block_count {
        let start = reader.position();
        let [number] = read_numbers(&mut reader, "a block")?;
        require(number <= basis_count, start, "a block is whole, or names one of the query's matrices")?;
        // Matrices are counted from 1 here. A whole block has the number 0, and then states its size.
        let basis = number.checked_sub(1);
        let [count] = match basis {
            Some(basis) => {
                used[basis] = true;
                [bases[basis].cols()]
            }
            None => read_numbers(&mut reader, "a block")?,
        };
        require(count > 0, start, "a block has at least one message")?;
        let block = StoredBlock { messages: set::read(&mut reader, count, table.messages, budget)?, basis };
        require(blocks.last().is_none_or(|last| *last < block), start, "the blocks ascend strictly")?;
        blocks.push(block);
    }
    require(!used.contains(&false), counts_offset, "every matrix is used by a block")?;
    reader.finish()?;

    // The same numbers could still be packed in several ways. Only the encoder's is canonical, so encode and compare.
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
    let [kind, rows, cols] = read_numbers(reader, "a matrix")?;
    require(
        rows < cols && cols <= table.messages,
        start,
        "a matrix has more columns than rows, and at most K",
    )?;
    match kind {
        INTEGERS => {
            let what = "a matrix's entries";
            reader.expect(what, (rows as u64).saturating_mul(cols.div_ceil(row::CHUNK) as u64))?;
            let mut entries = budget.vec(rows.saturating_mul(cols))?;
            let largest = centred::<F>()?.largest();
            for _ in 0..rows {
                row::unpack(reader, what, cols, largest, Some(&mut entries))?;
            }
            // In characteristic 2, −1 would be a second way to write 1.
            let is_unique = -F::ONE != F::ONE || !entries.contains(&-1);
            require(is_unique, start, "in characteristic 2, no integer of a matrix is negative")?;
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

fn put_numbers(out: &mut Vec<u8>, numbers: &[usize]) {
    for &number in numbers {
        put_varint(out, number as u128);
    }
}

/// Reads `N` varints. One that is too large for `usize` becomes `usize::MAX`, which every later check refuses.
fn read_numbers<const N: usize>(reader: &mut Reader<'_>, what: &'static str) -> Result<[usize; N]> {
    let mut numbers = [0; N];
    for number in &mut numbers {
        *number = usize::try_from(read_varint(reader, what)?).unwrap_or(usize::MAX);
    }
    Ok(numbers)
}
