//! Each fault, made by one edit of the golden bytes.

use privlin::wire::packed::{END, Request};
use privlin::wire::{self, Fault, TableId, source};
use privlin::{Dataset, Demand, Error, Matrix};

use super::golden::{ANSWER, ECHELON_QUERY, QUERY, data, request};
use super::{append, narrow, shard};
use crate::wire::golden::{self, F, hex, table};
use crate::wire::refusals::{edited, fault};

fn of_query(bytes: Vec<u8>) -> Fault {
    fault(Request::<F>::decode(bytes, table(), 1, 1 << 20))
}

/// The fault, which must be the same whichever rows are needed.
fn of_answer(bytes: &[u8]) -> Fault {
    let found = fault(request().read_answer(source(bytes)));
    for message in [1, 6] {
        let demand = Demand::new(7, vec![message], Matrix::<F>::from_rows([[1]]).unwrap()).unwrap();
        assert_eq!(fault(request().recover(&demand, source(bytes))), found);
    }
    found
}

fn rule(fault: Fault) -> &'static str {
    match fault {
        Fault::NotCanonical { rule, .. } | Fault::Malformed { rule, .. } => rule,
        other => panic!("no rule is broken: {other}"),
    }
}

#[test]
fn each_version_refuses_the_other() {
    assert_eq!(of_query(hex(golden::QUERY)), Fault::Version { found: 1 });
    assert_eq!(of_answer(&hex(golden::ANSWER)), Fault::Version { found: 1 });
    assert_eq!(fault(wire::Request::<F>::decode(hex(QUERY), table())), Fault::Version { found: 2 });
    assert_eq!(of_answer(b"<h"), Fault::Magic { what: "answer", magic: "PLTA" });
}

#[test]
fn a_query_in_any_other_form_is_refused() {
    for (golden, from, to, expected) in [
        (QUERY, "010103", "010100", "at least one block"),
        (QUERY, "010103", "01018300", "no needless byte"),
        (QUERY, "000102", "020102", "kind 0 or 1"),
        (QUERY, "000102", "000202", "more columns than rows"),
        (QUERY, "000102", "000108", "at most K"),
        (QUERY, "030504", "040b08", "no common factor"),
        (QUERY, "030504", "030120", "is positive"),
        (QUERY, "030504", "040504", "packed tightly"),
        (QUERY, "030504", "030544", "padded with zeros"),
        (QUERY, "000102 030504", "000203 010001 010002", "ascend strictly"),
        (QUERY, "0114", "0214", "one of the query's matrices"),
        (QUERY, "0114", "0104", "as many indices as it says"),
        (QUERY, "0114", "010d", "distinct and in range"),
        (QUERY, "000352", "0000", "at least one message"),
        (QUERY, "0114 000352", "000352 0114", "the blocks ascend"),
        (QUERY, "0114 000352 0128", "000214 000352 000228", "every matrix is used"),
        (ECHELON_QUERY, "010102 01", "010102 02", "reduced echelon form"),
    ] {
        let found = rule(of_query(edited(golden, from, to)));
        assert!(found.contains(expected), "{to}: {found}");
    }
    let planes = Request::<F>::decode(hex(QUERY), table(), 2, 1000);
    assert!(matches!(planes, Err(Error::WrongShape { expected: 2, found: 1, .. })));
}

#[test]
fn every_cut_and_every_changed_bit_is_noticed() {
    for (golden, refuse) in [(QUERY, of_query as fn(Vec<u8>) -> Fault), (ANSWER, |bytes| of_answer(&bytes))] {
        let bytes = hex(golden);
        for at in 0..bytes.len() {
            assert!(matches!(refuse(bytes[..at].to_vec()), Fault::Truncated { .. }), "{at}");
            // The number of planes has an error of its own.
            for bit in (0..8).filter(|_| (golden, at) != (QUERY, 40)) {
                let mut damaged = bytes.clone();
                damaged[at] ^= 1 << bit;
                refuse(damaged);
            }
        }
        assert_eq!(refuse([&bytes[..], &[0]].concat()), Fault::Trailing { count: 1 });
    }
}

#[test]
fn lost_repeated_reordered_and_foreign_pieces_are_refused() {
    let [first, second] = [0, 1].map(|at| shard(&request(), &data(), at, at + 1));
    let join = |pieces: &[&[u8]]| [&request().answer_header()[..], &pieces.concat(), &END].concat();
    assert_eq!(
        request().read_answer(source(&join(&[&first, &second]))),
        request().read_answer(source(&hex(ANSWER)))
    );
    assert_eq!(of_answer(&join(&[&first])), Fault::Piece { expected: 1, found: 2 });
    assert_eq!(of_answer(&join(&[&second, &first])), Fault::Piece { expected: 0, found: 1 });
    assert_eq!(of_answer(&join(&[&first, &first, &second])), Fault::Piece { expected: 1, found: 0 });
    assert_eq!(of_answer(&join(&[&first, &second, &second])), Fault::Piece { expected: 2, found: 1 });
    let other = Request::from_blocks(table(), 1, [(vec![0, 1, 2, 3, 4], None)]).unwrap();
    assert!(matches!(of_answer(&join(&[&first, &shard(&other, &data(), 1, 2)])), Fault::Checksum { .. }));
    assert!(matches!(of_answer(&other.answer_header()), Fault::OtherQuery { .. }));
}

#[test]
fn a_row_is_checked_whether_or_not_it_is_needed() {
    let with_row = |row: &str| of_answer(&hex(&ANSWER.replace("015002", row)));
    // (p − 1)/2 and the next integer; and a width that no two such integers are apart.
    let half = "80808080f0ffffffff01";
    assert!(matches!(with_row(&format!("01 {half} 00")), Fault::Checksum { .. }));
    for row in [&format!("01 {half} 02"), "00 82808080f0ffffffff01", "41 00"] {
        assert!(rule(with_row(row)).contains("half the modulus"), "{row}");
    }
    assert_eq!(with_row("ff 0000000000000000 01000000ffffffff"), Fault::Element { offset: 42 });
}

#[test]
fn a_piece_cannot_expand_beyond_its_limit_or_the_table() {
    for (length, count) in [(2, 3u16), (1 << 40, 8193)] {
        let request = Request::<F>::whole(TableId::new(1, length, b""), 1).unwrap();
        let bytes = [&request.answer_header()[..], &count.to_le_bytes(), &[0; 1000]].concat();
        let found = fault(request.read_rows(source(&bytes), |_, _, _, _| panic!("a row was read")));
        assert!(rule(found).contains("at most 8192 positions"));
    }
}

#[test]
fn a_few_bytes_cannot_expand_beyond_the_budget() {
    let table = TableId::new(100_000, 1, b"");
    let bytes = Request::<F>::whole(table, 1).unwrap().bytes().to_vec();
    let decode = |budget| Request::<F>::decode(bytes.clone(), table, 1, budget);
    assert_eq!(fault(decode(800_000)), Fault::OverBudget { budget: 800_000 });
    assert!((800_000..801_000).contains(&decode(801_000).unwrap().memory()));
}

#[test]
fn blocks_and_planes_that_do_not_fit_are_refused() {
    let weights = Matrix::<F>::from_rows([[1, 2]]).unwrap();
    let refusal = |messages: &[usize]| {
        Request::from_blocks(table(), 1, [(messages.to_vec(), Some(&weights))]).unwrap_err()
    };
    assert_eq!(refusal(&[3, 1]), Error::NotAscending { index: 1, after: 3 });
    assert_eq!(refusal(&[3, 3]), Error::RepeatedIndex { index: 3 });
    assert_eq!(refusal(&[3, 7]), Error::IndexOutOfRange { index: 7, len: 7 });
    assert!(matches!(refusal(&[1, 2, 3]), Error::WrongShape { expected: 3, found: 2, .. }));
    assert!(matches!(Request::<F>::from_blocks(table(), 1, []), Err(Error::Zero { .. })));
    assert!(matches!(Request::<F>::whole(table(), 0), Err(Error::Zero { .. })));

    let (right, short, mut sent) = (narrow(&data()), Dataset::zeros(7, 1).unwrap(), Vec::new());
    for planes in [&[][..], &[&right, &right], &[&short], &[&Dataset::zeros(6, 2).unwrap()]] {
        assert!(matches!(request().stream_answer(planes, append(&mut sent)), Err(Error::WrongShape { .. })));
    }
    let beyond = request().stream_pieces(&[&short], 2, append(&mut sent));
    assert_eq!((beyond, sent), (Err(Error::IndexOutOfRange { index: 2, len: 2 }), vec![]));
}

#[test]
fn the_first_error_of_the_sink_ends_the_work() {
    let (dataset, mut calls) = (Dataset::<F>::narrow([0..=0], 1 << 22).unwrap(), 0);
    let request = Request::whole(TableId::new(1, 1 << 22, b""), 1).unwrap();
    let result = request.stream_pieces(&[&dataset], 0, |_| {
        calls += 1;
        Err(Error::NonCanonicalElement)
    });
    assert_eq!((result, calls), (Err(Error::NonCanonicalElement), 1));
}
