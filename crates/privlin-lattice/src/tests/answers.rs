//! What a client does with bad weights, and with an answer that is damaged or made up.

use super::{Case, Random, answer, assert_refused, reseal};
use crate::{END, Limits, Parameters, Query, Shape};

/// Pieces of the given sizes, in order, with right checksums around whatever `fill` writes.
fn made_up(case: &Case, query: &Query, sizes: &[usize], mut fill: impl FnMut(&mut [u8])) -> Vec<u8> {
    let frame = case.request(query).frame;
    let mut bytes = frame.header();
    let mut first = 0;
    for &size in sizes {
        let mut layers = vec![0; frame.layout.layers * frame.layout.layer_bytes(size)];
        fill(&mut layers);
        frame.write_piece(first..first + size, &[&layers], &mut bytes);
        first += size;
    }
    bytes.extend(END);
    bytes
}

#[test]
fn weights_that_do_not_fit_are_refused() {
    let parameters = Parameters::choose(&Shape::new(2, 1, &[9]).unwrap(), 2, 10, &Limits::default()).unwrap();
    parameters.encrypt(&[10, 0, -5, -5]).unwrap();
    assert_refused(parameters.encrypt(&[1, 2, 3]), "3 weights, where 4 were expected");
    assert_refused(parameters.encrypt(&[10, 0, -5, 6]), "row 1 add up to more than the declared 10");
    assert_refused(parameters.encrypt(&[i128::MIN, i128::MIN, 0, 0]), "row 0");
}

#[test]
fn a_damaged_answer_is_refused_while_it_is_copied() {
    let case = Case::example(2100, 1);
    let (query, secret) = case.encrypt(0);
    let request = case.request(&query);
    let good = answer(&request, &case.table()).unwrap();
    let copy_changed = |change: &dyn Fn(&mut Vec<u8>)| {
        let mut bytes = good.clone();
        change(&mut bytes);
        let mut copy = Vec::new();
        let result = query.copy_answer(&mut &bytes[..], &mut copy);
        assert!(copy.len() <= good.len());
        result.map(|copied| (copied, copy))
    };
    assert!(copy_changed(&|_| {}).unwrap() == (good.len() as u64, good.clone()));

    let second = 16 + request.pieces_bytes(2048) as usize;
    let faults = [(0, "start with PLEA"), (4, "version 0"), (8, "another query"), (16, "too many positions")];
    for (at, cause) in faults.into_iter().chain([20, 40, second - 1, second + 99].map(|at| (at, "checksum")))
    {
        assert_refused(copy_changed(&|bytes| bytes[at] ^= 1), cause);
    }
    for length in [0, 15, 18, 1000, second, good.len() - 1] {
        assert_refused(copy_changed(&|bytes| bytes.truncate(length)), "cut short");
    }
    assert_refused(copy_changed(&|bytes| bytes.push(0)), "bytes follow");
    assert_refused(
        copy_changed(&|bytes| drop(bytes.drain(second..good.len() - 4))),
        "before the last position",
    );
    let misplace = |bytes: &mut Vec<u8>| {
        bytes[20] = 1;
        reseal(&mut bytes[16..second], request.frame.request);
    };
    assert_refused(copy_changed(&misplace), "out of place");
    assert_refused(secret.decrypt(&mut &good[..second]), "cut short");
}

#[test]
fn an_answer_of_more_pieces_than_the_shards_need_is_refused() {
    let copy = |shards, sizes: &[usize]| {
        let case = Case::example(2100, shards);
        let (query, _) = case.encrypt(0);
        let copied = query.copy_answer(&mut &made_up(&case, &query, sizes, |_| {})[..], &mut Vec::new())?;
        assert!(copied <= case.parameters.cost().answer_bytes());
        Ok(copied)
    };
    assert_refused(copy(1, &[1, 2048, 51]), "more pieces");
    assert_refused(copy(1, &[2047, 53]), "is short");
    copy(3, &[1, 2048, 50, 1]).unwrap();
    assert_refused(copy(3, &[1, 2048, 49, 1, 1]), "more pieces");
}

/// A failure here would tell the server something about the secret.
#[test]
fn garbage_decrypts_to_results_within_their_bounds() {
    let mut random = Random::new(7);
    let most = i128::MAX as u128;
    for (largest, total) in [(0, 0), (3, 5), (1, most), (1 << 126, 1), (1 << 63, most >> 63), (1 << 96, 77)] {
        let shape = Shape::new(1, 50, &[largest, largest / 1000]).unwrap();
        let parameters = Parameters::choose(&shape, 1, total, &Limits::default()).unwrap();
        let case = Case { parameters, planes: Vec::new(), weights: vec![total as i128] };
        for byte in [Some(0), Some(255), None] {
            let (query, secret) = case.encrypt(0);
            let garbage = made_up(&case, &query, &[50], |bytes| match byte {
                Some(byte) => bytes.fill(byte),
                None => random.fill(bytes),
            });
            let planes = secret.decrypt(&mut &garbage[..]).unwrap();
            for (results, largest) in planes.iter().zip(shape.largest()) {
                assert_eq!(results.len(), 50);
                assert!(results.iter().all(|result| result.unsigned_abs() <= largest * total));
            }
        }
    }
}
