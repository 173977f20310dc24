//! The options that name a table, and say how to read it.

use std::path::{Path, PathBuf};

use anyhow::Result;
use privlin_table::{DecimalMark, Delimiter, Encoding, Messages, Options, Source, Table};

use super::either;
use crate::progress;

#[derive(clap::Args)]
pub struct TableArgs {
    /// Delimited text such as CSV, a workbook, Parquet, .npy or .npz; it may be gzipped or zipped
    #[arg(value_name = "TABLE", help_heading = None)]
    table: PathBuf,

    #[command(flatten)]
    format: TableFormat,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Reading the table (what is not given is guessed)")]
struct TableFormat {
    /// The first row names the columns
    #[arg(long, conflicts_with = "no_header")]
    header: bool,
    /// The first row is data, and the columns are named 1, 2, …
    #[arg(long)]
    no_header: bool,
    /// The number of rows of the header
    #[arg(long, value_name = "N", conflicts_with = "no_header")]
    header_rows: Option<u64>,
    /// What separates cells: comma, semicolon, tab, space, pipe or one character
    #[arg(long)]
    delimiter: Option<Delimiter>,
    /// The number of lines above the table
    #[arg(long, value_name = "LINES")]
    skip: Option<u64>,
    /// The last line of the table
    #[arg(long, value_name = "LINE")]
    stop: Option<u64>,
    /// Take a row of empty cells for one of missing values
    #[arg(long)]
    keep_empty_rows: bool,
    /// The sheet of a workbook, or the file or array in an archive, by name or position
    #[arg(long, value_name = "NAME")]
    sheet: Option<String>,
    /// The decimal mark: point or comma
    #[arg(long, value_name = "MARK")]
    decimal: Option<DecimalMark>,
    /// The encoding of a file without a byte-order mark, such as windows-1251
    #[arg(long)]
    encoding: Option<Encoding>,
    /// A column that is text, whatever it holds; may be repeated
    #[arg(long, value_name = "COLUMN")]
    text: Vec<String>,
    /// One more word or number that marks a missing cell; may be repeated
    #[arg(long, value_name = "WORD", allow_hyphen_values = true)]
    missing: Vec<String>,
    /// What is chosen privately: columns, or rows (the people of a cohort)
    #[arg(long, value_name = "WHICH", default_value_t)]
    messages: Messages,
    /// The column that names the rows, with --messages rows
    #[arg(long, value_name = "COLUMN")]
    names: Option<String>,
    /// Name the rows 1, 2, …, with --messages rows
    #[arg(long)]
    number_rows: bool,
    /// Round each column to N digits of its largest value, for a smaller table and smaller answers
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..=18))]
    digits: Option<u32>,
}

impl TableArgs {
    pub fn path(&self) -> &Path {
        &self.table
    }

    pub fn load(&self) -> Result<Table> {
        let format = &self.format;
        let options = Options::default()
            .header(either(format.header, format.no_header))
            .delimiter(format.delimiter)
            .header_rows(format.header_rows)
            .skip(format.skip)
            .stop(format.stop)
            .keep_empty_rows(format.keep_empty_rows)
            .sheet(format.sheet.clone())
            .decimal(format.decimal)
            .encoding(format.encoding)
            .text(&format.text)
            .missing(&format.missing)
            .digits(format.digits)
            .messages(format.messages)
            .names(format.names.clone())
            .number_rows(format.number_rows);
        Ok(Table::load_with_progress(Source::open(&self.table)?, &options, progress::bar("loading"))?)
    }
}
