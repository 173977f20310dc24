//! What a query costs, and what it may cost.

use std::fmt;

use crate::error::{Error, Result};

/// What a query costs. It follows from public figures, and is the same on every machine.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Cost {
    pub(crate) request_bytes: u64,
    pub(crate) answer_bytes: u64,
    pub(crate) result_bytes: u64,
    pub(crate) work: u64,
    pub(crate) memory: u64,
    pub(crate) thread_memory: u64,
}

impl Cost {
    /// The exact size of the request.
    pub fn request_bytes(&self) -> u64 {
        self.request_bytes
    }

    /// The size of the answer: exact for one shard, and the most that it can be for several.
    pub fn answer_bytes(&self) -> u64 {
        self.answer_bytes
    }

    /// The client's memory for the results.
    pub fn result_bytes(&self) -> u64 {
        self.result_bytes
    }

    /// The server's work on all planes, in steps. A step takes about as long as a multiply-add of complex doubles.
    pub fn work(&self) -> u64 {
        self.work
    }

    /// About the bytes that the server holds while it answers on one thread, the request included.
    pub fn memory(&self) -> u64 {
        self.memory
    }

    /// About the bytes that each further thread adds to [`memory`](Self::memory).
    pub fn thread_memory(&self) -> u64 {
        self.thread_memory
    }
}

/// The most that a query may [cost](Cost). Start from the default, and change the fields.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Limits {
    /// For [`Cost::request_bytes`]. The default is 64 MiB.
    pub request_bytes: u64,
    /// For [`Cost::answer_bytes`]. The default is 4 GiB.
    pub answer_bytes: u64,
    /// For [`Cost::result_bytes`]. The default is 4 GiB. A server ignores it.
    pub result_bytes: u64,
    /// For [`Cost::work`]. The default is 2⁴², some tens of minutes of one core.
    pub work: u64,
    /// For [`Cost::memory`]. The default is 1 GiB.
    pub memory: u64,
}

impl Limits {
    /// No limits. For a request that has been admitted elsewhere, or to learn what a refused query would cost.
    pub const NONE: Self = Self {
        request_bytes: u64::MAX,
        answer_bytes: u64::MAX,
        result_bytes: u64::MAX,
        work: u64::MAX,
        memory: u64::MAX,
    };

    pub(crate) fn check(&self, cost: &Cost) -> Result<()> {
        let demands = [
            (Resource::ResultBytes, cost.result_bytes, self.result_bytes),
            (Resource::Work, cost.work, self.work),
            (Resource::RequestBytes, cost.request_bytes, self.request_bytes),
            (Resource::AnswerBytes, cost.answer_bytes, self.answer_bytes),
            (Resource::Memory, cost.memory, self.memory),
        ];
        for (resource, needed, limit) in demands {
            // No slice can have more bytes, so sizes that pass fit in a `usize`.
            let limit = if resource == Resource::Work { limit } else { limit.min(isize::MAX as u64) };
            if needed > limit {
                return Err(Error::OverLimit { resource, needed, limit });
            }
        }
        Ok(())
    }
}

impl Default for Limits {
    fn default() -> Self {
        Self {
            request_bytes: 64 << 20,
            answer_bytes: 4 << 30,
            result_bytes: 4 << 30,
            work: 1 << 42,
            memory: 1 << 30,
        }
    }
}

/// One of the things that [`Limits`] bounds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Resource {
    /// [`Cost::request_bytes`].
    RequestBytes,
    /// [`Cost::answer_bytes`].
    AnswerBytes,
    /// [`Cost::result_bytes`].
    ResultBytes,
    /// [`Cost::work`].
    Work,
    /// [`Cost::memory`].
    Memory,
}

impl fmt::Display for Resource {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::RequestBytes => "bytes of request",
            Self::AnswerBytes => "bytes of answer",
            Self::ResultBytes => "bytes of results",
            Self::Work => "steps of the server's work",
            Self::Memory => "bytes of the server's memory",
        })
    }
}
