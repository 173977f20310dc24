//! Which token goes with which server: the rules that the command and the Python package share.

use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::{env, fmt};

use privlin_table::{Style, Worded};

use crate::Token;

/// In a list of tokens, stands for that of a server which needs none.
pub const NONE: &str = "none";
const VARIABLE: &str = "PRIVLIN_TOKEN";
/// A longer file is a table or a device, named by mistake.
const SMALL_FILE: u64 = 4 << 20;

/// How the user gave one server's token.
pub enum Given {
    /// The server has no token.
    None,
    /// The token itself.
    Text(String),
    /// A file that holds it.
    File(PathBuf),
}

/// Why there are no tokens, or no certificates.
#[derive(Debug)]
#[non_exhaustive]
pub enum Error {
    /// A file cannot be read.
    Unreadable { path: PathBuf, cause: io::Error },
    /// A file is too long.
    TooLong { path: PathBuf },
    /// The text from `origin`, which is a file, a variable or a keyword, is no token.
    Malformed { origin: String, cause: Box<crate::Error> },
    /// There are more or fewer tokens than servers.
    Count { tokens: usize, servers: usize },
}

/// A token for each server, from what was `given` or else from the environment. One token is never sent to two
/// servers, since either could then use it at the other.
pub fn for_servers(given: Option<Vec<Given>>, servers: usize) -> Result<Vec<Option<Token>>, Error> {
    let tokens = match given {
        Some(given) => given.into_iter().map(Given::read).collect::<Result<_, _>>()?,
        None => from_environment(servers)?,
    };
    if tokens.len() != servers {
        return Err(Error::Count { tokens: tokens.len(), servers });
    }
    Ok(tokens)
}

/// For one server the variable is the token, and for several it is a list of words.
fn from_environment(servers: usize) -> Result<Vec<Option<Token>>, Error> {
    let Some(text) = env::var_os(VARIABLE) else { return Ok(vec![None; servers]) };
    let text = text.to_string_lossy();
    if servers == 1 {
        return Ok(vec![Some(parse(&text, VARIABLE)?)]);
    }
    text.split_whitespace().map(|word| (word != NONE).then(|| parse(word, VARIABLE)).transpose()).collect()
}

impl Given {
    fn read(self) -> Result<Option<Token>, Error> {
        match self {
            Self::None => Ok(None),
            Self::Text(text) => parse(&text, "token").map(Some),
            Self::File(path) => {
                parse(&String::from_utf8_lossy(&read_small(&path)?), path.display()).map(Some)
            }
        }
    }
}

fn parse(text: &str, origin: impl ToString) -> Result<Token, Error> {
    Token::new(text).map_err(|cause| Error::Malformed { origin: origin.to_string(), cause: Box::new(cause) })
}

/// The bytes of a file that holds a token or certificates.
pub fn read_small(path: &Path) -> Result<Vec<u8>, Error> {
    let mut bytes = Vec::new();
    let read = File::open(path).and_then(|file| file.take(SMALL_FILE + 1).read_to_end(&mut bytes));
    match read {
        Err(cause) => Err(Error::Unreadable { path: path.to_owned(), cause }),
        Ok(count) if count as u64 > SMALL_FILE => Err(Error::TooLong { path: path.to_owned() }),
        Ok(_) => Ok(bytes),
    }
}

impl Worded for Error {
    fn worded(&self, style: Style) -> String {
        let is_python = style == Style::Keywords;
        let counted = |count: usize, noun| format!("{count} {noun}{}", if count == 1 { "" } else { "s" });
        match self {
            Self::Unreadable { path, cause } => {
                let text = format!("cannot read {}: {cause}", path.display());
                // Python's messages have the system's words without their number.
                let number =
                    cause.raw_os_error().filter(|_| is_python).map(|code| format!(" (os error {code})"));
                text.trim_end_matches(&number.unwrap_or_default()).to_owned()
            }
            Self::TooLong { path } => format!(
                "{} has more than {SMALL_FILE} bytes, too many for a token or certificates",
                path.display()
            ),
            Self::Malformed { cause, .. } if is_python => cause.worded(style),
            Self::Malformed { origin, cause } => format!("{origin}: {}", cause.worded(style)),
            Self::Count { tokens, servers } if is_python => format!(
                "the number of tokens is {tokens} and that of servers {servers}, but each has its own: give token= a \
                 list in the order of the URLs, with None for a server that has no token"
            ),
            Self::Count { tokens, servers } => format!(
                "{} for {}, and each server has its own: give --token-file once for each URL, or as many words in \
                 {VARIABLE}, with `{NONE}` for a server that has no token",
                counted(*tokens, "token"),
                counted(*servers, "server")
            ),
        }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.worded(Style::Plain))
    }
}

impl std::error::Error for Error {}
