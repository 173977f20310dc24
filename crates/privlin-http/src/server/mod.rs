//! The server. One thread moves all bytes, and each answer is computed on a thread of its own.

mod access;
mod connection;
mod limits;
mod log;
mod peer;
mod pool;
mod reply;
mod routes;
mod running;

use std::net::{SocketAddr, TcpListener, ToSocketAddrs};
use std::sync::atomic::AtomicBool;
use std::{fmt, io};

use hyper::body::Bytes;
use privlin::wire::TableId;
use privlin_table::{Data, Table};

pub use self::access::Access;
pub use self::limits::Limits;
pub use self::log::Event;
use self::log::Log;
use self::pool::Pool;
pub use self::running::Running;
use crate::error::{Error, Result};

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
}

/// What all connections have in common.
struct Shared {
    data: Data,
    table: TableId,
    info: Bytes,
    access: Access,
    limits: limits::Resolved,
    connections: Pool,
    query_bytes: Pool,
    answers: Pool,
    log: Log,
    stopping: AtomicBool,
}

impl Server {
    /// Listens on an address such as `127.0.0.1:7878`; port 0 picks a free one. [`Access::Local`] is refused for
    /// any address but a loopback one.
    pub fn bind(address: &str, access: Access) -> Result<Self> {
        let failed = |cause| Error::Listen { address: address.to_owned(), cause };
        let candidates: Vec<SocketAddr> = address.to_socket_addrs().map_err(failed)?.collect();
        let exposed = candidates.iter().find(|candidate| !candidate.ip().to_canonical().is_loopback());
        if let (Access::Local, Some(&address)) = (&access, exposed) {
            return Err(Error::Exposed { address });
        }
        let listener = TcpListener::bind(&candidates[..]).map_err(failed)?;
        let address = listener.local_addr().map_err(failed)?;
        Ok(Self { listener, address, access, limits: Limits::default(), log: Box::new(drop), signals: false })
    }

    /// Replaces the default limits.
    pub fn limits(self, limits: Limits) -> Self {
        Self { limits, ..self }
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

    /// Serves the table in the background.
    pub fn start(self, table: Table) -> Result<Running> {
        let Self { listener, address, access, limits, log, signals } = self;
        let start = || -> io::Result<Running> {
            let (description, data) = table.into_parts();
            let (info, limits) = (serde_json::to_vec(&description)?, limits.resolve(&description));
            let shared = Shared {
                data,
                table: TableId::new(description.messages(), description.length(), &info),
                info: info.into(),
                access,
                connections: Pool::new(limits.connections),
                query_bytes: Pool::new(limits.query_bytes.saturating_mul(LARGEST_QUERIES)),
                answers: Pool::new(limits.answers),
                limits,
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
