//! The secret that admits a client.

use std::fmt;

use subtle::ConstantTimeEq;

use crate::{Error, Result};

const MAX_BYTES: usize = 4096;

/// A bearer token. `Debug` does not show it.
#[derive(Clone)]
pub struct Token(String);

impl Token {
    /// One word of visible ASCII characters. Space around it, such as a file's line end or byte-order mark, is
    /// dropped.
    pub fn new(text: &str) -> Result<Self> {
        let reason = match text.trim_start_matches('\u{feff}').trim() {
            "" => "it is empty",
            word if word.len() > MAX_BYTES => "it is longer than 4096 bytes",
            word if word.bytes().all(|byte| byte.is_ascii_graphic()) => return Ok(Self(word.to_owned())),
            _ => "it must be one word of visible ASCII characters",
        };
        Err(Error::Token { reason })
    }

    /// The secret itself.
    #[doc(hidden)]
    pub fn into_text(self) -> String {
        self.0
    }

    /// The value of an `Authorization` header.
    pub(crate) fn header(&self) -> String {
        format!("Bearer {}", self.0)
    }

    /// Whether an `Authorization` header holds this token. The time depends on the header's length alone.
    pub(crate) fn is_in(&self, header: &[u8]) -> bool {
        header.split_at_checked("Bearer ".len()).is_some_and(|(scheme, given)| {
            let (given, own) = (given.trim_ascii_start(), self.0.as_bytes());
            let pairs = given.iter().zip(own.iter().cycle());
            let equal = pairs.fold(given.len().ct_eq(&own.len()), |equal, (a, b)| equal & a.ct_eq(b));
            scheme.eq_ignore_ascii_case(b"Bearer ") && bool::from(equal)
        })
    }
}

impl fmt::Debug for Token {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Token(..)")
    }
}
