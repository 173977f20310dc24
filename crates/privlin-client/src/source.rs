//! Where a client gets its answers.

use crate::download::Download;
use crate::error::Result;
use crate::listing::Listing;

/// One holder of the table: a [`Service`](crate::Service) in this process, or a server behind some transport.
///
/// It is never given the demand, so that nothing which it does can depend on that.
pub trait Source: Send + Sync + 'static {
    /// Where it is, or `None` for one in this process.
    fn location(&self) -> Option<Location>;

    /// Fetches all that is public about the table.
    fn describe(&self) -> Result<Listing>;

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
    /// `url` is for people. `host` tells one operator's servers from another's, and `endpoint` one server from
    /// another, so each must have one spelling. `in_the_clear` is whether others on a network can read the bytes.
    pub fn new(url: &str, host: &str, endpoint: &str, in_the_clear: bool) -> Self {
        Self { url: url.to_owned(), host: host.to_owned(), endpoint: endpoint.to_owned(), in_the_clear }
    }
}
