//! The client. All that privacy rests on is in this folder, and in the settings that a layout allows.

mod decrypt;
mod encrypt;
#[cfg(test)]
pub(crate) mod tests;

use std::fmt;
use std::io::{Read, Write};

pub use self::decrypt::Secret;
use crate::error::Result;
use crate::wire::{END, Frame};

/// An encrypted request, and what is needed to check the form of its answer. It holds no secret.
///
/// A retry must send these same bytes.
#[derive(Clone)]
pub struct Query {
    bytes: Vec<u8>,
    frame: Frame,
}

impl Query {
    /// The request.
    pub fn bytes(&self) -> &[u8] {
        &self.bytes
    }

    /// Copies the answer from a connection to where [`Secret::decrypt`] can read it later, and gives its size.
    /// `from` must end where the answer does.
    ///
    /// It checks the frame, the checksums and the order of the pieces, holds one piece at a time, and never copies
    /// more than [`Cost::answer_bytes`](crate::Cost::answer_bytes). Neither its pace nor its errors depend on the
    /// weights or the secret.
    ///
    /// # Errors
    /// [`Error::MalformedAnswer`](crate::Error::MalformedAnswer), [`Error::Version`](crate::Error::Version),
    /// [`Error::OtherQuery`](crate::Error::OtherQuery) or [`Error::Io`](crate::Error::Io).
    pub fn copy_answer(&self, from: &mut dyn Read, to: &mut dyn Write) -> Result<u64> {
        let mut copied = 0;
        let mut copy = |bytes: &[u8]| {
            copied += bytes.len() as u64;
            Ok(to.write_all(bytes)?)
        };
        copy(&self.frame.header())?;
        self.frame.read(from, &mut |piece| copy(piece.bytes))?;
        copy(&END)?;
        Ok(copied)
    }
}

impl fmt::Debug for Query {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Query").field("bytes", &self.bytes.len()).finish_non_exhaustive()
    }
}
