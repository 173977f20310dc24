//! Results, and writing them.

use std::borrow::Cow;
use std::io::{self, BufWriter, Write};

use npyz::WriterBuilder;

use crate::decimal::Decimal;
use crate::description::Description;
use crate::error::{Cause, Quoted, Result};
use crate::number::plain;

/// One weighted sum, with a value for each position of a message.
#[derive(Clone, Debug)]
pub struct Output {
    pub(crate) name: String,
    /// The values count units of 10^`unit`.
    pub(crate) unit: i32,
    pub(crate) values: Vec<i128>,
    pub(crate) missing: Vec<bool>,
    pub(crate) error_bound: Option<Decimal>,
}

impl Output {
    /// The name that the weights gave it.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The values, with `None` wherever a message that has a weight in this output is missing.
    pub fn values(&self) -> impl ExactSizeIterator<Item = Option<Decimal>> {
        (0..self.values.len()).map(|row| self.value(row))
    }

    /// The most by which a value differs from exact arithmetic on the files' numbers. `None` if all are exact.
    pub fn error_bound(&self) -> Option<Decimal> {
        self.error_bound
    }

    fn value(&self, row: usize) -> Option<Decimal> {
        (!self.missing[row]).then(|| Decimal::new(self.values[row], self.unit))
    }
}

/// The outputs of a [`Plan`](crate::Plan), beside the table's labels.
#[derive(Clone, Debug)]
pub struct Results<'a> {
    table: &'a Description,
    outputs: Vec<Output>,
}

impl<'a> Results<'a> {
    /// Puts `outputs` beside the labels of `table`, whose length they must have.
    pub fn new(table: &'a Description, outputs: Vec<Output>) -> Result<Self> {
        let (count, length) = (outputs.len(), table.length());
        match outputs.iter().map(|output| output.values.len()).find(|&found| found != length) {
            Some(found) => {
                Err(Cause::ResultShape { expected: (count, length), found: (count, found) }.into())
            }
            None => Ok(Self { table, outputs }),
        }
    }

    /// The outputs alone, which borrow nothing.
    pub fn into_outputs(self) -> Vec<Output> {
        self.outputs
    }

    /// Like [`write_csv`](Self::write_csv), with the labels' control characters escaped.
    pub fn write_csv_to_terminal(&self, writer: impl Write) -> io::Result<()> {
        self.write_csv(writer)
    }

    /// The outputs, in the order of the weights' columns.
    pub fn outputs(&self) -> &[Output] {
        &self.outputs
    }

    /// Writes a header, then the text columns and the outputs. It buffers and flushes, and passes on the
    /// writer's errors as they are.
    pub fn write_csv(&self, writer: impl Write) -> io::Result<()> {
        self.write_records(&mut csv::Writer::from_writer(writer)).map_err(|error| match error.into_kind() {
            csv::ErrorKind::Io(error) => error,
            other => io::Error::other(format!("{other:?}")),
        })
    }

    fn write_records(&self, writer: &mut csv::Writer<impl Write>) -> csv::Result<()> {
        let text = self.table.text_columns();
        let names = text.iter().map(|column| column.name()).chain(self.outputs.iter().map(Output::name));
        writer.write_record(names.map(as_text))?;
        let mut number = Vec::new();
        for row in 0..self.table.length() {
            for column in text {
                writer.write_field(as_text(&column.cells()[row]))?;
            }
            for output in &self.outputs {
                number.clear();
                if let Some(value) = output.value(row) {
                    write!(number, "{value}")?;
                }
                writer.write_field(&number)?;
            }
            writer.write_record(None::<&[u8]>)?;
        }
        Ok(writer.flush()?)
    }

    /// Writes an array with a column for each output: the nearest doubles, and NaN where a value is missing.
    /// Text columns are left out. It buffers and flushes.
    pub fn write_npy(&self, writer: impl Write) -> io::Result<()> {
        let mut writer = BufWriter::new(writer);
        let shape = [self.table.length() as u64, self.outputs.len() as u64];
        let mut array =
            npyz::WriteOptions::new().default_dtype().shape(&shape).writer(&mut writer).begin_nd()?;
        for row in 0..self.table.length() {
            for output in &self.outputs {
                let value = output.value(row).map_or(f64::NAN, Decimal::to_f64);
                if value.is_infinite() {
                    let message =
                        format!("row {} of {} is too large for a double", row + 1, Quoted(&output.name));
                    return Err(io::Error::new(io::ErrorKind::InvalidData, message));
                }
                array.push(&value)?;
            }
        }
        array.finish()?;
        writer.flush()
    }
}

/// Puts an apostrophe before what a spreadsheet would run as a formula.
fn as_text(label: &str) -> Cow<'_, [u8]> {
    let formula = label.trim_start().starts_with(['=', '+', '-', '@', '＝', '＋', '－', '＠'])
        || label.starts_with(['\t', '\r']);
    match formula && plain(label.as_bytes(), b'.').is_none() {
        true => [b"'", label.as_bytes()].concat().into(),
        false => label.as_bytes().into(),
    }
}
