//! Tests of the whole crate, and what they share. Those that need the secret are in `client::tests`.

mod answers;
mod exact;
pub(crate) mod parameters;
mod requests;
mod serving;

use rand_chacha::ChaCha8Rng;
use rand_chacha::rand_core::{RngCore, SeedableRng};

use crate::parameters::Settings;
use crate::{Error, Limits, Parameters, Query, Request, Secret, Shape, Slices, Table};

/// A sweep is so many times as long as by default.
pub(crate) const SWEEP: usize = if cfg!(feature = "exhaustive") { 10 } else { 1 };

pub(crate) struct Random(ChaCha8Rng);

impl Random {
    pub fn new(seed: u64) -> Self {
        Self(ChaCha8Rng::seed_from_u64(seed))
    }

    pub fn fill(&mut self, bytes: &mut [u8]) {
        self.0.fill_bytes(bytes);
    }

    pub fn up_to(&mut self, most: u128) -> u128 {
        let word = u128::from(self.0.next_u64()) << 64 | u128::from(self.0.next_u64());
        most.checked_add(1).map_or(word, |count| word % count)
    }

    pub fn between(&mut self, least: u32, most: u32) -> u32 {
        least + self.up_to((most - least).into()) as u32
    }

    /// From 1 to 2^`bits`, with every size as likely, and often a power of two.
    pub fn size(&mut self, bits: u32) -> u128 {
        let power = 1 << self.between(0, bits);
        if self.between(0, 2) == 0 { power } else { power - self.up_to((power - 1) / 2) }
    }

    pub fn signed(&mut self, largest: u128) -> i128 {
        self.up_to(2 * largest).wrapping_sub(largest) as i128
    }
}

/// A table and weights, with their parameters.
pub(crate) struct Case {
    pub parameters: Parameters,
    pub planes: Vec<Vec<i128>>,
    pub weights: Vec<i128>,
}

impl Case {
    /// The example of docs/format.md, at any length. It has several chunks, primes, keys, rows, planes and layers.
    pub fn example(length: usize, shards: usize) -> Self {
        let shape = Shape::new(13, length, &[100, 30_000]).unwrap().with_fingerprint(0x0123_4567_89ab_cdef);
        let settings = Settings {
            log_degree: 12,
            primes: 2,
            prime_bits: 26,
            special_bits: 26,
            log_width: 3,
            folds: 3,
            levels_per_key: 2,
            digit_bits: 8,
            ..Settings::default()
        };
        let plane = |&largest: &u128| {
            let value = |at: usize| (7919 * (at / length) + 31 * (at % length)) as u128 % (2 * largest + 1);
            (0..13 * length).map(|at| value(at) as i128 - largest as i128).collect()
        };
        Self {
            parameters: Parameters::with_settings(&shape.clone().with_shards(shards), 2, 1000, settings)
                .unwrap(),
            planes: shape.largest().iter().map(plane).collect(),
            weights: (0..26).map(|at| 4 * at - 51).collect(),
        }
    }

    pub fn table(&self) -> Slices<'_, i128> {
        Slices::new(self.parameters.shape.messages(), &Vec::from_iter(self.planes.iter().map(Vec::as_slice)))
            .unwrap()
    }

    pub fn encrypt(&self, seed: u64) -> (Query, Secret) {
        crate::client::tests::encrypt_seeded(&self.parameters, &self.weights, seed)
    }

    pub fn request(&self, query: &Query) -> Request {
        Request::decode(query.bytes().to_vec(), &self.parameters.shape, &Limits::NONE).unwrap()
    }

    /// The results by their definition.
    pub fn expected(&self) -> Vec<Vec<i128>> {
        let length = self.parameters.shape.length();
        let plane = |values: &Vec<i128>| {
            let mut results = Vec::new();
            for row in self.weights.chunks(self.parameters.shape.messages()) {
                let result = |at| row.iter().zip(values.chunks(length)).map(|(w, x)| w * x[at]).sum::<i128>();
                results.extend((0..length).map(result));
            }
            results
        };
        self.planes.iter().map(plane).collect()
    }
}

pub(crate) fn append_to(bytes: &mut Vec<u8>) -> impl FnMut(&[u8]) -> Result<(), Error> {
    |more| {
        bytes.extend_from_slice(more);
        Ok(())
    }
}

pub(crate) fn answer(request: &Request, table: &dyn Table) -> Result<Vec<u8>, Error> {
    let mut bytes = Vec::new();
    request.answer(table, append_to(&mut bytes), &|| false)?;
    Ok(bytes)
}

/// Rewrites the checksum at the end of a request or a piece.
pub(crate) fn reseal(bytes: &mut [u8], seed: u64) {
    let (content, checksum) = bytes.split_last_chunk_mut().unwrap();
    *checksum = twox_hash::XxHash64::oneshot(seed, content).to_le_bytes();
}

#[track_caller]
pub(crate) fn assert_refused<T>(result: Result<T, Error>, cause: &str) {
    let message = result.err().expect("it was accepted").to_string();
    assert!(message.contains(cause), "{message}");
}
