//! Comparisons as JSON and as CSV.

use std::io::{Result, Write};

use privlin::compare::{Comparison, Sweep};
use serde::{Serialize, Serializer};
use serde_json::ser::Formatter;

/// A comparison in JSON. In a list, each also has its D and L.
#[derive(Serialize)]
struct Object<'a> {
    #[serde(skip_serializing_if = "Option::is_none")]
    d: Option<usize>,
    #[serde(skip_serializing_if = "Option::is_none")]
    l: Option<usize>,
    converse: usize,
    #[serde(serialize_with = "rows_by_name")]
    rows: &'a Comparison,
}

fn rows_by_name<S: Serializer>(
    comparison: &Comparison,
    serializer: S,
) -> std::result::Result<S::Ok, S::Error> {
    serializer.collect_map(comparison.entries().iter().map(|entry| (&entry.name, entry.rows)))
}

pub fn json(out: &mut dyn Write, comparison: &Comparison) -> Result<()> {
    write_json(out, &Object { d: None, l: None, converse: comparison.converse(), rows: comparison })
}

pub fn json_list(out: &mut dyn Write, sweep: &Sweep) -> Result<()> {
    let objects = sweep.comparisons().iter().map(|comparison| Object {
        d: Some(comparison.params().support_size()),
        l: Some(comparison.params().dimension()),
        converse: comparison.converse(),
        rows: comparison,
    });
    write_json(out, &objects.collect::<Vec<_>>())
}

fn write_json(out: &mut dyn Write, value: &impl Serialize) -> Result<()> {
    value.serialize(&mut serde_json::Serializer::with_formatter(&mut *out, ObjectPerLine))?;
    writeln!(out)
}

/// JSON with each item of a list on a line of its own, and a space after each comma and colon.
struct ObjectPerLine;

impl Formatter for ObjectPerLine {
    fn begin_array_value<W: Write + ?Sized>(&mut self, out: &mut W, is_first: bool) -> Result<()> {
        out.write_all(if is_first { b"\n  " } else { b",\n  " })
    }

    fn end_array<W: Write + ?Sized>(&mut self, out: &mut W) -> Result<()> {
        out.write_all(b"\n]")
    }

    fn begin_object_key<W: Write + ?Sized>(&mut self, out: &mut W, is_first: bool) -> Result<()> {
        out.write_all(if is_first { b"" } else { b", " })
    }

    fn begin_object_value<W: Write + ?Sized>(&mut self, out: &mut W) -> Result<()> {
        out.write_all(b": ")
    }
}

/// A column for each scheme, with an empty cell where it does not take the parameters.
pub fn csv(out: &mut dyn Write, sweep: &Sweep) -> Result<()> {
    // Into memory first: csv would wrap the error by which a closed pipe is recognised.
    let mut writer = csv::Writer::from_writer(Vec::new());
    writer.serialize((["K", "D", "L", "converse"], sweep.names()))?;
    for comparison in sweep.comparisons() {
        let params = comparison.params();
        let rows: Vec<_> = sweep.names().iter().map(|name| comparison.rows_of(name)).collect();
        writer.serialize((
            params.messages(),
            params.support_size(),
            params.dimension(),
            comparison.converse(),
            rows,
        ))?;
    }
    out.write_all(&writer.into_inner().map_err(csv::IntoInnerError::into_error)?)
}
