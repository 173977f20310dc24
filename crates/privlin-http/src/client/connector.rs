//! Sockets that report to a [`Meter`]. They lie below TLS, a proxy's tunnel and HTTP, so they see every byte.

use std::net::IpAddr;
use std::sync::Arc;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Instant;
use std::{io, thread};

use ureq::config::Config;
use ureq::http::Uri;
use ureq::unversioned::resolver::{DefaultResolver, ResolvedSocketAddrs, Resolver};
use ureq::unversioned::transport::{Buffers, ConnectionDetails, Connector, Either, NextTimeout, Transport};
use ureq::unversioned::transport::{SocksConnector, TcpConnector};
use ureq::{Error, Timeout};

use super::meter::{Meter, TICK};

/// Looks names up, and opens sockets: to the server, to an HTTP proxy, or through a SOCKS proxy.
#[derive(Clone, Debug)]
pub(super) struct Dialer(pub Arc<Meter>);

impl Dialer {
    /// The system's calls for a name or a connection cannot be interrupted. So `call` runs on a thread of its own,
    /// which is left behind if the attempt ends first.
    fn wait_for<T: Send + 'static>(
        &self,
        timeout: NextTimeout,
        call: impl FnOnce() -> Result<T, Error> + Send + 'static,
    ) -> Result<T, Error> {
        self.0.check()?;
        let start = Instant::now();
        let (sender, outcome) = mpsc::channel();
        thread::Builder::new().name("privlin-connect".into()).spawn(move || drop(sender.send(call())))?;
        while start.elapsed() < *timeout.after {
            match outcome.recv_timeout(TICK) {
                Ok(outcome) => return outcome,
                Err(RecvTimeoutError::Timeout) => self.0.check()?,
                Err(RecvTimeoutError::Disconnected) => return Err(Error::ConnectionFailed),
            }
        }
        Err(Error::Timeout(timeout.reason))
    }
}

impl Resolver for Dialer {
    fn resolve(
        &self,
        uri: &Uri,
        config: &Config,
        timeout: NextTimeout,
    ) -> Result<ResolvedSocketAddrs, Error> {
        let is_address =
            uri.host().is_some_and(|host| host.trim_matches(['[', ']']).parse::<IpAddr>().is_ok());
        let uri = uri.clone();
        let config = config.clone();
        // Given a timeout, ureq would start a thread too, and panic if it could not.
        let look_up = move || DefaultResolver::default().resolve(&uri, &config, NextTimeout::default());
        if is_address { look_up() } else { self.wait_for(timeout, look_up) }
    }
}

impl<In: Transport> Connector<In> for Dialer {
    type Out = Either<In, Metered>;

    fn connect(&self, details: &ConnectionDetails, tunnel: Option<In>) -> Result<Option<Self::Out>, Error> {
        // A tunnel through a proxy already runs over a metered socket.
        if let Some(tunnel) = tunnel {
            return Ok(Some(Either::A(tunnel)));
        }
        let ConnectionDetails { request_level, now, timeout, .. } = *details;
        let uri = details.uri.clone();
        let addrs = details.addrs.clone();
        let config = details.config.clone();
        let resolver = self.clone();
        let current_time = Arc::clone(&details.current_time);
        let run_connector = Arc::clone(&details.run_connector);
        let register_shutdown = Arc::clone(&details.register_shutdown);
        // A SOCKS handshake has a few hundred bytes at most, and must end within the timeout for connecting.
        let socket = self.wait_for(timeout, move || {
            let details = ConnectionDetails {
                uri: &uri,
                addrs,
                config: &config,
                request_level,
                resolver: &resolver,
                now,
                timeout,
                current_time,
                run_connector,
                register_shutdown,
            };
            ().chain(SocksConnector::default()).chain(TcpConnector::default()).connect(&details, None)
        })?;
        Ok(socket.map(|socket| Either::B(Metered { socket: Box::new(socket), meter: Arc::clone(&self.0) })))
    }
}

#[derive(Debug)]
pub(super) struct Metered {
    socket: Box<dyn Transport>,
    meter: Arc<Meter>,
}

impl Metered {
    fn silence(&self) -> Error {
        self.meter.time_out();
        io::Error::from(io::ErrorKind::TimedOut).into()
    }
}

impl Transport for Metered {
    fn buffers(&mut self) -> &mut dyn Buffers {
        self.socket.buffers()
    }

    /// A write cannot wait in ticks as a read does: after a timeout, ureq does not say how much of it went out.
    fn transmit_output(&mut self, amount: usize, timeout: NextTimeout) -> Result<(), Error> {
        self.meter.check()?;
        let start = Instant::now();
        let timeout = NextTimeout { per_write: Some(self.meter.timeout.into()), ..timeout };
        match self.socket.transmit_output(amount, timeout) {
            Err(Error::Timeout(_)) => return Err(self.silence()),
            written => written?,
        }
        self.meter.count(amount, 0, start.elapsed());
        Ok(())
    }

    fn await_input(&mut self, timeout: NextTimeout) -> Result<bool, Error> {
        let start = Instant::now();
        let before = self.buffers().input().len();
        loop {
            self.meter.check()?;
            let waited = start.elapsed();
            if waited >= self.meter.timeout {
                return Err(self.silence());
            }
            let left = timeout.after.saturating_sub(waited);
            let tick = NextTimeout { after: left.into(), per_read: Some(TICK.into()), ..timeout };
            match self.socket.await_input(tick) {
                Err(Error::Timeout(Timeout::PerRead)) => {}
                read => {
                    let received = self.buffers().input().len() - before;
                    if received > 0 {
                        self.meter.count(0, received, start.elapsed());
                    }
                    return read;
                }
            }
        }
    }

    fn is_open(&mut self) -> bool {
        self.socket.is_open()
    }
}
