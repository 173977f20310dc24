//! Bad requests, and each limit.

use std::io::{Read, Write};
use std::net::Shutdown;
use std::thread;
use std::time::Duration;

use privlin::fields::Goldilocks;
use privlin::wire::{Request, TableId};
use privlin::{Block, Matrix, Query};

use crate::fixture::{
    BIG, COLUMNS, Fixture, ROWS, assert_refused, get, long_query, post, post_head, response, rest, whole,
};

#[test]
fn a_bad_request_gets_its_status_and_cause() {
    let fixture = Fixture::new();
    let server = fixture.serve("table.csv");
    let good = whole(COLUMNS, &[&[3]], server.table((COLUMNS, ROWS))).bytes().to_vec();
    let other = whole(COLUMNS, &[&[3]], TableId::new(COLUMNS, ROWS, b"other"));
    for (request, status, cause) in [
        (post(b"{}"), 400, "not a privlin query"),
        (post(&good[..good.len() - 1]), 400, "bytes are missing"),
        (post(&[&good[..], b"!"].concat()), 400, "1 trailing bytes"),
        (post(other.bytes()), 409, "different table"),
        (post_head(1 << 60), 413, "--max-query-bytes"),
        (b"GET /v1/answer HTTP/1.1\r\n\r\n".to_vec(), 405, "POST"),
        (b"GET / HTTP/1.1\r\n\r\n".to_vec(), 404, "/v1/info"),
        (b"\x16\x03\x01 hello\r\n\r\n".to_vec(), 400, ""),
    ] {
        assert_refused(server.send(&request), status, cause);
    }
    let cut = server.send(&[&post_head(100), &good[..50]].concat());
    cut.shutdown(Shutdown::Write).unwrap();
    assert_refused(cut, 400, "truncated after 50");
    assert_eq!(response(server.send(&post(&good))).0, 200);
}

#[test]
fn the_limits_on_bytes_and_work_are_exact_and_reach_the_user() {
    let fixture = Fixture::new();
    let server = fixture.serve("table.csv --max-query-bytes 84 --max-work 60");
    let ask = |set: &[usize]| whole(COLUMNS, &[set], server.table((COLUMNS, ROWS))).bytes().to_vec();
    assert_eq!(response(server.send(&post(&ask(&[0, 1])))).0, 200);
    assert_refused(server.send(&post(&ask(&[0, 1, 2]))), 422, "90 multiply-adds, and the limit is 60");
    assert_refused(server.send(&post(&ask(&[0, 1, 2, 3]))), 413, "88 bytes, and the limit is 84");
    // The whole body is sent before the response is read, as a simple client does.
    assert_refused(server.send(&post(&vec![0; 8 << 20])), 413, "limit is 84");
    fixture.run(&format!("query {} --sum c1,c7", server.url())).failed_with("--max-query-bytes");

    let chunked = |body: &[u8]| {
        let mut request = b"POST /v1/answer HTTP/1.1\r\ntransfer-encoding: chunked\r\n\r\n".to_vec();
        for chunk in body.chunks(10).chain([&[][..]]) {
            request.extend([format!("{:x}\r\n", chunk.len()).as_bytes(), chunk, b"\r\n"].concat());
        }
        response(server.send(&request)).0
    };
    assert_eq!([chunked(&ask(&[0, 1])), chunked(&ask(&[0, 1, 2, 3]))], [200, 413]);
}

#[test]
fn by_default_more_work_than_any_stored_sets_can_ask_for_is_refused() {
    let fixture = Fixture::with_big_table();
    let server = fixture.serve("big.npy");
    let table = server.table(BIG);
    let most = long_query(table);
    let sets: Vec<&[usize]> =
        most.query().blocks().iter().map(|block| block.messages()).chain([&[0][..]]).collect();
    assert_refused(server.send(&post(whole(BIG.0, &sets, table).bytes())), 422, "limit is 3600000");
}

#[test]
fn a_client_that_stalls_or_trickles_at_any_stage_is_dropped() {
    let fixture = Fixture::with_big_table();
    let server = fixture.serve("big.npy --idle-timeout 0.5");
    let download = server.start_download();
    let stalled = [&b""[..], b"GET /v1/in", &post_head(100)].map(|start| server.send(start));
    let mut trickle = server.send(&post_head(10_000));
    let reader = trickle.try_clone().unwrap();
    thread::spawn(move || {
        while trickle.write_all(b"x").is_ok() {
            thread::sleep(Duration::from_millis(50));
        }
    });
    stalled.into_iter().chain([reader]).for_each(|stream| assert_refused(stream, 408, "--idle-timeout"));
    let dropped = (0..600).any(|_| {
        thread::sleep(Duration::from_millis(50));
        fixture.read("server.log").contains("/v1/answer 200")
    });
    assert!(dropped && (rest(download).len() as u64) < long_query(server.table(BIG)).answer_len());
}

#[test]
fn a_client_that_keeps_reading_keeps_its_place_and_the_next_is_told_to_wait() {
    let fixture = Fixture::with_big_table();
    thread::scope(|scope| {
        for limit in ["--max-answers", "--max-connections"] {
            let server = fixture.serve(&format!("big.npy {limit} 1"));
            scope.spawn(move || {
                let query = long_query(server.table(BIG));
                let (mut download, mut read) = (server.start_download(), 0);
                let second = server.send(&post(query.bytes()));
                let refused = thread::spawn(move || assert_refused(second, 503, limit));
                while !refused.is_finished() {
                    read += download.read(&mut [0; 64 << 10]).unwrap();
                    thread::sleep(Duration::from_millis(10));
                }
                refused.join().unwrap();
                assert!((read + rest(download).len()) as u64 > query.answer_len());
                assert_eq!(response(server.send(&get(""))).0, 200);
            });
        }
    });
}

#[test]
fn a_slow_and_steady_reader_is_not_cut_off() {
    let fixture = Fixture::with_big_table();
    let server = fixture.serve("big.npy --idle-timeout 0.5");
    let (query, mut download) = (long_query(server.table(BIG)), server.start_download());
    // 40 KiB in each 0.5 s, until several times what the sockets hold has passed.
    for _ in 0..60 {
        download.read_exact(&mut [0; 8 << 10]).unwrap();
        thread::sleep(Duration::from_millis(100));
    }
    assert!((60 * (8 << 10) + rest(download).len()) as u64 > query.answer_len());
}

#[test]
fn a_query_that_would_swell_in_memory_is_refused_with_its_limit() {
    let fixture = Fixture::new();
    let server = fixture.serve("table.csv --max-query-bytes 700000");
    let block =
        |weight: u64| Block::new(&[0, 1], &Matrix::<Goldilocks>::from_rows([[1, weight]]).unwrap()).unwrap();
    let query = Query::new(COLUMNS, (0..20_000).map(block).collect()).unwrap();
    let request = Request::new(query, server.table((COLUMNS, ROWS))).unwrap();
    assert_refused(server.send(&post(request.bytes())), 413, "bytes of memory");
}
