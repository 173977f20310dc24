//! Tokens, and the files that hold them or certificates.

use std::io::ErrorKind;
use std::path::PathBuf;

use privlin_http::Token;
use privlin_http::tokens::{self as rules, Given};
use privlin_table::{Style, Worded};
use pyo3::prelude::*;

use crate::error::Error;
use crate::task;

/// A token for each server, from `token=`, `token_file=` or the environment.
#[pyfunction]
pub fn tokens(
    py: Python<'_>,
    texts: Option<Vec<Option<String>>>,
    files: Option<Vec<Option<PathBuf>>>,
    servers: usize,
) -> PyResult<Vec<Option<String>>> {
    let given = match (texts, files) {
        (Some(_), Some(_)) => {
            return Err(Error::input("token= and token_file= both give the token: drop one").into());
        }
        (Some(texts), None) => {
            Some(texts.into_iter().map(|text| text.map_or(Given::None, Given::Text)).collect())
        }
        (None, Some(files)) => {
            Some(files.into_iter().map(|file| file.map_or(Given::None, Given::File)).collect())
        }
        (None, None) => None,
    };
    let tokens = task::run(py, None, move |_| Ok(rules::for_servers(given, servers)?))?;
    Ok(tokens.into_iter().map(|token| token.map(Token::into_text)).collect())
}

/// The bytes of a file of certificates.
#[pyfunction]
pub fn read_small(py: Python<'_>, path: PathBuf) -> PyResult<Vec<u8>> {
    task::run(py, None, move |_| Ok(rules::read_small(&path)?))
}

impl From<rules::Error> for Error {
    fn from(error: rules::Error) -> Self {
        let class = match &error {
            rules::Error::Unreadable { cause, .. } if cause.kind() == ErrorKind::NotFound => {
                "MissingFileError"
            }
            _ => "InputError",
        };
        Self::Own(class, error.worded(Style::Keywords))
    }
}
