//! Results equal the plain sums, and every server gives the same bytes.

use super::{Case, Random, SWEEP, answer, append_to};
use crate::digits::signed_bits;
use crate::parameters::Settings;
use crate::server::Processor;
use crate::{END, Integer, Limits, Parameters, Server, Shape, Slices};

/// Values and weights at their bounds. By `kind`, all results are the largest, the least, or anything between.
fn extreme_case(parameters: Parameters, kind: usize, random: &mut Random) -> Case {
    let messages = parameters.shape.messages();
    let cells = messages * parameters.shape.length();
    let mut planes = Vec::new();
    for &largest in parameters.shape.largest() {
        let ends = [largest as i128, -(largest as i128)];
        let value = |_| match kind % 4 {
            0 | 1 => ends[kind % 2],
            2 => ends[random.between(0, 1) as usize],
            _ => random.signed(largest),
        };
        planes.push((0..cells).map(value).collect());
    }
    let mut weights = Vec::new();
    for _ in 0..parameters.rows() {
        // The whole total on one message, or spread over all.
        let mut row =
            vec![(parameters.total / messages as u128) as i128 * random.between(0, 1) as i128; messages];
        row[random.up_to(messages as u128 - 1) as usize] +=
            parameters.total as i128 - row[0] * messages as i128;
        weights.extend(
            row.iter()
                .map(|&weight| if kind % 4 > 1 && random.between(0, 1) == 0 { -weight } else { weight }),
        );
    }
    Case { parameters, planes, weights }
}

/// A small shape, and a total that often makes results as large as one of the fields allows.
fn random_shape(random: &mut Random, message_bits: u32, length_bits: u32) -> (Shape, u128) {
    let result_bits = [30, 30, 63, 126][random.between(0, 3) as usize];
    let largest: Vec<u128> = (0..random.between(0, 4).max(3) - 2).map(|_| random.size(result_bits)).collect();
    let shape =
        Shape::new(random.size(message_bits) as usize, random.size(length_bits) as usize, &largest).unwrap();
    let total = (1 << result_bits) / shape.largest_of_all();
    (shape, total)
}

/// The given tiles and folds, with the smallest modulus that the noise bound allows.
fn tightest(shape: &Shape, rows: usize, total: u128, settings: Settings) -> Option<Parameters> {
    (settings.primes..=6).flat_map(|primes| (26..=60).map(move |bits| (primes, bits))).find_map(
        |(primes, prime_bits)| {
            let special_bits = if settings.folds == 0 { 0 } else { settings.special_bits.min(prime_bits) };
            Parameters::with_settings(
                shape,
                rows,
                total,
                Settings { primes, prime_bits, special_bits, ..settings },
            )
        },
    )
}

fn check(case: &Case, seed: u64, is_compared: bool) {
    let parameters = &case.parameters;
    let (query, secret) = case.encrypt(seed);
    let request = case.request(&query);
    let bytes = answer(&request, &case.table()).unwrap();
    assert_eq!(request.cost(), parameters.cost());
    assert_eq!(query.bytes().len() as u64, parameters.cost().request_bytes());
    assert_eq!(bytes.len() as u64, parameters.cost().answer_bytes());
    assert!(secret.decrypt(&mut &bytes[..]).unwrap() == case.expected(), "{parameters:?}");
    if is_compared {
        assert!(bytes == request.answer_plainly(&case.table()).unwrap(), "{parameters:?}");
        let mut portable = request.answer_header();
        let server = Server::new(&request, Processor::Portable, &|| false).unwrap();
        server.pieces(&case.table(), 0, append_to(&mut portable), &|| false).unwrap();
        portable.extend(END);
        assert!(bytes == portable, "{parameters:?}");
    }
}

#[test]
fn chosen_parameters_give_exact_results() {
    let mut random = Random::new(1);
    for round in 0..50 * SWEEP {
        let (shape, total) = random_shape(&mut random, 7, 7);
        let parameters =
            Parameters::choose(&shape, random.size(2) as usize, total, &Limits::default()).unwrap();
        check(&extreme_case(parameters, round, &mut random), round as u64, round % 17 == 0);
    }
}

/// Small tables are cheaper without keys, so here the settings are forced.
#[test]
fn any_settings_within_the_noise_bound_give_exact_results_and_the_plain_bytes() {
    let mut random = Random::new(2);
    let mut round = 0;
    while round < 16 * SWEEP {
        let log_degree = [11, 12, 12, 12, 13][random.between(0, 4) as usize];
        let log_width = random.between(0, log_degree - 1);
        let rows = random.size((log_degree - log_width).min(3)) as usize;
        let height = (1 << (log_degree - log_width)) / rows;
        let (shape, total) = random_shape(&mut random, (log_width + 2).min(9), (height.ilog2() + 4).min(11));
        let settings = Settings {
            log_degree,
            primes: random.between(1, 2),
            special_bits: random.between(26, 60),
            log_width,
            folds: random.between(0, log_width.min(4)),
            levels_per_key: random.between(1, 4),
            digit_bits: signed_bits(shape.largest_of_all()).div_ceil(random.between(1, 2)),
            ..Settings::default()
        };
        if let Some(parameters) = tightest(&shape, rows, total, settings) {
            check(&extreme_case(parameters, round, &mut random), round as u64, true);
            round += 1;
        }
    }
}

#[test]
fn the_corners_give_exact_results() {
    let mut random = Random::new(3);
    let most = i128::MAX as u128;
    let corners: [(usize, usize, usize, u128, u128); 7] = [
        (1, 1, 1, 0, 0),
        (1, 1, 1, 1, most),
        (2, 3, 1, 1 << 126, 1),
        (40, 9, 2, 1 << 96, most >> 96),
        (2, 2, Parameters::MOST_ROWS, 9, 9),
        (9000, 2, 1, 255, most / 255),
        (2, 17_000, 1, 1 << 20, 1 << 43),
    ];
    for (round, (messages, length, rows, largest, total)) in corners.into_iter().enumerate() {
        let shape = Shape::new(messages, length, &[largest]).unwrap();
        let parameters = Parameters::choose(&shape, rows, total, &Limits::default()).unwrap();
        check(&extreme_case(parameters, round, &mut random), 0, true);
    }
}

/// The widest tiles folded all the way, and more chunks than the plain server adds without reducing.
#[test]
fn the_deepest_folds_and_the_longest_sums_give_exact_results() {
    let base =
        Settings { primes: 1, special_bits: 60, levels_per_key: 2, digit_bits: 8, ..Settings::default() };
    let deep = Settings { log_degree: 12, log_width: 11, folds: 11, ..base };
    let long = Settings { log_degree: 12, ..base };
    for (messages, length, total, settings) in [(3, 9, 9, deep), (300, 2, 1 << 32, long)] {
        let parameters =
            tightest(&Shape::new(messages, length, &[128]).unwrap(), 1, total, settings).unwrap();
        check(&extreme_case(parameters, 3, &mut Random::new(4)), 0, true);
    }
}

#[test]
fn every_integer_type_is_read_alike_and_checked_against_the_bound() {
    fn check_type<T: Integer>(least: i128, most: i128) {
        let values = [least, most, 0, 1, most - 1, least + 1];
        let narrow = values.map(T::wrap);
        let table = Slices::new(2, &[&narrow]).unwrap();
        let largest = least.unsigned_abs().max(most as u128);
        for bound in [largest, largest - 1, 1] {
            let shape = Shape::new(2, 3, &[bound]).unwrap();
            let parameters = Parameters::choose(&shape, 1, 5, &Limits::default()).unwrap();
            let case = Case { parameters, planes: vec![values.to_vec()], weights: vec![2, -3] };
            let (query, secret) = case.encrypt(0);
            match answer(&case.request(&query), &table) {
                Ok(bytes) if bound == largest => {
                    assert_eq!(secret.decrypt(&mut &bytes[..]).unwrap(), case.expected())
                }
                result => {
                    assert_ne!(bound, largest);
                    super::assert_refused(
                        result,
                        &format!("plane 0 of the table has a value beyond its stated bound of {bound}"),
                    );
                }
            }
        }
    }
    check_type::<i8>(-128, 127);
    check_type::<u8>(0, 255);
    check_type::<i16>(i16::MIN.into(), i16::MAX.into());
    check_type::<u16>(0, u16::MAX.into());
    check_type::<i32>(i32::MIN.into(), i32::MAX.into());
    check_type::<u32>(0, u32::MAX.into());
    check_type::<i64>(i64::MIN.into(), i64::MAX.into());
    check_type::<u64>(0, u64::MAX.into());
    check_type::<i128>(-1 << 100, 1 << 99);
}
