//! One request and its response. Nothing here has the demand, so no read, retry or hang-up can depend on it.

use std::io::{self, ErrorKind, Read};
use std::sync::Arc;
use std::thread;
use std::time::Duration;

use ureq::http::header::{AUTHORIZATION, CONTENT_TYPE, EXPECT, LOCATION};
use ureq::http::{Method, Request, Response};
use ureq::tls::TlsConfig;
use ureq::{Agent, Body, Proxy};

use super::Client;
use crate::BYTES_TYPE;
use crate::error::{Error, Result, printable};

/// The pauses before further attempts.
const RETRIES: [Duration; 3] = [Duration::from_millis(250), Duration::from_secs(1), Duration::from_secs(2)];
/// A longer query waits for the server's consent, so that a refusal comes before the upload.
const ASK_FIRST: usize = 1 << 20;
const REFUSAL_BYTES: u64 = 4096;
const BUFFER: usize = 128 << 10;
/// Longer timeouts would overflow the clock.
const A_YEAR: Duration = Duration::from_secs(365 * 24 * 3600);

impl Client {
    /// The response's body, up to `limit` bytes. A busy server or a broken connection gets the same bytes again.
    pub(super) fn transfer(
        &self,
        path: &str,
        query: Option<&[u8]>,
        limit: u64,
        progress: &mut dyn FnMut(u64),
    ) -> Result<Vec<u8>> {
        let (agent, url) = (self.agent(), self.url(path));
        let mut attempt = || self.read(&url, self.send(&agent, &url, query)?, limit, progress);
        let mut result = attempt();
        for pause in RETRIES {
            if !matches!(result, Err(Error::Broken { .. } | Error::Refused { status: 408 | 429 | 503, .. })) {
                break;
            }
            thread::sleep(pause);
            match attempt() {
                // The server is gone, and the earlier error tells how it went.
                Err(Error::Connect { .. }) => break,
                again => result = again,
            }
        }
        result
    }

    fn agent(&self) -> Agent {
        #[allow(deprecated)] // For its lack of post-quantum key exchange, which the manual states.
        let provider = Arc::new(rustls::crypto::ring::default_provider());
        let tls =
            TlsConfig::builder().unversioned_rustls_crypto_provider(provider).root_certs(self.roots.clone());
        let timeout = Some(self.timeout.min(A_YEAR));
        Agent::config_builder()
            .tls_config(tls.build())
            .proxy(if self.address.is_local() { None } else { Proxy::try_from_env() })
            .user_agent("privlin")
            .http_status_as_error(false)
            .max_redirects(0)
            .max_idle_connections(0)
            .timeout_resolve(timeout)
            .timeout_connect(timeout)
            .timeout_per_read(timeout)
            .timeout_per_write(timeout)
            .build()
            .into()
    }

    fn send(&self, agent: &Agent, url: &str, query: Option<&[u8]>) -> Result<Response<Body>> {
        let mut request = Request::builder().uri(url);
        if let Some(token) = &self.token {
            request = request.header(AUTHORIZATION, token.header());
        }
        let malformed = |_| Error::Url { reason: "it is malformed" };
        let sent = match query {
            None => agent.run(request.body(()).map_err(malformed)?),
            Some(query) => {
                if query.len() > ASK_FIRST {
                    request = request.header(EXPECT, "100-continue");
                }
                let request = request.method(Method::POST).header(CONTENT_TYPE, BYTES_TYPE);
                agent.run(request.body(query).map_err(malformed)?)
            }
        };
        sent.map_err(|error| self.failure(url, 0, error))
    }

    fn read(
        &self,
        url: &str,
        response: Response<Body>,
        limit: u64,
        progress: &mut dyn FnMut(u64),
    ) -> Result<Vec<u8>> {
        if response.status() != 200 {
            return Err(refusal(url, response));
        }
        let mut body = response.into_body().into_reader().take(limit);
        let (mut bytes, mut buffer) = (Vec::new(), vec![0; BUFFER]);
        loop {
            match body.read(&mut buffer) {
                Ok(0) => return Ok(bytes),
                Ok(count) => {
                    // Memory is taken as bytes arrive, and never on the server's word.
                    let full =
                        privlin::Error::TooLarge { what: "bytes", count: (bytes.len() + count) as u128 };
                    bytes.try_reserve(count).map_err(|_| full)?;
                    bytes.extend_from_slice(&buffer[..count]);
                    progress(bytes.len() as u64);
                }
                Err(error) if error.kind() == ErrorKind::Interrupted => {}
                Err(error) => return Err(self.failure(url, bytes.len() as u64, error.into())),
            }
        }
    }

    fn failure(&self, url: &str, received: u64, error: ureq::Error) -> Error {
        let url = url.to_owned();
        match error {
            ureq::Error::Timeout(_) => Error::Timeout { url, limit: self.timeout },
            ureq::Error::Rustls(error) => insecure(url, &error),
            ureq::Error::Io(error) => match error.get_ref().and_then(|inner| inner.downcast_ref()) {
                Some(error) => insecure(url, error),
                None if is_break(&error) => Error::Broken { url, received, reason: printable(error) },
                None => Error::Connect { url, reason: printable(error) },
            },
            error => Error::Connect { url, reason: printable(error) },
        }
    }
}

fn insecure(url: String, error: &rustls::Error) -> Error {
    let advice = match error {
        rustls::Error::InvalidCertificate(_) => "; a private authority must be named with --ca-file",
        rustls::Error::InvalidMessage(_) => "; `privlin serve` itself speaks plain http",
        _ => "",
    };
    Error::Tls { url, reason: printable(error) + advice }
}

fn is_break(error: &io::Error) -> bool {
    use ErrorKind::{BrokenPipe, ConnectionAborted, ConnectionReset, UnexpectedEof};
    matches!(error.kind(), BrokenPipe | ConnectionAborted | ConnectionReset | UnexpectedEof)
}

fn refusal(url: &str, response: Response<Body>) -> Error {
    let (url, status) = (url.to_owned(), response.status());
    let text = |bytes: &[u8]| printable(String::from_utf8_lossy(bytes));
    if let Some(location) = response.headers().get(LOCATION).filter(|_| status.is_redirection()) {
        return Error::Redirect { url, location: text(location.as_bytes()) };
    }
    let mut body = Vec::new();
    // The status stands even if its explanation breaks off.
    let _ = response.into_body().into_reader().take(REFUSAL_BYTES).read_to_end(&mut body);
    let reason = status.canonical_reason().unwrap_or("no reason given");
    Error::Refused {
        url,
        status: status.as_u16(),
        message: text(if body.is_empty() { reason.as_bytes() } else { &body }),
    }
}
