//! `query` with several servers.

use privlin::fields::Goldilocks;
use privlin::wire::Request;
use privlin::{Answer, Matrix};

use crate::fixture::{COLUMNS, Fixture, ROWS, Ran, Server, body, rest, send, sums};
use crate::front::{Front, ok};

/// A server of version 1 that adds 1 to one entry of each answer, and seals it with a valid checksum.
fn liar(server: &Server) -> Front {
    let (port, table) = (server.port, server.table((COLUMNS, ROWS)));
    Front::of_version_1(move |request, out| {
        let response = rest(send(port, request));
        if request.starts_with(b"GET") {
            return out.write_all(&response);
        }
        let request = Request::<Goldilocks>::decode(body(request).to_vec(), table).unwrap();
        let mut rows: Matrix<Goldilocks> = request.decode_answer(body(&response)).unwrap().matrix();
        rows[(0, ROWS - 1)] += Goldilocks::from(1);
        out.write_all(&ok(&request.encode_answer(&Answer::new(rows).unwrap()).unwrap()))
    })
}

#[test]
fn neighbours_are_hidden_from_each_server_with_no_state_and_a_list_of_queries() {
    let fixture = Fixture::new();
    let servers = [(); 3].map(|()| fixture.serve("table.csv"));
    let old = Front::before_version_1(&servers[2], |_| {});
    let urls = format!("{} {} {}", servers[0].url(), servers[1].url(), old.url());
    for (flags, promise, rows) in
        [("", "no 2 of the 3 servers", 2), ("--collude 1", "none of the 3 servers", 1)]
    {
        let ran =
            fixture.run(&format!("query {urls} --sum c4,c5,c6 --show-query q.json {flags}")).succeeded();
        assert_eq!(ran.out, sums(&[4, 5, 6]));
        assert!(
            ran.err.contains(promise) && ran.err.contains("same host") && !ran.err.contains("neighbours")
        );
        let shown: Vec<serde_json::Value> = serde_json::from_str(&fixture.read("q.json")).unwrap();
        let shape = |query: &serde_json::Value| {
            ["messages", "rows"].map(|key| query["blocks"][0][key].as_array().unwrap().len())
        };
        assert_eq!(Vec::from_iter(shown.iter().map(shape)), [[COLUMNS, rows]; 3]);
    }
    assert!(!fixture.path("state").exists());
    assert_eq!(
        fixture.run("run table.csv --sum c4,c5,c6 --servers 3 --spare 1").succeeded().out,
        sums(&[4, 5, 6])
    );
}

#[test]
fn a_liar_with_valid_checksums_is_an_error_and_with_a_spare_is_outvoted_and_named() {
    let fixture = Fixture::new();
    let servers = [(); 3].map(|()| fixture.serve("table.csv"));
    let liar = liar(&servers[0]);
    let query =
        |words: &str| fixture.run(&format!("query {} {} {words} --sum c1,c7", liar.url(), servers[1].url()));
    query("--out z.csv").failed_with("a server is wrong");
    assert!(!fixture.path("z.csv").exists());
    let ran = query(&format!("{} --spare 1", servers[2].url())).succeeded();
    assert_eq!(ran.out, sums(&[1, 7]));
    assert!(ran.err.contains(&format!("servers:    {} is wrong", liar.url())), "{}", ran.err);
}

#[test]
fn a_spare_makes_up_for_a_server_that_is_down_and_its_share_goes_nowhere_else() {
    let fixture = Fixture::new();
    let server = fixture.serve("table.csv");
    let fronts = [(); 2].map(|()| Front::before(&server, |_| {}));
    let down = Front::before(&server, |response| *response = b"HTTP/1.1 500 No\r\n\r\n".to_vec());
    let query = format!("query {} {} {} --sum c1,c7", down.url(), fronts[0].url(), fronts[1].url());
    fixture.run(&query).failed_with(&format!("{} is down", down.url()));
    let ran = fixture.run(&format!("{query} --spare 1")).succeeded();
    assert!(ran.out == sums(&[1, 7]) && ran.err.contains(&format!("{} is down", down.url())), "{ran:?}");
    let mut queries = [&down, &fronts[0], &fronts[1]].map(Front::queries).concat();
    queries.sort();
    queries.dedup();
    assert_eq!(queries.len(), 6);
}

#[test]
fn each_server_gets_its_own_token_and_no_other() {
    let fixture = Fixture::new();
    let tokens = ["first-token", "second-token"];
    let servers = tokens.map(|token| {
        fixture.write(token, token);
        fixture.serve(&format!("table.csv --token-file {token}"))
    });
    let (fronts, open) =
        (servers.each_ref().map(|server| Front::before(server, |_| {})), fixture.serve("table.csv"));
    let query = format!("query {} {} {} --sum c1,c7", fronts[0].url(), open.url(), fronts[1].url());
    fixture.run(&format!("{query} --token-file first-token")).failed_with("each server has its own");
    fixture
        .run(&format!("{query} --token-file first-token --token-file none --token-file second-token"))
        .succeeded();
    let with_variable = |words| Ran::of(fixture.command(&query).env("PRIVLIN_TOKEN", words).spawn().unwrap());
    with_variable("first-token").failed_with("each server has its own");
    with_variable("first-token none second-token").succeeded();
    for (front, own) in fronts.iter().zip(tokens) {
        let heard = String::from_utf8_lossy(&front.requests().concat()).into_owned();
        assert_eq!(tokens.map(|token| heard.contains(token)), tokens.map(|token| token == own));
    }
}

#[test]
fn arguments_that_cannot_be_private_are_refused_before_any_server_hears_anything() {
    let fixture = Fixture::new();
    let fronts = [(); 2].map(|()| Front::start(|_, _| Ok(())));
    let [a, b] = fronts.each_ref().map(Front::url);
    for (words, cause) in [
        (format!("{a} {b} localhost:{}/", fronts[0].port), "given twice"),
        (format!("{a} {b} --spare 1"), "too few"),
        (format!("{a} {b} --collude 2"), "too few"),
        (format!("{a} {b} --collude 0"), "too few"),
        (format!("{a} --collude 1"), "--collude does not apply"),
    ] {
        fixture.run(&format!("query {words} --sum c1")).failed_with(cause);
    }
    assert!(fronts.iter().all(|front| front.requests().is_empty()));
}
