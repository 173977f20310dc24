//! A narrow dataset takes the bytes that its values need, and is otherwise like any other.

use privlin::fields::{Goldilocks, Mersenne31, Mersenne127};
use privlin::rand::{Rng, SeedableRng, rngs::StdRng};
use privlin::{Backend, Block, Dataset, Error, Field, Matrix, Query};

use crate::answer::oracle::{expected, random, systematic};

/// The least and greatest value of each type that a message is stored in, and its bytes.
const TYPES: [(i128, i128, usize); 9] = [
    (-128, 127, 1),
    (0, 255, 1),
    (-32768, 32767, 2),
    (0, 65535, 2),
    (i32::MIN as i128, i32::MAX as i128, 4),
    (0, u32::MAX as i128, 4),
    (i64::MIN as i128, i64::MAX as i128, 8),
    (0, u64::MAX as i128, 8),
    (-(1 << 125), 1 << 125, 16),
];

#[test]
fn a_message_takes_the_fewest_bytes_that_hold_its_bounds() {
    for (least, greatest, bytes) in TYPES {
        let bounds = [least..=greatest, least - 1..=greatest, least..=greatest + 1];
        let dataset = Dataset::<Mersenne127>::narrow(bounds, 3).unwrap();
        // Just beyond 8 bytes, a message is split, and takes more only for the remainders that it comes to hold.
        let wider = if bytes < 8 { 2 * bytes } else { bytes };
        assert_eq!([0, 1, 2].map(|message| dataset.entry_bytes(message).unwrap()), [bytes, wider, wider]);
    }
}

#[test]
fn a_write_that_does_not_fit_widens_its_message_alone() {
    let mut dataset = Dataset::<Mersenne127>::narrow([0..=0, 0..=0], 2 * TYPES.len()).unwrap();
    let mut written = vec![0; dataset.length()];
    for (at, (least, greatest, _)) in TYPES.into_iter().enumerate() {
        dataset.write_run(0, 2 * at, &[least, greatest]).unwrap();
        written[2 * at..][..2].copy_from_slice(&[least, greatest]);
        let both = Matrix::from_rows([written.clone(), vec![0; written.len()]]).unwrap();
        assert_eq!(dataset.select(&[0, 1]).unwrap(), both);
    }
    assert_eq!((dataset.entry_bytes(0), dataset.entry_bytes(1)), (Ok(16), Ok(1)));
}

#[test]
fn a_wrong_bound_on_the_sign_loses_nothing() {
    let mut dataset = Dataset::<Goldilocks>::narrow([0..=65535, -1..=1], 2).unwrap();
    let rows = [[200, -3], [5, 255]];
    for (message, position) in [(0, 0), (0, 1), (1, 0), (1, 1)] {
        dataset.write_integers(message, position, &[rows[message][position]]).unwrap();
    }
    assert_eq!(dataset.select(&[0, 1]).unwrap(), Matrix::from_rows(rows).unwrap());
    assert_eq!((dataset.entry_bytes(0), dataset.entry_bytes(1)), (Ok(2), Ok(1)));
}

#[test]
#[cfg(feature = "exhaustive")]
fn an_element_that_is_no_small_integer_widens_the_whole_dataset() {
    type F = ark_bn254::Fr;
    let mut dataset = Dataset::<F>::narrow([0..=9, 0..=9], 2).unwrap();
    let (small, large) = ([F::from(i128::MIN), F::from(i128::MAX)], [F::from(-4), F::from(u128::MAX)]);
    dataset.write(0, 0, &small).unwrap();
    assert_eq!(dataset.entry_bytes(0), Ok(16));
    dataset.write(1, 0, &large).unwrap();
    assert_eq!(dataset.select(&[0, 1]).unwrap(), Matrix::from_rows([small, large]).unwrap());
}

#[test]
fn a_tile_is_written_across_its_messages() {
    let (width, lines) = (35, 600);
    let tile: Vec<i16> = (0..width * lines).map(|at| at as i16 - 9000).collect();
    let mut dataset = Dataset::<Goldilocks>::narrow(vec![0..=0; width + 1], lines + 2).unwrap();
    dataset.write_tile(1..width + 1, 2, &tile).unwrap();
    let entry = |i, j| if i < 1 || j < 2 { 0 } else { tile[(j - 2) * width + i - 1] };
    let all: Vec<usize> = (0..=width).collect();
    assert!(
        dataset.select(&all).unwrap() == Matrix::from_fn(width + 1, lines + 2, |i, j| entry(i, j).into())
    );
    let beyond = Error::IndexOutOfRange { index: lines + 2, len: lines + 2 };
    assert_eq!(dataset.write_tile(0..width, 3, &tile), Err(beyond));
    assert!(matches!(dataset.write_tile(0..2, 0, &[1, 2, 3]), Err(Error::WrongShape { found: 3, .. })));
}

fn integers<F: Field>(
    dataset: &Dataset<F>,
    message: usize,
    positions: std::ops::Range<usize>,
) -> Option<Vec<i128>> {
    let mut buffer = Vec::new();
    let run = dataset.integers(message, positions, &mut buffer)?;
    Some((0..run.len()).map(|at| run.get(at)).collect())
}

#[test]
fn integers_are_read_back_from_either_form() {
    // Bounds of 25 digits make a message that is stored as quotients and remainders.
    let split = (-(10i128.pow(24)) - 7, 10i128.pow(24) + 1, 12);
    for (least, greatest, _) in TYPES.into_iter().chain([split]) {
        let narrow = Dataset::<Mersenne127>::narrow([0..=0, least..=greatest], 5).unwrap();
        for mut dataset in [narrow, Dataset::zeros(2, 5).unwrap()] {
            dataset.write_run(1, 0, &[9, least, 3, greatest, 9]).unwrap();
            assert_eq!(integers(&dataset, 1, 1..4), Some(vec![least, 3, greatest]));
            assert_eq!(integers(&dataset, 0, 2..5), Some(vec![0; 3]));
        }
    }
}

#[test]
#[cfg(feature = "exhaustive")]
fn reading_beyond_the_end_is_refused_and_a_large_element_is_no_integer() {
    let mut dataset = Dataset::<ark_bn254::Fr>::narrow([0..=9], 2).unwrap();
    assert_eq!([integers(&dataset, 1, 0..1), integers(&dataset, 0, 1..3)], [None, None]);
    dataset.write(0, 1, &[u128::MAX.into()]).unwrap();
    assert_eq!([integers(&dataset, 0, 0..1), integers(&dataset, 0, 0..2)], [Some(vec![0]), None]);
}

fn answers_as_ark_does<F: Field>(messages: usize, length: usize) {
    let rng = &mut StdRng::seed_from_u64(8);
    let bounds = (0..messages).map(|message| TYPES[message % 9].0..=TYPES[message % 9].1);
    let mut dataset = Dataset::<F>::narrow(bounds.clone(), length).unwrap();
    let mut rows = Vec::new();
    for (message, bound) in bounds.enumerate() {
        let mut row = vec![*bound.start(), *bound.end()];
        row.resize_with(length, || rng.gen_range(bound.clone()));
        dataset.write_run(message, 0, &row).unwrap();
        rows.push(row);
    }
    let all: Vec<usize> = (0..messages).collect();
    let blocks = vec![systematic(&all, &random(2, messages - 2, rng)), Block::whole(&all[..9]).unwrap()];
    let query = Query::new(messages, blocks).unwrap();
    let expected = expected(&Matrix::from_rows(rows).unwrap(), &query);
    for backend in Backend::available() {
        dataset.set_backend(backend).unwrap();
        assert!(dataset.answer(&query).unwrap().matrix() == expected, "{backend}");
    }
}

#[test]
fn weights_of_full_size_give_the_same_answer_on_every_width() {
    #[cfg(feature = "exhaustive")]
    answers_as_ark_does::<Mersenne31>(20, 70);
    answers_as_ark_does::<Goldilocks>(140, 1500);
    answers_as_ark_does::<Mersenne127>(70, 600);
    #[cfg(feature = "exhaustive")]
    answers_as_ark_does::<ark_bn254::Fr>(11, 30);
}
