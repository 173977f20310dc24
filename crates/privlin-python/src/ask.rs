//! A client: from weights to results, with the warnings in good time.

use std::path::PathBuf;
use std::sync::Arc;

use privlin_client::{Prepared, Promise, QueryOptions, Report, State, Warning};
use privlin_http::Token;
use privlin_table::{Output, Style, Worded};
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyList};
use serde_json::{Value, json};

use crate::error::{Error, Result};
use crate::keywords::Keywords;
use crate::table::Table;
use crate::task::{self, Caller};
use crate::weights::Weights;

/// How to reach a server. Nothing is sent yet.
#[pyclass(frozen, module = "privlin._native")]
pub struct Remote(privlin_http::Client);

#[pymethods]
impl Remote {
    #[new]
    fn new(
        url: &str,
        token: Option<&str>,
        pem: Option<&[u8]>,
        options: &Bound<'_, PyDict>,
    ) -> PyResult<Self> {
        let (timeout, limit) = Keywords::read(options, |given| {
            Ok((given.seconds("timeout")?, given.take::<u64>("max_download")?))
        })?;
        let client = || {
            let client = privlin_http::Client::new(url)?.token(token.map(Token::new).transpose()?);
            let client = client.timeout(timeout).max_download(limit);
            if let Some(pem) = pem { client.trust(pem) } else { Ok(client) }
        };
        Ok(Self(client().map_err(Error::from)?))
    }

    fn is_in_the_clear(&self) -> bool {
        self.0.is_in_the_clear()
    }
}

#[pyclass(frozen, module = "privlin._native")]
pub struct Client {
    client: Arc<privlin_client::Client>,
    /// Whether the table is in this process, so that there is nobody to hide a missing name from.
    is_played: bool,
}

/// An output's values: the bytes of its doubles, or its exact digits.
#[derive(IntoPyObject)]
enum Cells {
    Doubles(Vec<u8>),
    Exact(Vec<Option<String>>),
}

/// An output's name, values and error bound.
type Column = (String, Cells, Option<String>);

impl Client {
    fn connect<S: privlin_client::Source>(sources: Vec<S>, options: &Bound<'_, PyDict>) -> PyResult<Self> {
        let (collude, spare) = Keywords::read(options, |given| {
            Ok((given.take::<usize>("collude")?, given.take::<usize>("spare")?))
        })?;
        let is_played = sources.iter().all(|source| source.location().is_none());
        task::run(options.py(), None, move |_| {
            let client = privlin_client::Client::of_servers(sources, collude, spare.unwrap_or(0))?;
            Ok(Self { client: Arc::new(client), is_played })
        })
    }
}

#[pymethods]
impl Client {
    #[staticmethod]
    fn of_servers(servers: Vec<PyRef<'_, Remote>>, options: &Bound<'_, PyDict>) -> PyResult<Self> {
        Self::connect(servers.iter().map(|server| server.0.clone()).collect(), options)
    }

    #[staticmethod]
    fn of_tables(tables: Vec<PyRef<'_, Table>>, options: &Bound<'_, PyDict>) -> PyResult<Self> {
        Self::connect(tables.iter().map(|table| table.service.clone()).collect(), options)
    }

    fn names<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyList>> {
        PyList::new(py, self.client.description().names())
    }

    fn length(&self) -> usize {
        self.client.description().length()
    }

    fn labels<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyList>> {
        let text = self.client.description().text_columns();
        PyList::new(py, text.iter().map(|column| (column.name(), column.cells())))
    }

    /// The report as JSON, and the outputs, of which a dry run has none. `warn` gets each warning and whether it is a
    /// risk, before anything is stored or sent.
    fn ask(
        &self,
        weights: &Weights,
        options: &Bound<'_, PyDict>,
        warn: Py<PyAny>,
        progress: Option<&Bound<'_, PyAny>>,
    ) -> PyResult<(String, Vec<Column>)> {
        let (client, weights, is_played) = (Arc::clone(&self.client), weights.0.clone(), self.is_played);
        let py = options.py();
        let (options, [strict, dry_run, exact], query_file) = Keywords::read(options, |given| {
            let strict = given.switch("strict")?;
            let options = QueryOptions::default()
                .state(given.take::<PathBuf>("state")?.map(State::at))
                .fresh(given.switch("fresh")?)
                .whole(given.switch("whole")?)
                .clue(given.take::<String>("clue")?)
                .strict(strict);
            let switches = [strict, given.switch("dry_run")?, given.switch("exact")?];
            Ok((options, switches, given.take::<PathBuf>("show_query")?))
        })?;
        task::run(py, progress, move |caller| {
            let mut prepared = client.prepare(&weights, &options)?;
            if is_played {
                prepared.check()?;
            }
            let mut warner = Warner { caller, warn: Arc::new(warn), strict, shown: Vec::new() };
            warner.show(prepared.report())?;
            if dry_run {
                prepared.check()?;
            } else {
                // Another client may have stored sets meanwhile, and so have changed the warnings.
                prepared.commit()?;
                warner.show(prepared.report())?;
            }
            query_file.map_or(Ok(()), |path| write_query(&prepared, path))?;
            let (notes, ignored) =
                (prepared.weights().worded_notes(Style::Keywords), prepared.weights().ignored().to_vec());
            if dry_run {
                return Ok((facts(prepared.report(), notes, ignored).to_string(), Vec::new()));
            }
            // Ctrl-C while the query was built keeps it from going.
            caller.call(|_| Ok(()))?;
            let (results, report) = prepared.send(|done, total| caller.progress(done, total))?.into_parts();
            let columns = results.into_outputs().into_iter().map(|output| column(&output, exact));
            Ok((facts(&report, notes, ignored).to_string(), columns.collect::<Result<_>>()?))
        })
    }
}

struct Warner<'a> {
    caller: &'a Caller,
    warn: Arc<Py<PyAny>>,
    strict: bool,
    shown: Vec<Warning>,
}

impl Warner<'_> {
    /// Raises the warnings that are new. A strict client's error lists the risks.
    fn show(&mut self, report: &Report) -> Result<()> {
        for warning in report.warnings() {
            if !(self.shown.contains(warning) || (self.strict && warning.is_risk())) {
                let (warn, words) =
                    (Arc::clone(&self.warn), (warning.worded(Style::Keywords), warning.is_risk()));
                self.caller.call(move |py| warn.call1(py, words).map(drop))?;
                self.shown.push(warning.clone());
            }
        }
        Ok(())
    }
}

fn write_query(prepared: &Prepared<'_>, path: PathBuf) -> Result<()> {
    let mut json = Vec::new();
    let written = prepared.write_query(&mut json).and_then(|()| std::fs::write(&path, json));
    written.map_err(|error| Error::input(format_args!("cannot write {}: {error}", path.display())))
}

fn facts(report: &Report, notes: Vec<String>, ignored: Vec<String>) -> Value {
    let promise = match report.promise() {
        Promise::Whole => "whole",
        Promise::Shares { .. } => "shares",
        _ => "each",
    };
    json!({
        "privacy": report.privacy(),
        "promise": promise,
        "warnings": Vec::from_iter(report.warnings().iter().map(|warning| warning.worded(Style::Keywords))),
        "faults": Vec::from_iter(report.faults().iter().map(|fault| fault.worded(Style::Keywords))),
        "notes": notes,
        "ignored": ignored,
        "k": report.messages(),
        "d": report.support_size(),
        "l": report.dimension(),
        "rows": report.rows(),
        "description_bytes": report.description_bytes(),
        "query_bytes": report.query_bytes(),
        "answer_bytes": report.answer_bytes(),
        "whole_bytes": report.whole_bytes(),
    })
}

fn column(output: &Output, exact: bool) -> Result<Column> {
    let cells = if exact {
        Cells::Exact(output.values().map(|value| Some(value?.to_string())).collect())
    } else {
        let mut bytes = Vec::with_capacity(8 * output.values().len());
        for (row, value) in output.doubles().enumerate() {
            if value.is_infinite() {
                let name = output.name();
                return Err(Error::input(format_args!(
                    "row {} of {name:?} is too large for a float; exact=True gives it",
                    row + 1
                )));
            }
            bytes.extend(value.to_ne_bytes());
        }
        Cells::Doubles(bytes)
    };
    Ok((output.name().to_owned(), cells, output.error_bound().map(|bound| bound.to_string())))
}
