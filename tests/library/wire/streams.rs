//! Version 1 within a budget, and from a source.

use privlin::rand::{SeedableRng, rngs::StdRng};
use privlin::wire::{Fault, Request, TableId, source, version};
use privlin::{Answer, Block, Demand, Error, Field, Matrix, Query};

use crate::wire::golden::{ANSWER, F, QUERY, hex, request};
use crate::wire::refusals::{edited, fault};

/// It needs only the third of the golden answer's four rows.
fn demand() -> Demand<F, Matrix<F>> {
    Demand::new(7, vec![6], Matrix::from_rows([[2]]).unwrap()).unwrap()
}

#[test]
fn the_version_is_told_from_the_first_bytes() {
    assert_eq!(version(&hex(QUERY)), Some(1));
    assert_eq!(version(b"PLTA\x02\0\0\0"), Some(2));
    assert_eq!([version(b"PLTQ\x02"), version(b"GET / HTTP/1.1")], [None, None]);
}

#[test]
fn a_source_gives_the_results_and_the_faults_that_bytes_in_memory_give() {
    let (request, answer) = (request(), hex(ANSWER));
    let recover = |bytes: &[u8]| request.recover(&demand(), source(bytes));
    assert_eq!(recover(&answer), Matrix::from_rows([[120, 122]]));
    for at in 0..answer.len() {
        assert!(matches!(fault(recover(&answer[..at])), Fault::Truncated { .. }), "{at}");
        let mut damaged = answer.clone();
        damaged[at] ^= 0x10;
        assert_eq!(recover(&damaged).unwrap_err(), request.decode_answer(&damaged).unwrap_err());
    }
    assert_eq!(fault(recover(&[&answer[..], &[0; 3]].concat())), Fault::Trailing { count: 3 });
    let unneeded = edited(ANSWER, "a5fffffffeffffff", "01000000ffffffff");
    assert_eq!(fault(recover(&unneeded)), Fault::Element { offset: 64 });
}

#[test]
fn an_error_of_the_source_is_returned_as_it_is() {
    let failure = Error::Zero { what: "the disk" };
    assert_eq!(request().recover(&demand(), |_| Err(failure.clone())), Err(failure));
}

#[test]
fn long_rows_are_recovered_a_few_at_a_time() {
    let (rng, length) = (&mut StdRng::seed_from_u64(4), 50_000);
    let data = Matrix::from_fn(7, length, |_, _| F::sample(rng));
    let query = Query::new(7, vec![Block::whole(&[0, 1, 2, 3, 4, 5, 6]).unwrap()]).unwrap();
    let request = Request::new(query, TableId::new(7, length, b"")).unwrap();
    let answer = request.encode_answer(&Answer::new(data.clone()).unwrap()).unwrap();
    let (support, weights) = (vec![6, 0, 3, 2, 5], Matrix::from_fn(1, 5, |_, _| F::sample(rng)));
    let expected = weights.mul(&data.select_rows(&support).unwrap());
    assert!(request.recover(&Demand::new(7, support, weights).unwrap(), source(&answer)) == expected);
}

#[test]
fn many_small_matrices_are_decoded_in_the_memory_that_they_hold_and_refused_in_less() {
    let block = |i| Block::new(&[0, 1], &Matrix::<F>::from_rows([[1, i]]).unwrap()).unwrap();
    let table = TableId::new(2, 1, b"");
    let sent = Request::new(Query::new(2, (0..1000).map(block).collect()).unwrap(), table).unwrap();
    let decode = |budget| Request::<F>::decode_within(sent.bytes().to_vec(), table, budget);
    let held = decode(usize::MAX).unwrap().memory() - sent.bytes().len();
    assert!(held > 4 * sent.bytes().len());
    assert_eq!(fault(decode(held - 1)), Fault::OverBudget { budget: held - 1 });
    assert_eq!(decode(held + held / 10), Ok(sent));
}
