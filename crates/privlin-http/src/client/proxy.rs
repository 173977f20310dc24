//! The proxy that the environment names for a server, by curl's rules. One that cannot be used is never bypassed.

use std::net::IpAddr;

use ureq::{Proxy, ProxyProtocol};

use crate::address::Address;
use crate::{Error, Result};

/// `None` for a direct connection. `variable` reads the environment.
pub(super) fn choose(address: &Address, variable: impl Fn(&str) -> Option<String>) -> Result<Option<Proxy>> {
    let first = |names: [&'static str; 4]| {
        names.into_iter().find_map(|name| Some((name, variable(name).filter(|value| !value.is_empty())?)))
    };
    let exceptions = variable("no_proxy").filter(|list| !list.is_empty()).or_else(|| variable("NO_PROXY"));
    if address.is_local() || exceptions.is_some_and(|list| is_excepted(&address.host, &list)) {
        return Ok(None);
    }
    // curl ignores HTTP_PROXY, which a web server may set from a header. Here it is the last resort.
    let named = match address.secure {
        true => first(["https_proxy", "HTTPS_PROXY", "all_proxy", "ALL_PROXY"]),
        false => first(["http_proxy", "all_proxy", "ALL_PROXY", "HTTP_PROXY"]),
    };
    named
        .map(|(variable, url)| parse(url.trim()).map_err(|reason| Error::Proxy { variable, reason }))
        .transpose()
}

/// The reason for a refusal leaves the URL out, as it may hold a password.
fn parse(url: &str) -> std::result::Result<Proxy, &'static str> {
    let malformed = "it should look like http://host:3128 or socks5h://host:1080";
    let proxy = Proxy::new(url).or(Err(malformed))?;
    let place = proxy.uri().authority().and_then(|authority| authority.as_str().rsplit('@').next());
    match place {
        _ if proxy.host().is_empty() => Err(malformed),
        Some(place) if place != proxy.host() && proxy.uri().port_u16().is_none() => {
            Err("its port is not a number up to 65535")
        }
        _ if proxy.uri().port_u16().is_some() => Ok(proxy),
        _ => with_default_port(&proxy).ok_or(malformed),
    }
}

/// curl's default is 1080 for every kind of proxy but an HTTPS one. ureq's would be 80 for an HTTP proxy.
fn with_default_port(proxy: &Proxy) -> Option<Proxy> {
    let port = if proxy.protocol() == ProxyProtocol::Https { 443 } else { 1080 };
    Proxy::new(&format!("{}://{}:{port}", proxy.uri().scheme()?, proxy.uri().authority()?)).ok()
}

/// Whether `list` is `*`, or names the host, a domain that it is in, or a block of addresses that holds it.
fn is_excepted(host: &str, list: &str) -> bool {
    let names_host = |entry: &str| match host.parse::<IpAddr>() {
        Ok(address) => holds(entry, address),
        Err(_) => {
            let entry = entry.strip_suffix('.').unwrap_or(entry);
            let domain = entry.strip_prefix('.').unwrap_or(entry).to_ascii_lowercase();
            !domain.is_empty()
                && host.strip_suffix(&domain).is_some_and(|rest| rest.is_empty() || rest.ends_with('.'))
        }
    };
    list == "*" || list.split([',', ' ', '\t']).any(names_host)
}

fn holds(block: &str, address: IpAddr) -> bool {
    let (start, prefix) =
        block.split_once('/').map_or((block, None), |(start, prefix)| (start, Some(prefix)));
    let (difference, width) = match (start.parse(), address) {
        (Ok(IpAddr::V4(start)), IpAddr::V4(address)) => (u128::from(start.to_bits() ^ address.to_bits()), 32),
        (Ok(IpAddr::V6(start)), IpAddr::V6(address)) => (start.to_bits() ^ address.to_bits(), 128),
        _ => return false,
    };
    let prefix = prefix
        .map_or(Some(width), |prefix| prefix.parse::<u32>().ok().filter(|bits| (1..=width).contains(bits)));
    prefix.is_some_and(|prefix| difference >> (width - prefix) == 0)
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The host of the proxy for `url`, in an environment written as `A=b;C=d`.
    fn chosen(url: &str, environment: &str) -> Result<Option<String>> {
        let variable = |name: &str| {
            environment
                .split(';')
                .find_map(|pair| Some(pair.strip_prefix(name)?.strip_prefix('=')?.to_owned()))
        };
        Ok(choose(&Address::parse(url)?, variable)?.map(|proxy| proxy.host().to_owned()))
    }

    #[test]
    fn the_schemes_own_variable_comes_first_and_lower_case_before_upper() -> Result<()> {
        for (url, environment, proxy) in [
            ("https://a.example", "ALL_PROXY=x;HTTPS_PROXY=y;https_proxy=z", Some("z")),
            ("https://a.example", "all_proxy=x;HTTPS_PROXY=y;https_proxy=", Some("y")),
            ("https://a.example", "ALL_PROXY=socks5h://x;http_proxy=y", Some("x")),
            ("https://a.example", "http_proxy=y", None),
            ("http://a.example", "ALL_PROXY=x;all_proxy=socks5://w;HTTP_PROXY=y;https_proxy=z", Some("w")),
            ("http://a.example", "all_proxy=x;http_proxy=http://me:secret@y:3128/", Some("y")),
            ("http://a.example", "HTTP_PROXY=y", Some("y")),
            ("http://127.0.0.1:1", "http_proxy=:::", None),
        ] {
            assert_eq!(chosen(url, environment)?.as_deref(), proxy, "{url} with {environment}");
        }
        Ok(())
    }

    #[test]
    fn exceptions_match_whole_labels_and_blocks_of_addresses() -> Result<()> {
        for (host, list, direct) in [
            ("data.a.example", "*", true),
            ("data.a.example", "b.example, A.example.", true),
            ("a.example", ".a.example", true),
            ("data.a.example", "ta.a.example,,*.a.example,data.,data*, *", false),
            ("192.0.2.7", "192.0.2.0/29", true),
            ("192.0.2.8", "192.0.2.0/29,2.8,192.0.2.8/33", false),
            ("[2001:db8::1]", "2001:db8::/32", true),
        ] {
            let proxy = chosen(&format!("https://{host}"), &format!("all_proxy=x;NO_PROXY={list}"))?;
            assert_eq!(proxy.is_none(), direct, "{host} in {list}");
        }
        assert!(chosen("https://a.example", "all_proxy=x;NO_PROXY=*;no_proxy=b.example")?.is_some());
        Ok(())
    }

    #[test]
    fn a_proxy_without_a_port_has_curls() {
        for (url, port) in [
            ("x", 1080),
            ("http://x/", 1080),
            ("HTTP://[2001:db8::1]", 1080),
            ("socks5h://x", 1080),
            ("https://x", 443),
            ("http://x:80", 80),
        ] {
            assert_eq!(parse(url).unwrap().uri().port_u16(), Some(port), "{url}");
        }
        let proxy = parse("me:p%40ss@x").unwrap();
        assert_eq!((proxy.username(), proxy.password(), proxy.port()), (Some("me"), Some("p@ss"), 1080));
    }

    #[test]
    fn a_proxy_that_does_not_parse_is_refused_without_its_password() {
        for url in
            ["ftp://me:secret@x", "http://", "http://x y", "socks5://me:secret@x:99999", "x:port", " ", ":80"]
        {
            let message = chosen("https://a.example", &format!("HTTPS_PROXY={url};ALL_PROXY=y"))
                .unwrap_err()
                .to_string();
            assert!(message.contains("HTTPS_PROXY") && !message.contains("secret"), "{url}: {message}");
        }
    }
}
