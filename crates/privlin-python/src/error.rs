//! Errors as exceptions of the classes in `privlin.errors`, with options named as keywords.

use privlin_client::{Error as ClientError, Failure};
use privlin_table::{Cause, Style, Worded};
use pyo3::prelude::*;
use pyo3::types::PyType;

pub type Result<T> = std::result::Result<T, Error>;

/// An exception that needs no interpreter until it is raised.
pub enum Error {
    /// The name of a class, and a message.
    Own(&'static str, String),
    Python(PyErr),
}

impl Error {
    pub fn input(message: impl ToString) -> Self {
        Self::Own("InputError", message.to_string())
    }

    /// For work whose caller has left, which nobody sees.
    pub fn stopped() -> Self {
        ClientError::Cancelled.into()
    }
}

impl From<Error> for PyErr {
    fn from(error: Error) -> Self {
        match error {
            Error::Python(error) => error,
            Error::Own(class, message) => Python::attach(|py| {
                let class =
                    || PyResult::Ok(py.import("privlin.errors")?.getattr(class)?.cast_into::<PyType>()?);
                class().map_or_else(|error| error, |class| PyErr::from_type(class, message))
            }),
        }
    }
}

impl From<PyErr> for Error {
    fn from(error: PyErr) -> Self {
        Self::Python(error)
    }
}

impl From<privlin_table::Error> for Error {
    fn from(error: privlin_table::Error) -> Self {
        let class = match error.cause() {
            Cause::Io(cause) if cause.kind() == std::io::ErrorKind::NotFound => "MissingFileError",
            Cause::UnknownName { .. } => "UnknownNameError",
            _ => "InputError",
        };
        Self::Own(class, error.worded(Style::Keywords))
    }
}

impl From<ClientError> for Error {
    fn from(error: ClientError) -> Self {
        use ClientError::*;
        let class = match error {
            Table(error) => return error.into(),
            Url { .. } | Token { .. } | Certificates { .. } | Proxy { .. } | Exposed { .. } => "InputError",
            RepeatedServer { .. } | Inapplicable { .. } | Protocol(_) => "InputError",
            Strict { .. } => "PrivacyError",
            NoStateFolder | StateIo { .. } | StateDamaged { .. } | StateVersion { .. } | NotCovered => {
                "StateError"
            }
            _ => "ServerError",
        };
        Self::Own(class, error.worded(Style::Keywords))
    }
}

impl From<privlin::Error> for Error {
    fn from(error: privlin::Error) -> Self {
        Self::input(error)
    }
}

impl From<Failure> for Error {
    fn from(error: Failure) -> Self {
        let other = |error: Failure| Self::Own("ServerError", error.to_string());
        error.downcast::<privlin_table::Error>().map_or_else(other, |error| (*error).into())
    }
}

impl From<serde_json::Error> for Error {
    fn from(error: serde_json::Error) -> Self {
        Self::Own("ServerError", format!("the workers may have another version of privlin: {error}"))
    }
}
