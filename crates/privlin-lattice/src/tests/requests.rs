//! A server refuses a bad request before it does any work.

use super::{Case, Random, SWEEP, answer, assert_refused, reseal};
use crate::{Limits, Request, Shape};

const GOLDEN_REQUEST: &[u8] = include_bytes!("../../golden/request.bin");
const GOLDEN_ANSWER: &[u8] = include_bytes!("../../golden/answer.bin");

fn decode_changed(change: impl FnOnce(&mut Vec<u8>)) -> crate::Result<Request> {
    let mut bytes = GOLDEN_REQUEST.to_vec();
    change(&mut bytes);
    Request::decode(bytes, Case::example(1100, 1).parameters.shape(), &Limits::default())
}

#[test]
fn the_golden_request_gets_the_golden_answer() {
    let case = Case::example(1100, 1);
    let request = decode_changed(|_| {}).unwrap();
    assert!(answer(&request, &case.table()).unwrap() == GOLDEN_ANSWER);
    assert!(request.answer_plainly(&case.table()).unwrap() == GOLDEN_ANSWER);
    assert_eq!(&Request::stated_shape(GOLDEN_REQUEST).unwrap(), case.parameters.shape());
}

#[test]
fn each_fault_of_a_request_is_named() {
    let faults = [
        (0, b'Q', "does not start with PLEQ"),
        (4, 2, "version 2"),
        (8, 14, "another table"),
        (16, 0, "another table"),
        (24, 0, "another table"),
        (32, 0, "rows do not fit"),
        (33, 2, "rows do not fit"),
        (36, 10, "its degree"),
        (36, 11, "too large to be secure"),
        (37, 0, "number of primes"),
        (37, 4, "too large to be secure"),
        (38, 61, "size of its primes"),
        (39, 27, "special prime"),
        (40, 12, "too wide"),
        (41, 4, "more folds"),
        (42, 0, "levels for a key"),
        (43, 0, "size of its digits"),
        (43, 1, "too many layers"),
        (44, 52, "drops every bit"),
        (45, 255, "drops every bit"),
        (46, 1, "another table"),
        (47, 101, "another table"),
        (80, 0, "checksum"),
    ];
    for (at, byte, cause) in faults {
        assert_refused(decode_changed(|bytes| bytes[at] = byte), cause);
    }
    for length in [0, 5, 46, 100, 111, GOLDEN_REQUEST.len() - 1] {
        assert_refused(decode_changed(|bytes| bytes.truncate(length)), "cut short");
    }
    assert_refused(decode_changed(|bytes| bytes.push(0)), "bytes follow");
    // The first residue of the first chunk, and the last of the last key.
    for at in [111, GOLDEN_REQUEST.len() - 12] {
        let unreduced = |bytes: &mut Vec<u8>| {
            bytes[at..at + 4].fill(255);
            reseal(bytes, 0);
        };
        assert_refused(decode_changed(unreduced), "not below its prime");
    }
}

#[test]
fn each_limit_is_checked_from_the_header_alone() {
    let parameters = Case::example(1100, 1).parameters;
    let cost = parameters.cost();
    let enough = Limits {
        request_bytes: cost.request_bytes(),
        answer_bytes: cost.answer_bytes(),
        result_bytes: 0,
        work: cost.work(),
        memory: cost.memory(),
    };
    Request::decode(GOLDEN_REQUEST.to_vec(), parameters.shape(), &enough).unwrap();
    let too_little = [
        (Limits { request_bytes: enough.request_bytes - 1, ..enough }, "bytes of request"),
        (Limits { answer_bytes: enough.answer_bytes - 1, ..enough }, "bytes of answer"),
        (Limits { work: enough.work - 1, ..enough }, "steps of the server's work"),
        (Limits { memory: enough.memory - 1, ..enough }, "bytes of the server's memory"),
    ];
    for (limits, cause) in too_little {
        assert_refused(Request::decode(GOLDEN_REQUEST[..111].to_vec(), parameters.shape(), &limits), cause);
    }
}

#[test]
fn no_header_makes_the_decoder_panic() {
    let mut random = Random::new(6);
    let mut costed = 0;
    for _ in 0..20_000 * SWEEP {
        let mut header = GOLDEN_REQUEST[..111].to_vec();
        for _ in 0..random.between(1, 5) {
            header[random.between(8, 79) as usize] = random.size(8) as u8;
        }
        let shape = Request::stated_shape(&header).or(Shape::new(1, 1, &[1])).unwrap();
        let shape = shape.with_shards(random.size(40) as usize);
        let error = Request::decode(header, &shape, &Limits::NONE).unwrap_err();
        costed += usize::from(error.to_string().contains("cut short"));
    }
    assert!(costed > 1000, "{costed}");
}
