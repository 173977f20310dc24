//! A query in version 1: its distinct matrices in ascending order, then its blocks, each of which names one.

use ark_std::collections::BTreeMap;
use ark_std::{sync::Arc, vec::Vec};
use core::ptr;

use super::budget::{Budget, Shared};
use super::header::Kind;
use super::reader::{Bytes, NUMBER_BYTES, Reader};
use super::{Fault, TableId, checksum};
use crate::error::{Result, check_nonzero, check_shape};
use crate::field::Field;
use crate::matrix::{Echelon, Matrix};
use crate::protocol::{Block, Query};

pub(super) fn encode<F: Field>(query: &Query<F>, table: TableId) -> Result<Vec<u8>> {
    check_shape("the number of messages of the query", table.messages, query.messages())?;
    check_table(table)?;
    check_count("blocks", query.blocks().len())?;

    // Equal matrices of a query are one in memory, so addresses tell them apart without a look at the entries.
    let mut matrices: Vec<&Echelon<F>> = query.blocks().iter().map(Block::echelon).collect();
    matrices.sort_unstable_by_key(|&matrix| ptr::from_ref(matrix));
    matrices.dedup_by_key(|matrix| ptr::from_ref(*matrix));
    matrices.sort_unstable();
    let numbers: BTreeMap<_, usize> = matrices.iter().map(|&matrix| ptr::from_ref(matrix)).zip(0..).collect();

    let mut out = Kind::QUERY.write::<F>(table);
    put_numbers(&mut out, &[matrices.len(), query.blocks().len()]);
    for matrix in matrices {
        let leading = leading_pivots(matrix.pivots());
        put_numbers(&mut out, &[matrix.rank(), matrix.cols(), leading]);
        put_numbers(&mut out, &matrix.pivots()[leading..]);
        for entry in matrix.free().entries() {
            entry.write_bytes(&mut out);
        }
    }
    for block in query.blocks() {
        put_numbers(&mut out, &[numbers[&ptr::from_ref(block.echelon())]]);
        put_numbers(&mut out, block.messages());
    }
    out.extend(checksum(&out).to_le_bytes());
    Ok(out)
}

pub(super) fn decode<F: Field>(bytes: &[u8], table: TableId, budget: usize) -> Result<Query<F>> {
    check_table(table)?;
    let budget = &mut Budget::new(budget);
    let mut reader = Kind::QUERY.read::<F>(bytes, table)?;
    let counts_offset = reader.position();
    let matrix_count = reader.number("the counts")?;
    let block_count = reader.number("the counts")?;
    require(block_count > 0, counts_offset, "a query has at least one block")?;

    // The counts are untrusted, so reserve no more than the bytes could hold: a matrix takes at least three numbers,
    // and a block at least two.
    let capacity = |count: usize, numbers: u64| count.min(bytes.len() / (numbers * NUMBER_BYTES) as usize);
    let mut matrices = budget.vec(capacity(matrix_count, 3))?;
    let mut columns = 0;
    for _ in 0..matrix_count {
        let start = reader.position();
        let matrix = Arc::new(read_matrix::<F>(&mut reader, &mut columns, budget)?);
        require(matrices.last().is_none_or(|last| *last < matrix), start, "the matrices ascend strictly")?;
        matrices.push(matrix);
    }

    let mut blocks = budget.vec::<Block<F>>(capacity(block_count, 2))?;
    let mut used = budget.vec(matrices.len())?;
    let mut last_number = 0;
    used.resize(matrices.len(), false);
    for _ in 0..block_count {
        let start = reader.position();
        let number = reader.number("a block")?;
        require(number < matrices.len(), start, "a block names one of the query's matrices")?;
        let listed = reader.numbers("a block's messages", matrices[number].cols())?;
        let mut messages = budget.vec(matrices[number].cols())?;
        messages.extend(listed);
        require(messages.is_sorted_by(|a, b| a < b), start, "a block's messages ascend strictly")?;
        require(messages.last() < Some(&table.messages), start, "a block's messages are below K")?;
        // The matrices ascend, so comparing their numbers is a fast way to compare them.
        let ascends =
            blocks.last().is_none_or(|last| (last.messages(), last_number) < (&messages[..], number));
        require(ascends, start, "the blocks ascend strictly")?;
        blocks.push(Block::from_sorted(messages, Arc::clone(&matrices[number]))?);
        used[number] = true;
        last_number = number;
    }
    require(!used.contains(&false), counts_offset, "every matrix is used by a block")?;
    reader.finish()?;
    Ok(Query::from_canonical(table.messages, blocks))
}

/// Reads one matrix, and adds its number of columns to `columns`, the total of the matrices read so far.
fn read_matrix<F: Field>(
    reader: &mut Reader<'_>,
    columns: &mut u64,
    budget: &mut Budget,
) -> Result<Echelon<F>> {
    let start = reader.position();
    let mut number = || reader.number("a matrix");
    let rank = number()?;
    let cols = number()?;
    let leading = number()?;
    require(cols > 0, start, "a matrix has at least one column")?;
    require(
        leading <= rank && rank <= cols,
        start,
        "a matrix has at most a pivot a row, and a row a column",
    )?;
    // Leading pivots take memory but no bytes. Their number is still bounded by the bytes, since some block further
    // on must list a message for each column.
    *columns += cols as u64;
    reader.expect("the blocks", columns.saturating_mul(NUMBER_BYTES))?;

    let mut pivots = budget.vec(rank)?;
    pivots.extend((0..leading).chain(reader.numbers("a matrix's pivots", rank - leading)?));
    require(
        leading_pivots(&pivots) == leading,
        start,
        "pivots in the first columns are counted, not listed",
    )?;
    read_echelon(reader, start, pivots, cols, budget)
}

/// Reads the free columns of the matrix that began at byte `start`. The budget is also charged for the `Arc` that the
/// caller puts it in.
pub(super) fn read_echelon<F: Field>(
    reader: &mut Reader<'_>,
    start: usize,
    pivots: Vec<usize>,
    cols: usize,
    budget: &mut Budget,
) -> Result<Echelon<F>> {
    let rank = pivots.len();
    let width = cols - rank;
    let free = reader.elements::<F, _>("a matrix's entries", rank, width, |bytes| {
        budget.charge::<Shared<F>>(1)?;
        budget.charge::<F>(rank * width)?;
        let mut free = Matrix::zeros(rank, width)?;
        for (at, bytes) in bytes.chunks(F::byte_len()).enumerate() {
            free[(at / width, at % width)] = F::from_bytes(bytes)?;
        }
        Ok(free)
    })?;
    let rule = "a matrix is in reduced echelon form";
    Echelon::from_parts(pivots, free).ok_or(Fault::NotCanonical { offset: start, rule }.into())
}

/// How many pivots lie in the first columns, 0, 1, 2, …, with no gap. The format counts these and lists the rest.
fn leading_pivots(pivots: &[usize]) -> usize {
    pivots.iter().enumerate().take_while(|&(row, &pivot)| row == pivot).count()
}

/// Appends each number in four bytes. The caller has made sure, with [`check_count`], that they fit.
fn put_numbers(out: &mut Vec<u8>, numbers: &[usize]) {
    out.extend(numbers.iter().flat_map(|&number| (number as u32).to_le_bytes()));
}

fn check_table(table: TableId) -> Result<()> {
    check_nonzero("the length N of a message", table.length)?;
    check_count("messages", table.messages)
}

fn check_count(what: &'static str, count: usize) -> Result<()> {
    u32::try_from(count).map(drop).map_err(|_| Fault::TooMany { what, count }.into())
}

/// Refuses a query as not canonical at `offset`, unless `rule` holds.
pub(super) fn require(holds: bool, offset: usize, rule: &'static str) -> Result<()> {
    if holds { Ok(()) } else { Err(Fault::NotCanonical { offset, rule }.into()) }
}
