//! From weights to results, by the steps that a client takes.

mod files;
mod lists;
mod missing;
mod models;
mod range;
mod results;
mod settling;

use num_bigint::BigInt;
use privlin::schemes::Cover;
use privlin::{Dataset, Demand, Matrix, PrivacyScheme};
use privlin_table::{
    Data, Error, Messages, Options, Results, Source, Table, TableField, WeightLayout, Weights,
};

use crate::{csv, load_with, rng};

const TABLE: &str = "day,a,b,c,d\nMon,1,10,100,1000\nTue,2,20,200,2000\n";

fn read_with(file: &str, layout: &WeightLayout) -> Result<Weights, Error> {
    Weights::read_with(Source::from_bytes("weights", file), &Options::default(), layout)
}

fn load_rows(file: &str) -> Table {
    load_with(file, &Options::default().messages(Messages::Rows)).unwrap()
}

/// The results on all planes. They must be the same from the matrix for one server and from that for several.
fn answer<'a>(table: &'a Table, weights: &Weights) -> Result<Results<'a>, Error> {
    let planes = table.planes().iter();
    let (small, large): (Vec<_>, Vec<_>) = planes
        .map(|plane| match plane {
            Data::Goldilocks(dataset) => (Some(dataset), None),
            Data::Mersenne127(dataset) => (None, Some(dataset)),
        })
        .unzip();
    match small.into_iter().collect::<Option<Vec<_>>>() {
        Some(planes) => answer_in(table, weights, &planes),
        None => answer_in(table, weights, &large.into_iter().flatten().collect::<Vec<_>>()),
    }
}

fn answer_in<'a, F: TableField>(
    table: &'a Table,
    weights: &Weights,
    planes: &[&Dataset<F>],
) -> Result<Results<'a>, Error> {
    let description = table.description();
    let weights = weights.settled(description);
    let plan = weights.resolve(description)?;
    let located: Vec<usize> = weights.locate(description.names()).into_iter().map(Option::unwrap).collect();
    let fetch = |demand: &Demand<F, Matrix<F>>| -> Vec<Matrix<F>> {
        let query = Cover.query(demand, &mut rng(1)).unwrap();
        planes.iter().map(|plane| query.recover(demand, &plane.answer(&query).unwrap()).unwrap()).collect()
    };
    let one = plan.results_of_planes(&fetch(&plan.demand()?))?;

    let identity = Matrix::from_fn(located.len(), located.len(), |i, j| F::from(i == j));
    let messages = fetch(&Demand::new(description.messages(), located, identity).unwrap());
    let all = weights.all_outputs::<F>(description)?;
    let products: Vec<_> = messages.iter().map(|plane| all.mul(plane).unwrap()).collect();
    assert_eq!(csv(&plan.results_of_all_outputs(&products)?), csv(&one));
    Ok(one)
}

#[track_caller]
fn printed(table: &Table, weights: Result<Weights, Error>) -> String {
    csv(&weights.and_then(|weights| answer(table, &weights)).unwrap_or_else(|error| panic!("{error}")))
}

/// A decimal as a fraction: its numerator and its denominator.
fn fraction(text: &str) -> (BigInt, BigInt) {
    let (digits, exponent) =
        text.split_once('e').map_or((text, 0), |(digits, e)| (digits, e.parse().unwrap()));
    let (whole, places) = digits.split_once('.').unwrap_or((digits, ""));
    let exponent: i32 = exponent - places.len() as i32;
    let power = |exponent: i32| BigInt::from(10).pow(exponent.max(0).unsigned_abs());
    (format!("{whole}{places}").parse::<BigInt>().unwrap() * power(exponent), power(-exponent))
}
