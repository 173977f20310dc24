//! The example of docs/format.md. Its bytes were worked out from that page, with the reference XXH64.

use privlin::wire::packed::Request;
use privlin::wire::{TableId, source};
use privlin::{Dataset, Demand, Matrix};

use super::{answer, narrow};
use crate::wire::golden::{self, F, hex, table};

pub const QUERY: &str = "
    504c5451 02000000 f838c7e8106fac76 0700000000000000 0200000000000000 5e1cc45835a5ede6
    010103
    000102 030504
    0114 000352 0128
    35c185ef260420ce";

pub const ANSWER: &str = "
    504c5441 02000000 35c185ef260420ce
    0200 0000000000000000
    02b70102 011402 015002 017802 02870202
    c022ed64ef00a774
    0000";

/// The example of version 1.
pub const ECHELON_QUERY: &str = "
    504c5451 02000000 f838c7e8106fac76 0700000000000000 0200000000000000 5e1cc45835a5ede6
    010203
    010102 01 fefffffffeffffff
    010203 05 0500000000000000 0000000000000000
    0114 0252 0128
    669998cadc03c521";

pub fn data() -> Matrix<F> {
    Matrix::from_fn(7, 2, |i, j| F::from((10 * i + j) as u64))
}

pub fn request() -> Request<F> {
    let scaled = Matrix::from_rows([[-2, 6]]).unwrap();
    let repeated = Matrix::from_rows([[0, 0], [3, -9], [1, -3]]).unwrap();
    let full = Matrix::from_rows([[1, 2, 3], [0, 1, 0], [0, 0, 7]]).unwrap();
    let blocks = [
        (vec![2, 5], Some(&scaled)),
        (vec![1, 4, 6], None),
        (vec![0, 3], Some(&repeated)),
        (vec![1, 4, 6], Some(&full)),
    ];
    Request::from_blocks(table(), 1, blocks).unwrap()
}

#[test]
fn a_query_has_the_documented_bytes_whatever_order_and_factors_it_was_built_from() {
    assert_eq!(request().bytes(), hex(QUERY));
    assert_eq!(Request::decode(hex(QUERY), table(), 1, 1000), Ok(request()));
}

#[test]
fn a_query_in_the_echelon_basis_has_the_documented_bytes() {
    let request = Request::new(golden::request().query(), table(), 1).unwrap();
    assert_eq!(request.bytes(), hex(ECHELON_QUERY));
    assert_eq!(Request::decode(hex(ECHELON_QUERY), table(), 1, 2000), Ok(request));
}

#[test]
fn an_answer_has_the_documented_bytes_however_the_table_is_held() {
    for dataset in [Dataset::new(data()).unwrap(), narrow(&data())] {
        assert_eq!(answer(&request(), &[&dataset]), hex(ANSWER));
    }
    let rows = Matrix::from_rows([[-90, -92], [10, 11], [40, 41], [60, 61], [-130, -132]]).unwrap();
    assert_eq!(request().read_answer(source(&hex(ANSWER))), Ok(vec![rows]));
    let demand = Demand::new(7, vec![5, 2], Matrix::<F>::from_rows([[6, -2]]).unwrap()).unwrap();
    assert_eq!(
        request().recover(&demand, source(&hex(ANSWER))),
        Ok(vec![Matrix::from_rows([[260, 264]]).unwrap()])
    );
}

#[test]
fn a_request_shows_its_blocks_its_rows_and_its_work() {
    let (request, sent) = (request(), Matrix::from_rows([[1, -3]]).ok());
    let blocks: Vec<_> =
        request.blocks().map(|block| (block.messages(), block.rows(), block.matrix())).collect();
    assert_eq!(blocks, [(&[0, 3][..], 1, sent.clone()), (&[1, 4, 6], 3, None), (&[2, 5], 1, sent)]);
    assert_eq!((request.rows(), request.work()), (5, 2 * (2 + 3 + 2)));
}

#[test]
fn of_dependent_rows_the_smallest_are_sent() {
    let weights = Matrix::<F>::from_rows([[101, 100, 1], [0, -5, 5], [1, 0, 2]]).unwrap();
    let dependent = Matrix::<F>::from_rows([[101, 100, 1], [0, -5, 5], [1, 1, 0]]).unwrap();
    let sent = |weights| {
        let request = Request::from_blocks(table(), 1, [(vec![0, 1, 2], Some(weights))]).unwrap();
        request.blocks().next().unwrap().matrix()
    };
    assert_eq!(sent(&dependent), Matrix::from_rows([[0, 1, -1], [1, 1, 0]]).ok());
    assert_eq!(sent(&weights), None);
}

#[test]
fn the_whole_bytes_of_a_chunk_come_before_the_bits_that_remain() {
    let dataset = narrow(&Matrix::<F>::from_rows([[0x5_1234 - 1, -1, 0x3_abcd - 1]]).unwrap());
    let reply = answer(&Request::whole(TableId::new(1, 3, b""), 1).unwrap(), &[&dataset]);
    assert_eq!(reply[26..reply.len() - 10], hex("13 01  3412 0000 cdab  c500"));
}
