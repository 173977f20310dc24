//! `query --encrypt`, and the server's route for it.

use std::io::Write;
use std::net::Shutdown;

use crate::fixture::{Fixture, assert_refused, body, rest, sums};
use crate::front::Front;

/// Writes a table of bytes that no packing shrinks, and for which encryption takes fewer bytes.
fn write_large_table(fixture: &Fixture, columns: usize, rows: usize) -> Vec<u8> {
    let header = format!("{{'descr': '|u1', 'fortran_order': False, 'shape': ({rows}, {columns}), }}");
    let cells =
        Vec::from_iter((0..(rows * columns) as u64).map(|at| (at.wrapping_mul(0x9e37_79b9) >> 13) as u8));
    fixture.write(
        "large.npy",
        [b"\x93NUMPY\x01\0\x76\0", format!("{header:117}\n").as_bytes(), &cells].concat(),
    );
    cells
}

fn post(body: &[u8]) -> Vec<u8> {
    let head =
        format!("POST /v2/encrypted HTTP/1.1\r\nhost: localhost\r\ncontent-length: {}\r\n\r\n", body.len());
    [head.as_bytes(), body].concat()
}

/// The bytes of an encrypted query for the server's table, from a dry run.
fn request(fixture: &Fixture, url: &str, weights: &str) -> Vec<u8> {
    fixture.run(&format!("query {url} {weights} --always-encrypt --dry-run --show-query q.json")).succeeded();
    let shown: serde_json::Value = serde_json::from_str(&fixture.read("q.json")).unwrap();
    let hex = shown["encrypted"].as_str().unwrap();
    (0..hex.len()).step_by(2).map(|at| u8::from_str_radix(&hex[at..at + 2], 16).unwrap()).collect()
}

#[test]
fn neighbours_are_hidden_with_no_warning_and_no_state_and_a_dry_run_lists_the_ways() {
    let fixture = Fixture::new();
    let cells = write_large_table(&fixture, 500, 1000);
    let server = fixture.serve("large.npy");
    let query =
        |flags: &str| fixture.run(&format!("query {} --sum 4,5,6,7 {flags}", server.url())).succeeded();

    let ran = query("--encrypt --strict");
    let sum = |row: &[u8]| format!("{}\n", row[3..7].iter().map(|&cell| u32::from(cell)).sum::<u32>());
    assert_eq!(ran.out, format!("sum\n{}", String::from_iter(cells.chunks(500).map(sum))));
    assert!(ran.err.contains("the weights are encrypted") && !ran.err.contains("warning"), "{}", ran.err);
    assert!(!fixture.path("state").exists());

    let dry = query("--dry-run").err;
    for words in
        ["at a glance. --encrypt hides", "sets (by default)", "encrypted (--encrypt)", "whole (--whole)"]
    {
        assert!(dry.contains(words), "{words} is not in {dry}");
    }
    let small = fixture.run("run table.csv --sum c4,c5,c6 --encrypt").succeeded();
    assert!(small.out == sums(&[4, 5, 6]) && small.err.contains("fewer bytes than an encrypted query"));
}

#[test]
fn a_server_that_cannot_or_will_not_gets_no_other_query() {
    let fixture = Fixture::new();
    let (off, on) = (fixture.serve("table.csv --no-encrypt"), fixture.serve("table.csv"));
    assert_refused(off.send(&post(b"PLEQ")), 404, "privlin server");
    let query = |front: &Front| fixture.run(&format!("query {} --sum c1,c7 --always-encrypt", front.url()));
    for front in [Front::before(&off, |_| {}), Front::before_version_1(&on, |_| {})] {
        query(&front).failed_with("--whole");
        assert!(front.queries().is_empty());
    }

    let refusing = Front::before(&on, |response| *response = b"HTTP/1.1 404 No\r\n\r\n".to_vec());
    query(&refusing).failed_with("--whole");
    assert_eq!(refusing.queries().len(), 1);
    let dropping = Front::before(&on, |response| response.truncate(1000));
    query(&dropping).failed_with("broke off");
    let queries = dropping.queries();
    assert!(
        queries.len() == 4 && queries.iter().all(|query| *query == queries[0] && query.starts_with(b"PLEQ"))
    );
}

#[test]
fn a_request_beyond_the_stated_limits_or_for_another_table_is_refused() {
    let fixture = Fixture::new();
    let server = fixture.serve("table.csv");
    let good = request(&fixture, &server.url(), "--sum c1");
    assert!(rest(server.send(&post(&good))).starts_with(b"HTTP/1.1 200"));
    assert_refused(server.send(&post(&good[..good.len() - 1])), 400, "cut short");
    assert_refused(fixture.serve("table.csv --text c24").send(&post(&good)), 409, "another table");

    // A client that ignores the limit in the listing. The fingerprint is at byte 24, and the checksum at the end.
    let limited = fixture.serve("table.csv --max-encrypted-work 1000");
    fixture
        .run(&format!("query {} --sum c1 --always-encrypt", limited.url()))
        .failed_with("the limit is 1000");
    let mut listing = Vec::new();
    let response = rest(limited.send(b"GET /v2/info HTTP/1.1\r\nhost: localhost\r\n\r\n"));
    let mut inflater = flate2::write::GzDecoder::new(&mut listing);
    inflater.write_all(body(&response)).and_then(|()| inflater.finish()).unwrap();
    let mut greedy = good;
    greedy[24..32].copy_from_slice(&privlin::wire::checksum(&listing).to_le_bytes());
    assert_refused(limited.send(&post(&greedy)), 422, "--max-encrypted-work");
}

#[test]
fn a_client_that_leaves_frees_its_place_long_before_the_answer_would_be_ready() {
    let fixture = Fixture::new();
    write_large_table(&fixture, 2000, 1000);
    let server = fixture.serve("large.npy --max-answers 1");
    // So many outputs take the server most of a minute.
    let header: String = (0..400).map(|at| format!(",o{at}")).collect();
    fixture.write("many.csv", format!("column{header}\n1{}\n", ",1".repeat(400)));
    let slow = request(&fixture, &server.url(), "--weights many.csv");

    let leaving = server.send(&post(&slow));
    leaving.shutdown(Shutdown::Write).unwrap();
    assert_refused(leaving, 408, "gives up an encrypted query");
    fixture.run(&format!("query {} --sum 1,9", server.url())).succeeded();
}
