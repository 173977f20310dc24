//! What goes to which route, and how much may come back. Every request is made here.

use privlin_client::transport::is_encrypted;

use crate::{ENCRYPTED, Error, Result, Routes, V1, V2};

const MAX_DESCRIPTION: u64 = 256 << 20;
const MAX_ANSWER: u64 = 8 << 30;
/// How far past its longest right size an answer is read, so that its trailing bytes can be counted.
const OVERRUN: u64 = 64 << 10;

/// One request. It never changes, so every attempt sends the same bytes to the same route.
pub(super) struct Request<'a> {
    pub path: &'static str,
    /// The body of a POST, or `None` for a GET.
    pub query: Option<&'a [u8]>,
    /// The bytes of the response's content after which reading stops.
    pub enough: u64,
    pub limit: Limit,
}

/// The user's limit on a response.
#[derive(Clone, Copy, Debug)]
pub(super) struct Limit {
    what: &'static str,
    pub bytes: u64,
}

impl<'a> Request<'a> {
    pub fn for_description(routes: Routes, max_download: Option<u64>) -> Self {
        let limit = Limit { what: "the table's description", bytes: max_download.unwrap_or(MAX_DESCRIPTION) };
        Self { path: routes.info, query: None, enough: limit.bytes.saturating_add(1), limit }
    }

    /// The query's own first bytes tell its route. A right answer has at most `most` bytes.
    pub fn for_answer(query: &'a [u8], most: u64, max_download: Option<u64>) -> Self {
        let path = match privlin::wire::version(query) {
            None if is_encrypted(query) => ENCRYPTED,
            Some(version) if version == V2.version => V2.answer,
            _ => V1.answer,
        };
        let limit = Limit { what: "the answer", bytes: max_download.unwrap_or(MAX_ANSWER) };
        Self { path, query: Some(query), enough: most.saturating_add(OVERRUN), limit }
    }
}

impl Limit {
    pub fn check(self, bytes: u64) -> Result<()> {
        if bytes > self.bytes {
            return Err(Error::TooLarge { what: self.what, bytes, limit: self.bytes });
        }
        Ok(())
    }
}
