//! Seeded random queries, and random damage to their bytes.

use privlin::fields::{Goldilocks, Mersenne31, Mersenne127};
use privlin::rand::seq::index;
use privlin::rand::{Rng, SeedableRng, rngs::StdRng};
use privlin::schemes::Cover;
use privlin::wire::{Request, TableId};
use privlin::{Block, Dataset, Demand, Field, Matrix, PrivacyScheme, Query};

use crate::wire::fields::F25;
use crate::wire::refusals::resealed;

/// Half of the entries are zeros, which gives low ranks, late pivots and equal matrices.
pub fn sparse<F: Field>(rows: usize, cols: usize, rng: &mut StdRng) -> Matrix<F> {
    Matrix::from_fn(rows, cols, |_, _| if rng.gen_bool(0.5) { F::ZERO } else { F::sample(rng) })
}

pub fn random_query<F: Field>(messages: usize, rng: &mut StdRng) -> Query<F> {
    let blocks = (0..rng.gen_range(1..6)).map(|_| {
        let size = rng.gen_range(1..=messages);
        let rows = rng.gen_range(1..=size);
        Block::new(&index::sample(rng, messages, size).into_vec(), &sparse(rows, size, rng)).unwrap()
    });
    Query::new(messages, blocks.collect()).unwrap()
}

fn round_trips<F: Field>() {
    let rng = &mut StdRng::seed_from_u64(1);
    for _ in 0..300 {
        let (messages, length) = (rng.gen_range(1..9), rng.gen_range(1..5));
        let (data, table) = (sparse::<F>(messages, length, rng), TableId::new(messages, length, b"names"));
        let sent = Request::new(random_query(messages, rng), table).unwrap();
        let received = Request::<F>::decode(sent.bytes().to_vec(), table).unwrap();
        assert_eq!(received, sent);

        let (dataset, mut streamed) = (Dataset::new(data.clone()).unwrap(), Vec::new());
        let append = |piece: &[u8]| {
            streamed.extend_from_slice(piece);
            Ok::<_, privlin::Error>(())
        };
        received.stream_answer(&dataset, append).unwrap();
        assert_eq!(streamed.len() as u64, sent.answer_len());
        let answer = sent.decode_answer(&streamed).unwrap();
        assert_eq!(answer.matrix(), sent.query().matrix().mul(&data).unwrap());
        assert_eq!(sent.encode_answer(&answer).unwrap(), streamed);
    }
}

#[test]
fn queries_and_streamed_answers_survive_the_trip_in_goldilocks() {
    round_trips::<Goldilocks>();
}

#[test]
#[cfg(feature = "exhaustive")]
fn queries_and_streamed_answers_survive_the_trip_in_every_other_kind_of_field() {
    round_trips::<F25<2>>();
    round_trips::<Mersenne31>();
    round_trips::<Mersenne127>();
}

#[test]
#[cfg(feature = "exhaustive")]
fn whatever_the_decoder_takes_is_the_one_encoding_of_its_query() {
    let (rng, table, mut taken) = (&mut StdRng::seed_from_u64(2), TableId::new(6, 1, b""), 0);
    for _ in 0..400 {
        let original = Request::<Mersenne31>::new(random_query(6, rng), table).unwrap();
        for _ in 0..100 {
            let mut bytes = original.bytes().to_vec();
            for _ in 0..rng.gen_range(1..3) {
                // Counts, indices and this field's elements all take four bytes.
                let (at, number) =
                    (4 * rng.gen_range(10..bytes.len() / 4), rng.gen_range(0..7u32).to_le_bytes());
                match rng.gen_range(0..6) {
                    0 => drop(bytes.drain(at..at + 4)),
                    1 => drop(bytes.splice(at..at, number)),
                    _ => bytes[at..at + 4].copy_from_slice(&number),
                }
            }
            let Ok(decoded) = Request::<Mersenne31>::decode(resealed(bytes), table) else { continue };
            let rebuilt = decoded.query().blocks().iter().map(|block| match block.rows() {
                0 => {
                    Block::new(block.messages(), &Matrix::from_fn(1, block.messages().len(), |_, _| 0.into()))
                }
                _ => Block::new(block.messages(), &block.echelon().matrix()),
            });
            let query = Query::new(6, rebuilt.collect::<Result<_, _>>().unwrap()).unwrap();
            assert_eq!(Request::new(query, table).unwrap(), decoded);
            taken += usize::from(decoded != original);
        }
    }
    assert!(taken > 1000, "only {taken} edits gave another query");
}

#[test]
fn a_cover_query_sends_its_weights_once() {
    let (messages, size, rows, rng) = (1000, 20, 3, &mut StdRng::seed_from_u64(3));
    let weights = Matrix::from_fn(rows, size, |_, _| Goldilocks::sample(rng));
    let query = Cover.query(&Demand::new(messages, (0..size).collect(), weights).unwrap(), rng).unwrap();
    let (framing, matrix, blocks) = (48 + 8, 12 + 8 * rows * (size - rows), 4 * (messages / size + messages));
    let request = Request::new(query, TableId::new(messages, 1, b"")).unwrap();
    assert_eq!(request.bytes().len(), framing + matrix + blocks);
}

#[test]
#[cfg(feature = "exhaustive")]
fn queries_and_streamed_answers_survive_the_trip_in_characteristic_two() {
    round_trips::<privlin::fields::Gf2>();
    round_trips::<privlin::fields::Gf256>();
}
