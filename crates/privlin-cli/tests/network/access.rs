//! Who may read the table.

use crate::fixture::{Fixture, Ran, assert_refused, get, post, response, sums};

#[test]
fn an_address_beyond_loopback_needs_a_token_or_public_before_the_table_is_even_read() {
    let fixture = Fixture::new();
    fixture.run("serve absent.csv --listen 0.0.0.0:0").failed_with("--public");
    let server = fixture.start(&mut fixture.command("serve table.csv --listen 0.0.0.0:0 --public"));
    assert_eq!(response(server.send(b"GET /v1/info HTTP/1.1\r\nhost: data.example\r\n\r\n")).0, 200);
    assert!(fixture.run("serve --help").out.contains("[default: 127.0.0.1:7878]"));
}

#[test]
fn a_token_guards_both_routes_and_stays_out_of_the_log() {
    let fixture = Fixture::new();
    fixture.write("token", "open-sesame\r\n");
    let server = fixture.start(&mut fixture.command("serve table.csv --listen 0.0.0.0:0 --token-file token"));
    assert_refused(server.send(&post(b"PLTQ")), 401, "needs a token");
    for wrong in [
        "Bearer open-sesamE",
        "Bearer open",
        "Bearer open-sesameopen-sesame",
        "Bearer ",
        "Digest open-sesame",
    ] {
        assert_refused(server.send(&get(&format!("authorization: {wrong}\r\n"))), 401, "wrong");
    }
    let query = format!("query {} --sum c1,c7", server.url());
    fixture.run(&query).failed_with("PRIVLIN_TOKEN");
    assert_eq!(fixture.run(&format!("{query} --token-file token")).succeeded().out, sums(&[1, 7]));
    Ran::of(fixture.command(&query).env("PRIVLIN_TOKEN", "open-sesame").spawn().unwrap()).succeeded();
    assert!(!fixture.read("server.log").contains("sesame"));
}

#[test]
fn the_servers_token_may_be_in_the_environment_and_a_doubtful_one_is_refused() {
    let fixture = Fixture::new();
    let serve = |words: &str, token: &str| {
        let mut command = fixture.command(&format!("serve {words} --listen 0"));
        command.env("PRIVLIN_TOKEN", token);
        command
    };
    let server = fixture.start(&mut serve("table.csv", "abc"));
    assert_refused(server.send(&get("")), 401, "needs a token");
    assert_eq!(response(server.send(&get("authorization: bearer abc\r\n"))).0, 200);
    for (words, token, cause) in [("", "", "empty"), ("", "a b", "one word"), ("--public", "abc", "drop one")]
    {
        Ran::of(serve(&format!("absent.csv {words}"), token).spawn().unwrap()).failed_with(cause);
    }
}

#[test]
fn a_web_page_cannot_read_a_server_that_has_no_token() {
    let fixture = Fixture::new();
    let server = fixture.serve("table.csv");
    let named = |host: &str| server.send(format!("GET /v1/info HTTP/1.1\r\nhost: {host}\r\n\r\n").as_bytes());
    for host in ["page.example:7878", "localhost.page.example", "127.0.0.1.page.example"] {
        assert_refused(named(host), 403, "localhost");
    }
    assert_refused(server.send(&get("origin: https://page.example\r\n")), 403, "localhost");
    assert_eq!(["LOCALHOST:1", "127.0.0.1", "[::1]:7878"].map(|host| response(named(host)).0), [200; 3]);
}

#[test]
fn a_taken_port_is_named() {
    let fixture = Fixture::new();
    let server = fixture.serve("table.csv");
    let address = format!("127.0.0.1:{}", server.port);
    fixture
        .run(&format!("serve table.csv --listen {address}"))
        .failed_with(&format!("cannot listen on {address}"));
}
