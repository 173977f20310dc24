//! Columns and weights of very different size.

use std::num::NonZeroU32;

use num_bigint::BigInt;
use privlin::Matrix;
use privlin::fields::{Goldilocks, Mersenne127};
use privlin_table::{IfMissing, WeightLayout, Weights};
use rand::Rng;
use rand::rngs::StdRng;

use super::{answer, fraction, printed, read_with};
use crate::{assert_refused, load, read_weights, rng, run};

#[test]
fn a_huge_column_does_not_spoil_the_others() {
    let table = load("t,p,q,fill\n1700000000000000001,1.5e-12,0.0123456789012345,1e36\n");
    assert_eq!(printed(&table, Ok(Weights::sum(["p", "q"]))), "sum\n0.0123456789027345\n");
    assert_eq!(printed(&table, Ok(Weights::mean(["p", "q"]))), "mean\n0.00617283945136725\n");
    assert_eq!(answer(&table, &Weights::sum(["p", "q"])).unwrap().outputs()[0].error_bound(), None);

    // The first plane alone gives what version 1 gave, and owns up to it.
    let first = run_first_plane(&table);
    assert!(first.0 == "0" && first.1 > 0.0124, "{first:?}");
    let plan = Weights::sum(["p"]).resolve(table.description()).unwrap();
    assert_refused(plan.results_of_planes::<Mersenne127>(&[]), &["planes"]);
}

fn run_first_plane(table: &privlin_table::Table) -> (String, f64) {
    let results = run(table, &Weights::sum(["p", "q"]));
    let output = &results.outputs()[0];
    (output.values().next().flatten().unwrap().to_string(), output.error_bound().unwrap().to_f64())
}

#[test]
fn a_sum_beyond_128_bits_keeps_38_digits_in_that_row_alone() {
    let table = load("big,small\n1e36,0.126\n0,1.26e-10\n");
    let results = answer(&table, &Weights::sum(["big", "small"])).unwrap();
    let values: Vec<String> = results.outputs()[0].values().map(|value| value.unwrap().to_string()).collect();
    assert_eq!(values, [format!("1{}.1", "0".repeat(36)), "0.000000000126".into()]);
    assert_eq!(results.outputs()[0].error_bound().unwrap().to_string(), "0.05");
}

#[test]
fn a_small_weight_that_could_matter_takes_one_more_row() {
    let table = load("volume,flag,x\n1500000000,1,1\n1200000000,0,1\n");
    let weights = read_weights("column,w\nvolume,2.5e-9\nflag,950.5\nx,1\n").unwrap();
    let expected = Matrix::<Goldilocks>::from_rows([[0, 950_500_000, 1_000_000], [25, 0, 0]]).unwrap();
    assert_eq!(weights.matrix(table.description()).unwrap(), expected);
    assert_eq!(printed(&table, Ok(weights.clone())), "w\n955.25\n4\n");
    assert_eq!(answer(&table, &weights).unwrap().outputs()[0].error_bound(), None);
}

#[test]
fn long_weights_of_one_size_take_no_more_rows_from_one_server() {
    let table = load("volume,flag,x\n1500000000,1,1\n");
    let weights = read_weights("column,w\nvolume,0.12345678901234567\nflag,-0.0023456789012345678\nx,0.9\n");
    assert_eq!(weights.unwrap().matrix::<Goldilocks>(table.description()).unwrap().rows(), 1);
}

#[test]
fn a_weight_beyond_the_limit_is_named_but_does_not_stop_the_query() {
    let table = load("a,b,c,d,e,f\n1,1e50,1e100,1e150,1e200,1\n");
    let file = "column,w\na,1\nb,1e-50\nc,1e-100\nd,1e-150\n";
    assert_eq!(printed(&table, read_weights(file)), "w\n4\n");
    let weights = read_weights(format!("{file}e,1e-200\n")).unwrap();
    assert_refused(answer(&table, &weights), &["line 6", "\"e\"", "4 rows", "an output of its own"]);
    let rows = match table.description().field() {
        privlin_table::FieldKind::Goldilocks => {
            weights.matrix::<Goldilocks>(table.description()).unwrap().rows()
        }
        _ => weights.matrix::<Mersenne127>(table.description()).unwrap().rows(),
    };
    assert_eq!(rows, 4);
}

#[test]
fn digits_round_each_output_to_its_largest_weight() {
    let table = load("a,b,c\n1000,1000,1000\n");
    let weights = read_weights("column,u,v\na,0.123456,1249\nb,-0.0456,5\nc,0.0001,0\n").unwrap();
    assert_eq!(weights.significant_digits(), 6);
    let short = weights.digits(NonZeroU32::new(3)).settled(table.description());
    assert_eq!(short.significant_digits(), 3);
    let expected = Matrix::<Goldilocks>::from_rows([[123, -46, 0], [125, 1, 0]]).unwrap();
    assert_eq!(short.matrix(table.description()).unwrap(), expected);
    assert!(short.notes().iter().any(|note| note.ends_with("largest: 1 (--weights-digits)")));
    // 1000 × (0.000456 + 0.0004 + 0.0001)
    assert_eq!(answer(&table, &short).unwrap().outputs()[0].error_bound().unwrap().to_string(), "0.96");
}

/// A number of up to `digits` digits near 10^`size`, which is not zero.
fn number(rng: &mut StdRng, digits: usize, size: i32) -> String {
    let rest: String =
        (1..rng.gen_range(1..=digits)).map(|_| char::from(rng.gen_range(b'0'..=b'9'))).collect();
    format!("{}{}.{rest}e{size}", ["", "-"][rng.gen_range(0..2)], rng.gen_range(1..10))
}

type Fraction = (BigInt, BigInt);

fn plus((a, b): Fraction, (c, d): Fraction) -> Fraction {
    (a * &d + c * &b, b * d)
}

fn at_most((a, b): &Fraction, (c, d): &Fraction) -> bool {
    (a * d).magnitude() <= (c * b).magnitude()
}

#[test]
fn small_terms_are_not_lost_beside_large_columns_and_the_bound_holds() {
    let (mut split, mut exact) = (0, 0);
    for seed in 0..300 {
        let rng = &mut rng(seed);
        let (digits, spread) = ([1, 4, 17, 40][rng.gen_range(0..4)], [0, 4, 12][rng.gen_range(0..3)]);
        let sizes: [i32; 4] = std::array::from_fn(|_| rng.gen_range(-spread..=spread));
        let cells: [[String; 4]; 3] = std::array::from_fn(|_| sizes.map(|size| number(rng, digits, size)));
        // The last row lacks its first cell, which is skipped.
        let lines = cells
            .iter()
            .enumerate()
            .map(|(i, row)| if i == 2 { format!("NA,{}", row[1..].join(",")) } else { row.join(",") });
        let table = load(format!("a,b,c,d\n{}\n", lines.collect::<Vec<_>>().join("\n")));

        // A centre, a scale and a weight for each column, so that the terms are of one size or of any.
        let (scaled, balanced) = (seed % 3 == 0, rng.gen_bool(0.5));
        let figures = sizes.map(|size| match scaled {
            true => [number(rng, digits, size), number(rng, digits, size), number(rng, digits, 0)],
            false => ["0".into(), "1".into(), number(rng, digits, if balanced { -size } else { 0 })],
        });
        let lines = ["a", "b", "c", "d"]
            .iter()
            .zip(&figures)
            .map(|(name, row)| format!("{name},{}\n", row.join(",")));
        let file = format!("name,mid,sd,w\n{}", lines.collect::<String>());
        let layout = WeightLayout::default().outputs(["w"]);
        let layout = if scaled { layout.center("mid".to_owned()).scale("sd".to_owned()) } else { layout };
        let weights = read_with(&file, &layout).unwrap().if_missing(IfMissing::Skip);

        let results = answer(&table, &weights).unwrap();
        let output = &results.outputs()[0];
        let bound = fraction(&output.error_bound().map_or("0".into(), |bound| bound.to_string()));
        let top = if scaled || balanced { 3 } else { sizes.into_iter().max().unwrap() + 3 };
        for (i, (row, value)) in cells.iter().zip(output.values()).enumerate() {
            let term = |(x, [center, scale, weight]): (&String, &[String; 3])| {
                let ((c, d), (s, t), (w, v)) = (fraction(center), fraction(scale), fraction(weight));
                let (x, y) = plus(fraction(x), (-c, d));
                (-x * w * t, y * v * s)
            };
            let terms = row.iter().zip(&figures).skip(usize::from(i == 2)).map(term);
            let error = terms.fold(fraction(&value.unwrap().to_string()), plus);
            assert!(at_most(&error, &bound), "seed {seed}");
            assert!(at_most(&error, &fraction(&format!("1e{}", top - 7))), "seed {seed}");
        }
        split += usize::from(weights.resolve(table.description()).unwrap().dimension() > 1);
        exact += usize::from(output.error_bound().is_none());
    }
    assert!(split > 20 && exact > 50, "{split} took more rows, {exact} were exact");
}
