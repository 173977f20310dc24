//! The published sizes are those of the bytes.

use privlin::rand::seq::index;
use privlin::rand::{Rng, SeedableRng, rngs::StdRng};
use privlin::wire::TableId;
use privlin::wire::packed::{Request, Sizes, framing_len, row_len, set_len};
use privlin::{Block, Field, Matrix, Query};

use super::{answer, narrow, shard};
use crate::wire::golden::F;

#[test]
fn the_sizes_of_a_table_add_up_to_its_whole_answer() {
    let length = 8200;
    let entry = |i, j: usize| [0, 1000, j as i64 % 17, -(j as i64)][i];
    let dataset = narrow(&Matrix::from_fn(4, length, |i, j| F::from(entry(i, j))));
    let (sizes, request) = (Sizes::of(&dataset), Request::whole(TableId::new(4, length, b""), 1).unwrap());
    assert_eq!(sizes.whole_answer_len(), answer(&request, &[&dataset]).len() as u64);
    assert_eq!((sizes.bits(), sizes.widths()), (&[0, 10, 5, 14][..], &[0, 0, 5, 6][..]));
    assert_eq!((&sizes.bytes()[..2], framing_len(length)), (&[2 * 129, 3 * 129][..], 16 + 2 * 18 + 2));
    for message in 0..4 {
        let (bound, bytes) =
            (row_len(sizes.widths()[message], sizes.bits()[message], length), sizes.bytes()[message]);
        assert!((bytes..bytes + bytes / 20).contains(&bound), "{bound} for {bytes}");
    }
}

#[test]
fn a_request_for_a_whole_table_is_short_however_large_that_is() {
    assert_eq!(Request::<F>::whole(TableId::new(1_000_000, 9, b""), 1).unwrap().bytes().len(), 55);
}

#[test]
fn the_bytes_of_a_set_depend_only_on_its_size() {
    let rng = &mut StdRng::seed_from_u64(1);
    for _ in 0..200 {
        let messages = rng.gen_range(1..2000);
        let (table, count) = (TableId::new(messages, 1, b""), rng.gen_range(1..=messages.min(127)));
        let mut random = index::sample(rng, messages, count).into_vec();
        random.sort_unstable();
        for set in [random, (0..count).collect(), (messages - count..messages).collect()] {
            let request = Request::<F>::from_blocks(table, 1, [(set, None)]).unwrap();
            assert_eq!(request.bytes().len() as u64, 53 + set_len(count, messages));
            assert_eq!(Request::decode(request.bytes().to_vec(), table, 1, 2000), Ok(request));
        }
    }
    // 150 of 20,000 take 9 bits each, where no code can do with fewer than 8.4.
    assert_eq!(set_len(150, 20_000), 170);
}

#[test]
fn the_bytes_of_an_echelon_basis_depend_only_on_its_shape() {
    let rng = &mut StdRng::seed_from_u64(2);
    let length = |matrix: Matrix<F>| {
        let query = Query::new(40, vec![Block::new(&Vec::from_iter(0..40), &matrix).unwrap()]).unwrap();
        Request::new(&query, TableId::new(40, 1, b""), 1).unwrap().bytes().len()
    };
    let last_two = Matrix::from_fn(2, 40, |i, j| F::from(u8::from(j == 38 + i)));
    assert_eq!(length(last_two), length(Matrix::from_fn(2, 40, |_, _| F::sample(rng))));
}

#[test]
fn a_piece_for_each_position_is_within_the_longest_answer() {
    let rng = &mut StdRng::seed_from_u64(3);
    let data = Matrix::from_fn(20, 5, |_, _| F::sample(rng));
    let request = Request::whole(TableId::new(20, 5, b""), 1).unwrap();
    let bytes = 18 + (0..5).map(|at| shard(&request, &data, at, at + 1).len() as u64).sum::<u64>();
    assert!((bytes..2 * bytes).contains(&request.longest_answer()));
}
