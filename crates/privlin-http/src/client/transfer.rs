//! One request and its response. Nothing here has the demand, so no read, retry or hang-up can depend on it.

use std::io::{self, ErrorKind, Read};
use std::sync::Arc;
use std::time::{Duration, SystemTime};
use std::{env, thread};

use privlin_client::transport::printable;
use rustls::CertificateError;
use ureq::http::header::{AUTHORIZATION, CONTENT_TYPE, EXPECT, LOCATION, RETRY_AFTER};
use ureq::http::{Method, Request, Response};
use ureq::tls::{RootCerts, TlsConfig};
use ureq::{Agent, Body};

use super::{Client, body, proxy};
use crate::{BYTES_TYPE, Error, Result};

/// The pauses before further attempts.
const RETRIES: [Duration; 3] = [Duration::from_millis(250), Duration::from_secs(1), Duration::from_secs(2)];
/// A longer query waits for the server's consent, so that a refusal comes before the upload.
const ASK_FIRST: usize = 1 << 20;
const REFUSAL_BYTES: u64 = 4096;
const BUFFER: usize = 128 << 10;
/// Longer timeouts would overflow the clock.
const A_YEAR: Duration = Duration::from_secs(365 * 24 * 3600);

/// Takes the pieces of a body, each with its offset. Another attempt starts again at 0.
pub(super) type Sink<'a> = &'a mut dyn FnMut(u64, &[u8]) -> Result<()>;

impl Client {
    /// Reads the response's body, up to `limit` bytes. A busy server or a broken connection gets the same bytes again.
    pub(super) fn transfer(
        &self,
        path: &str,
        query: Option<&[u8]>,
        limit: u64,
        sink: Sink<'_>,
    ) -> Result<()> {
        let (agent, url) = (self.agent()?, self.url(path));
        // The result, and how long the server asks to be left alone.
        let mut attempt = || match self.send(&agent, &url, query) {
            Ok(response) if response.status() == 200 => (self.read(&url, response, limit, sink), None),
            Ok(response) => {
                let wait = retry_after(&response);
                (Err(refusal(&url, response, self.timeout)), wait)
            }
            Err(error) => (Err(error), None),
        };
        let (mut result, mut wait) = attempt();
        for pause in RETRIES {
            match (&mut result, wait) {
                (Err(Error::Refused { message, .. }), Some(wait)) if wait > self.timeout => {
                    *message += &format!("; it asks for a wait of {} s, beyond the timeout", wait.as_secs());
                    break;
                }
                (Err(Error::Broken { .. } | Error::Refused { status: 408 | 429 | 503, .. }), _) => {}
                _ => break,
            }
            thread::sleep(pause.max(wait.unwrap_or_default()));
            match attempt() {
                // The server is gone, and the earlier error tells how it went.
                (Err(Error::Connect { .. }), _) => break,
                again => (result, wait) = again,
            }
        }
        result
    }

    fn agent(&self) -> Result<Agent> {
        let variable = |name: &str| Some(env::var_os(name)?.to_string_lossy().into_owned());
        #[allow(deprecated)] // For its lack of post-quantum key exchange, which the manual states.
        let provider = Arc::new(rustls::crypto::ring::default_provider());
        let tls =
            TlsConfig::builder().unversioned_rustls_crypto_provider(provider).root_certs(self.roots.clone());
        let timeout = Some(self.timeout.min(A_YEAR));
        let config = Agent::config_builder()
            .tls_config(tls.build())
            .proxy(proxy::choose(&self.address, variable)?)
            .user_agent("privlin")
            .http_status_as_error(false)
            .max_redirects(0)
            .max_idle_connections(0)
            .timeout_resolve(timeout)
            .timeout_connect(timeout)
            .timeout_recv_response(timeout)
            .timeout_per_read(timeout)
            .timeout_per_write(timeout)
            .build();
        Ok(config.into())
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

    fn read(&self, url: &str, response: Response<Body>, limit: u64, sink: Sink<'_>) -> Result<()> {
        let body = body::reader(response, limit, self.timeout);
        let mut body = body.map_err(|reason| Error::Connect { url: url.to_owned(), reason })?;
        let (mut received, mut buffer) = (0, vec![0; BUFFER]);
        sink(0, &[])?;
        loop {
            let count = match body.read(&mut buffer) {
                Ok(0) => return Ok(()),
                Ok(count) => count,
                Err(error) if error.kind() == ErrorKind::Interrupted => continue,
                Err(error) => return Err(self.failure(url, received, error.into())),
            };
            sink(received, &buffer[..count])?;
            received += count as u64;
        }
    }

    fn failure(&self, url: &str, received: u64, error: ureq::Error) -> Error {
        let url = url.to_owned();
        match error {
            ureq::Error::Timeout(_) => Error::Timeout { url, limit: self.timeout },
            ureq::Error::Rustls(error) => self.insecure(url, &error),
            ureq::Error::Io(error) => match error.get_ref().and_then(|inner| inner.downcast_ref()) {
                Some(error) => self.insecure(url, error),
                None if error.kind() == ErrorKind::TimedOut => Error::Timeout { url, limit: self.timeout },
                None if is_break(&error) => Error::Broken { url, received, reason: printable(error) },
                None => Error::Connect { url, reason: printable(error) },
            },
            error => Error::Connect { url, reason: printable(error) },
        }
    }

    fn insecure(&self, url: String, error: &rustls::Error) -> Error {
        let advice = match (error, &self.roots) {
            (rustls::Error::InvalidCertificate(CertificateError::UnknownIssuer), RootCerts::Specific(_)) => {
                "; none of the given authorities signed it"
            }
            (rustls::Error::InvalidMessage(_), _) => "; `privlin serve` itself speaks plain http",
            _ => "",
        };
        Error::Tls { url, reason: printable(error) + advice }
    }
}

/// The header's seconds, or the time until its date.
fn retry_after(response: &Response<Body>) -> Option<Duration> {
    let text = response.headers().get(RETRY_AFTER)?.to_str().ok()?.trim();
    let until_date = || httpdate::parse_http_date(text).ok()?.duration_since(SystemTime::now()).ok();
    text.parse().ok().map(Duration::from_secs).or_else(until_date)
}

fn is_break(error: &io::Error) -> bool {
    use ErrorKind::{BrokenPipe, ConnectionAborted, ConnectionReset, UnexpectedEof};
    matches!(error.kind(), BrokenPipe | ConnectionAborted | ConnectionReset | UnexpectedEof)
}

fn refusal(url: &str, response: Response<Body>, timeout: Duration) -> Error {
    let (url, status) = (url.to_owned(), response.status());
    let text = |bytes: &[u8]| printable(String::from_utf8_lossy(bytes));
    if let Some(location) = response.headers().get(LOCATION).filter(|_| status.is_redirection()) {
        return Error::Redirect { url, location: text(location.as_bytes()) };
    }
    let mut body = Vec::new();
    // The status stands even if its explanation breaks off.
    let _ = body::reader(response, REFUSAL_BYTES, timeout).map(|mut reader| reader.read_to_end(&mut body));
    let reason = status.canonical_reason().unwrap_or("no reason given");
    Error::Refused {
        url,
        status: status.as_u16(),
        message: text(if body.is_empty() { reason.as_bytes() } else { &body }),
    }
}
