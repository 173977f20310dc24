//! Comparisons as tables, as JSON and as CSV.

use std::io::{Result, Write};

use privlin::Privacy;
use privlin::compare::{Comparison, ServersComparison, Sweep};
use serde::{Serialize, Serializer};
use serde_json::ser::Formatter;

use super::{Extras, SHARES};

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
    #[serde(skip_serializing_if = "Option::is_none")]
    converse_known: Option<usize>,
    #[serde(skip_serializing_if = "Option::is_none")]
    servers: Option<Downloads>,
}

impl<'a> Object<'a> {
    fn new(comparison: &'a Comparison, extras: Extras) -> Self {
        Self {
            d: None,
            l: None,
            converse: comparison.converse(),
            rows: comparison,
            converse_known: extras.known.map(|known| comparison.converse_knowing(known)),
            servers: extras.several(comparison.params()).as_ref().map(Downloads::new),
        }
    }
}

/// The downloads from several servers, in messages: that of shares, and the least under each kind of privacy.
#[derive(Serialize)]
struct Downloads {
    shares: Option<f64>,
    least_individual: Option<f64>,
    least_joint: Option<f64>,
}

impl Downloads {
    const COLUMNS: [&str; 3] = [SHARES, "least_individual", "least_joint"];

    fn new(comparison: &ServersComparison) -> Self {
        Self {
            shares: comparison.download_of(SHARES),
            least_individual: comparison.least_download(Privacy::Individual),
            least_joint: comparison.least_download(Privacy::Joint),
        }
    }
}

fn rows_by_name<S: Serializer>(
    comparison: &Comparison,
    serializer: S,
) -> std::result::Result<S::Ok, S::Error> {
    serializer.collect_map(comparison.entries().iter().map(|entry| (&entry.name, entry.rows)))
}

pub(super) fn table(out: &mut dyn Write, comparison: &Comparison, extras: Extras) -> Result<()> {
    writeln!(out, "{comparison}")?;
    match extras.several(comparison.params()) {
        Some(several) => writeln!(out, "\n{several}"),
        None => Ok(()),
    }
}

pub(super) fn json(out: &mut dyn Write, comparison: &Comparison, extras: Extras) -> Result<()> {
    write_json(out, &Object::new(comparison, extras))
}

pub(super) fn json_list(out: &mut dyn Write, sweep: &Sweep, extras: Extras) -> Result<()> {
    let objects = sweep.comparisons().iter().map(|comparison| Object {
        d: Some(comparison.params().support_size()),
        l: Some(comparison.params().dimension()),
        ..Object::new(comparison, extras)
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
pub(super) fn csv(out: &mut dyn Write, sweep: &Sweep, extras: Extras) -> Result<()> {
    // Into memory first: csv would wrap the error by which a closed pipe is recognised.
    let mut writer = csv::WriterBuilder::new().has_headers(false).from_writer(Vec::new());
    let several: &[&str] = if extras.servers.is_some() { &Downloads::COLUMNS } else { &[] };
    writer.serialize((["K", "D", "L", "converse"], sweep.names(), several))?;
    for comparison in sweep.comparisons() {
        let params = comparison.params();
        let rows: Vec<_> = sweep.names().iter().map(|name| comparison.rows_of(name)).collect();
        writer.serialize((
            params.messages(),
            params.support_size(),
            params.dimension(),
            comparison.converse(),
            rows,
            Vec::from_iter(extras.several(params).as_ref().map(Downloads::new)),
        ))?;
    }
    out.write_all(&writer.into_inner().map_err(csv::IntoInnerError::into_error)?)
}
