//! Where the results and the query go.

use std::io::{self, IsTerminal};
use std::path::{Path, PathBuf};

use anyhow::Result;
use privlin_client::Prepared;
use privlin_table::Results;

use crate::files;

#[derive(clap::Args, Default)]
#[command(next_help_heading = "Output")]
pub struct OutputArgs {
    /// Write the results here, not to standard output; a name that ends in .npy gets an array
    #[arg(long, value_name = "FILE")]
    out: Option<PathBuf>,
    /// Write the query, which is all that the server sees, as JSON; for several servers, a list
    #[arg(long, value_name = "FILE")]
    show_query: Option<PathBuf>,
}

impl OutputArgs {
    /// Call it before the work, with the files that the command reads.
    pub fn check<'a>(&self, inputs: impl Iterator<Item = &'a Path>) -> Result<()> {
        let outputs = self.out.iter().chain(&self.show_query).map(PathBuf::as_path);
        files::check_outputs(outputs, &inputs.collect::<Vec<_>>())
    }

    pub fn write_query(&self, query: &Prepared<'_>) -> Result<()> {
        self.show_query
            .as_ref()
            .map_or(Ok(()), |path| files::write_file(path, |file| query.write_query(file)))
    }

    pub fn write_results(&self, results: &Results<'_>) -> Result<()> {
        match &self.out {
            // Labels come from the server, and must not command a terminal.
            None if io::stdout().is_terminal() => {
                files::write_stdout(|out| results.write_csv_to_terminal(out))
            }
            None => files::write_stdout(|out| results.write_csv(out)),
            Some(path) if path.extension().is_some_and(|end| end.eq_ignore_ascii_case("npy")) => {
                files::write_file(path, |file| results.write_npy(file))
            }
            Some(path) if files::is_terminal(path) => {
                files::write_file(path, |file| results.write_csv_to_terminal(file))
            }
            Some(path) => files::write_file(path, |file| results.write_csv(file)),
        }
    }
}
