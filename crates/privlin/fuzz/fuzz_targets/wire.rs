//! The decoders never panic, and take only bytes that the encoders would write.

#![no_main]

use libfuzzer_sys::fuzz_target;
use privlin::fields::{Goldilocks, Mersenne31, Mersenne127};
use privlin::wire::{Request, TableId, checksum};
use privlin::{Block, Dataset, Field, Matrix, Query};

const MESSAGES: usize = 12;
const LENGTH: usize = 2;
const QUERY_HEADER: usize = 40;
const ANSWER_HEADER: usize = 56;

fuzz_target!(|input: &[u8]| match input {
    [0, data @ ..] => decode::<Mersenne31>(data),
    [1, data @ ..] => decode::<Goldilocks>(data),
    [2, data @ ..] => decode::<Mersenne127>(data),
    _ => {}
});

/// The data as it is, and between a right header and a right checksum, which no fuzzer would guess.
fn framings(header: &[u8], data: &[u8]) -> [Vec<u8>; 2] {
    let mut framed = [header, data].concat();
    framed.extend(checksum(&framed).to_le_bytes());
    [data.to_vec(), framed]
}

fn decode<F: Field>(data: &[u8]) {
    let table = TableId::new(MESSAGES, LENGTH, b"");
    let dataset = Dataset::new(Matrix::from_fn(MESSAGES, LENGTH, |i, j| -F::from((i + j) as u64))).unwrap();
    let known =
        Request::new(Query::new(MESSAGES, vec![Block::whole(&[3, 5]).unwrap()]).unwrap(), table).unwrap();
    let reply = known.encode_answer(&dataset.answer(known.query()).unwrap()).unwrap();

    for bytes in framings(&reply[..ANSWER_HEADER], data) {
        if let Ok(answer) = known.decode_answer(&bytes) {
            assert_eq!(known.encode_answer(&answer).unwrap(), bytes);
        }
    }
    for bytes in framings(&known.bytes()[..QUERY_HEADER], data) {
        if let Ok(request) = Request::<F>::decode(bytes, table) {
            let query = Query::new(MESSAGES, request.query().blocks().iter().map(rebuilt).collect()).unwrap();
            let product = query.matrix().mul(&dataset.select(&Vec::from_iter(0..MESSAGES)).unwrap()).unwrap();
            assert_eq!(dataset.answer(request.query()).unwrap().matrix(), product);
            assert_eq!(Request::new(query, table).unwrap(), request);
        }
    }
}

/// The block that elimination makes of the same rows.
fn rebuilt<F: Field>(block: &Block<F>) -> Block<F> {
    let rows = match block.rows() {
        0 => Matrix::from_fn(1, block.messages().len(), |_, _| F::ZERO),
        _ => block.echelon().matrix(),
    };
    Block::new(block.messages(), &rows).unwrap()
}
