//! The client. What it does on the network depends on the query and the server alone.

mod remote;
mod transfer;

use std::time::Duration;

use privlin::wire::TableId;
use privlin_table::Description;
use rustls::RootCertStore;
use rustls::pki_types::{CertificateDer, pem::PemObject};
use ureq::tls::{Certificate, RootCerts};

pub use self::remote::{Prepared, Remote};
use crate::INFO_PATH;
use crate::address::Address;
use crate::error::{Error, Result, printable};
use crate::token::Token;

const TIMEOUT: Duration = Duration::from_secs(120);
const MAX_DESCRIPTION: u64 = 256 << 20;
const MAX_ANSWER: u64 = 8 << 30;

/// How to reach a server.
///
/// It follows no redirect. It uses the environment's proxy, except for a server on this machine.
#[derive(Clone, Debug)]
pub struct Client {
    address: Address,
    token: Option<Token>,
    roots: RootCerts,
    timeout: Duration,
    max_download: Option<u64>,
}

impl Client {
    /// A client for the server at `url`, which may end in a path. Nothing is sent yet.
    pub fn new(url: &str) -> Result<Self> {
        Ok(Self {
            address: Address::parse(url)?,
            token: None,
            roots: RootCerts::WebPki,
            timeout: TIMEOUT,
            max_download: None,
        })
    }

    /// Sends a token with each request.
    pub fn token(self, token: impl Into<Option<Token>>) -> Self {
        Self { token: token.into(), ..self }
    }

    /// Trusts the certificate authorities in a PEM file, in place of Mozilla's list.
    pub fn trust(self, pem: &[u8]) -> Result<Self> {
        let refuse = |reason: &dyn std::fmt::Display| Error::Certificates { reason: printable(reason) };
        let mut roots = Vec::new();
        for certificate in CertificateDer::pem_slice_iter(pem) {
            let certificate = certificate.map_err(|error| refuse(&error))?;
            roots.push(Certificate::from_der(&certificate).to_owned());
            RootCertStore::empty().add(certificate).map_err(|error| refuse(&error))?;
        }
        if roots.is_empty() {
            return Err(refuse(&"there is none in PEM form, which starts -----BEGIN CERTIFICATE-----"));
        }
        Ok(Self { roots: RootCerts::new_with_certs(&roots), ..self })
    }

    /// How long the server may stay silent; by default two minutes.
    pub fn timeout(self, timeout: impl Into<Option<Duration>>) -> Self {
        Self { timeout: timeout.into().unwrap_or(TIMEOUT), ..self }
    }

    /// The most bytes to take in one response; by default 256 MiB for the description and 8 GiB for an answer.
    pub fn max_download(self, bytes: impl Into<Option<u64>>) -> Self {
        Self { max_download: bytes.into(), ..self }
    }

    /// Whether token, query and answer would cross a network unencrypted.
    pub fn is_in_the_clear(&self) -> bool {
        !self.address.secure && !self.address.is_local()
    }

    /// Fetches the table's whole description: every name, label and missing cell.
    pub fn info(self) -> Result<Remote> {
        let limit = self.max_download.unwrap_or(MAX_DESCRIPTION);
        let json = self.transfer(INFO_PATH, None, limit.saturating_add(1), &mut |_| {})?;
        if json.len() as u64 > limit {
            return Err(Error::TooLarge { what: "the table's description", bytes: json.len() as u64, limit });
        }
        let description: Description = serde_json::from_slice(&json)
            .map_err(|error| Error::Description { url: self.url(INFO_PATH), reason: printable(error) })?;
        let table = TableId::new(description.messages(), description.length(), &json);
        Ok(Remote { client: self, description, table })
    }

    fn url(&self, path: &str) -> String {
        format!("{}{path}", self.address.base)
    }
}
