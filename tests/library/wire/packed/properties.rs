//! Seeded random requests on random tables, against ark-ff's own arithmetic.

use privlin::fields::{Goldilocks, Mersenne31, Mersenne127};
use privlin::rand::seq::{SliceRandom, index};
use privlin::rand::{Rng, SeedableRng, rngs::StdRng};
use privlin::wire::packed::{END, Request};
use privlin::wire::{TableId, source};
use privlin::{Backend, Dataset, Demand, Error, Field, Matrix};

use super::{answer, narrow, shard};
use crate::wire::fields::F25;
use crate::wire::properties::{random_query, sparse};
use crate::wire::refusals::resealed;

/// Each row is of integers of one random size, or now and then of any elements.
fn integers<F: Field>(rows: usize, cols: usize, most_bits: u32, rng: &mut StdRng) -> Matrix<F> {
    let sizes: Vec<u32> = (0..rows).map(|_| rng.gen_range(0..=most_bits + most_bits / 16)).collect();
    Matrix::from_fn(rows, cols, |i, _| match sizes[i] {
        0 => F::ZERO,
        bits if bits > most_bits => F::sample(rng),
        bits => F::from(rng.r#gen::<i128>() >> (128 - bits)),
    })
}

type Blocks<F> = Vec<(Vec<usize>, Option<Matrix<F>>)>;

fn random_blocks<F: Field>(messages: usize, rng: &mut StdRng) -> Blocks<F> {
    let blocks = (0..rng.gen_range(1..5)).map(|_| {
        let size = rng.gen_range(1..=messages);
        let mut set = index::sample(rng, messages, size).into_vec();
        set.sort_unstable();
        let (rows, bits) = (rng.gen_range(1..=size), *[2, 20, 128].choose(rng).unwrap());
        (set, rng.gen_bool(0.8).then(|| integers(rows, size, bits, rng)))
    });
    blocks.collect()
}

fn request_of<F: Field>(blocks: &Blocks<F>, table: TableId, planes: usize) -> Request<F> {
    Request::from_blocks(table, planes, blocks.iter().map(|(set, matrix)| (set.clone(), matrix.as_ref())))
        .unwrap()
}

fn expected<F: Field>(request: &Request<F>, data: &Matrix<F>) -> Matrix<F> {
    let mut entries = Vec::new();
    for block in request.blocks() {
        let chosen = data.select_rows(block.messages()).unwrap();
        entries
            .extend(block.matrix().map_or(chosen.clone(), |matrix| matrix.mul(&chosen).unwrap()).entries());
    }
    Matrix::from_fn(request.rows(), data.cols(), |i, j| entries[i * data.cols() + j])
}

fn round_trips<F: Field>(trials: usize) {
    let rng = &mut StdRng::seed_from_u64(1);
    for trial in 0..trials {
        let (messages, length) = (rng.gen_range(1..9), *[1, 3, 64, 70].choose(rng).unwrap());
        let (table, mut blocks) =
            (TableId::new(messages, length, b"names"), random_blocks::<F>(messages, rng));
        let data = [integers(messages, length, 30, rng), integers(messages, length, 128, rng)];
        let (narrow, wide) =
            (data.each_ref().map(narrow), data.clone().map(|data| Dataset::new(data).unwrap()));
        let echelon = Request::new(&random_query(messages, rng), table, 2).unwrap();
        let sent = request_of(&blocks, table, 2);
        let mut reply = Vec::new();
        for sent in [&echelon, &sent] {
            let received = Request::<F>::decode(sent.bytes().to_vec(), table, 2, 1 << 16).unwrap();
            assert_eq!(&received, sent);
            reply = answer(&received, &narrow.each_ref());
            assert_eq!(reply, answer(&received, &wide.each_ref()), "trial {trial}");
            assert!(reply.len() as u64 <= sent.longest_answer());
            let rows = data.iter().map(|data| expected(sent, data)).collect();
            assert_eq!(sent.read_answer(source(&reply)), Ok(rows), "trial {trial}");
        }
        for (set, matrix) in &blocks {
            let weights = matrix.clone().unwrap_or_else(|| sparse(1, set.len(), rng));
            let results = data.iter().map(|data| weights.mul(&data.select_rows(set).unwrap())).collect();
            assert_eq!(
                sent.recover(&Demand::new(messages, set.clone(), weights).unwrap(), source(&reply)),
                results
            );
        }
        blocks.extend(blocks.clone());
        blocks.shuffle(rng);
        assert_eq!(request_of(&blocks, table, 2), sent);
    }
}

#[test]
fn requests_and_answers_survive_the_trip_in_goldilocks() {
    round_trips::<Goldilocks>(150);
}

#[test]
#[cfg(feature = "exhaustive")]
fn requests_and_answers_survive_the_trip_in_every_other_kind_of_field() {
    round_trips::<F25<2>>(60);
    round_trips::<Mersenne31>(60);
    round_trips::<Mersenne127>(150);
    round_trips::<ark_bn254::Fr>(60);
}

#[test]
#[cfg(feature = "exhaustive")]
fn shards_join_to_an_answer_of_many_pieces_and_tiles() {
    type F = Goldilocks;
    let (rng, messages, length) = (&mut StdRng::seed_from_u64(2), 70, 9000);
    let (data, weights) = (integers::<F>(messages, length, 15, rng), integers::<F>(2, messages, 12, rng));
    let all = Vec::from_iter(0..messages);
    let blocks = vec![(all.clone(), None), (all.clone(), Some(weights.clone()))];
    let request = request_of(&blocks, TableId::new(messages, length, b""), 1);
    let shards = [(0, 1), (1, 8300), (8300, length)].map(|(first, end)| shard(&request, &data, first, end));
    let joined = [request.answer_header(), shards.concat(), END.to_vec()].concat();
    assert!(request.read_answer(source(&joined)) == Ok(vec![expected(&request, &data)]));

    let mut dataset = narrow(&data);
    let reply = answer(&request, &[&dataset]);
    for backend in Backend::available() {
        dataset.set_backend(backend).unwrap();
        assert!(answer(&request, &[&dataset]) == reply, "{backend}");
    }
    // A source may give as little as a byte at a time.
    let (mut whole, results) = (source(&reply), weights.mul(&data).unwrap());
    let trickle = |buffer: &mut [u8]| whole(&mut buffer[..1]);
    assert!(request.recover(&Demand::new(messages, all, weights).unwrap(), trickle) == Ok(vec![results]));
}

#[test]
fn a_demand_is_recovered_across_blocks_or_not_at_all() {
    type F = Goldilocks;
    let (data, weights) =
        (integers::<F>(5, 3, 15, &mut StdRng::seed_from_u64(3)), Matrix::from_rows([[2, 3]]).ok());
    let blocks = vec![(vec![0, 1], weights.clone()), (vec![1, 2], weights), (vec![3], None)];
    let request = request_of(&blocks, TableId::new(5, 3, b""), 1);
    let reply = answer(&request, &[&narrow(&data)]);
    let demand =
        |rows: &[[i64; 3]]| Demand::new(5, vec![0, 2, 3], Matrix::<F>::from_rows(rows.to_vec()).unwrap());
    let results = Matrix::from_rows([[4, 0, -9, 7, 0]]).unwrap().mul(&data).unwrap();
    assert_eq!(request.recover(&demand(&[[4, -9, 7]]).unwrap(), source(&reply)), Ok(vec![results]));
    let beyond = demand(&[[4, -9, 7], [4, 9, 7]]).unwrap();
    assert_eq!(request.recover(&beyond, source(&reply)), Err(Error::NotSpanned { row: 1 }));
}

#[test]
#[cfg(feature = "exhaustive")]
fn whatever_the_decoder_takes_is_the_one_encoding_of_its_request() {
    type F = Goldilocks;
    let (rng, table, mut taken) = (&mut StdRng::seed_from_u64(4), TableId::new(11, 1, b""), 0);
    for _ in 0..300 {
        let original = request_of(&random_blocks::<F>(11, rng), table, 1);
        for _ in 0..60 {
            let mut bytes = original.bytes().to_vec();
            let at = rng.gen_range(40..bytes.len() - 8);
            match rng.gen_range(0..5) {
                0 => drop(bytes.remove(at)),
                1 => bytes.insert(at, rng.r#gen()),
                2 => bytes[at] = rng.r#gen(),
                _ => bytes[at] ^= 1 << rng.gen_range(0..8),
            }
            let Ok(decoded) = Request::<F>::decode(resealed(bytes), table, 1, 1 << 20) else { continue };
            let blocks: Blocks<F> =
                decoded.blocks().map(|block| (block.messages().to_vec(), block.matrix())).collect();
            // The decoder does not look for dependent rows, as that would take more than linear time. A matrix of no
            // rows may have been made one of the other kind.
            let is_basis = |matrix: &Matrix<F>| matrix.rank() == matrix.rows().max(1);
            if blocks.iter().flat_map(|(_, matrix)| matrix).all(is_basis) {
                assert_eq!(request_of(&blocks, table, 1), decoded);
                taken += usize::from(decoded != original);
            }
        }
    }
    assert!(taken > 1000, "only {taken} edits gave another request");
}

#[test]
#[cfg(feature = "exhaustive")]
fn requests_and_answers_survive_the_trip_in_characteristic_two() {
    round_trips::<privlin::fields::Gf2>(100);
    round_trips::<privlin::fields::Gf256>(30);
}
