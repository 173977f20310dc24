//! The whole answer, the caller's buffer and the stream agree, and refuse what does not fit.

use privlin::rand::{SeedableRng, rngs::StdRng};
use privlin::{Answer, Block, Dataset, Error, Field, Matrix, Query};

use crate::answer::fields::Mersenne31 as F;
use crate::answer::oracle::{check, expected, random, systematic};

fn small() -> (Matrix<F>, Query<F>) {
    let rng = &mut StdRng::seed_from_u64(3);
    (random(4, 40, rng), Query::new(4, vec![systematic(&[0, 1, 3], &random(2, 1, rng))]).unwrap())
}

#[test]
fn a_callers_buffer_is_overwritten_whatever_it_held() {
    let (data, query) = small();
    let mut answer = Answer::new(data.select_rows(&[2, 2]).unwrap()).unwrap();
    Dataset::new(data.clone()).unwrap().answer_into(&query, &mut answer).unwrap();
    assert_eq!(answer.matrix(), expected(&data, &query));
}

#[test]
fn a_buffer_of_the_wrong_shape_is_refused() {
    let (data, query) = small();
    let dataset = Dataset::new(data).unwrap();
    let refusal = |rows, cols| dataset.answer_into(&query, &mut Answer::zeros(rows, cols).unwrap());
    assert!(matches!(refusal(3, 40), Err(Error::WrongShape { expected: 2, found: 3, .. })));
    assert!(matches!(refusal(2, 39), Err(Error::WrongShape { expected: 40, found: 39, .. })));
}

#[test]
#[cfg(feature = "exhaustive")]
fn a_stream_cuts_even_one_block_into_bounded_pieces_that_make_the_answer() {
    let rng = &mut StdRng::seed_from_u64(4);
    let all: Vec<usize> = (0..24).collect();
    let blocks = vec![systematic(&all, &random(21, 3, rng)), Block::whole(&all[..2]).unwrap()];
    let (data, query) = (random::<F>(24, 100_000, rng), Query::new(24, blocks).unwrap());
    let (mut bytes, mut pieces) = (Vec::new(), Vec::new());
    let sink = |piece: &Answer<F>| {
        piece.write_entries(&mut bytes);
        pieces.push(piece.rows());
        Ok::<(), Error>(())
    };
    Dataset::new(data.clone()).unwrap().stream_answer(&query, sink).unwrap();
    assert_eq!(pieces, [10, 10, 3]);
    assert!(Answer::<F>::from_entries(23, 100_000, &bytes).unwrap().matrix() == expected(&data, &query));
}

#[test]
#[cfg(feature = "exhaustive")]
fn a_stream_cuts_a_row_that_is_longer_than_a_piece() {
    let (rng, piece) = (&mut StdRng::seed_from_u64(7), (4 << 20) / F::byte_len());
    let blocks = vec![systematic(&[0, 1, 2, 3, 4], &random(1, 4, rng)), Block::whole(&[4]).unwrap()];
    let (data, query) = (random::<F>(5, 2 * piece + 33, rng), Query::new(5, blocks).unwrap());
    let (mut bytes, mut pieces) = (Vec::new(), Vec::new());
    let sink = |piece: &Answer<F>| {
        piece.write_entries(&mut bytes);
        pieces.push((piece.rows(), piece.cols()));
        Ok::<(), Error>(())
    };
    Dataset::new(data.clone()).unwrap().stream_answer(&query, sink).unwrap();
    assert_eq!(pieces, [(1, piece), (1, piece), (1, 33)].repeat(2));
    assert!(Answer::<F>::from_entries(2, data.cols(), &bytes).unwrap().matrix() == expected(&data, &query));
}

#[test]
fn the_first_error_of_the_sink_ends_a_stream() {
    let query = Query::new(3, vec![Block::whole(&[0, 1, 2]).unwrap()]).unwrap();
    let mut calls = 0;
    let result = Dataset::<F>::zeros(3, 1 << 20).unwrap().stream_answer(&query, |_| {
        calls += 1;
        Err(Error::NonCanonicalElement)
    });
    assert_eq!((result, calls), (Err(Error::NonCanonicalElement), 1));
}

#[test]
fn more_tiny_blocks_than_one_batch_holds_are_answered() {
    let rng = &mut StdRng::seed_from_u64(5);
    let (k, shared) = (150_000, random::<F>(1, 2, rng));
    let block =
        |i| systematic(&[i, i + 1, i + 2], &if i % 2 == 0 { shared.clone() } else { random(1, 2, rng) });
    let query = Query::new(k, (0..k).step_by(3).map(block).collect()).unwrap();
    check(&random(k, 1, rng), &query);
}

#[test]
fn a_block_of_more_rows_than_one_product_holds_is_answered() {
    let rng = &mut StdRng::seed_from_u64(6);
    let all: Vec<usize> = (0..1027).collect();
    let blocks = vec![systematic::<F>(&all, &random(1025, 2, rng)), Block::whole(&all).unwrap()];
    check(&random(1027, 25, rng), &Query::new(1027, blocks).unwrap());
}

#[test]
fn a_dataset_larger_than_memory_is_an_error() {
    let count = (usize::MAX / 16) as u128 * 3;
    assert_eq!(
        Dataset::<F>::zeros(usize::MAX / 16, 3).unwrap_err(),
        Error::TooLarge { what: "entries", count }
    );
}

#[test]
fn bytes_that_are_not_below_the_modulus_are_refused() {
    let bytes = [0, (1u32 << 31) - 1].map(u32::to_le_bytes).concat();
    assert_eq!(Answer::<F>::from_entries(1, 2, &bytes), Err(Error::NonCanonicalElement));
}

#[test]
fn a_write_beyond_the_end_is_refused_and_changes_nothing() {
    let (data, _) = small();
    let mut dataset = Dataset::new(data.clone()).unwrap();
    assert_eq!(dataset.write_integers(0, 39, &[1, 2]), Err(Error::IndexOutOfRange { index: 40, len: 40 }));
    assert_eq!(dataset.write(4, 0, &[F::from(1)]), Err(Error::IndexOutOfRange { index: 4, len: 4 }));
    assert_eq!(dataset.select(&[0, 1, 2, 3]).unwrap(), data);
}
