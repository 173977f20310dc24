//! The example of docs/format.md. Its bytes were worked out from that page, with the reference XXH64.

use privlin::fields::{Goldilocks, Mersenne31, Mersenne127};
use privlin::wire::{Request, TableId};
use privlin::{Block, Dataset, Field, Matrix, Query};

use crate::wire::fields::F25;

pub type F = Goldilocks;

pub const QUERY: &str = "
    504c5451 01000000 f838c7e8106fac76 0700000000000000 0200000000000000 5e1cc45835a5ede6
    02000000 03000000
    01000000 02000000 01000000 fefffffffeffffff
    02000000 03000000 01000000 02000000 0500000000000000 0000000000000000
    00000000 00000000 03000000
    01000000 01000000 04000000 06000000
    00000000 02000000 05000000
    5ac84ed3ffff4bc7";

pub const ANSWER: &str = "
    504c5441 01000000 f838c7e8106fac76 0700000000000000 0200000000000000 5e1cc45835a5ede6
    5ac84ed3ffff4bc7 0400000000000000
    a7fffffffeffffff a5fffffffeffffff
    d200000000000000 d800000000000000
    3c00000000000000 3d00000000000000
    7ffffffffeffffff 7dfffffffeffffff
    a7bdde925bc0a3ce";

pub fn hex(text: &str) -> Vec<u8> {
    let digits: String = text.split_whitespace().collect();
    (0..digits.len()).step_by(2).map(|at| u8::from_str_radix(&digits[at..at + 2], 16).unwrap()).collect()
}

pub fn table() -> TableId {
    TableId::new(7, 2, b"example")
}

pub fn request() -> Request<F> {
    let block = |messages: &[usize], rows: &[&[i64]]| {
        Block::new(messages, &Matrix::<F>::from_rows(rows.iter().map(|row| row.iter().copied())).unwrap())
            .unwrap()
    };
    let blocks = vec![
        block(&[6, 4, 1], &[&[1, 5, 1], &[2, 0, 0]]),
        block(&[2, 5], &[&[2, -6]]),
        block(&[3, 0], &[&[-3, 1]]),
    ];
    Request::new(Query::new(7, blocks).unwrap(), table()).unwrap()
}

#[test]
fn a_query_has_the_documented_bytes_whatever_order_and_basis_it_was_built_from() {
    assert_eq!(request().bytes(), hex(QUERY));
    assert_eq!(Request::decode(hex(QUERY), table()), Ok(request()));
}

#[test]
fn an_answer_has_the_documented_bytes() {
    let dataset = Dataset::new(Matrix::from_fn(7, 2, |i, j| F::from((10 * i + j) as u64))).unwrap();
    let request = request();
    assert_eq!(request.encode_answer(&dataset.answer(request.query()).unwrap()), Ok(hex(ANSWER)));
    assert_eq!(request.answer_len(), hex(ANSWER).len() as u64);
    let rows = Matrix::from_rows([[-90, -92], [210, 216], [60, 61], [-130, -132]]).unwrap();
    assert_eq!(request.decode_answer(&hex(ANSWER)).unwrap().matrix(), rows);
}

pub fn whole<F: Field>(messages: usize) -> Request<F> {
    let block = Block::whole(&(0..messages).collect::<Vec<_>>()).unwrap();
    Request::new(Query::new(messages, vec![block]).unwrap(), TableId::new(messages, 1, b"")).unwrap()
}

#[test]
#[cfg(feature = "exhaustive")]
fn fields_have_the_documented_fingerprints() {
    assert_eq!(whole::<Mersenne31>(1).bytes()[8..16], hex("14cfe8ea0e1a6db7"));
    assert_eq!(whole::<Mersenne127>(1).bytes()[8..16], hex("c6ed4363c0dfded0"));
    assert_eq!(whole::<F25<2>>(1).bytes()[8..16], hex("aa4093178f1ab796"));
}

#[test]
fn a_whole_block_costs_four_bytes_a_message() {
    assert_eq!(whole::<F>(1001).bytes().len() - whole::<F>(1).bytes().len(), 4000);
}
