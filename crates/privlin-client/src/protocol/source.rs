//! Where a client gets its answers.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::Duration;

use super::download::Download;
use super::error::Result;
use super::listing::Listing;

/// One holder of the table: a [`Service`](crate::Service) in this process, or a server behind some transport.
///
/// It is never given the weights, so nothing that it does can depend on them.
pub trait Source: Send + Sync + 'static {
    /// Where it is, or `None` for one in this process.
    fn location(&self) -> Option<Location>;

    /// Fetches all that is public about the table.
    fn describe(&self) -> Result<Listing>;

    /// Like [`describe`](Self::describe), but it may give up once another thread sets `stop`.
    fn describe_until(&self, stop: Arc<AtomicBool>) -> Result<Listing> {
        let _ = stop;
        self.describe()
    }

    /// How long it may take after enough other servers have finished, on top of the time that they took.
    fn patience(&self) -> Duration {
        Duration::from_secs(120)
    }

    /// Sends the bytes of a query, and takes in the whole answer. A second attempt must send the same bytes to the
    /// same server.
    fn answer(&self, query: &[u8], download: &mut Download<'_>) -> Result<()>;
}

/// Where a server is.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Location {
    pub(crate) url: String,
    pub(crate) host: String,
    pub(crate) endpoint: String,
    pub(crate) in_the_clear: bool,
}

impl Location {
    /// - `url` is shown in messages.
    /// - `host` is compared to tell whether two servers have one operator, so each host must have one spelling.
    /// - `endpoint` is compared to tell whether two URLs are one server, and must have one spelling too.
    /// - `in_the_clear` is whether others on a network can read the bytes.
    pub fn new(url: &str, host: &str, endpoint: &str, in_the_clear: bool) -> Self {
        Self { url: url.to_owned(), host: host.to_owned(), endpoint: endpoint.to_owned(), in_the_clear }
    }
}
