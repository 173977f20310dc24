//! The options that say what to compute, and how to read a weights file.

use std::num::NonZeroU32;
use std::path::{Path, PathBuf};

use anyhow::{Result, bail};
use privlin_table::{DecimalMark, Delimiter, Encoding, IfMissing, Options, Source, WeightLayout, Weights};

use super::either;

/// The choices that have no file of weights.
const LISTS: [&str; 4] = ["sum", "mean", "sum_file", "mean_file"];

#[derive(clap::Args)]
pub struct WeightArgs {
    #[command(flatten)]
    choice: Choice,

    #[command(flatten)]
    rules: Rules,

    #[command(flatten)]
    format: WeightFormat,

    /// The encoding of a file of weights or names that has no byte-order mark
    #[arg(long, value_name = "ENCODING", conflicts_with_all = ["sum", "mean"])]
    weights_encoding: Option<Encoding>,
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
struct WeightFormat {
    /// The first row names the outputs
    #[arg(long, conflicts_with = "weights_no_header")]
    weights_header: bool,
    /// The first row is weights
    #[arg(long)]
    weights_no_header: bool,
    /// Each row is an output, and the header has the table's names
    #[arg(long, conflicts_with_all = ["weights_columns", "weights_no_header"])]
    weights_rows: bool,
    /// Each column is an output
    #[arg(long)]
    weights_columns: bool,
    /// The outputs to compute, in this order; other columns may hold anything
    #[arg(long, value_name = "A,B,C")]
    weights_outputs: Vec<String>,
    /// The column that holds the names
    #[arg(long, value_name = "COLUMN")]
    weights_names: Option<String>,
    /// The row that is the intercept, even if the table has that name
    #[arg(long, value_name = "NAME")]
    weights_intercept: Option<String>,
    /// A column of remarks, not of weights; may be repeated
    #[arg(long, value_name = "COLUMN")]
    weights_text: Vec<String>,
    /// What separates cells
    #[arg(long, value_name = "DELIMITER")]
    weights_delimiter: Option<Delimiter>,
    /// The number of lines above the header
    #[arg(long, value_name = "LINES")]
    weights_skip: Option<u64>,
    /// The last line of the weights
    #[arg(long, value_name = "LINE")]
    weights_stop: Option<u64>,
    /// The number of rows of the header
    #[arg(long, value_name = "N", conflicts_with = "weights_no_header")]
    weights_header_rows: Option<u64>,
    /// The sheet of a workbook, or the file in an archive, by name or position
    #[arg(long, value_name = "NAME")]
    weights_sheet: Option<String>,
    /// The decimal mark: point or comma
    #[arg(long, value_name = "MARK")]
    weights_decimal: Option<DecimalMark>,
}

impl WeightArgs {
    /// Every file that [`read`](Self::read) reads.
    pub fn paths(&self) -> impl Iterator<Item = &Path> {
        let Choice { weights, sum_file, mean_file, .. } = &self.choice;
        [weights, sum_file, mean_file].into_iter().filter_map(Option::as_deref)
    }

    pub fn read(&self) -> Result<Weights> {
        let (options, rules) = (self.options(), &self.rules);
        let weights = match &self.choice {
            Choice { weights: Some(file), .. } => {
                Weights::read_with(Source::open(file)?, &options, &self.layout()?)?
            }
            Choice { sum_file: Some(file), .. } => Weights::read_sum(Source::open(file)?, &options)?,
            Choice { mean_file: Some(file), .. } => Weights::read_mean(Source::open(file)?, &options)?,
            Choice { sum: Some(list), .. } => Weights::sum(names(list, "--sum")?),
            Choice { mean, .. } => Weights::mean(names(mean.as_deref().unwrap_or_default(), "--mean")?),
        };
        Ok(weights
            .if_missing(rules.if_missing)
            .ignore_unknown(rules.ignore_unknown)
            .digits(rules.weights_digits))
    }

    fn options(&self) -> Options {
        let format = &self.format;
        Options::default()
            .header(either(format.weights_header, format.weights_no_header))
            .delimiter(format.weights_delimiter)
            .skip(format.weights_skip)
            .stop(format.weights_stop)
            .header_rows(format.weights_header_rows)
            .sheet(format.weights_sheet.clone())
            .decimal(format.weights_decimal)
            .encoding(self.weights_encoding)
            .text(&format.weights_text)
            .names(format.weights_names.clone())
    }

    fn layout(&self) -> Result<WeightLayout> {
        let format = &self.format;
        let outputs = format.weights_outputs.iter().map(|list| names(list, "--weights-outputs"));
        Ok(WeightLayout::default()
            .rows(either(format.weights_rows, format.weights_columns))
            .outputs(outputs.collect::<Result<Vec<_>>>()?.concat())
            .center(self.rules.center.clone())
            .scale(self.rules.scale.clone())
            .intercept(format.weights_intercept.clone()))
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
