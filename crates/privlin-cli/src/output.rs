//! Where the results and the query go.

use std::path::{Path, PathBuf};

use anyhow::Result;
use privlin::{Block, Field, Query};
use privlin_table::Results;
use serde::ser::{Serialize, SerializeMap, Serializer};

use crate::files;

#[derive(clap::Args, Default)]
#[command(next_help_heading = "Output")]
pub struct OutputArgs {
    /// Write the results here, not to standard output; a name that ends in .npy gets an array
    #[arg(long, value_name = "FILE")]
    out: Option<PathBuf>,
    /// Write the query, which is all that the server sees, as JSON
    #[arg(long, value_name = "FILE")]
    show_query: Option<PathBuf>,
}

impl OutputArgs {
    /// Call it before the work, with the files that the command reads.
    pub fn check<'a>(&self, inputs: impl Iterator<Item = &'a Path>) -> Result<()> {
        let outputs = self.out.iter().chain(&self.show_query).map(PathBuf::as_path);
        files::check_outputs(outputs, &inputs.collect::<Vec<_>>())
    }

    pub fn write_query<F: Field>(&self, query: &Query<F>) -> Result<()> {
        let Some(path) = &self.show_query else { return Ok(()) };
        files::write_file(path, |file| {
            serde_json::to_writer(&mut *file, &Shown(query))?;
            writeln!(file)
        })
    }

    pub fn write_results(&self, results: &Results<'_>) -> Result<()> {
        match &self.out {
            None => files::write_stdout(|out| results.write_csv(out)),
            Some(path) if path.extension().is_some_and(|end| end.eq_ignore_ascii_case("npy")) => {
                files::write_file(path, |file| results.write_npy(file))
            }
            Some(path) => files::write_file(path, |file| results.write_csv(file)),
        }
    }
}

/// The JSON of a query or a block. Elements are strings, since a double cannot hold them.
struct Shown<'a, T>(&'a T);

impl<F: Field> Serialize for Shown<'_, Query<F>> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut map = serializer.serialize_map(None)?;
        map.serialize_entry("modulus", &F::order().to_string())?;
        map.serialize_entry("blocks", &Lazy(|| self.0.blocks().iter().map(Shown)))?;
        map.end()
    }
}

impl<F: Field> Serialize for Shown<'_, Block<F>> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let echelon = self.0.echelon();
        let dense_row = |i| {
            let mut row = vec![F::ZERO; echelon.cols()];
            echelon.row(i).for_each(|(column, entry)| row[column] = entry);
            row.iter().map(F::to_string).collect::<Vec<_>>()
        };
        let mut map = serializer.serialize_map(None)?;
        map.serialize_entry("messages", self.0.messages())?;
        map.serialize_entry("rows", &Lazy(|| (0..echelon.rank()).map(dense_row)))?;
        map.end()
    }
}

/// A list that is made as it is written.
struct Lazy<M>(M);

impl<M: Fn() -> I, I: Iterator<Item: Serialize>> Serialize for Lazy<M> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(self.0())
    }
}
