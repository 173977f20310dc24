//! The options that say how to reach a server, and the token that both ends read.

use std::env;
use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};
use std::time::Duration;

use anyhow::{Context, Result, bail};
use privlin_http::{Client, Token};

use crate::note;
use crate::summary::counted;

/// Stands for the token of one of several servers that needs none.
const NONE: &str = "none";

#[derive(clap::Args)]
#[command(next_help_heading = "Connection")]
pub struct Connection {
    /// A file with the server's token; PRIVLIN_TOKEN may hold it instead. For several servers, give it once for
    /// each URL, in their order, with `none` for a server that has no token
    #[arg(long, value_name = "FILE")]
    token_file: Vec<PathBuf>,
    /// For HTTPS, trust the authorities in this PEM file in place of the public ones
    #[arg(long, value_name = "FILE", env = "PRIVLIN_CA_FILE")]
    ca_file: Option<PathBuf>,
    /// How long the server may stay silent [default: 120]
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    timeout: Option<Duration>,
    /// The largest response to take [default: 256 MiB of description, 8 GiB of answer]
    #[arg(long, value_name = "BYTES")]
    max_download: Option<u64>,
}

impl Connection {
    /// The files that these options read.
    pub fn paths(&self) -> impl Iterator<Item = &Path> {
        self.token_file.iter().chain(&self.ca_file).map(PathBuf::as_path)
    }

    /// How to reach each server. Nothing is sent yet.
    pub fn to(&self, urls: &[String]) -> Result<Vec<Client>> {
        let client = |(url, token): (&String, Option<Token>)| {
            let mut client =
                Client::new(url)?.token(token).timeout(self.timeout).max_download(self.max_download);
            if let Some(file) = &self.ca_file {
                client = client.trust(&read_small(file)?).with_context(|| file.display().to_string())?;
            }
            // With several servers this is a risk to the choice, and among the query's warnings.
            if client.is_in_the_clear() && urls.len() == 1 {
                note(
                    "warning: without https, others on the network can read the token, the query and the answer",
                );
            }
            Ok(client)
        };
        urls.iter().zip(self.tokens(urls.len())?).map(client).collect()
    }

    /// A token for each server. One is never sent to two: either could then use it at the other.
    fn tokens(&self, servers: usize) -> Result<Vec<Option<Token>>> {
        let from_file = |file: &PathBuf| if file.as_os_str() == NONE { Ok(None) } else { token(Some(file)) };
        let from_word = |word| (word != NONE).then(|| Token::new(word)).transpose().context("PRIVLIN_TOKEN");
        let words = env::var_os("PRIVLIN_TOKEN").map(|words| words.to_string_lossy().into_owned());
        let tokens: Vec<Option<Token>> = match (&self.token_file[..], &words) {
            ([] | [_], _) if servers == 1 => vec![token(self.token_file.first().map(PathBuf::as_path))?],
            ([], None) => vec![None; servers],
            ([], Some(words)) => words.split_whitespace().map(from_word).collect::<Result<_>>()?,
            (files, _) => files.iter().map(from_file).collect::<Result<_>>()?,
        };
        if tokens.len() != servers {
            bail!(
                "{} for {}, and each server has its own: give --token-file once for each URL, or as many words in \
                 PRIVLIN_TOKEN, with `{NONE}` for a server that has no token",
                counted(tokens.len(), "token"),
                counted(servers, "server")
            );
        }
        Ok(tokens)
    }
}

/// The token in the file, or else in the environment. It is never an argument, which other users could see.
pub fn token(file: Option<&Path>) -> Result<Option<Token>> {
    let (text, source) = match (file, env::var_os("PRIVLIN_TOKEN")) {
        (Some(file), _) => (read_small(file)?, file.display().to_string()),
        (None, Some(text)) => (text.into_encoded_bytes(), "PRIVLIN_TOKEN".to_owned()),
        (None, None) => return Ok(None),
    };
    Token::new(&String::from_utf8_lossy(&text)).map(Some).context(source)
}

/// A token or certificates, and not a table or a device named by mistake.
fn read_small(path: &Path) -> Result<Vec<u8>> {
    const LIMIT: u64 = 4 << 20;
    let mut bytes = Vec::new();
    let read = File::open(path).and_then(|file| file.take(LIMIT + 1).read_to_end(&mut bytes));
    if read.with_context(|| format!("cannot read {}", path.display()))? as u64 > LIMIT {
        bail!("{} has more than {LIMIT} bytes, too many for a token or certificates", path.display());
    }
    Ok(bytes)
}

pub fn seconds(text: &str) -> Result<Duration, &'static str> {
    let time = text.parse().ok().and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    time.filter(|time| time.as_millis() > 0).ok_or("expected a positive number of seconds")
}
