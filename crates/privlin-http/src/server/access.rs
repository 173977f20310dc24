//! Who may query. Whoever may can read the whole table.

use hyper::header::{AUTHORIZATION, HOST, ORIGIN};
use hyper::{HeaderMap, StatusCode};
use privlin_client::transport::token_option;
use privlin_table::{Setting, Style, Worded};

use super::reply::Refusal;
use crate::address::Address;
use crate::token::Token;

/// Who may query, and so read the whole table.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Access {
    /// Programs on this machine, but not web pages in its browsers.
    Local,
    /// Whoever has the token.
    Token(Token),
    /// Everyone who can connect.
    Public,
}

impl Access {
    pub(super) fn check(&self, headers: &HeaderMap, style: Style) -> Result<(), Refusal> {
        let (status, message) = match self {
            Self::Local if !is_local(headers) => (
                StatusCode::FORBIDDEN,
                format!(
                    "a server without a token answers only programs that call it localhost or by a loopback address; \
                 behind a proxy, start it with a token or {}",
                    Setting::new("public").switch(true).worded(style)
                ),
            ),
            Self::Token(token) => match headers.get(AUTHORIZATION) {
                Some(header) if token.is_in(header.as_bytes()) => return Ok(()),
                Some(_) => (StatusCode::UNAUTHORIZED, "the token is wrong".to_owned()),
                None => (
                    StatusCode::UNAUTHORIZED,
                    format!("this server needs a token: use {}", token_option(style)),
                ),
            },
            Self::Local | Self::Public => return Ok(()),
        };
        Err(Refusal::new(status, message))
    }
}

/// A page that rebinds its own name to 127.0.0.1 still sends that name, and any page's POST has an `Origin`.
fn is_local(headers: &HeaderMap) -> bool {
    let names_this_machine = |host: &str| Address::parse(host).is_ok_and(|address| address.is_local());
    !headers.contains_key(ORIGIN)
        && headers.get_all(HOST).iter().all(|host| host.to_str().is_ok_and(names_this_machine))
}
