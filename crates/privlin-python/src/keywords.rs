//! Keyword arguments as options.

use std::str::FromStr;
use std::time::Duration;

use privlin_table::{Options, Style, Worded};
use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::error::Error;

/// The arguments that have not been taken yet. `None` stands for the default.
pub struct Keywords<'py>(Bound<'py, PyDict>);

impl<'py> Keywords<'py> {
    /// Lets `take` take its arguments, and refuses any that are left.
    pub fn read<T>(given: &Bound<'py, PyDict>, take: impl FnOnce(&Self) -> PyResult<T>) -> PyResult<T> {
        let keywords = Self(given.copy()?);
        let taken = take(&keywords)?;
        match keywords.0.iter().next() {
            Some((name, _)) => {
                Err(PyTypeError::new_err(format!("the keyword {name}= is unknown, or does not apply here")))
            }
            None => Ok(taken),
        }
    }

    pub fn take<T: FromPyObjectOwned<'py>>(&self, name: &str) -> PyResult<Option<T>> {
        let value = self.0.call_method1("pop", (name, None::<bool>))?;
        value.extract::<Option<T>>().map_err(|error| {
            let error: PyErr = error.into();
            Error::input(format_args!("{name}={value:?} cannot be used: {}", error.value(value.py()))).into()
        })
    }

    pub fn switch(&self, name: &str) -> PyResult<bool> {
        Ok(self.take(name)?.unwrap_or(false))
    }

    pub fn parsed<T: FromStr<Err = privlin_table::Error>>(&self, name: &str) -> PyResult<Option<T>> {
        let refuse =
            |error: T::Err| Error::input(format_args!("{name}=: {}", error.worded(Style::Keywords))).into();
        self.take::<String>(name)?.map(|text| text.parse().map_err(refuse)).transpose()
    }

    pub fn seconds(&self, name: &str) -> PyResult<Option<Duration>> {
        let time = |seconds: f64| {
            let time = Duration::try_from_secs_f64(seconds).ok().filter(|time| time.as_millis() > 0);
            time.ok_or_else(|| {
                Error::input(format_args!("{name}= must be a positive number of seconds")).into()
            })
        };
        self.take(name)?.map(time).transpose()
    }

    /// A column, which may go by a number.
    pub fn name(&self, name: &str) -> PyResult<Option<String>> {
        Ok(self.take::<Bound<'py, PyAny>>(name)?.map(|value| value.to_string()))
    }

    /// One name, word or number, or any collection of them.
    pub fn names(&self, name: &str) -> PyResult<Vec<String>> {
        let Some(value) = self.take::<Bound<'py, PyAny>>(name)? else { return Ok(Vec::new()) };
        match (value.extract::<String>(), value.try_iter()) {
            (Err(_), Ok(items)) => items.map(|item| Ok(item?.to_string())).collect(),
            _ => Ok(vec![value.to_string()]),
        }
    }

    /// Adds how a file is laid out. The keywords for one of weights have a `prefix`.
    pub fn layout(&self, options: Options, prefix: &str) -> PyResult<Options> {
        let key = |name| format!("{prefix}{name}");
        Ok(options
            .header(self.take::<bool>(&key("header"))?)
            .delimiter(self.parsed(&key("delimiter"))?)
            .skip(self.take::<u64>(&key("skip"))?)
            .stop(self.take::<u64>(&key("stop"))?)
            .header_rows(self.take::<u64>(&key("header_rows"))?)
            .sheet(self.name(&key("sheet"))?)
            .decimal(self.parsed(&key("decimal"))?)
            .encoding(self.parsed(&key("encoding"))?))
    }

    /// The options of a table of any origin.
    pub fn table(&self) -> PyResult<Options> {
        Ok(Options::default()
            .text(self.names("text")?)
            .missing(self.names("missing")?)
            .digits(self.take::<u32>("digits")?)
            .messages(self.parsed("messages")?.unwrap_or_default())
            .names(self.name("names")?)
            .number_rows(self.switch("number_rows")?))
    }
}
