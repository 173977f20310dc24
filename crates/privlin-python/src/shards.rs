//! The steps of a table in shards. `privlin.dask` runs them on a cluster.

use std::sync::Arc;

use privlin_client::shards::{self, Cluster, Order};
use privlin_client::{Failure, Service};
use privlin_table::{Style, Survey};
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;
use pyo3::types::PyDict;

use crate::columns::Frame;
use crate::error::Error;
use crate::keywords::Keywords;
use crate::table::Table;
use crate::task;

#[pyfunction]
pub fn survey(columns: &Bound<'_, PyAny>, options: &Bound<'_, PyDict>) -> PyResult<Vec<u8>> {
    let (frame, options) = (Frame::new(columns)?, Keywords::read(options, Keywords::table)?);
    task::run(columns.py(), None, move |caller| {
        Ok(serde_json::to_vec(&Survey::of(&mut frame.reader(caller), &options)?)?)
    })
}

#[pyfunction]
pub fn merge(py: Python<'_>, surveys: Vec<PyBackedBytes>) -> PyResult<Vec<u8>> {
    task::run(py, None, move |_| {
        let mut merged = Survey::default();
        for survey in &surveys {
            merged = merged.merge(serde_json::from_slice(survey)?)?;
        }
        Ok(serde_json::to_vec(&merged)?)
    })
}

#[pyclass(frozen, module = "privlin._native")]
pub struct Shard(Arc<shards::Shard>);

#[pymethods]
impl Shard {
    #[new]
    fn new(py: Python<'_>, bytes: PyBackedBytes) -> PyResult<Self> {
        task::run(py, None, move |_| Ok(Self(Arc::new(shards::Shard::from_bytes(&bytes)?))))
    }

    fn __getnewargs__(&self, py: Python<'_>) -> PyResult<(Vec<u8>,)> {
        let shard = Arc::clone(&self.0);
        task::run(py, None, move |_| Ok((shard.to_bytes()?,)))
    }

    /// A shard of at least one row, and its summary.
    #[staticmethod]
    fn build(
        survey: PyBackedBytes,
        columns: &Bound<'_, PyAny>,
        options: &Bound<'_, PyDict>,
    ) -> PyResult<(Self, Vec<u8>)> {
        let (frame, options) = (Frame::new(columns)?, Keywords::read(options, Keywords::table)?);
        task::run(columns.py(), None, move |caller| {
            let rows =
                serde_json::from_slice::<Survey>(&survey)?.shard(&mut frame.reader(caller), &options)?;
            let (shard, summary) =
                shards::Shard::new(rows).ok_or_else(|| Error::input("a shard has no rows"))?;
            Ok((Self(Arc::new(shard)), serde_json::to_vec(&summary)?))
        })
    }

    /// It takes one core, as the scheduler expects of a task.
    fn answer(&self, py: Python<'_>, order: PyBackedBytes, first: usize) -> PyResult<Vec<u8>> {
        let shard = Arc::clone(&self.0);
        task::run(py, None, move |_| {
            let pool = rayon::ThreadPoolBuilder::new().num_threads(1).build().map_err(Failure::from)?;
            Ok(pool.install(|| shard.answer(&order, first))?)
        })
    }

    fn memory(&self) -> usize {
        self.0.memory()
    }
}

/// A Python function from an order's bytes and `answer_len` to a generator of the shards' answers.
struct Callback(Py<PyAny>);

impl Cluster for Callback {
    fn run(&self, order: &Order, take: &mut dyn FnMut(&[u8]) -> Result<(), Failure>) -> Result<(), Failure> {
        let answers = attached(|py| self.0.call1(py, (order.bytes(), order.answer_len())))?;
        let next = |py: Python<'_>| {
            answers
                .bind(py)
                .try_iter()?
                .next()
                .map(|answer| Ok(answer?.extract::<PyBackedBytes>()?))
                .transpose()
        };
        let mut pass_on = || {
            while let Some(answer) = attached(next)? {
                take(&answer)?;
            }
            Ok(())
        };
        let done = pass_on();
        // The tasks of a client that has left end now.
        attached(move |py| answers.call_method0(py, "close").map(drop)).and(done)
    }
}

fn attached<T>(call: impl FnOnce(Python<'_>) -> PyResult<T>) -> Result<T, Failure> {
    let called = Python::try_attach(|py| call(py).map_err(|error| error.value(py).to_string()));
    Ok(called.ok_or("Python is shutting down")??)
}

pub fn join(
    survey: &[u8],
    summaries: Py<PyAny>,
    options: &Bound<'_, PyDict>,
    run: Py<PyAny>,
) -> PyResult<Table> {
    let (py, survey, summaries) = (options.py(), survey.to_vec(), Arc::new(summaries));
    let options = Keywords::read(options, Keywords::table)?;
    task::run(py, None, move |caller| {
        let (survey, mut failure) = (serde_json::from_slice(&survey)?, None);
        let next = || match caller.next::<PyBackedBytes>(&summaries)? {
            Some(summary) => Ok(Some(serde_json::from_slice(&summary)?)),
            None => Ok::<_, Error>(None),
        };
        let summaries = std::iter::from_fn(|| next().map_err(|error| failure = Some(error)).ok()?);
        let joined = Service::of_shards(&survey, summaries, &options, Style::Keywords, Callback(run));
        let (service, notes) = failure.map_or_else(|| Ok(joined?), Err)?;
        Ok(Table { service, notes })
    })
}
