//! The decoders of version 2 never panic, keep their budget, and fail alike whichever rows are needed.

#![no_main]

use libfuzzer_sys::fuzz_target;
use privlin::fields::{Goldilocks, Mersenne31, Mersenne127};
use privlin::wire::packed::{END, Request};
use privlin::wire::{TableId, checksum, source};
use privlin::{Dataset, Demand, Error, Field, Matrix};
use twox_hash::XxHash64;

const MESSAGES: usize = 12;
const LENGTH: usize = 66;
const QUERY_HEADER: usize = 41;
const BUDGET: usize = 1 << 13;

fuzz_target!(|input: &[u8]| match input {
    [0, data @ ..] => decode::<Mersenne31>(data),
    [1, data @ ..] => decode::<Goldilocks>(data),
    [2, data @ ..] => decode::<Mersenne127>(data),
    _ => {}
});

/// Each decoder gets the data as it is, and within a right frame and checksum, which no fuzzer would guess.
fn decode<F: Field>(data: &[u8]) {
    let table = TableId::new(MESSAGES, LENGTH, b"");
    let known = Request::<F>::from_blocks(table, 1, [(vec![3, 5], None)]).unwrap();

    let mut query = [&known.bytes()[..QUERY_HEADER], data].concat();
    query.extend(checksum(&query).to_le_bytes());
    for bytes in [data.to_vec(), query] {
        let held = bytes.capacity();
        if let Ok(request) = Request::<F>::decode(bytes, table, 1, BUDGET) {
            assert!(request.memory() <= held + BUDGET);
            is_answered(&request);
        }
    }

    let (header, seed) = (known.answer_header(), u64::from_le_bytes(*known.bytes().last_chunk().unwrap()));
    let mut piece = [&(LENGTH as u16).to_le_bytes()[..], &[0; 8], data].concat();
    piece.extend(XxHash64::oneshot(seed, &piece).to_le_bytes());
    for bytes in [data.to_vec(), [&header, data].concat(), [&header[..], &piece, &END].concat()] {
        let all = known.read_answer(source(&bytes));
        assert!(all.is_err() || bytes.len() as u64 <= known.longest_answer());
        for (row, message) in [3, 5].into_iter().enumerate() {
            let demand =
                Demand::new(MESSAGES, vec![message], Matrix::<F>::from_rows([[1]]).unwrap()).unwrap();
            let expected = all.clone().map(|planes| vec![planes[0].select_rows(&[row]).unwrap()]);
            assert_eq!(known.recover(&demand, source(&bytes)), expected);
        }
    }
}

/// The answer on messages of many widths is the product that the blocks describe.
fn is_answered<F: Field>(request: &Request<F>) {
    let data = Matrix::from_fn(MESSAGES, LENGTH, |i, j| F::from((j as i128 - 40) << (9 * i)));
    let mut dataset = Dataset::narrow((0..MESSAGES).map(|i| 0..=1 << (9 * i)), LENGTH).unwrap();
    (0..MESSAGES).for_each(|message| dataset.write(message, 0, data.row(message)).unwrap());
    let (mut reply, mut expected) = (Vec::new(), Vec::<F>::new());
    let append = |bytes: &[u8]| {
        reply.extend_from_slice(bytes);
        Ok::<_, Error>(())
    };
    request.stream_answer(&[&dataset], append).unwrap();
    for block in request.blocks() {
        let chosen = data.select_rows(block.messages()).unwrap();
        expected
            .extend(block.matrix().map_or(chosen.clone(), |matrix| matrix.mul(&chosen).unwrap()).entries());
    }
    assert_eq!(request.read_answer(source(&reply)).unwrap()[0].entries(), expected);
}
