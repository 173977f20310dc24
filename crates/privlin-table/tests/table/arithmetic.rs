use num_bigint::BigInt;
use privlin_table::{FieldKind, Weights};
use rand::Rng;
use rand::rngs::StdRng;

use crate::{csv, load, messages, read_weights, rng, run};

/// The oracle counts in units of 10^-PLACES.
const PLACES: i32 = 150;

fn exact(text: &str) -> BigInt {
    let (digits, exponent) =
        text.split_once('e').map_or((text, 0), |(digits, e)| (digits, e.parse().unwrap()));
    let (whole, fraction) = digits.split_once('.').unwrap_or((digits, ""));
    let shift = u32::try_from(PLACES + exponent - fraction.len() as i32).unwrap();
    format!("{whole}{fraction}").parse::<BigInt>().unwrap() * BigInt::from(10).pow(shift)
}

/// Numbers of one random length and spread, often all nines.
fn numbers(rng: &mut StdRng, count: usize) -> Vec<String> {
    let longest = [2, 8, 16, 42][rng.gen_range(0..4)];
    let (length, spread) = (rng.gen_range(1..=longest), rng.gen_range(1..=longest.min(12)));
    let (lowest_digit, signs) = if rng.gen_bool(0.2) { (9, 1) } else { (0, 2) };
    let mut number = || {
        let digits: String =
            (0..length).map(|_| char::from(b'0' + rng.gen_range(lowest_digit..10))).collect();
        format!(
            "{}{}.{digits}e{}",
            ["", "-"][rng.gen_range(0..signs)],
            rng.gen_range(1..10),
            rng.gen_range(0..spread) - 5
        )
    };
    (0..count).map(|_| number()).collect()
}

#[test]
fn sums_and_means_are_exact_or_within_their_bound() {
    let one = exact("1");
    let (mut exact_cases, mut bounded_cases) = (0, 0);
    for seed in 0..1000 {
        let rng = &mut rng(seed);
        let columns = rng.gen_range(1..8);
        let names: Vec<String> = (0..columns).map(|i| format!("c{i}")).collect();
        let cells = numbers(rng, 3 * columns);
        let rows: Vec<String> = cells.chunks(columns).map(|row| row.join(",")).collect();
        let table = load(format!("{}\n{}", names.join(","), rows.join("\n")));
        let (weights, factors, divisor) = if seed % 3 == 0 {
            (Weights::mean(&names), vec!["1".to_owned(); columns], columns)
        } else {
            let factors = numbers(rng, columns);
            let lines: Vec<String> =
                names.iter().zip(&factors).map(|(name, w)| format!("{name},{w}")).collect();
            (read_weights(format!("column,w\n{}", lines.join("\n"))).unwrap(), factors, 1)
        };
        let results = run(&table, &weights);
        let output = &results.outputs()[0];
        let bound = output.error_bound().map_or(BigInt::ZERO, |bound| exact(&bound.to_string()));
        for (row, value) in cells.chunks(columns).zip(output.values()) {
            let sum: BigInt = row.iter().zip(&factors).map(|(x, w)| exact(x) * exact(w)).sum();
            let error = exact(&value.unwrap().to_string()) * &one * divisor - sum;
            assert!(error.magnitude() <= (&bound * &one * divisor).magnitude(), "seed {seed}");
        }
        // Nine digits of the largest weight leave at most this much.
        let largest =
            |numbers: &[String]| numbers.iter().map(|n| exact(n).magnitude().clone()).max().unwrap();
        assert!(
            (bound * &one * 100_000_000u32).magnitude() <= &(largest(&cells) * largest(&factors) * columns)
        );
        *(if output.error_bound().is_some() { &mut bounded_cases } else { &mut exact_cases }) += 1;
    }
    assert!(exact_cases > 200 && bounded_cases > 200, "{exact_cases} exact, {bounded_cases} bounded");
}

#[test]
fn the_field_changes_exactly_where_nine_digit_weights_could_wrap() {
    // (2^64 - 2^32) / 2 / (2 × 10^9) = 4611686017.35…
    let weights = read_weights("column,w\na,-999999999\nb,-999999999\n").unwrap();
    for (largest, field) in
        [(4_611_686_017i128, FieldKind::Goldilocks), (4_611_686_018, FieldKind::Mersenne127)]
    {
        let table = load(format!("a,b\n{largest},{largest}\n-{largest},-{largest}\n"));
        assert_eq!(table.description().field(), field);
        assert_eq!(csv(&run(&table, &weights)), format!("w\n-{0}\n{0}\n", 2 * 999_999_999 * largest));
    }
}

#[test]
fn a_table_of_24_digits_is_kept_whole_and_a_longer_one_keeps_18() {
    let whole = load("a\n123456789012.5\n-0.000000000015000\n");
    assert_eq!(messages(&whole), "a: 123456789012.5 -0.000000000015");
    assert_eq!((whole.description().scale(), whole.description().is_rounded()), (12, false));
    let rounded = load("a\n123456789012.5\n-0.0000015000001\n0.0000004\n");
    assert_eq!(messages(&rounded), "a: 123456789012.5 -0.000002 0");
    assert_eq!(
        run(&rounded, &Weights::sum(["a"])).outputs()[0].error_bound().unwrap().to_string(),
        "0.0000005"
    );
}

#[test]
fn decimals_print_plainly() {
    assert_eq!(messages(&load("a\n1.500\n-0.0\n1e3\n-25e-4\n007\n0e999\n")), "a: 1.5 0 1000 -0.0025 7 0");
    assert_eq!(messages(&load("a\n1e30\n2e31\n")), format!("a: 1{0} 20{0}", "0".repeat(30)));
    assert_eq!(messages(&load("a,b\n0,\n")), "a: 0; b: _");
}

#[test]
fn a_mean_is_exact_where_it_terminates() {
    let table = load("a,b,c\n1,2,6\n-1,-2,-1.5\n");
    let results = run(&table, &Weights::mean(["a", "b", "c"]));
    assert_eq!((csv(&results).as_str(), results.outputs()[0].error_bound()), ("mean\n3\n-1.5\n", None));
    assert_eq!(
        csv(&run(&load("a,b,c\n-1,-1,0\n"), &Weights::mean(["a", "b", "c"]))),
        "mean\n-0.66666666666666667\n"
    );
}
