//! Every field, at every edge of the kernel's tiles and accumulators.

use privlin::rand::{SeedableRng, rngs::StdRng};
use privlin::{Answer, Block, Dataset, Demand, Field, Matrix, Query};

use crate::answer::fields;
use crate::answer::oracle::{check, largest, random, systematic};

/// One block of `rows` rows and `free` free columns on messages of `length` entries: at random, and all p − 1.
fn check_block<F: Field>(rows: usize, free: usize, length: usize) {
    let rng = &mut StdRng::seed_from_u64((rows * 1_000_003 + free * 1009 + length) as u64);
    let messages: Vec<usize> = (0..rows + free).collect();
    let query = |free| Query::new(messages.len(), vec![systematic(&messages, &free)]).unwrap();
    check::<F>(&random(messages.len(), length, rng), &query(random(rows, free, rng)));
    let top = largest();
    let full = |rows, cols| Matrix::from_fn(rows, cols, |_, _| top);
    check::<F>(&full(messages.len(), length), &query(full(rows, free)));
}

fn tile_edges<F: Field>() {
    (1..=13).for_each(|rows| check_block::<F>(rows, 9, 33));
    [127, 128, 129].into_iter().for_each(|rows| check_block::<F>(rows, 3, 25));
    [1, 2, 23, 24, 25, 31, 32, 33, 63, 64, 65, 255, 256, 257]
        .into_iter()
        .for_each(|n| check_block::<F>(2, 11, n));
    (0..=17).for_each(|free| check_block::<F>(3, free, 25));
    // Enough of everything for the methods that convert their operands first.
    check_block::<F>(25, 41, 129);
}

fn long_sums<F: Field>() {
    [255, 256, 257, 1024, 4097].into_iter().for_each(|free| check_block::<F>(1, free, 25));
    check_block::<F>(25, 451, 25);
}

/// Blocks that overlap, share a matrix, have scattered pivots, no free column or no row; and recovery from them.
fn mixed_blocks<F: Field>() {
    let rng = &mut StdRng::seed_from_u64(1);
    let (data, shared) = (random::<F>(20, 37, rng), random(2, 5, rng));
    let scattered = Matrix::<F>::from_rows([[0, 1, 2, 0, 1], [0, 0, 0, 1, 2]]).unwrap();
    let blocks = vec![
        Block::new(&[0, 3, 4, 9, 19], &shared).unwrap(),
        Block::new(&[1, 3, 5, 10, 11], &shared).unwrap(),
        Block::new(&[2, 6, 7, 8, 12], &scattered).unwrap(),
        Block::new(&[13, 14], &Matrix::from_fn(1, 2, |_, _| F::ZERO)).unwrap(),
        Block::whole(&[15, 18, 16]).unwrap(),
    ];
    let query = Query::new(20, blocks).unwrap();
    check(&data, &query);

    let answer = Dataset::new(data.clone()).unwrap().answer(&query).unwrap();
    let demand = Demand::new(20, vec![1, 3, 5, 10, 11], shared.clone()).unwrap();
    let wanted = shared.mul(&data.select_rows(demand.support()).unwrap()).unwrap();
    assert_eq!(query.recover(&demand, &answer).unwrap(), wanted);
}

fn round_trips<F: Field>() {
    let matrix = random::<F>(3, 5, &mut StdRng::seed_from_u64(2));
    let (mut bytes, mut expected) = (vec![7], vec![7]);
    Answer::new(matrix.clone()).unwrap().write_entries(&mut bytes);
    matrix.entries().iter().for_each(|entry| entry.write_bytes(&mut expected));
    assert_eq!(bytes, expected);
    assert_eq!(Answer::<F>::from_entries(3, 5, &bytes[1..]).unwrap().matrix(), matrix);

    let integers = [0, 1, -1, 3, -3, 17, -17, (1 << 61) - 1, 1 - (1 << 61), i64::MAX, i64::MIN];
    let mut dataset = Dataset::new(Matrix::from_fn(2, 12, |_, _| largest::<F>())).unwrap();
    dataset.write_integers(1, 1, &integers).unwrap();
    let entry = |i, j| if i == 0 && j > 0 { F::from(i128::from(integers[j - 1])) } else { largest() };
    assert_eq!(dataset.select(&[1, 0]).unwrap(), Matrix::from_fn(2, 12, entry));
}

macro_rules! for_fields {
    ($($module:ident: $field:ident),*) => {$(
        mod $module {
            type F = super::fields::$field;

            #[test]
            fn answers_are_exact_at_every_tile_edge() {
                super::tile_edges::<F>();
            }

            #[test]
            fn answers_are_exact_beyond_the_headroom_of_the_accumulators() {
                super::long_sums::<F>();
            }

            #[test]
            fn blocks_of_every_kind_are_answered_and_recovered_from() {
                super::mixed_blocks::<F>();
            }

            #[test]
            fn bytes_and_integers_become_the_right_elements() {
                super::round_trips::<F>();
            }
        }
    )*};
}

for_fields!(f17: F17, goldilocks: Goldilocks);
#[cfg(feature = "exhaustive")]
for_fields!(
    f3: F3, mersenne31: Mersenne31, below32: Below32, mersenne61: Mersenne61, below64: Below64,
    mersenne127: Mersenne127, bn254: Bn254, complex31: Complex31, complex127: Complex127, f343: F343
);
