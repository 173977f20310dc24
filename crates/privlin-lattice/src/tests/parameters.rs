//! Whatever shape is claimed, the parameters are secure and exact, or there is a named refusal.

use ethnum::U256;

use super::{Random, SWEEP, assert_refused};
use crate::parameters::{Layout, Settings};
use crate::ring::Ring;
use crate::{Error, Limits, Parameters, Resource, Shape};

/// The actual primes against the published figures, which are repeated here on purpose.
fn assert_secure(ring: &Ring) {
    let most_bits = match ring.degree {
        2048 => 54,
        4096 => 108,
        8192 => 216,
        degree => panic!("no figure is published for {degree}"),
    };
    let product =
        ring.wide().iter().try_fold(U256::ONE, |product, prime| product.checked_mul(U256::from(**prime)));
    assert!(product.unwrap() < U256::ONE << (most_bits as u32), "{ring:?}");
}

/// ν and G of the noise bound, with the actual primes.
pub(crate) fn noise_norm(layout: &Layout, ring: &Ring) -> (f64, f64) {
    let degree = ring.degree as f64;
    let mut switches = 0.0;
    for level in 0..layout.settings.folds {
        switches = 2.0 * switches + f64::from(1 << (level % layout.settings.levels_per_key));
    }
    let special = **ring.wide().last().unwrap() as f64;
    let digits: f64 = ring.narrow().iter().map(|prime| (**prime as f64 / 2.0 / special).powi(2)).sum();
    let products = (layout.largest as f64).powi(2) * layout.messages as f64 * layout.height() as f64;
    let masks = (switches + f64::from(layout.settings.mask_dropped).exp2()) / 2.0;
    ((products + degree * (switches.powi(2) * digits + masks.powi(2))).sqrt(), switches)
}

fn assert_exact(parameters: &Parameters, ring: &Ring) {
    let layout = &parameters.layout;
    let (norm, switches) = noise_norm(layout, ring);
    let step = (ring.modulus / (U256::from(parameters.total) * U256::from(layout.largest) * 2 + 1)).as_f64();
    let room = step / 2.0 - 1.0 - (switches + f64::from(layout.settings.body_dropped).exp2()) / 2.0;
    let results = layout.layers as f64 * layout.rows as f64 * layout.length as f64;
    let log_failure = (2.0 * results).log2() - (room / norm).powi(2) / 22.0 / 2f64.ln();
    assert!(room > 0.0 && log_failure < -128.0, "{parameters:?}");
}

#[test]
fn any_claimed_shape_gets_secure_and_exact_parameters_or_a_refusal() {
    let mut random = Random::new(5);
    let mut accepted = 0;
    let mut with_keys = 0;
    for round in 0..100 * SWEEP {
        let bits = if round % 4 == 0 { 42 } else { 20 };
        let largest: Vec<u128> = (0..random.size(3)).map(|_| random.size([20, 63, 127][round % 3])).collect();
        let Ok(shape) = Shape::new(random.size(bits) as usize, random.size(bits) as usize, &largest) else {
            continue;
        };
        let shape = shape.with_shards(random.size(bits / 4) as usize);
        let total = random.size(128 - shape.largest_of_all().ilog2().max(1));
        let limits = if round % 8 < 4 { Limits::NONE } else { Limits::default() };
        match Parameters::choose(&shape, random.size(bits / 3) as usize, total, &limits) {
            Ok(parameters) => {
                let ring = Ring::new(&parameters.layout);
                assert_secure(&ring);
                assert_exact(&parameters, &ring);
                limits.check(&parameters.cost()).unwrap();
                accepted += 1;
                with_keys += usize::from(parameters.layout.keys() > 0);
            }
            Err(
                Error::Count { .. }
                | Error::ResultTooLarge { .. }
                | Error::OverLimit { .. }
                | Error::NoParameters { .. },
            ) => {}
            Err(error) => panic!("{error}"),
        }
    }
    assert!(accepted > 50 && with_keys > 15, "{accepted} accepted, {with_keys} with keys");
}

/// The noise bound counts on the primes' size, and a server builds the ring of any settings that pass.
#[test]
fn all_settings_that_pass_have_secure_primes_near_their_power_of_two() {
    let shape = Shape::new(1, 1, &[1]).unwrap();
    // Small primes are the furthest from their power of two.
    let sizes = (20..=64).filter(|&bits| SWEEP > 1 || bits < 27 || [36, 37, 54, 55, 61].contains(&bits));
    let mut passed = 0;
    for prime_bits in sizes {
        for (log_degree, primes) in (10..=14).flat_map(|log| (0..=8).map(move |primes| (log, primes))) {
            for (folds, special_bits) in [(0, 0), (1, 26), (1, prime_bits)] {
                let tiles =
                    Settings { log_width: 1, folds, levels_per_key: 1, digit_bits: 1, ..Settings::default() };
                let settings = Settings { log_degree, primes, prime_bits, special_bits, ..tiles };
                let Ok(layout) = Layout::new(&shape, 1, settings) else { continue };
                let ring = Ring::new(&layout);
                assert_secure(&ring);
                assert!(ring.modulus.as_f64() > 0.9 * f64::from(primes * prime_bits).exp2());
                assert!(**ring.wide().last().unwrap() as f64 > 0.9 * f64::from(special_bits).exp2());
                passed += 1;
            }
        }
    }
    assert!(passed > 50, "{passed}");
}

#[test]
fn a_refusal_names_its_cause() {
    let choose = |shape: &Shape, rows, total| Parameters::choose(shape, rows, total, &Limits::default());
    assert_refused(Shape::new(0, 1, &[1]), "messages, and this one has 0");
    assert_refused(Shape::new(1, usize::MAX, &[1]), "positions");
    assert_refused(Shape::new(1, 1, &[]), "planes");
    assert_refused(Shape::new(1, 1, &[u128::MAX]), "more than 127 bits");
    let small = Shape::new(3, 3, &[2]).unwrap();
    assert_refused(choose(&small, 0, 1), "from 1 to 8192 rows");
    assert_refused(choose(&small, usize::MAX, 1), "from 1 to 8192 rows");
    assert_refused(choose(&small, 1, 1 << 126), "more than 127 bits");
    assert_refused(choose(&Shape::new(1 << 40, 1, &[2]).unwrap(), 1, 1), "no secure parameters");
    assert_refused(choose(&Shape::new(10_000_000, 100_000, &[128]).unwrap(), 1, 1 << 40), "and the limit is");
    assert_refused(choose(&Shape::new(1, 1 << 40, &[2]).unwrap(), 1, 1), "bytes of results");
}

#[test]
fn a_limit_is_met_by_other_parameters_where_some_can() {
    let shape = Shape::new(4000, 25_000, &[128]).unwrap();
    let choose = |limits: Limits| Parameters::choose(&shape, 1, 40_000_000, &limits);
    let free = choose(Limits::NONE).unwrap().cost();
    let limited = choose(Limits { request_bytes: free.request_bytes() - 1, ..Limits::NONE }).unwrap().cost();
    assert!(limited.request_bytes() < free.request_bytes());
    let refused = choose(Limits { work: 1000, ..Limits::NONE });
    assert!(matches!(refused, Err(Error::OverLimit { resource: Resource::Work, limit: 1000, .. })));
}

/// With weights of 4 digits, and 20 KB left for the table's description.
#[test]
fn the_bytes_are_a_small_share_of_the_packed_table() {
    let tables = [
        (2000, 20_000, 1, 2, 2, 0.09),
        (4000, 25_000, 1, 128, 8, 0.028),
        (4000, 25_000, 4, 128, 8, 0.044),
        (384, 100_000, 1, 128, 8, 0.045),
        (5000, 5000, 1, 1 << 20, 20, 0.025),
    ];
    for (messages, length, rows, largest, bits, share) in tables {
        let shape = Shape::new(messages, length, &[largest]).unwrap();
        let cost =
            Parameters::choose(&shape, rows, messages as u128 * 10_000, &Limits::default()).unwrap().cost();
        let bytes = cost.request_bytes() + cost.answer_bytes() + 20_000;
        assert!(
            bytes as f64 <= share * (messages * length * bits / 8) as f64,
            "{messages} × {length}: {cost:?}"
        );
    }
}
