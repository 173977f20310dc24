//! A folder with a table, the commands that run in it, and bare HTTP.

use std::fs::{self, File};
use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpStream;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::time::Duration;

use privlin::fields::Goldilocks;
use privlin::wire::{Request, TableId};
use privlin::{Block, Query};
use tempfile::TempDir;

/// Only keeps a broken test from hanging.
const PATIENCE: Duration = Duration::from_secs(60);

pub const COLUMNS: usize = 25;
pub const ROWS: usize = 30;
/// The shape of `big.npy`, whose answers outgrow the buffers of a socket.
pub const BIG: (usize, usize) = (4, 150_000);

pub struct Fixture(TempDir);

#[derive(Debug)]
pub struct Ran {
    pub code: Option<i32>,
    pub out: String,
    pub err: String,
}

pub struct Server {
    pub child: Child,
    pub port: u16,
}

impl Fixture {
    /// `table.csv` has a label, and columns `c0`, `c1`, … with i + 100·j + 0.5 in row j.
    pub fn new() -> Self {
        let fixture = Self(TempDir::new().unwrap());
        let mut csv = format!("who{}\n", (0..COLUMNS).map(|i| format!(",c{i}")).collect::<String>());
        let cells = |j| (0..COLUMNS).map(|i| format!(",{}.5", i + 100 * j)).collect::<String>();
        csv.extend((0..ROWS).map(|j| format!("r{j}{}\n", cells(j))));
        fixture.write("table.csv", csv);
        fixture
    }

    /// Adds `big.npy`, of ones.
    pub fn with_big_table() -> Self {
        let (fixture, (columns, rows)) = (Self::new(), BIG);
        let header = format!("{{'descr': '|u1', 'fortran_order': False, 'shape': ({rows}, {columns}), }}");
        let header = format!("{header:117}\n");
        fixture.write(
            "big.npy",
            [b"\x93NUMPY\x01\0\x76\0", header.as_bytes(), &vec![1; rows * columns]].concat(),
        );
        fixture
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, bytes: impl AsRef<[u8]>) {
        fs::write(self.path(name), bytes).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    /// The files of sets in the state folder.
    pub fn kept_sets(&self) -> Vec<PathBuf> {
        sets_in(&self.path("state"))
    }

    /// The binary with these words as its arguments, and none of the user's environment.
    pub fn command(&self, words: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_privlin"));
        command.args(words.split_whitespace()).current_dir(&self.0).env_clear();
        command.env("PRIVLIN_STATE", self.path("state"));
        command.stdin(Stdio::null()).stdout(Stdio::piped()).stderr(Stdio::piped());
        command
    }

    pub fn run(&self, words: &str) -> Ran {
        Ran::of(self.command(words).spawn().unwrap())
    }

    /// Its standard error goes to `server.log`.
    pub fn serve(&self, words: &str) -> Server {
        self.start(&mut self.command(&format!("serve {words} --listen 0")))
    }

    pub fn start(&self, command: &mut Command) -> Server {
        let child = command.stderr(File::create(self.path("server.log")).unwrap()).spawn().unwrap();
        let (mut server, mut url) = (Server { child, port: 0 }, String::new());
        BufReader::new(server.child.stdout.take().unwrap()).read_line(&mut url).unwrap();
        assert!(url.starts_with("http://"), "{}", self.read("server.log"));
        server.port = url.trim().rsplit(':').next().unwrap().parse().unwrap();
        server
    }
}

impl Ran {
    pub fn of(child: Child) -> Self {
        let output = child.wait_with_output().unwrap();
        let text = |bytes| String::from_utf8_lossy(bytes).into_owned();
        Self { code: output.status.code(), out: text(&output.stdout), err: text(&output.stderr) }
    }

    #[track_caller]
    pub fn succeeded(self) -> Self {
        assert_eq!(self.code, Some(0), "{}", self.err);
        self
    }

    #[track_caller]
    pub fn failed_with(self, words: &str) -> Self {
        assert!(self.code == Some(1) && self.out.is_empty() && self.err.contains(words), "{self:?}");
        self
    }
}

impl Server {
    pub fn url(&self) -> String {
        format!("http://127.0.0.1:{}", self.port)
    }

    /// A connection on which these bytes have been sent.
    pub fn send(&self, bytes: &[u8]) -> TcpStream {
        send(self.port, bytes)
    }

    pub fn table(&self, (messages, length): (usize, usize)) -> TableId {
        let (status, info) = response(self.send(&get("")));
        assert_eq!(status, 200);
        TableId::new(messages, length, &info)
    }

    /// A connection that has asked `big.npy` for 29 MB, and read no more than the status.
    pub fn start_download(&self) -> TcpStream {
        let mut stream = self.send(&post(long_query(self.table(BIG)).bytes()));
        let mut status = [0; 12];
        stream.read_exact(&mut status).unwrap();
        assert_eq!(&status, b"HTTP/1.1 200");
        stream
    }

    #[cfg(unix)]
    pub fn terminate(&self) {
        let kill = format!("kill -TERM {}", self.child.id());
        assert!(Command::new("sh").args(["-c", &kill]).status().unwrap().success());
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}

pub fn sets_in(state: &Path) -> Vec<PathBuf> {
    let files = fs::read_dir(state.join("sets")).into_iter().flatten().map(|file| file.unwrap().path());
    files.filter(|path| path.extension().is_some_and(|end| end == "sets")).collect()
}

/// What `--sum` of these columns of `table.csv` prints.
pub fn sums(columns: &[usize]) -> String {
    let row = |j| format!("r{j},{}\n", columns.iter().map(|i| (i + 100 * j) as f64 + 0.5).sum::<f64>());
    "who,sum\n".to_owned() + &(0..ROWS).map(row).collect::<String>()
}

/// The query that downloads these sets whole.
pub fn whole(messages: usize, sets: &[&[usize]], table: TableId) -> Request<Goldilocks> {
    let blocks = sets.iter().map(|set| Block::whole(set).unwrap()).collect();
    Request::new(Query::new(messages, blocks).unwrap(), table).unwrap()
}

/// 24 rows of `big.npy`, the most that its default limit admits.
pub fn long_query(table: TableId) -> Request<Goldilocks> {
    let pairs: [&[usize]; 6] = [&[0, 1], &[0, 2], &[0, 3], &[1, 2], &[1, 3], &[2, 3]];
    whole(BIG.0, &[&pairs[..], &[&[0, 1, 2], &[0, 1, 3], &[0, 2, 3], &[1, 2, 3]]].concat(), table)
}

pub fn send(port: u16, bytes: &[u8]) -> TcpStream {
    let mut stream = TcpStream::connect(("127.0.0.1", port)).unwrap();
    stream.set_read_timeout(Some(PATIENCE)).unwrap();
    stream.write_all(bytes).unwrap();
    stream
}

/// A request for the description, with more header lines.
pub fn get(headers: &str) -> Vec<u8> {
    format!("GET /v1/info HTTP/1.1\r\nhost: localhost\r\n{headers}\r\n").into()
}

pub fn post_head(length: u64) -> Vec<u8> {
    format!("POST /v1/answer HTTP/1.1\r\nhost: localhost\r\ncontent-length: {length}\r\n\r\n").into()
}

pub fn post(body: &[u8]) -> Vec<u8> {
    [&post_head(body.len() as u64), body].concat()
}

/// Everything up to the end of the connection.
pub fn rest(mut stream: TcpStream) -> Vec<u8> {
    let mut bytes = Vec::new();
    stream.read_to_end(&mut bytes).unwrap();
    bytes
}

pub fn body(message: &[u8]) -> &[u8] {
    &message[message.windows(4).position(|four| four == b"\r\n\r\n").unwrap() + 4..]
}

/// The status and the body.
pub fn response(stream: TcpStream) -> (u16, Vec<u8>) {
    let bytes = rest(stream);
    (str::from_utf8(&bytes[9..12]).unwrap().parse().unwrap(), body(&bytes).to_vec())
}

#[track_caller]
pub fn assert_refused(stream: TcpStream, status: u16, words: &str) {
    let (found, body) = response(stream);
    let body = String::from_utf8_lossy(&body);
    assert!(found == status && body.contains(words), "{found}: {body:.200}");
}
