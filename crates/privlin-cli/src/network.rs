//! The options that say how to reach a server, and the token that both ends read.

use std::env;
use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};
use std::time::Duration;

use anyhow::{Context, Result, bail};
use privlin_http::{Client, Remote, Token};

use crate::note;

#[derive(clap::Args)]
pub struct ServerArgs {
    /// The server, as `privlin serve` printed it or as its proxy offers it
    url: String,

    #[command(flatten)]
    connection: Connection,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Connection")]
struct Connection {
    /// A file with the server's token; PRIVLIN_TOKEN may hold it instead
    #[arg(long, value_name = "FILE")]
    token_file: Option<PathBuf>,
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

impl ServerArgs {
    /// The files that these options read.
    pub fn paths(&self) -> impl Iterator<Item = &Path> {
        self.connection.token_file.iter().chain(&self.connection.ca_file).map(PathBuf::as_path)
    }

    /// Fetches the table's description.
    pub fn connect(&self) -> Result<Remote> {
        let Connection { token_file, ca_file, timeout, max_download } = &self.connection;
        let token = token(token_file.as_deref())?;
        let mut client = Client::new(&self.url)?.token(token).timeout(*timeout).max_download(*max_download);
        if let Some(file) = ca_file {
            client = client.trust(&read_small(file)?).with_context(|| file.display().to_string())?;
        }
        if client.is_in_the_clear() {
            note(
                "warning: without https, others on the network can read the token, the query and the answer",
            );
        }
        Ok(client.info()?)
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
