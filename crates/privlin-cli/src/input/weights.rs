//! The options that say what to compute, and how to read a weights file.

use std::path::{Path, PathBuf};

use anyhow::{Result, bail};
use privlin_table::{DecimalMark, Delimiter, Encoding, Options, Source, Weights};

use super::either;

#[derive(clap::Args)]
pub struct WeightArgs {
    #[command(flatten)]
    choice: Choice,

    #[command(flatten)]
    format: WeightFormat,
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
}

#[derive(clap::Args)]
#[group(conflicts_with_all = ["sum", "mean"])]
#[command(next_help_heading = "Reading the weights (what is not given is guessed)")]
struct WeightFormat {
    /// The first row names the outputs
    #[arg(long, conflicts_with = "weights_no_header")]
    weights_header: bool,
    /// The first row is weights
    #[arg(long)]
    weights_no_header: bool,
    /// What separates cells
    #[arg(long, value_name = "DELIMITER")]
    weights_delimiter: Option<Delimiter>,
    /// The number of lines above the header
    #[arg(long, value_name = "LINES")]
    weights_skip: Option<u64>,
    /// The decimal mark: point or comma
    #[arg(long, value_name = "MARK")]
    weights_decimal: Option<DecimalMark>,
    /// The encoding of a file without a byte-order mark
    #[arg(long, value_name = "ENCODING")]
    weights_encoding: Option<Encoding>,
    /// A column of remarks, not of weights; may be repeated
    #[arg(long, value_name = "COLUMN")]
    weights_text: Vec<String>,
    /// The column that holds the names
    #[arg(long, value_name = "COLUMN")]
    weights_names: Option<String>,
}

impl WeightArgs {
    pub fn path(&self) -> Option<&Path> {
        self.choice.weights.as_deref()
    }

    /// Every file that [`read`](Self::read) reads.
    #[allow(dead_code)]
    pub fn paths(&self) -> impl Iterator<Item = &Path> {
        self.path().into_iter()
    }

    pub fn read(&self) -> Result<Weights> {
        let format = &self.format;
        let options = Options::default()
            .header(either(format.weights_header, format.weights_no_header))
            .delimiter(format.weights_delimiter)
            .skip(format.weights_skip)
            .decimal(format.weights_decimal)
            .encoding(format.weights_encoding)
            .text(&format.weights_text)
            .names(format.weights_names.clone());
        Ok(match &self.choice {
            Choice { weights: Some(file), .. } => Weights::read(Source::open(file)?, &options)?,
            Choice { sum: Some(list), .. } => Weights::sum(names(list)?),
            Choice { mean, .. } => Weights::mean(names(mean.as_deref().unwrap_or_default())?),
        })
    }
}

/// The cells of a list that is written as CSV.
fn names(list: &str) -> Result<Vec<String>> {
    let mut reader = csv::ReaderBuilder::new().has_headers(false).flexible(true).from_reader(list.as_bytes());
    let mut names = Vec::new();
    for line in reader.records() {
        names.extend(line?.iter().map(|name| name.trim().to_owned()).filter(|name| !name.is_empty()));
    }
    if names.is_empty() {
        bail!("--sum and --mean need at least one name, as in a,b,c");
    }
    Ok(names)
}
