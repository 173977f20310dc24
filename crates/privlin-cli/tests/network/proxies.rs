//! What stands between client and server: proxies that the environment names, and those of the server's own.

use std::io::{self, Read, Write};
use std::net::{TcpListener, TcpStream};
use std::thread;
use std::time::Duration;

use flate2::{Compression, write::GzEncoder};

use crate::fixture::{Fixture, Ran, Server, body, rest, send, sums};
use crate::front::Front;

/// A SOCKS 5 proxy that leads to `server` whatever name it is given. Returns its port.
fn socks_before(server: &Server) -> u16 {
    let (listener, port) = (TcpListener::bind("127.0.0.1:0").unwrap(), server.port);
    let relay = move |mut near: TcpStream| -> io::Result<u64> {
        let mut take = |count: usize| -> io::Result<Vec<u8>> {
            let mut bytes = vec![0; count];
            near.read_exact(&mut bytes).map(|()| bytes)
        };
        let methods = take(2)?[1];
        take(methods.into())?;
        near.write_all(&[5, 0])?;
        let mut request = [0; 5 + "table.invalid".len() + 2];
        near.read_exact(&mut request)?;
        assert_eq!(&request[5..18], b"table.invalid");
        near.write_all(&[5, 0, 0, 1, 0, 0, 0, 0, 0, 0])?;
        let mut far = send(port, b"");
        let (mut from, mut to) = (near.try_clone()?, far.try_clone()?);
        thread::spawn(move || io::copy(&mut from, &mut to));
        io::copy(&mut far, &mut near)
    };
    let own_port = listener.local_addr().unwrap().port();
    thread::spawn(move || listener.incoming().flatten().for_each(|near| drop(relay(near))));
    own_port
}

#[test]
fn a_socks_proxy_is_used_and_one_that_does_not_parse_stops_the_command() {
    let fixture = Fixture::new();
    let server = fixture.serve("table.csv --public");
    let through = |proxy: &str| {
        Ran::of(
            fixture
                .command("query http://table.invalid --sum c1,c7")
                .env("ALL_PROXY", proxy)
                .spawn()
                .unwrap(),
        )
    };
    assert_eq!(
        through(&format!("socks5h://127.0.0.1:{}", socks_before(&server))).succeeded().out,
        sums(&[1, 7])
    );
    through("socks5h://127.0.0.1:port").failed_with("the proxy in ALL_PROXY cannot be used");
}

#[test]
fn an_http_proxy_gets_a_plain_request_itself_and_is_asked_for_a_tunnel_for_https() {
    let fixture = Fixture::new();
    fixture.write("token", "open-sesame");
    let server = fixture.serve("table.csv --token-file token");
    let port = server.port;
    let proxy = Front::start(move |request, out| match request.starts_with(b"CONNECT") {
        true => out.write_all(b"HTTP/1.1 403 Forbidden\r\n\r\n"),
        false => out.write_all(&rest(send(port, request))),
    });
    let through = |url: &str| {
        let mut command = fixture.command(&format!("query {url} --sum c1,c7 --token-file token"));
        command.env("ALL_PROXY", format!("http://me:p%40ss@127.0.0.1:{}", proxy.port));
        Ran::of(command.spawn().unwrap())
    };
    assert_eq!(through("http://table.invalid:7878").succeeded().out, sums(&[1, 7]));
    through("https://table.invalid").failed_with("403");

    let requests = proxy.requests();
    let expected = [
        ("GET http://table.invalid:7878/v2/info HTTP/1.1\r\n", "table.invalid:7878"),
        ("POST http://table.invalid:7878/v2/answer HTTP/1.1\r\n", "table.invalid:7878"),
        ("CONNECT table.invalid:443 HTTP/1.1\r\n", "table.invalid:443"),
    ];
    assert_eq!(requests.len(), expected.len());
    for (request, (first_line, host)) in requests.iter().zip(expected) {
        let request = String::from_utf8_lossy(request);
        assert!(request.starts_with(first_line), "{request}");
        assert!(request.contains(&format!("ost: {host}\r\n")), "{request}");
        assert!(request.contains("uthorization: Basic bWU6cEBzcw==\r\n"), "{request}");
        assert_eq!(request.contains("open-sesame"), !first_line.starts_with("CONNECT"));
    }
}

#[test]
fn a_proxy_that_drips_its_handshake_is_given_up() {
    let fixture = Fixture::new();
    let socks = [&[5, 0, 5, 0, 0, 3, 255][..], &[b'a'; 257]].concat();
    let tunnel = [&b"HTTP/1.1 200 OK\r\nx: "[..], &[b'a'; 257]].concat();
    for (scheme, reply) in [("socks5h", socks), ("http", tunnel)] {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let mut command = fixture.command("info https://table.invalid --timeout 0.5");
        command.env("ALL_PROXY", format!("{scheme}://{}", listener.local_addr().unwrap()));
        let client = command.spawn().unwrap();
        let (mut socket, _) = listener.accept().unwrap();
        let dripped = reply.iter().try_for_each(|&byte| {
            thread::sleep(Duration::from_millis(50));
            socket.write_all(&[byte])
        });
        assert!(dripped.is_err(), "the client waited for the end");
        Ran::of(client).failed_with("was silent");
    }
}

#[test]
fn gzipped_responses_are_read_and_other_encodings_are_named() {
    let fixture = Fixture::new();
    let server = fixture.serve("table.csv");
    let encoded = |name: &'static str| {
        let port = server.port;
        Front::of_version_1(move |request, out| {
            let mut encoder = GzEncoder::new(Vec::new(), Compression::fast());
            encoder.write_all(body(&rest(send(port, request))))?;
            let bytes = encoder.finish()?;
            write!(
                out,
                "HTTP/1.1 200 OK\r\ncontent-encoding: {name}\r\ncontent-length: {}\r\n\r\n",
                bytes.len()
            )?;
            out.write_all(&bytes)
        })
    };
    let query = |front: Front| fixture.run(&format!("query {} --sum c1,c7", front.url()));
    assert_eq!(query(encoded("gzip")).succeeded().out, sums(&[1, 7]));
    query(encoded("br")).failed_with("content encoding br");
}

#[test]
fn a_wait_that_the_server_asks_for_is_never_cut_short() {
    let fixture = Fixture::new();
    for wait in ["3600", "Fri, 01 Jan 2100 00:00:00 GMT"] {
        let busy =
            Front::start(move |_, out| write!(out, "HTTP/1.1 429 Busy\r\nretry-after: {wait}\r\n\r\n"));
        fixture.run(&format!("info {}", busy.url())).failed_with("asks for a wait of");
        assert_eq!(busy.requests().len(), 1);
    }
}

#[test]
fn a_response_that_trickles_or_inflates_to_nothing_is_given_up() {
    let fixture = Fixture::new();
    let gzip = b"HTTP/1.1 200 OK\r\ncontent-encoding: gzip\r\n\r\n\x1f\x8b\x08\0\0\0\0\0\0\0";
    let cases: [(&[u8], &str); 3] = [
        (b"HTTP/1.1 500 No\r\n\r\n", "status 500"),
        (b"HTTP/1.1 200 OK\r\n\r\n", "was silent"),
        (gzip, "was silent"),
    ];
    for (head, cause) in cases {
        let (ended, end) = std::sync::mpsc::channel();
        let front = Front::start(move |_, out| {
            out.write_all(head)?;
            let cut_off = (0..600).try_for_each(|_| {
                thread::sleep(Duration::from_millis(50));
                out.write_all(b"\0\0\0\xff\xff")
            });
            ended.send(cut_off.is_err()).map_err(io::Error::other)
        });
        fixture.run(&format!("info {} --timeout 0.5", front.url())).failed_with(cause);
        assert!(end.recv().unwrap(), "the client waited for the end");
    }
}
