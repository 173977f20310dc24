//! A server that goes away in mid-answer.

use std::fs;
use std::io::{self, Read};
use std::sync::mpsc;

use crate::fixture::{Fixture, Ran, send};
use crate::front::Front;

#[test]
fn a_server_killed_in_mid_answer_leaves_an_error_and_no_file() {
    let fixture = Fixture::with_big_table();
    fs::create_dir(fixture.path("out")).unwrap();
    fixture.write("w.csv", "name,a,b,c,d\n1,1,0,0,0\n2,0,1,0,0\n3,0,0,1,0\n4,0,0,0,1\n");
    let mut server = Some(fixture.serve("big.npy"));
    let (killed, kill) = mpsc::channel();
    // It holds the answer back after 100 kB, so that the kill comes while the server still has most of it to send.
    let front = Front::of_version_1(move |request, out| {
        let Some(running) = &server else { return Ok(()) };
        let mut response = send(running.port, request);
        io::copy(&mut (&mut response).take(100_000), out)?;
        if request.starts_with(b"POST") {
            server = None;
            killed.send(()).unwrap();
        }
        io::copy(&mut response, out).map(drop)
    });
    let client = fixture.command(&format!("query {} --weights w.csv --out out/z.csv", front.url())).spawn();
    Ran::of(client.unwrap()).failed_with("broke off");
    assert!(kill.try_recv().is_ok());
    assert_eq!(fs::read_dir(fixture.path("out")).unwrap().count(), 0);
}

#[cfg(unix)]
mod signals {
    use std::net::TcpStream;
    use std::thread;
    use std::time::Duration;

    use crate::fixture::{BIG, Fixture, Server, assert_refused, body, long_query, rest};

    /// Sends SIGTERM, and waits until the server takes no more connections.
    fn begin_to_stop(server: &Server) {
        server.terminate();
        assert!((0..3000).any(|_| {
            thread::sleep(Duration::from_millis(10));
            TcpStream::connect(("127.0.0.1", server.port)).is_err()
        }));
    }

    #[test]
    fn sigterm_finishes_a_running_answer_and_does_not_wait_for_a_silent_client() {
        let fixture = Fixture::with_big_table();
        let mut server = fixture.serve("big.npy --idle-timeout 1000");
        let (silent, query) = (server.send(b"GET /"), long_query(server.table(BIG)));
        let download = server.start_download();
        begin_to_stop(&server);
        assert_refused(silent, 408, "stopping");
        assert_eq!(query.decode_answer(body(&rest(download))).unwrap().rows(), 24);
        assert!(server.child.wait().unwrap().success());
    }

    #[test]
    fn a_second_signal_stops_the_server_at_once() {
        let fixture = Fixture::with_big_table();
        let mut server = fixture.serve("big.npy --idle-timeout 60");
        let _download = server.start_download();
        begin_to_stop(&server);
        server.terminate();
        assert!(server.child.wait().unwrap().success());
        assert!(!fixture.read("server.log").contains("/v1/answer"), "it waited for the idle limit");
    }
}
