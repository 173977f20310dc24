//! The server. One thread moves all bytes, and each answer is computed on a thread of its own.

mod access;
mod address_space;
mod connection;
mod limits;
mod log;
mod peer;
mod pool;
mod reply;
mod routes;
mod running;

use std::net::{SocketAddr, TcpListener, ToSocketAddrs};
use std::sync::Mutex;
use std::sync::atomic::AtomicBool;
use std::{fmt, io};

use hyper::body::Bytes;
use privlin_table::{Setting, Style, Worded};

pub use self::access::Access;
pub use self::limits::Limits;
pub use self::log::Event;
use self::log::Log;
use self::pool::Pool;
pub use self::running::Running;
use crate::{Error, Result, Service};

/// How many queries of the largest size the server holds in memory at once.
const LARGEST_QUERIES: u64 = 4;

/// A bound address, and how to serve on it. Binding comes first, so that a mistake shows before a long load.
pub struct Server {
    listener: TcpListener,
    address: SocketAddr,
    access: Access,
    limits: Limits,
    log: Box<dyn FnMut(Event) + Send>,
    signals: bool,
    encrypt: bool,
    style: Style,
}

/// What all connections have in common.
struct Shared {
    service: Service,
    /// The description in versions 1 and 2.
    info: [Option<Bytes>; 2],
    style: Style,
    access: Access,
    limits: limits::Resolved,
    connections: Pool,
    query_bytes: Pool,
    answers: Pool,
    encrypted_memory: Pool,
    decoding: Mutex<()>,
    log: Log,
    stopping: AtomicBool,
}

impl Shared {
    /// The name of one of the operator's options, for a refusal.
    fn option(&self, name: &'static str) -> String {
        Setting::new(name).worded(self.style)
    }
}

/// A version of a service's description, which responses share without a copy.
struct Published(Service, u32);

impl AsRef<[u8]> for Published {
    fn as_ref(&self) -> &[u8] {
        self.0.published(self.1).unwrap_or_default()
    }
}

impl Server {
    /// Listens on an address such as `127.0.0.1:7878`; port 0 picks a free one. [`Access::Local`] is refused for
    /// any address but a loopback one.
    ///
    /// Under a limit on the process's address space (`ulimit -v`), this makes threads share the allocator's arenas,
    /// and starts rayon's global pool with no more threads than fit. Neither can be done once many threads have run,
    /// so bind before you load a table.
    pub fn bind(address: &str, access: Access) -> Result<Self> {
        let failed = |cause| Error::Listen { address: address.to_owned(), cause };
        let candidates: Vec<SocketAddr> = address.to_socket_addrs().map_err(failed)?.collect();
        let exposed = candidates.iter().find(|candidate| !candidate.ip().to_canonical().is_loopback());
        if let (Access::Local, Some(&address)) = (&access, exposed) {
            return Err(Error::Exposed { address });
        }
        let listener = TcpListener::bind(&candidates[..]).map_err(failed)?;
        let address = listener.local_addr().map_err(failed)?;
        address_space::fit_threads().map_err(failed)?;
        let (limits, style) = Default::default();
        Ok(Self {
            listener,
            address,
            access,
            limits,
            log: Box::new(drop),
            signals: false,
            encrypt: true,
            style,
        })
    }

    /// Replaces the default limits.
    pub fn limits(self, limits: Limits) -> Self {
        Self { limits, ..self }
    }

    /// Whether to offer encrypted queries. With the feature `encrypt`, the server of a table does by default.
    pub fn encrypt(self, encrypt: bool) -> Self {
        Self { encrypt, ..self }
    }

    /// Calls `log` after each request, on a thread of its own. If it falls far behind, events are dropped.
    pub fn log(self, log: impl FnMut(Event) + Send + 'static) -> Self {
        Self { log: Box::new(log), ..self }
    }

    /// Makes SIGTERM and Ctrl-C act as [`Running::stop`], and a second one cut the running answers short. The
    /// process keeps the handlers for good.
    pub fn stop_on_signals(self) -> Self {
        Self { signals: true, ..self }
    }

    /// How refusals name the options behind a limit; by default in plain words.
    pub fn wording(self, style: Style) -> Self {
        Self { style, ..self }
    }

    /// Serves a table, a dataset or any other [`Service`] in the background.
    pub fn start(self, service: impl Into<Service>) -> Result<Running> {
        self.serve(service.into())
    }

    fn serve(self, service: Service) -> Result<Running> {
        let Self { listener, address, access, limits, log, signals, encrypt, style } = self;
        service.description().map_or(Ok(()), |description| description.check_size())?;
        let limits = limits.resolve(service.shape());
        let service = service.offering(encrypt.then_some(limits.encrypted));
        let start = || -> io::Result<Running> {
            let info = [1, 2].map(|version| {
                service.published(version).map(|_| Bytes::from_owner(Published(service.clone(), version)))
            });
            let shared = Shared {
                service,
                info,
                style,
                access,
                connections: Pool::new(limits.connections),
                query_bytes: Pool::new(limits.query_bytes.saturating_mul(LARGEST_QUERIES)),
                answers: Pool::new(limits.answers),
                encrypted_memory: Pool::new(limits.encrypted_memory),
                limits,
                decoding: Mutex::default(),
                log: Log::start(log)?,
                stopping: AtomicBool::new(false),
            };
            Running::start(shared, listener, signals)
        };
        start().map_err(|cause| Error::Listen { address: address.to_string(), cause })
    }
}

impl fmt::Debug for Server {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Server").field("address", &self.address).finish_non_exhaustive()
    }
}
