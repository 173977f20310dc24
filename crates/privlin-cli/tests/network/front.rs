//! A scripted server on loopback, which records its requests and may pass them on to a real one.

use std::io::{self, BufRead, BufReader, Read, Write};
use std::net::{TcpListener, TcpStream};
use std::sync::{Arc, Mutex};
use std::thread;

use crate::fixture::{Server, body, rest, send};

pub struct Front {
    pub port: u16,
    requests: Arc<Mutex<Vec<Vec<u8>>>>,
}

impl Front {
    /// `reply` gets each request, and writes the response.
    pub fn start(reply: impl FnMut(&[u8], &mut dyn Write) -> io::Result<()> + Send + 'static) -> Self {
        Self::over(|socket| socket, reply)
    }

    /// As `start`, through a layer such as TLS.
    pub fn over<S: Read + Write>(
        layer: impl Fn(TcpStream) -> S + Send + 'static,
        mut reply: impl FnMut(&[u8], &mut dyn Write) -> io::Result<()> + Send + 'static,
    ) -> Self {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let front = Self { port: listener.local_addr().unwrap().port(), requests: Arc::default() };
        let requests = Arc::clone(&front.requests);
        thread::spawn(move || {
            for mut stream in listener.incoming().flatten().map(layer) {
                let Ok(request) = read_request(&mut stream) else { continue };
                requests.lock().unwrap().push(request.clone());
                let _ = reply(&request, &mut stream).and_then(|()| stream.flush());
            }
        });
        front
    }

    /// As `start`, for a server that does not know the routes of version 2.
    pub fn of_version_1(
        mut reply: impl FnMut(&[u8], &mut dyn Write) -> io::Result<()> + Send + 'static,
    ) -> Self {
        Self::start(move |request, out| match request.starts_with(b"GET /v2/") {
            true => out.write_all(b"HTTP/1.1 404 Not Found\r\ncontent-length: 0\r\n\r\n"),
            false => reply(request, out),
        })
    }

    /// Passes requests on to the server, and lets `edit` change each whole response to a query.
    pub fn before(server: &Server, edit: impl FnMut(&mut Vec<u8>) + Send + 'static) -> Self {
        Self::start(relay(server.port, edit))
    }

    /// As `before`, with the routes of version 1 alone.
    pub fn before_version_1(server: &Server, edit: impl FnMut(&mut Vec<u8>) + Send + 'static) -> Self {
        Self::of_version_1(relay(server.port, edit))
    }

    pub fn url(&self) -> String {
        format!("http://127.0.0.1:{}", self.port)
    }

    pub fn requests(&self) -> Vec<Vec<u8>> {
        self.requests.lock().unwrap().clone()
    }

    /// The bodies of the queries.
    pub fn queries(&self) -> Vec<Vec<u8>> {
        self.requests()
            .iter()
            .filter(|request| request.starts_with(b"POST"))
            .map(|post| body(post).to_vec())
            .collect()
    }
}

fn relay(
    port: u16,
    mut edit: impl FnMut(&mut Vec<u8>),
) -> impl FnMut(&[u8], &mut dyn Write) -> io::Result<()> {
    move |request, out| {
        let mut response = rest(send(port, request));
        if request.starts_with(b"POST") {
            edit(&mut response);
        }
        out.write_all(&response)
    }
}

/// A response with this body, which is whole as far as HTTP can tell.
pub fn ok(body: &[u8]) -> Vec<u8> {
    [format!("HTTP/1.1 200 OK\r\ncontent-length: {}\r\n\r\n", body.len()).as_bytes(), body].concat()
}

/// The body of a response that may come in chunks.
pub fn unchunked(response: &[u8]) -> Vec<u8> {
    let (mut rest, mut joined) = (body(response), Vec::new());
    if !String::from_utf8_lossy(&response[..response.len() - rest.len()]).contains("chunked") {
        return rest.to_vec();
    }
    while let Some(end) = rest.windows(2).position(|two| two == b"\r\n") {
        let len = usize::from_str_radix(str::from_utf8(&rest[..end]).unwrap(), 16).unwrap();
        joined.extend(&rest[end + 2..][..len]);
        rest = &rest[end + len + 4..];
    }
    joined
}

fn read_request(stream: impl Read) -> io::Result<Vec<u8>> {
    let (mut stream, mut head) = (BufReader::new(stream), String::new());
    while !head.ends_with("\r\n\r\n") {
        if stream.read_line(&mut head)? == 0 {
            return Err(io::ErrorKind::UnexpectedEof.into());
        }
    }
    let length = head.lines().find_map(|line| line.strip_prefix("content-length: ")?.parse().ok());
    let mut request = head.into_bytes();
    stream.take(length.unwrap_or(0)).read_to_end(&mut request)?;
    Ok(request)
}
