//! The options that say how to reach a server.

use std::path::{Path, PathBuf};
use std::time::Duration;

use anyhow::{Context, Result};
use privlin_http::tokens::{self, Given, read_small};
use privlin_http::{Client, Token};

use crate::ask::warn;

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
            if urls.len() == 1 {
                warn(privlin_client::Client::plain_http(&client).as_slice());
            }
            Ok(client)
        };
        urls.iter().zip(self.tokens(urls.len())?).map(client).collect()
    }

    fn tokens(&self, servers: usize) -> Result<Vec<Option<Token>>> {
        // The only file for a single server is a file, whatever its name.
        let is_list = servers > 1 || self.token_file.len() > 1;
        let given = |file: &PathBuf| match is_list && file.as_os_str() == tokens::NONE {
            true => Given::None,
            false => Given::File(file.clone()),
        };
        let files = (!self.token_file.is_empty()).then(|| self.token_file.iter().map(given).collect());
        Ok(tokens::for_servers(files, servers)?)
    }
}

pub fn seconds(text: &str) -> Result<Duration, &'static str> {
    let time = text.parse().ok().and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    time.filter(|time| time.as_millis() > 0).ok_or("expected a positive number of seconds")
}
