//! `privlin run`: server and client in one process.

use anyhow::Result;
use privlin::rand::rngs::OsRng;
use privlin::schemes::Cover;
use privlin::{Dataset, PrivacyScheme};
use privlin_table::{Data, Description, Plan, Results, Table, TableField, Weights};

use crate::input::{TableArgs, WeightArgs};
use crate::output::OutputArgs;
use crate::summary;

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    weights: WeightArgs,
    #[command(flatten)]
    output: OutputArgs,
    #[command(flatten)]
    table: TableArgs,
}

pub fn run(args: &Args) -> Result<()> {
    args.output.check(args.weights.path().into_iter().chain([args.table.path()]))?;
    let weights = args.weights.read()?;
    let table = args.table.load()?;
    summary::guesses("table", table.notes());
    summary::guesses("weights", weights.notes());
    args.output.write_results(&transform(&table, &weights, &args.output)?.0)
}

/// Goes through query, answer and recovery, and prints the summary. Returns the results and the rows downloaded.
pub fn transform<'a>(
    table: &'a Table,
    weights: &Weights,
    output: &OutputArgs,
) -> Result<(Results<'a>, usize)> {
    let plan = weights.resolve(table.description())?;
    match table.data() {
        Data::Goldilocks(dataset) => exchange(dataset, table.description(), &plan, output),
        Data::Mersenne127(dataset) => exchange(dataset, table.description(), &plan, output),
    }
}

fn exchange<'a, F: TableField>(
    dataset: &Dataset<F>,
    table: &Description,
    plan: &Plan<'a>,
    output: &OutputArgs,
) -> Result<(Results<'a>, usize)> {
    let demand = plan.demand::<F>()?;
    let query = Cover.query(&demand, &mut OsRng)?;
    output.write_query(&query)?;
    let answer = dataset.answer(&query)?;
    let results = plan.results(&query.recover(&demand, &answer)?)?;
    summary::transformation(table, demand.params(), answer.rows(), &results);
    Ok((results, answer.rows()))
}
