//! Keyword arguments as options.

use std::str::FromStr;
use std::time::Duration;

use privlin_table::{Declared, OPTIONS, Options, Setter, Style, Worded};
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
        self.take::<String>(name)?.map(|text| text.parse().map_err(|error| refusal(name, &error))).transpose()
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

    /// The options of a table of any origin.
    pub fn table(&self) -> PyResult<Options> {
        self.options("", |option| !option.needs_file)
    }

    /// The options of a table in a file.
    pub fn table_file(&self) -> PyResult<Options> {
        self.options("", |_| true)
    }

    /// The options of a weights file.
    pub fn weights_file(&self) -> PyResult<Options> {
        self.options("weights_", |option| option.help.weights.is_some())
    }

    /// Takes the keyword of each option that `applies`, with `prefix` in front.
    fn options(&self, prefix: &str, applies: fn(&Declared) -> bool) -> PyResult<Options> {
        let mut options = Options::default();
        for option in OPTIONS.iter().filter(|option| applies(option)) {
            let name = &format!("{prefix}{}", option.name.replace('-', "_"));
            options = match option.setter {
                Setter::Switch(set) => set(options, self.switch(name)?),
                Setter::OnOrOff(set, _) => set(options, self.take(name)?),
                Setter::Count(set) => set(options, self.take(name)?),
                Setter::Digits(set) => set(options, self.take(name)?),
                Setter::Word(set) => match self.take::<String>(name)? {
                    Some(word) => set(options, &word).map_err(|error| refusal(name, &error))?,
                    None => options,
                },
                Setter::Name(set) => set(options, self.name(name)?),
                Setter::Names(set) => set(options, self.names(name)?),
            };
        }
        Ok(options)
    }
}

/// The exception for a word that the keyword `name` does not take.
fn refusal(name: &str, error: &privlin_table::Error) -> PyErr {
    Error::input(format_args!("{name}=: {}", error.worded(Style::Keywords))).into()
}
