//! The options that say what to compute, and how to read a weights file.

use std::num::NonZeroU32;
use std::path::{Path, PathBuf};

use anyhow::{Result, bail};
use privlin_table::{IfMissing, Source, WeightLayout, Weights};

use super::either;
use super::flags::WeightFlags;

/// The choices that have no file of weights.
pub(super) const LISTS: [&str; 4] = ["sum", "mean", "sum_file", "mean_file"];

#[derive(clap::Args)]
pub struct WeightArgs {
    #[command(flatten)]
    choice: Choice,

    #[command(flatten)]
    rules: Rules,

    #[command(flatten)]
    layout: LayoutFlags,

    #[command(flatten)]
    flags: WeightFlags,
}

#[derive(clap::Args)]
#[group(required = true, multiple = false)]
#[command(next_help_heading = "What to compute (one of these)")]
struct Choice {
    /// A CSV file: a header, then for each chosen column its name and a weight for each output
    #[arg(long, value_name = "FILE")]
    weights: Option<PathBuf>,
    /// The sum of these columns; put a name with a comma in double quotes
    #[arg(long, value_name = "A,B,C")]
    sum: Option<String>,
    /// The mean of these columns
    #[arg(long, value_name = "A,B,C")]
    mean: Option<String>,
    /// The sum of the columns that a file names, one on each line
    #[arg(long, value_name = "FILE")]
    sum_file: Option<PathBuf>,
    /// The mean of the columns that a file names
    #[arg(long, value_name = "FILE")]
    mean_file: Option<PathBuf>,
}

#[derive(clap::Args)]
#[command(next_help_heading = "How to compute it")]
struct Rules {
    /// The column of the weights file that is taken off the table's values
    #[arg(long, value_name = "COLUMN", conflicts_with_all = LISTS)]
    center: Option<String>,
    /// The column of the weights file that the table's values are divided by; a single server can recognise these
    #[arg(long, value_name = "COLUMN", conflicts_with_all = LISTS)]
    scale: Option<String>,
    /// For a missing cell: leave the result empty, skip the cell, or put in its column's mean
    #[arg(long, value_name = "empty|skip|mean", default_value = "empty")]
    if_missing: IfMissing,
    /// Go on without the names that the table lacks; a single server can then test for a name
    #[arg(long)]
    ignore_unknown: bool,
    /// Round each output's weights to so many digits of its largest, for a smaller answer
    #[arg(long, value_name = "N")]
    weights_digits: Option<NonZeroU32>,
}

#[derive(clap::Args)]
#[group(conflicts_with_all = LISTS)]
#[command(next_help_heading = "Reading the weights (what is not given is guessed)")]
struct LayoutFlags {
    /// Each row is an output, and the header has the table's names
    #[arg(long, conflicts_with_all = ["weights_columns", "weights-no-header"])]
    weights_rows: bool,
    /// Each column is an output
    #[arg(long)]
    weights_columns: bool,
    /// The outputs to compute, in this order; other columns may hold anything
    #[arg(long, value_name = "A,B,C")]
    weights_outputs: Vec<String>,
    /// The row that is the intercept, even if the table has that name
    #[arg(long, value_name = "NAME")]
    weights_intercept: Option<String>,
}

impl WeightArgs {
    /// Every file that [`read`](Self::read) reads.
    pub fn paths(&self) -> impl Iterator<Item = &Path> {
        let Choice { weights, sum_file, mean_file, .. } = &self.choice;
        [weights, sum_file, mean_file].into_iter().filter_map(Option::as_deref)
    }

    pub fn read(&self) -> Result<Weights> {
        let options = &self.flags.0;
        let rules = &self.rules;
        let weights = match &self.choice {
            Choice { weights: Some(file), .. } => {
                Weights::read_with(Source::open(file)?, options, &self.layout()?)?
            }
            Choice { sum_file: Some(file), .. } => Weights::read_sum(Source::open(file)?, options)?,
            Choice { mean_file: Some(file), .. } => Weights::read_mean(Source::open(file)?, options)?,
            Choice { sum: Some(list), .. } => Weights::sum(names(list, "--sum")?),
            Choice { mean, .. } => Weights::mean(names(mean.as_deref().unwrap_or_default(), "--mean")?),
        };
        Ok(weights
            .if_missing(rules.if_missing)
            .ignore_unknown(rules.ignore_unknown)
            .digits(rules.weights_digits))
    }

    fn layout(&self) -> Result<WeightLayout> {
        let flags = &self.layout;
        let outputs = flags.weights_outputs.iter().map(|list| names(list, "--weights-outputs"));
        Ok(WeightLayout::default()
            .rows(either(flags.weights_rows, flags.weights_columns))
            .outputs(outputs.collect::<Result<Vec<_>>>()?.concat())
            .center(self.rules.center.clone())
            .scale(self.rules.scale.clone())
            .intercept(flags.weights_intercept.clone()))
    }
}

/// The cells of a list that is written as CSV.
fn names(list: &str, flag: &str) -> Result<Vec<String>> {
    let mut reader = csv::ReaderBuilder::new().has_headers(false).flexible(true).from_reader(list.as_bytes());
    let mut names = Vec::new();
    for line in reader.records() {
        names.extend(line?.iter().map(|name| name.trim().to_owned()).filter(|name| !name.is_empty()));
    }
    if names.is_empty() {
        bail!("{flag} needs at least one name, as in a,b,c");
    }
    Ok(names)
}
