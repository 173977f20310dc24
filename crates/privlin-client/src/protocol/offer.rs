//! A server's offer to answer encrypted queries.

use serde::{Deserialize, Serialize};

/// The part of a listing that offers version 1 of the encrypted bytes, with the server's limits on one query.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Offer {
    /// How many ranges of positions an answer may be joined from.
    pub shards: usize,
    pub request_bytes: u64,
    /// In the steps of `privlin-lattice`.
    pub work: u64,
    /// The bytes that the server holds while it answers.
    pub memory: u64,
}

/// Whether the bytes of a request start as an encrypted one does.
pub fn is_encrypted(request: &[u8]) -> bool {
    request.starts_with(b"PLEQ")
}

#[cfg(feature = "encrypt")]
impl Offer {
    /// The server's limits, and the defaults for the bytes of the answer and of the results.
    pub fn limits(&self) -> privlin_lattice::Limits {
        let mut limits = privlin_lattice::Limits::default();
        limits.request_bytes = self.request_bytes;
        limits.work = self.work;
        limits.memory = self.memory;
        limits
    }

    /// What both sides of an encrypted query must agree on about the table of `listing`.
    pub fn shape(&self, listing: &super::Listing) -> privlin_lattice::Result<privlin_lattice::Shape> {
        let table = listing.description();
        let largest: Vec<u128> = table.planes().iter().map(privlin_table::Plane::largest).collect();
        let shape = privlin_lattice::Shape::new(table.messages(), table.length(), &largest)?;
        Ok(shape.with_fingerprint(listing.table.fingerprint()).with_shards(self.shards))
    }
}
