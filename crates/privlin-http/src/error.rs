//! The crate's one error type.

use std::io;
use std::net::SocketAddr;
use std::path::PathBuf;
use std::time::Duration;

/// The result of anything in this crate that can fail.
pub type Result<T> = std::result::Result<T, Error>;

/// What went wrong. Text that came from a server holds no control characters.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs)] // Each variant's message explains its fields.
pub enum Error {
    #[error(
        "the URL cannot be used: {reason}; it should look like http://127.0.0.1:7878 or https://host/path"
    )]
    Url { reason: &'static str },

    #[error("the token cannot be used: {reason}")]
    Token { reason: &'static str },

    #[error("the certificates cannot be used: {reason}")]
    Certificates { reason: String },

    #[error(
        "{address} is not a loopback address, and whoever may query can read the whole table: give a token with \
         --token-file or PRIVLIN_TOKEN, or open the table to everyone with --public"
    )]
    Exposed { address: SocketAddr },

    #[error("cannot listen on {address}: {cause}")]
    Listen { address: String, cause: io::Error },

    #[error("cannot connect to {url}: {reason}")]
    Connect { url: String, reason: String },

    #[error("no secure connection to {url}: {reason}")]
    Tls { url: String, reason: String },

    #[error("the connection to {url} broke off after {received} bytes of the response: {reason}")]
    Broken { url: String, received: u64, reason: String },

    #[error("{url} was silent for {limit:?}; --timeout waits longer")]
    Timeout { url: String, limit: Duration },

    #[error("{url} refused with status {status}: {message}")]
    Refused { url: String, status: u16, message: String },

    #[error("{url} redirects to {location}, and redirects are not followed: give the server's own URL")]
    Redirect { url: String, location: String },

    #[error("{what} takes at least {bytes} bytes, and the limit is {limit}; --max-download raises it")]
    TooLarge { what: &'static str, bytes: u64, limit: u64 },

    #[error("{url} did not send the description of a privlin table: {reason}")]
    Description { url: String, reason: String },

    #[error("the server's answer cannot be used: {cause}")]
    Answer { cause: privlin::Error },

    #[error("this system has no folder for a user's state: name one in PRIVLIN_STATE")]
    NoStateFolder,

    #[error("cannot keep state in {}: {cause}; no query was sent, and PRIVLIN_STATE names another folder", path.display())]
    StateIo { path: PathBuf, cause: io::Error },

    #[error(
        "the state file {} is damaged: {reason}. No query was sent. Restore it, or delete it and accept that \
         asking again for its columns draws fresh sets, from which the server can tell those columns",
        path.display()
    )]
    StateDamaged { path: PathBuf, reason: &'static str },

    #[error("the state file {} has version {found}, and this program reads version {known}", path.display())]
    StateVersion { path: PathBuf, found: u32, known: u32 },

    #[error(
        "these names now mean other columns than when their sets were drawn, so the answer does not hold the \
         result; --fresh draws new sets"
    )]
    NotCovered,

    #[error(transparent)]
    Table(#[from] privlin_table::Error),

    #[error(transparent)]
    Protocol(#[from] privlin::Error),
}

/// A stranger's text, short and safe to print on a terminal.
pub(crate) fn printable(text: impl ToString) -> String {
    text.to_string().trim().chars().take(400).map(|c| if c.is_control() { ' ' } else { c }).collect()
}
