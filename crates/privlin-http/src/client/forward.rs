//! A plain HTTP request through an HTTP proxy, sent as curl sends it: to the proxy, with the whole URL in its first
//! line. ureq would ask for a tunnel, which proxies commonly allow to port 443 alone.

use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use ureq::http::header::{HOST, PROXY_AUTHORIZATION};
use ureq::http::{Request, Uri, request};
use ureq::unversioned::transport::{Buffers, ConnectionDetails, Connector, Either, NextTimeout, Transport};
use ureq::{Error, Proxy, ProxyProtocol};

/// Whether `proxy` takes the request itself. Any other gives a tunnel to the server.
pub(super) fn is_forwarded(url: &Uri, proxy: &Proxy) -> bool {
    url.scheme_str() == Some("http") && matches!(proxy.protocol(), ProxyProtocol::Http | ProxyProtocol::Https)
}

/// The start of a request for `url` that connects to the proxy, and the connector that completes its first line.
pub(super) fn through(proxy: &Proxy, url: &Uri) -> (request::Builder, WholeUrl) {
    let scheme = if proxy.protocol() == ProxyProtocol::Https { "https" } else { "http" };
    let server = url.authority().map_or("", |authority| authority.as_str());
    let server = server.strip_suffix(":80").unwrap_or(server);
    let at_proxy = format!("{scheme}://{}:{}{}", proxy.host(), proxy.port(), url.path());
    let mut request = Request::builder().uri(at_proxy).header(HOST, server);
    if let Some(user) = proxy.username() {
        let credentials = BASE64_STANDARD.encode(format!("{user}:{}", proxy.password().unwrap_or_default()));
        request = request.header(PROXY_AUTHORIZATION, format!("Basic {credentials}"));
    }
    (request, WholeUrl { origin: Some(format!("http://{server}")) })
}

/// Puts `origin`, which is the server's scheme and host, before the path in a request's first line. The default
/// changes nothing.
#[derive(Debug, Default)]
pub(super) struct WholeUrl {
    origin: Option<String>,
}

impl<In: Transport> Connector<In> for WholeUrl {
    type Out = Either<In, Forwarded<In>>;

    fn connect(&self, _: &ConnectionDetails, connection: Option<In>) -> Result<Option<Self::Out>, Error> {
        Ok(connection.map(|connection| match self.origin.clone() {
            None => Either::A(connection),
            origin => Either::B(Forwarded { connection, origin }),
        }))
    }
}

/// A connection to a proxy, for one request.
#[derive(Debug)]
pub(super) struct Forwarded<T> {
    connection: T,
    /// `None` once the first line is sent.
    origin: Option<String>,
}

impl<T: Transport> Transport for Forwarded<T> {
    fn buffers(&mut self) -> &mut dyn Buffers {
        self.connection.buffers()
    }

    fn transmit_output(&mut self, amount: usize, timeout: NextTimeout) -> Result<(), Error> {
        let Some(origin) = self.origin.take() else {
            return self.connection.transmit_output(amount, timeout);
        };
        let output = self.buffers().output();
        let room = output.len();
        let method = output[..amount].iter().take_while(|&&byte| byte != b'/').count();
        let head = [&output[..method], origin.as_bytes(), &output[method..amount]].concat();
        for piece in head.chunks(room) {
            self.buffers().output()[..piece.len()].copy_from_slice(piece);
            self.connection.transmit_output(piece.len(), timeout)?;
        }
        Ok(())
    }

    fn await_input(&mut self, timeout: NextTimeout) -> Result<bool, Error> {
        self.connection.await_input(timeout)
    }

    fn is_open(&mut self) -> bool {
        self.connection.is_open()
    }

    fn is_tls(&self) -> bool {
        self.connection.is_tls()
    }
}
