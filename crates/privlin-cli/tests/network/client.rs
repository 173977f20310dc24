//! The client, against servers that fail or misbehave.

use std::net::TcpListener;

use crate::fixture::{Fixture, Ran, body, rest, send, sums};
use crate::front::{Front, ok, unchunked};

#[test]
fn requests_have_the_same_form_for_any_names_even_unknown_ones() {
    let fixture = Fixture::new();
    let server = fixture.serve("table.csv");
    let seen = ["c0,c1,c2", "c24,C9,c13", "c5,c6,salary"].map(|names| {
        let front = Front::before(&server, |_| {});
        let ran = fixture.run(&format!("query {} --sum {names}", front.url()));
        assert_eq!(ran.code == Some(1) && ran.err.contains("salary"), names.ends_with("salary"), "{ran:?}");
        let head =
            |request: &Vec<u8>| String::from_utf8(request[..request.len() - body(request).len()].into());
        let heads = front.requests().iter().map(head).collect::<Result<Vec<_>, _>>().unwrap();
        heads.concat().replace(&format!(":{}", front.port), "")
    });
    assert!(seen[0].starts_with("GET /v2/info") && seen[0].contains("POST /v2/answer"));
    assert!(seen.iter().all(|heads| *heads == seen[0]), "{seen:?}");
}

#[test]
fn a_busy_server_and_a_broken_answer_get_the_same_bytes_again() {
    let fixture = Fixture::new();
    let (server, mut attempt) = (fixture.serve("table.csv"), 0);
    let front = Front::before(&server, move |response| {
        attempt += 1;
        match attempt {
            1 => *response = b"HTTP/1.1 503 Busy\r\ncontent-length: 0\r\n\r\n".to_vec(),
            2 => response.truncate(response.len() - 9),
            _ => {}
        }
    });
    assert_eq!(fixture.run(&format!("query {} --sum c1,c7", front.url())).succeeded().out, sums(&[1, 7]));
    let queries = front.queries();
    assert!(queries.len() == 3 && queries.iter().all(|query| *query == queries[0]));
}

#[test]
fn damage_to_any_row_is_an_error_that_names_it_and_is_not_retried() {
    type Edit = fn(&mut Vec<u8>);
    let fixture = Fixture::new();
    let server = fixture.serve("table.csv");
    let edits: [(Edit, &str); 7] = [
        (|answer| answer[56] ^= 1, "damaged"),
        (|answer| *answer.iter_mut().nth_back(15).unwrap() ^= 1, "damaged"),
        (|answer| answer[56..64].fill(0xff), "not below the modulus"),
        (|answer| answer[40] ^= 1, "different query"),
        (|answer| answer[8] ^= 1, "different field"),
        (|answer| answer.truncate(100), "bytes are missing"),
        (|answer| answer.extend([0; 3]), "3 trailing bytes"),
    ];
    let packed_edits: [(Edit, &str); 5] = [
        (|answer| answer[100] ^= 1, "answer cannot be used"),
        (|answer| *answer.iter_mut().nth_back(12).unwrap() ^= 1, "answer cannot be used"),
        (|answer| answer[8] ^= 1, "different query"),
        (|answer| answer.truncate(100), "bytes are missing"),
        (|answer| answer.extend([0; 3]), "3 trailing bytes"),
    ];
    let cases = edits.map(|case| (1, case)).into_iter().chain(packed_edits.map(|case| (2, case)));
    for (version, (edit, cause)) in cases {
        let edit = move |response: &mut Vec<u8>| {
            let mut answer = unchunked(response);
            edit(&mut answer);
            *response = ok(&answer);
        };
        let front =
            if version == 1 { Front::before_version_1(&server, edit) } else { Front::before(&server, edit) };
        fixture.run(&format!("query {} --sum c1,c7 --out z.csv", front.url())).failed_with(cause);
        assert!(front.queries().len() == 1 && !fixture.path("z.csv").exists());
    }
}

#[test]
fn a_response_without_end_is_read_only_so_far() {
    let fixture = Fixture::new();
    let server = fixture.serve("table.csv");
    for (method, cause) in [("GET", "the limit is 100000"), ("POST", "trailing bytes")] {
        let port = server.port;
        let front = Front::start(move |request, out| {
            let response = rest(send(port, request));
            if !request.starts_with(method.as_bytes()) {
                return out.write_all(&response);
            }
            out.write_all(b"HTTP/1.1 200 OK\r\ncontent-length: 1000000000000000\r\n\r\n")?;
            out.write_all(&unchunked(&response))?;
            (0..10_000).try_for_each(|_| out.write_all(&[b' '; 10_000]))
        });
        fixture.run(&format!("query {} --sum c1,c7 --max-download 100000", front.url())).failed_with(cause);
    }
    fixture
        .run(&format!("query {} --sum c1,c7 --max-download 750", server.url()))
        .failed_with("the answer takes");
}

#[test]
fn other_servers_silence_and_absence_each_get_their_own_words() {
    let fixture = Fixture::new();
    let page = Front::start(|_, out| out.write_all(&ok(b"<html>")));
    fixture.run(&format!("info {}", page.url())).failed_with("description of a privlin table");
    let rude = Front::start(|_, out| out.write_all(b"HTTP/1.1 500 No\r\n\r\n\x1b[2Jgo away"));
    assert!(!fixture.run(&format!("info {}", rude.url())).failed_with("go away").err.contains('\x1b'));

    let silent = TcpListener::bind("127.0.0.1:0").unwrap();
    fixture.run(&format!("info {} --timeout 0.2", silent.local_addr().unwrap())).failed_with("was silent");
    // A port that this test holds, as the near end of a connection, and on which nothing listens.
    let held = send(silent.local_addr().unwrap().port(), b"");
    fixture.run(&format!("info {}", held.local_addr().unwrap())).failed_with("cannot connect");
}

#[test]
fn neither_a_redirect_nor_a_proxy_gets_the_token() {
    let fixture = Fixture::new();
    let other = Front::start(|_, _| Ok(()));
    let redirect =
        format!("HTTP/1.1 307 Moved\r\nlocation: {}/v1/info\r\ncontent-length: 0\r\n\r\n", other.url());
    let front = Front::start(move |_, out| out.write_all(redirect.as_bytes()));
    let mut command = fixture.command(&format!("info {}", front.url()));
    command.env("PRIVLIN_TOKEN", "secret").envs(["ALL_PROXY", "http_proxy"].map(|name| (name, other.url())));
    Ran::of(command.spawn().unwrap()).failed_with("redirects are not followed");
    assert_eq!((front.requests().len(), other.requests().len()), (1, 0));
}

#[test]
fn local_faults_show_before_the_server_hears_anything() {
    let fixture = Fixture::new();
    let front = Front::start(|_, _| Ok(()));
    let query = |words: &str| fixture.run(&format!("query {} {words}", front.url()));
    query("--weights absent.csv").failed_with("absent.csv");
    query("--sum c1 --out absent/z.csv").failed_with("cannot write");
    query("--sum c1 --ca-file table.csv").failed_with("PEM");
    fixture.write("state/sets/1.names", "scribble");
    query("--sum c1").failed_with("1.names is damaged");
    assert!(front.requests().is_empty());
}
