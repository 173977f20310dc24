//! Servers that try to hold the client, or to send it more than its limit.

use std::io::{self, BufRead, BufReader, Write};
use std::net::{TcpListener, TcpStream};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::thread::{self, JoinHandle};
use std::time::Duration;

use flate2::{Compression, write::GzEncoder};
use privlin::fields::Goldilocks;
use privlin::{Block, Dataset, Query};
use privlin_http::{Client, Error, Result, Service};

const CHUNKED: &[u8] = b"HTTP/1.1 200 OK\r\ntransfer-encoding: chunked\r\n\r\n";
const GZIPPED: &[u8] = b"HTTP/1.1 200 OK\r\ncontent-encoding: gzip\r\n\r\n";
/// Far more than the sockets' buffers hold, so a server that can send it all was read to the end.
const FLOOD: usize = 64 << 20;

/// A server for one connection, and how its script ended.
fn scripted(
    scheme: &str,
    script: impl FnOnce(TcpStream, TcpListener) -> io::Result<()> + Send + 'static,
) -> (Client, JoinHandle<io::Result<()>>) {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let client = Client::new(&format!("{scheme}://{}", listener.local_addr().unwrap())).unwrap();
    (client, thread::spawn(move || script(listener.accept()?.0, listener)))
}

fn read_head(socket: &TcpStream) -> io::Result<()> {
    for line in BufReader::new(socket).lines() {
        if line?.is_empty() {
            break;
        }
    }
    Ok(())
}

fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = GzEncoder::new(Vec::new(), Compression::fast());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

/// The description of a bare dataset of `messages` messages, each of one element.
fn description(messages: usize) -> Vec<u8> {
    let service = Service::from(Dataset::<Goldilocks>::zeros(messages, 1).unwrap());
    service.published(1).unwrap().to_vec()
}

fn messages(client: Client) -> Result<usize> {
    Ok(client.dataset::<Goldilocks>()?.messages())
}

/// The error of a client that is sent `start`, and then `unit` over and over.
fn flooded(start: &[u8], unit: &[u8], max_download: Option<u64>) -> String {
    let start = start.to_vec();
    let batch = unit.repeat(1 + (64 << 10) / unit.len());
    let (client, server) = scripted("http", move |mut socket, _| {
        read_head(&socket)?;
        socket.write_all(&start)?;
        (0..FLOOD / batch.len()).try_for_each(|_| socket.write_all(&batch))
    });
    let error = messages(client.max_download(max_download)).unwrap_err().to_string();
    assert!(server.join().unwrap().is_err(), "the client read it all: {error}");
    error
}

#[test]
fn bytes_without_content_end_the_request_under_any_limit() {
    let cases = [
        ([CHUNKED, b"0\r\n"].concat(), b"x: y\r\n".to_vec()),
        (GZIPPED.to_vec(), gzip(b"")),
        ([GZIPPED, &gzip(b"{")].concat(), vec![0]),
        ([GZIPPED, &gzip(b"")[..10]].concat(), b"\0\0\0\xff\xff".to_vec()),
    ];
    for (start, unit) in cases {
        let error = flooded(&start, &unit, None);
        assert!(error.contains("headers or padding"), "{error}");
        let error = flooded(&start, &unit, Some(100_000));
        assert!(error.contains("the limit is 100000"), "{error}");
    }
}

/// The pauses keep each batch below the size of a head, which has a limit of its own.
#[test]
fn interim_responses_without_end_are_read_only_so_far() {
    let (client, server) = scripted("http", |mut socket, _| {
        let batch = b"HTTP/1.1 100 Continue\r\n\r\nHTTP/1.1 103 Early Hints\r\n\r\n".repeat(100);
        (0..2000).try_for_each(|_| {
            thread::sleep(Duration::from_millis(10));
            socket.write_all(&batch)
        })
    });
    assert!(matches!(messages(client), Err(Error::Connect { .. })));
    assert!(server.join().unwrap().is_err(), "the client read it all");
}

#[test]
fn framing_counts_against_the_limit() {
    let error = flooded(CHUNKED, b"1;extension=padding\r\n \r\n", Some(1_000_000));
    let bytes: u64 = error.split(' ').find_map(|word| word.parse().ok()).unwrap();
    assert!(error.contains("the limit is 1000000") && bytes > 1_000_001 && bytes < 1_600_000, "{error}");
}

#[test]
fn a_line_or_a_refusal_without_end_is_read_only_so_far() {
    assert!(flooded(b"HTTP/1.1 200 OK\r\nx: ", b"y", None).contains("header is too big"));
    assert!(flooded(&[CHUNKED, b"1;"].concat(), b"y", None).contains("cannot connect"));
    let refusal = b"HTTP/1.1 500 No\r\ntransfer-encoding: chunked\r\n\r\n2\r\nno\r\n0\r\n";
    assert!(flooded(refusal, b"x: y\r\n", None).contains("status 500: no"));
}

#[test]
fn tiny_chunks_and_padded_gzip_are_read_but_other_trailing_bytes_are_not() {
    let json = [description(3), vec![b' '; 100_000]].concat();
    let chunks: Vec<u8> = json.iter().flat_map(|&byte| [b'1', b'\r', b'\n', byte, b'\r', b'\n']).collect();
    for (response, expected) in [
        ([CHUNKED, &chunks, b"0\r\nx: y\r\n\r\n"].concat(), Some(3)),
        ([GZIPPED, &gzip(&json), &[0; 10_240]].concat(), Some(3)),
        ([GZIPPED, &gzip(&json), &[0; 10_240], b"and other bytes"].concat(), None),
    ] {
        let (client, _) = scripted("http", move |mut socket, _| {
            read_head(&socket)?;
            socket.write_all(&response)
        });
        assert_eq!(messages(client).ok(), expected);
    }
}

#[test]
fn a_drip_is_given_up_in_every_phase() {
    let tls_record = b"\x16\x03\x03\x30\x00".to_vec();
    let cases: [(&str, Vec<u8>, &[u8]); 5] = [
        ("https", tls_record, b"\x02"),
        ("http", b"HTTP/1.1 200 OK\r\nx: ".to_vec(), b"y"),
        ("http", Vec::new(), b"HTTP/1.1 102 Processing\r\n\r\n"),
        ("http", [CHUNKED, b"1;"].concat(), b"y"),
        ("http", [CHUNKED, b"0\r\n"].concat(), b"x: y\r\n"),
    ];
    for (scheme, start, drop) in cases {
        let (client, server) = scripted(scheme, move |mut socket, _| {
            socket.write_all(&start)?;
            (0..1500).try_for_each(|_| {
                thread::sleep(Duration::from_millis(20));
                socket.write_all(drop)
            })
        });
        let error = messages(client.timeout(Duration::from_millis(200))).unwrap_err();
        assert!(matches!(error, Error::Timeout { .. }), "{error}");
        assert!(server.join().unwrap().is_err(), "the client waited for the end");
    }
}

#[test]
fn an_upload_that_is_read_at_a_drip_is_given_up() {
    const MESSAGES: usize = 1 << 16;
    let (done, is_done) = std::sync::mpsc::channel::<()>();
    let (client, server) = scripted("http", move |mut socket, listener| {
        read_head(&socket)?;
        socket.write_all(&[b"HTTP/1.1 200 OK\r\n\r\n", &description(MESSAGES)[..]].concat())?;
        drop(socket);
        let (mut socket, _) = listener.accept()?;
        socket.write_all(b"HTTP/1.1 100 Continue\r\n\r\n")?;
        for _ in 0..1500 {
            if is_done.recv_timeout(Duration::from_millis(20)).is_ok() {
                return Ok(());
            }
            io::Read::read_exact(&mut socket, &mut [0; 100])?;
        }
        Err(io::Error::other("the client waited for the end"))
    });
    let remote = client.timeout(Duration::from_secs(1)).dataset::<Goldilocks>().unwrap();
    let all: Vec<usize> = (0..MESSAGES).collect();
    let query = Query::new(MESSAGES, vec![Block::whole(&all).unwrap(); 32]).unwrap();
    let error = remote.answer(&query).unwrap_err();
    assert!(matches!(error, Error::Timeout { .. }), "{error}");
    done.send(()).unwrap();
    server.join().unwrap().unwrap();
}

#[test]
fn a_stop_ends_a_silence_and_a_pause_and_nothing_more_is_sent() {
    let busy = b"HTTP/1.1 503 Busy\r\nretry-after: 100\r\ncontent-length: 0\r\n\r\n";
    for start in [&b""[..], CHUNKED, b"HTTP/1.1 500 No\r\n\r\n", busy] {
        let flag = Arc::new(AtomicBool::new(false));
        let stop = Arc::clone(&flag);
        let (client, server) = scripted("http", move |mut socket, _| {
            read_head(&socket)?;
            socket.write_all(start)?;
            thread::sleep(Duration::from_millis(100));
            stop.store(true, Ordering::Relaxed);
            socket.set_read_timeout(Some(Duration::from_secs(30)))?;
            read_head(&socket)
        });
        let client = client.stop_on(flag);
        assert!(matches!(messages(client.clone()), Err(Error::Cancelled)));
        let hung_up = server.join().unwrap();
        assert!(!hung_up.is_err_and(|error| error.kind() == io::ErrorKind::WouldBlock));
        assert!(matches!(messages(client), Err(Error::Cancelled)));
    }
}
