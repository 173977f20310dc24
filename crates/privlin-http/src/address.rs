//! URLs and host names.

use std::net::IpAddr;

use hyper::Uri;

use crate::{Error, Result};

const LOCALHOST: &str = "localhost";

/// Where a server is.
#[derive(Clone, Debug)]
pub(crate) struct Address {
    /// What the routes are appended to.
    pub base: String,
    /// As [`canonical_host`] spells it. Scheme, port and path are left out, as one operator can change them all.
    pub host: String,
    /// One spelling for each server: its host, its port unless that is the scheme's own, and its path.
    pub endpoint: String,
    pub secure: bool,
}

impl Address {
    /// Without a scheme it is HTTP on this machine, and HTTPS elsewhere.
    pub fn parse(url: &str) -> Result<Self> {
        let refuse = |reason| Error::Url { reason };
        let (scheme, rest) = url.trim().split_once("://").map_or((None, url.trim()), |(a, b)| (Some(a), b));
        let uri: Uri = format!("http://{rest}").parse().map_err(|_| refuse("it is malformed"))?;
        let authority = uri.authority().filter(|authority| !authority.host().is_empty());
        let authority = authority.ok_or(refuse("it has no host"))?;
        if authority.as_str().contains('@') {
            return Err(refuse("it holds a user name or password, and the server takes a token"));
        }
        if authority.as_str() != authority.host() && authority.port_u16().is_none() {
            return Err(refuse("its port is not a number up to 65535"));
        }
        if rest.contains(['?', '#']) {
            return Err(refuse("it has a query or a fragment"));
        }
        let host = canonical_host(authority.host());
        let secure = match scheme.map(str::to_ascii_lowercase).as_deref() {
            None => host != LOCALHOST,
            Some("http") => false,
            Some("https") => true,
            Some(_) => return Err(refuse("its scheme is neither http nor https")),
        };
        let (scheme, path) = (if secure { "https" } else { "http" }, uri.path().trim_end_matches('/'));
        // A server listens on one of this machine's addresses, and only 127.0.0.1 goes by other names.
        let is_own_address = authority.host().starts_with("127.") && authority.host() != "127.0.0.1";
        let place = if is_own_address { authority.host() } else { &host };
        let port = authority.port_u16().filter(|&port| port != if secure { 443 } else { 80 });
        let segments: Vec<&str> = path.split('/').filter(|segment| !["", "."].contains(segment)).collect();
        let endpoint = format!("{place} {port:?} {}", segments.join("/"));
        Ok(Self { base: format!("{scheme}://{authority}{path}"), host, endpoint, secure })
    }

    pub fn is_local(&self) -> bool {
        self.host == LOCALHOST
    }
}

/// One spelling for each host, and `localhost` for every name of this machine that DNS cannot redefine.
fn canonical_host(host: &str) -> String {
    let name = host.trim_matches(['[', ']']).trim_end_matches('.').to_ascii_lowercase();
    match name.parse::<IpAddr>().map(|ip| ip.to_canonical()) {
        Ok(ip) if ip.is_loopback() || ip.is_unspecified() => LOCALHOST.to_owned(),
        Ok(ip) => ip.to_string(),
        Err(_) => name,
    }
}

#[cfg(test)]
mod tests {
    use super::Address;

    #[test]
    fn spellings_of_one_host_agree() {
        let host = |url| Address::parse(url).unwrap().host;
        for url in
            ["127.0.0.1:1", "HTTP://LocalHost./", "https://[::1]:2/a", "[::ffff:127.0.0.9]", "0.0.0.0:3"]
        {
            assert_eq!(host(url), "localhost", "{url}");
        }
        assert_eq!(host("https://Data.Example.:8443/a"), "data.example");
        assert_eq!(host("http://127.0.0.1.example"), "127.0.0.1.example");
    }

    #[test]
    fn spellings_of_one_server_agree_and_those_of_two_differ() {
        let same = |a, b| Address::parse(a).unwrap().endpoint == Address::parse(b).unwrap().endpoint;
        assert!(
            same("localhost:7/", "http://127.0.0.1:7") && same("http://A.example//t/", "a.example:443/t")
        );
        assert!(!same("127.0.0.1:7", "127.0.0.1:8") && !same("127.0.0.1:7", "127.0.0.2:7"));
        assert!(!same("a.example/t", "a.example/u"));
    }

    #[test]
    fn only_this_machine_is_spoken_to_in_the_clear_by_default() {
        let base = |url| Address::parse(url).unwrap().base;
        assert_eq!(base("localhost:7878/"), "http://localhost:7878");
        assert_eq!(base("data.example/tables/a/"), "https://data.example/tables/a");
    }

    #[test]
    fn an_unusable_url_is_refused_with_its_cause_and_without_its_password() {
        for (url, cause) in [
            ("", "malformed"),
            ("http://:80", "no host"),
            ("ftp://localhost", "scheme"),
            ("http://localhost:99999", "port"),
            ("http://me:hunter2@localhost", "password"),
            ("http://localhost/?a", "query"),
        ] {
            let message = Address::parse(url).unwrap_err().to_string();
            assert!(message.contains(cause) && !message.contains("hunter2"), "{message}");
        }
    }
}
