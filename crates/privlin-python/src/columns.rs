//! A table in Python's memory, read in the batches that `privlin._columns` cuts.

use std::sync::Arc;

use privlin_table::{Cause, Column, Columns, Decimal, Element, Numbers, Sink};
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;

use crate::error::{Error, Result};
use crate::task::Caller;

/// The next cells of a column, or of a few that are neighbours.
#[derive(FromPyObject)]
enum Batch {
    Numbers {
        column: usize,
        data: PyBackedBytes,
        dtype: String,
        width: usize,
        by_rows: bool,
        valid: Option<PyBackedBytes>,
    },
    Decimals {
        column: usize,
        decimals: Vec<Option<String>>,
    },
    Labels {
        column: usize,
        labels: Vec<String>,
    },
}

/// A `privlin._columns.Columns`.
pub struct Frame {
    columns: Vec<Column>,
    object: Arc<Py<PyAny>>,
}

impl Frame {
    pub fn new(object: &Bound<'_, PyAny>) -> PyResult<Self> {
        let kinds: Vec<(String, bool)> = object.getattr("kinds")?.extract()?;
        let column = |(name, is_text)| if is_text { Column::text(name) } else { Column::numbers(name) };
        Ok(Self {
            columns: kinds.into_iter().map(column).collect(),
            object: Arc::new(object.clone().unbind()),
        })
    }

    pub fn reader<'a>(&'a self, caller: &'a Caller) -> Reader<'a> {
        Reader { frame: self, caller }
    }
}

pub struct Reader<'a> {
    frame: &'a Frame,
    caller: &'a Caller,
}

impl Columns for Reader<'_> {
    fn columns(&self) -> Vec<Column> {
        self.frame.columns.clone()
    }

    fn read(&mut self, sink: &mut Sink<'_>) -> privlin_table::Result<()> {
        let (object, is_last) = (Arc::clone(&self.frame.object), sink.is_last_pass());
        let batches = self.caller.call(move |py| object.call_method1(py, "batches", (is_last,)));
        let batches = Arc::new(unless_stopped(batches)?);
        while let Some(batch) = unless_stopped(self.caller.next::<Batch>(&batches))? {
            batch.put(sink)?;
        }
        Ok(())
    }
}

/// The caller already has the exception that stopped the reading.
fn unless_stopped<T>(result: Result<T>) -> privlin_table::Result<T> {
    result.map_err(|_: Error| Cause::Cancelled.into())
}

impl Batch {
    fn put(self, sink: &mut Sink<'_>) -> privlin_table::Result<()> {
        match self {
            Self::Numbers { column, data, dtype, width, by_rows, valid } => {
                let numbers = Numbers::from_bytes(&data, element(&dtype)?);
                let numbers = if by_rows { numbers.in_rows(width) } else { numbers.in_columns(width) };
                sink.numbers(column, valid.as_ref().map_or(numbers, |bits| numbers.validity(bits, 0)))
            }
            Self::Decimals { column, decimals } => {
                let parse = |text: &Option<String>| text.as_deref().map(str::parse::<Decimal>).transpose();
                let decimals = decimals.iter().map(parse).collect::<privlin_table::Result<Vec<_>>>()?;
                sink.numbers(column, Numbers::decimals(&decimals))
            }
            Self::Labels { column, labels } => labels.iter().try_for_each(|label| sink.label(column, label)),
        }
    }
}

fn element(dtype: &str) -> privlin_table::Result<Element> {
    Ok(match dtype {
        "bool" => Element::Bool,
        "int8" => Element::I8,
        "int16" => Element::I16,
        "int32" => Element::I32,
        "int64" => Element::I64,
        "uint8" => Element::U8,
        "uint16" => Element::U16,
        "uint32" => Element::U32,
        "uint64" => Element::U64,
        "float16" => Element::F16,
        "float32" => Element::F32,
        "float64" => Element::F64,
        _ => return Err(Cause::NpyType { name: dtype.to_owned() }.into()),
    })
}
