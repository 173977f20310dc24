//! Refusing a query that would run out of memory.
//!
//! A few bytes of description can claim millions of names or values, and most allocations abort the process when they
//! fail. So each step asks for its memory in advance, by an estimate that errs on the high side.

use privlin_table::{Description, check_room};

use crate::protocol::Result;

/// What a query takes for each of the table's names: the index of names, and then the sets.
const BYTES_PER_NAME: u128 = 450;
/// How many copies of the names' text a query may hold at once.
const COPIES_OF_NAMES: u128 = 8;
/// The factor on that for a name beyond ASCII. One copy is normalised, which can make it eleven times as long.
const NORMALISED: u128 = 3;
/// An integer of a product or of the results.
pub(super) const INTEGER_BYTES: u128 = 16;

/// Fails unless the process could have `bytes` more for `what`.
pub(super) fn check(bytes: u128, what: &'static str) -> Result<()> {
    Ok(check_room(u64::try_from(bytes).unwrap_or(u64::MAX), what)?)
}

/// Fails unless there is room to look names up in `table`. That depends on the description alone.
pub(super) fn check_names(table: &Description) -> Result<()> {
    let headings = table.text_columns().iter().map(|column| column.name());
    let renamed = (0..table.messages())
        .map(|at| table.file_name(at))
        .zip(table.names())
        .filter(|(old, new)| old != new);
    let names = table.names().iter().map(String::as_str).chain(headings).chain(renamed.map(|(old, _)| old));
    let bytes = |name: &str| {
        let copies = if name.is_ascii() { COPIES_OF_NAMES } else { COPIES_OF_NAMES * NORMALISED };
        BYTES_PER_NAME + copies * name.len() as u128
    };
    check(names.map(bytes).sum(), "a query over the table's names")
}

/// The bytes of one row of field elements, on all planes.
pub(super) fn row_of_elements(table: &Description) -> u128 {
    (table.planes().len() * table.field().element_bytes()) as u128 * table.length() as u128
}

/// Fails unless there is room for the results of a query of so many `rows`, and for the bytes that `decoding` its
/// answers takes.
pub(super) fn check_results(table: &Description, rows: usize, decoding: u128) -> Result<()> {
    let row = INTEGER_BYTES * table.length() as u128;
    // The products on each plane, and beside them the sums of one output and its counts of missing cells.
    let products = (rows * table.planes().len()) as u128 * row;
    check(products + decoding.max(2 * row), "the results")
}
