//! Exact results say nothing about privacy: they survive a missing error, a reused mask or a public secret. So these
//! tests take the secret, recover every error of a request, and look at them.

use std::collections::HashSet;

use ethnum::U256;
use fhe_math::zq::Modulus;

use super::encrypt::{from_system, times_secret};
use crate::parameters::Settings;
use crate::ring::Ring;
use crate::tests::parameters::noise_norm;
use crate::tests::{Case, Random, answer};
use crate::wire::{BitReader, Ciphertext};
use crate::{Parameters, Query, Secret, Shape};

pub(crate) fn encrypt_seeded(parameters: &Parameters, weights: &[i128], seed: u64) -> (Query, Secret) {
    let mut random = Random::new(seed);
    let mut public = [0; 32];
    random.fill(&mut public);
    let mut entropy = |bytes: &mut [u8]| {
        random.fill(bytes);
        Ok(())
    };
    parameters.encrypt_with(weights, &public, &mut entropy).unwrap()
}

fn centred(residue: u64, prime: &Modulus) -> i64 {
    residue as i64 - if residue > **prime / 2 { **prime as i64 } else { 0 }
}

/// The one polynomial of integers that all primes agree on.
fn agreed(polynomials: impl Iterator<Item = Vec<i64>>) -> Vec<i64> {
    let mut distinct: Vec<_> = polynomials.collect();
    distinct.dedup();
    assert_eq!(distinct.len(), 1, "the primes disagree");
    distinct.remove(0)
}

fn coefficients(secret: &Secret) -> Vec<i64> {
    agreed(secret.spectrum.chunks(secret.ring.degree).enumerate().map(|(index, spectrum)| {
        let mut residues = spectrum.to_vec();
        secret.transforms[index].backward(&mut residues);
        residues.iter().map(|&residue| centred(residue, &secret.ring.wide()[index])).collect()
    }))
}

/// body + mask·secret − factor·plaintext, where `terms` has the plaintext's powers of x and their coefficients.
fn error(
    secret: &Secret,
    ciphertext: Ciphertext,
    terms: &[(usize, i128)],
    factor: &dyn Fn(usize) -> U256,
) -> Vec<i64> {
    let degree = secret.ring.degree;
    agreed(ciphertext.mask.chunks(degree).enumerate().map(|(index, mask)| {
        let prime = &secret.ring.wide()[index];
        let mut phase = mask.to_vec();
        times_secret(
            &mut phase,
            &secret.spectrum[index * degree..][..degree],
            prime,
            &secret.transforms[index],
        );
        prime.add_vec(&mut phase, &ciphertext.body[index * degree..][..degree]);
        let factor = (factor(index) % U256::from(**prime)).as_i128();
        for &(power, coefficient) in terms {
            let sign = if (power / degree).is_multiple_of(2) { 1 } else { -1 };
            let term = (sign * coefficient * factor).rem_euclid((**prime).into());
            phase[power % degree] = prime.sub(phase[power % degree], term as u64);
        }
        phase.iter().map(|&residue| centred(residue, prime)).collect()
    }))
}

/// The secret, and then the error of each of the example's 2 chunks and 4 parts of keys.
fn small_polynomials(case: &Case, (query, secret): &(Query, Secret)) -> Vec<Vec<i64>> {
    let request = case.request(query);
    let mut all = vec![coefficients(secret)];
    let step = secret.ring.modulus / (2 * 1000 * 128 + 1);
    for chunk in 0..2 {
        let in_chunk = (0..26).filter(|at| at % 13 / 8 == chunk);
        let terms: Vec<_> = in_chunk.map(|at| (8192 + at / 13 * 8 - at % 13 % 8, case.weights[at])).collect();
        all.push(error(secret, request.chunk(chunk), &terms, &|_| step));
    }
    for (key, exponent) in [1025, 4097].into_iter().enumerate() {
        let terms: Vec<_> = (0..4096).map(|power| (power * exponent, all[0][power].into())).collect();
        for part in 0..2 {
            let factor = |index| U256::from(if index == part { *secret.ring.wide()[2] } else { 0 });
            all.push(error(secret, request.key_part(key, part), &terms, &factor));
        }
    }
    all
}

fn dot(left: &[i64], right: &[i64]) -> f64 {
    left.iter().zip(right).map(|(&a, &b)| a as f64 * b as f64).sum()
}

fn assert_uncorrelated(polynomials: &[Vec<i64>]) {
    for (index, left) in polynomials.iter().enumerate() {
        for (other, right) in polynomials[..index].iter().enumerate() {
            let correlation = dot(left, right) / (dot(left, left) * dot(right, right)).sqrt();
            assert!(
                correlation.abs() < 7.0 / (left.len() as f64).sqrt(),
                "{other} and {index}: {correlation}"
            );
        }
    }
}

#[test]
fn the_secret_and_every_error_have_the_full_variance() {
    let case = Case::example(1100, 1);
    for polynomial in small_polynomials(&case, &case.encrypt(1)) {
        assert!(polynomial.iter().all(|coefficient| coefficient.abs() <= 22));
        let mean = polynomial.iter().sum::<i64>() as f64 / 4096.0;
        let variance = dot(&polynomial, &polynomial) / 4096.0 - mean * mean;
        assert!(mean.abs() < 0.3 && (9.0..13.5).contains(&variance), "{mean}, {variance}");
    }
}

#[test]
fn no_error_is_used_twice() {
    let case = Case::example(1100, 1);
    assert_uncorrelated(&small_polynomials(&case, &case.encrypt(2)));
}

/// This test and the next cannot be seeded. By chance, each fails less than once in a billion runs.
#[test]
fn two_queries_with_one_public_seed_share_no_secret_and_no_error() {
    let case = Case::example(1100, 1);
    let draw = || {
        small_polynomials(
            &case,
            &case.parameters.encrypt_with(&case.weights, &[7; 32], &mut from_system).unwrap(),
        )
    };
    assert_uncorrelated(&[draw(), draw()].concat());
}

#[test]
fn each_query_is_fresh_and_its_seed_does_not_give_its_secret() {
    let case = Case::example(1100, 1);
    let queries = [0, 1].map(|_| case.parameters.encrypt(&case.weights).unwrap());
    let seeds = queries.each_ref().map(|(query, _)| <[u8; 32]>::try_from(&query.bytes()[79..111]).unwrap());
    assert_ne!(seeds[0], seeds[1]);
    assert_uncorrelated(&queries.each_ref().map(|query| small_polynomials(&case, query)).concat());

    // Whoever knows the public seed might try it as the generator of the secret, on any stream that a mask uses.
    for stream in 0..7 {
        use rand_chacha::rand_core::{RngCore, SeedableRng};
        let mut generator = rand_chacha::ChaCha20Rng::from_seed(seeds[0]);
        generator.set_stream(stream);
        let mut entropy = |bytes: &mut [u8]| {
            generator.fill_bytes(bytes);
            Ok(())
        };
        let (_, guess) = case.parameters.encrypt_with(&case.weights, &seeds[0], &mut entropy).unwrap();
        assert!(coefficients(&guess) != coefficients(&queries[0].1));
    }
}

/// Pearson's statistic for bytes that are the top or the low bits of residues.
fn chi_squared(residues: &[u64], prime: u64, byte: &dyn Fn(u64) -> u64) -> f64 {
    let mut counts = [0.0; 256];
    for &residue in residues {
        assert!(residue < prime);
        counts[byte(residue) as usize] += 1.0;
    }
    let expected = residues.len() as f64 / 256.0;
    counts.iter().map(|count: &f64| (count - expected).powi(2) / expected).sum()
}

#[test]
fn the_masks_all_differ_and_are_uniform() {
    let case = Case::example(1100, 1);
    let request = case.request(&case.encrypt(3).0);
    let keys = (0..4).map(|index| request.key_part(index / 2, index % 2));
    let mut pairs = HashSet::new();
    for Ciphertext { mask, .. } in (0..2).map(|chunk| request.chunk(chunk)).chain(keys) {
        assert!(mask.windows(2).all(|pair| pairs.insert(pair.to_vec())), "a stretch of a mask is repeated");
        for (residues, prime) in mask.chunks(4096).zip(request.ring.wide()) {
            // 255 degrees of freedom: a mean of 255, and a deviation of 23.
            assert!((150.0..380.0).contains(&chi_squared(residues, **prime, &|residue| residue % 256)));
            assert!(
                (150.0..380.0).contains(&chi_squared(residues, **prime, &|residue| residue * 256 / **prime))
            );
        }
    }
}

/// The words are the start of ChaCha20's published streams for a key of zeros and the nonces 0 and 2⁵⁶.
#[test]
fn the_masks_are_read_from_chacha20() {
    let ring = Ring::new(&Case::example(1100, 1).parameters.layout);
    let streams: [(usize, [u64; 2]); 2] = [
        (0, [0x76b8_e0ad_a0f1_3d90, 0x405d_6ae5_5386_bd28]),
        (1 << 56, [0xde9c_ba7b_f3d6_9ef5, 0xe786_dc63_973f_653a]),
    ];
    for (index, words) in streams {
        assert_eq!(
            ring.mask(&[0; 32], index, ring.narrow())[..2],
            words.map(|word| word.swap_bytes() % (1 << 26))
        );
    }
}

#[test]
fn the_weights_change_nothing_but_the_chunks_bodies() {
    let parameters = Case::example(1100, 1).parameters;
    let mut one = [0; 26];
    one[25] = -1000;
    let [zeros, one, dense] =
        [[0; 26], one, [76; 26]].map(|weights| encrypt_seeded(&parameters, &weights, 4).0.bytes);
    // Equal keys also show that the same random bytes had been drawn before them.
    let keys = 111 + 2 * parameters.layout.chunk_bytes()..zeros.len() - 8;
    for other in [one, dense] {
        assert!(other != zeros && other.len() == zeros.len());
        assert!(other[..111] == zeros[..111] && other[keys.clone()] == zeros[keys.clone()]);
    }
}

/// The Python tests read these files, and check them against docs/format.md.
#[test]
fn the_golden_files_are_what_the_client_makes_and_reads() {
    let case = Case::example(1100, 1);
    let (query, secret) = case.encrypt(0);
    let bytes: Vec<u8> = coefficients(&secret).iter().map(|&coefficient| coefficient as u8).collect();
    assert!(bytes == include_bytes!("../../golden/secret.bin"));
    assert!(query.bytes() == include_bytes!("../../golden/request.bin"));
    assert!(secret.decrypt(&mut &include_bytes!("../../golden/answer.bin")[..]).unwrap() == case.expected());
}

/// The noise of real answers against σ·ν, where products, key switches or dropped bits make most of it.
#[test]
fn the_noise_is_as_large_as_the_bound_says_and_no_larger() {
    let base = Settings {
        log_degree: 12,
        primes: 1,
        prime_bits: 54,
        levels_per_key: 1,
        digit_bits: 20,
        ..Settings::default()
    };
    let folded = Settings { special_bits: 50, log_width: 3, folds: 3, levels_per_key: 2, ..base };
    for (largest, settings, mask_dropped, least_share) in
        [(1000, base, 0, 0.8), (1, folded, 0, 0.1), (1, base, 12, 0.45)]
    {
        let shape = Shape::new(8, 4096, &[largest]).unwrap();
        let mut parameters = Parameters::with_settings(&shape, 1, 1, settings).unwrap();
        parameters.layout.settings.mask_dropped = mask_dropped;
        parameters.layout.settings.body_dropped = 0;
        let mut random = Random::new(8);
        let values = (0..8 * 4096).map(|_| largest as i128 * (2 * random.up_to(1) as i128 - 1)).collect();
        let case = Case { parameters, planes: vec![values], weights: vec![0; 8] };
        let (query, secret) = case.encrypt(5);
        let bytes = answer(&case.request(&query), &case.table()).unwrap();

        let layout = &case.parameters.layout;
        let prime = &secret.ring.narrow()[0];
        let mut reader = BitReader::new(&bytes[28..]);
        let product = secret.mask_times_secret(&mut reader);
        let phase = |position| centred(prime.add(reader.read(54), product[layout.slot(position, 0)]), prime);
        let noise: Vec<i64> = (0..4096).map(phase).collect();
        let share = (dot(&noise, &noise) / 4096.0 / 11.0).sqrt() / noise_norm(layout, &secret.ring).0;
        assert!((least_share..1.1).contains(&share), "{share} for {settings:?}");
    }
}
