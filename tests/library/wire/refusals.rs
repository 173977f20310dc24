//! Each fault, made by one edit of the golden bytes.

use privlin::fields::Mersenne127;
use privlin::wire::{Fault, Request, TableId, checksum};
use privlin::{Answer, Block, Dataset, Error, Query, Result};

use crate::wire::fields::F25;
use crate::wire::golden::{ANSWER, F, QUERY, hex, request, table, whole};

const MODULUS: &str = "01000000ffffffff";

/// The bytes with a correct checksum, so that only the edit is at fault.
pub fn resealed(mut bytes: Vec<u8>) -> Vec<u8> {
    bytes.truncate(bytes.len().saturating_sub(8));
    bytes.extend(checksum(&bytes).to_le_bytes());
    bytes
}

pub fn edited(golden: &str, from: &str, to: &str) -> Vec<u8> {
    assert_eq!(golden.matches(from).count(), 1, "{from}");
    resealed(hex(&golden.replace(from, to)))
}

pub fn fault<T: std::fmt::Debug>(result: Result<T>) -> Fault {
    match result {
        Err(Error::Wire(fault)) => fault,
        other => panic!("no fault of the format: {other:?}"),
    }
}

fn of_query(bytes: Vec<u8>) -> Fault {
    fault(Request::<F>::decode(bytes, table()))
}

fn of_answer(bytes: Vec<u8>) -> Fault {
    fault(request().decode_answer(&bytes))
}

type Decoder = fn(Vec<u8>) -> Fault;

const DECODERS: [(&str, Decoder); 2] = [(QUERY, of_query), (ANSWER, of_answer)];

#[test]
fn other_data_and_other_versions_are_named() {
    assert_eq!(of_query(hex(ANSWER)), Fault::Magic { what: "query", magic: "PLTQ" });
    assert_eq!(of_answer(b"<h".to_vec()), Fault::Magic { what: "answer", magic: "PLTA" });
    for (golden, decode) in DECODERS {
        assert_eq!(decode(edited(golden, "01000000 f838", "02000000 f838")), Fault::Version { found: 2 });
    }
}

#[test]
#[cfg(feature = "exhaustive")]
fn a_different_field_is_refused_even_if_it_has_the_same_order() {
    assert!(matches!(fault(Request::<Mersenne127>::decode(hex(QUERY), table())), Fault::Field { .. }));
    let other = Request::<F25<3>>::decode(whole::<F25<2>>(1).bytes().to_vec(), TableId::new(1, 1, b""));
    assert!(matches!(fault(other), Fault::Field { .. }));
}

#[test]
fn a_different_table_is_refused() {
    let against = |table| fault(Request::<F>::decode(hex(QUERY), table));
    assert_eq!(
        against(TableId::new(8, 2, b"example")),
        Fault::TableShape { expected: (8, 2), found: (7, 2) }
    );
    assert_eq!(
        against(TableId::new(7, 3, b"example")),
        Fault::TableShape { expected: (7, 3), found: (7, 2) }
    );
    assert!(matches!(against(TableId::new(7, 2, b"another")), Fault::Table { .. }));
    assert!(matches!(of_answer(edited(ANSWER, "5e1c", "5e1d")), Fault::Table { .. }));
}

#[test]
fn the_answer_to_another_query_of_as_many_rows_is_refused() {
    let other = Query::<F>::new(7, vec![Block::whole(&[0, 1, 2, 3]).unwrap()]).unwrap();
    let refused = Request::new(other, table()).unwrap().decode_answer(&hex(ANSWER));
    assert!(matches!(fault(refused), Fault::OtherQuery { .. }));
}

#[test]
fn an_element_equal_to_the_modulus_is_refused_with_its_place() {
    assert_eq!(of_query(edited(QUERY, "fefffffffeffffff", MODULUS)), Fault::Element { offset: 60 });
    assert_eq!(of_answer(edited(ANSWER, "d800000000000000", MODULUS)), Fault::Element { offset: 80 });
}

#[test]
fn every_prefix_is_truncated_and_one_more_byte_is_trailing() {
    for (golden, decode) in DECODERS {
        let bytes = hex(golden);
        for len in 0..bytes.len() {
            let fault = decode(bytes[..len].to_vec());
            assert!(matches!(fault, Fault::Truncated { found, .. } if found == len as u64), "{fault}");
        }
        assert_eq!(decode([bytes, vec![0]].concat()), Fault::Trailing { count: 1 });
    }
}

#[test]
fn every_flipped_bit_is_caught() {
    let flips = |golden| {
        (0..8 * hex(golden).len()).map(move |bit| {
            let mut bytes = hex(golden);
            bytes[bit / 8] ^= 1 << (bit % 8);
            bytes
        })
    };
    assert!(flips(QUERY).all(|bytes| Request::<F>::decode(bytes, table()).is_err()));
    assert!(flips(ANSWER).all(|bytes| request().decode_answer(&bytes).is_err()));
    assert!(matches!(of_answer(hex(&ANSWER.replace("d200", "d300"))), Fault::Checksum { .. }));
}

#[test]
fn each_departure_from_the_canonical_form_is_named() {
    let (first, last) = ("01000000 02000000 01000000 fefffffffeffffff", "00000000 02000000 05000000\n");
    let second = "02000000 03000000 01000000 02000000 0500000000000000 0000000000000000";
    let zeros = "0000000000000000";
    for (from, to, words) in [
        ("02000000 03000000\n", "02000000 00000000", "at least one block"),
        (first, "00000000 00000000 00000000", "at least one column"),
        (first, "03000000 02000000 01000000", "a row a column"),
        (first, "01000000 02000000 02000000", "a pivot a row"),
        (first, "01000000 02000000 00000000 00000000 fefffffffeffffff", "counted, not listed"),
        (first, "01000000 02000000 00000000 01000000 fefffffffeffffff", "echelon"),
        (first, &format!("01000000 02000000 00000000 02000000 {zeros}"), "echelon"),
        (second, &format!("02000000 03000000 01000000 00000000 {zeros} {zeros}"), "echelon"),
        (second, first, "matrices ascend"),
        (first, "01000000 02000000 00000000 01000000 0000000000000000", "matrices ascend"),
        (last, "02000000 02000000 05000000", "names one of"),
        (last, "00000000 05000000 02000000", "messages ascend"),
        (last, "00000000 05000000 05000000", "messages ascend"),
        (last, "00000000 02000000 07000000", "below K"),
        (last, "00000000 00000000 05000000", "blocks ascend"),
        (last, "01000000 01000000 04000000 06000000", "blocks ascend"),
        ("01000000 01000000 04000000 06000000", "00000000 01000000 04000000", "is used"),
    ] {
        let fault = of_query(edited(QUERY, from, to));
        assert!(matches!(fault, Fault::NotCanonical { rule, .. } if rule.contains(words)), "{to}: {fault}");
    }
}

#[test]
fn huge_counts_are_compared_with_the_bytes_before_anything_is_allocated() {
    let first = "01000000 02000000 01000000 fe";
    for to in ["ffffffff ffffffff ffffffff fe", "00000080 ffffffff 00000080 fe"] {
        let fault = of_query(edited(QUERY, first, to));
        assert!(matches!(fault, Fault::Truncated { needed: 17_179_869_240, found: 148, .. }), "{fault}");
    }
    let blocks = edited(QUERY, "02000000 03000000\n", "02000000 ffffffff");
    assert!(matches!(of_query(blocks), Fault::NotCanonical { offset: 140, .. }));

    let vast = TableId::new(7, usize::MAX, b"");
    assert_eq!(Request::new(request().query().clone(), vast).unwrap().answer_len(), u64::MAX);
}

#[test]
#[cfg(target_pointer_width = "64")]
fn more_messages_than_four_bytes_can_number_are_refused() {
    let encode = |messages| {
        let query = Query::<F>::new(messages, vec![Block::whole(&[messages - 1]).unwrap()]).unwrap();
        Request::new(query, TableId::new(messages, 1, b""))
    };
    assert!(encode((1 << 32) - 1).is_ok());
    assert_eq!(fault(encode(1 << 32)), Fault::TooMany { what: "messages", count: 1 << 32 });
}

#[test]
fn a_query_answer_or_dataset_of_the_wrong_shape_is_not_encoded() {
    let wrong = |error| matches!(error, Error::WrongShape { .. });
    assert!(Request::new(request().query().clone(), TableId::new(8, 2, b"")).is_err_and(wrong));
    assert!(request().encode_answer(&Answer::zeros(4, 3).unwrap()).is_err_and(wrong));
    assert!(request().encode_answer(&Answer::zeros(3, 2).unwrap()).is_err_and(wrong));
    assert!(request().stream_answer(&Dataset::zeros(7, 3).unwrap(), |_| Ok(())).is_err_and(wrong));
}
