//! How long after its description a server gets a request that hides the weights, for few names and for all.
//!
//! `cargo bench -p privlin-cli --bench pause` runs the real command against stand-ins for servers on loopback. They
//! send a real description, note when the request begins to arrive, and refuse it.

use std::io::{BufRead, BufReader, Write};
use std::net::{Shutdown, TcpListener};
use std::path::Path;
use std::process::{Command, Stdio};
use std::sync::mpsc::{self, Receiver};
use std::time::{Duration, Instant};
use std::{fs, thread};

use anyhow::{Context, Result};
use privlin::rand::{Rng, SeedableRng, rngs::StdRng, seq::index};
use privlin_client::Service;
use privlin_table::{Options, Source, Table};

const COLUMNS: usize = 20_000;
const RUNS: usize = 9;

/// Starts a stand-in, and returns its URL and the pauses that it sees.
fn stand_in(description: Vec<u8>) -> Result<(String, Receiver<Duration>)> {
    let listener = TcpListener::bind("127.0.0.1:0")?;
    let url = format!("http://{}", listener.local_addr()?);
    let (pauses, seen) = mpsc::channel();
    thread::spawn(move || -> Result<()> {
        let mut described = Instant::now();
        for stream in listener.incoming() {
            let arrived = Instant::now();
            let mut stream = stream?;
            let mut lines = BufReader::new(&stream).lines();
            if lines.next().context("no request")??.starts_with("GET") {
                while lines.next().transpose()?.is_some_and(|line| !line.is_empty()) {}
                write!(stream, "HTTP/1.1 200 OK\r\ncontent-length: {}\r\n\r\n", description.len())?;
                stream.write_all(&description)?;
                described = Instant::now();
            } else {
                pauses.send(arrived - described)?;
                stream.write_all(b"HTTP/1.1 400 Bad Request\r\ncontent-length: 0\r\n\r\n")?;
                stream.shutdown(Shutdown::Write)?;
                // Closing with the request unread would look like a broken connection, and bring it again.
                thread::spawn(move || std::io::copy(&mut stream, &mut std::io::sink()));
            }
        }
        Ok(())
    });
    Ok((url, seen))
}

/// Writes weights of 17 digits and many sizes, with a scale for each: the slowest kind to read.
fn write_weights(path: &Path, size: usize, outputs: usize, rng: &mut StdRng) -> Result<()> {
    let mut file = format!("column,sd{}\n", String::from_iter((0..outputs).map(|at| format!(",w{at}"))));
    for column in index::sample(rng, COLUMNS, size) {
        file += &format!("Column {column},{}", rng.gen_range(0.1..9.0));
        for _ in 0..outputs {
            file += &format!(",{:e}", rng.gen_range(-1.0..1.0) * 10f64.powi(rng.gen_range(-6..0)));
        }
        file += "\n";
    }
    Ok(fs::write(path, file)?)
}

fn main() -> Result<()> {
    let rng = &mut StdRng::seed_from_u64(1);
    let header = Vec::from_iter((0..COLUMNS).map(|column| format!("column {column}"))).join(",");
    let mut row =
        |_| Vec::from_iter((0..COLUMNS).map(|_| format!("{:.4}", rng.gen_range(-30.0..30.0)))).join(",");
    let file = format!("{header}\n{}\n", Vec::from_iter((0..4).map(&mut row)).join("\n"));
    let service = Service::from(Table::load(Source::from_bytes("table.csv", file), &Options::default())?);
    let description = service.published(2).context("a table has version 2")?;
    let (first, pauses) = stand_in(description.to_vec())?;
    let (second, _others) = stand_in(description.to_vec())?;

    let folder = tempfile::tempdir()?;
    println!("| way | outputs | D = 5, ms | D = K = {COLUMNS}, ms | ratio |\n|---|--:|--:|--:|--:|");
    for (way, outputs, flag) in [
        ("shares", 1, &second[..]),
        ("shares", 4, &second[..]),
        ("encrypted", 1, "--always-encrypt"),
        ("whole", 1, "--whole"),
    ] {
        let paths = ["few.csv", "all.csv"].map(|name| folder.path().join(name));
        write_weights(&paths[0], 5, outputs, rng)?;
        write_weights(&paths[1], COLUMNS, outputs, rng)?;
        let mut times = [Vec::new(), Vec::new()];
        for _ in 0..RUNS {
            for (path, times) in paths.iter().zip(&mut times) {
                let mut command = Command::new(env!("CARGO_BIN_EXE_privlin"));
                command.args(["query", &first, flag, "--scale", "sd", "--weights"]).arg(path);
                let errors = command.stdin(Stdio::null()).output()?.stderr;
                times.push(pauses.try_recv().with_context(|| String::from_utf8_lossy(&errors).into_owned())?);
            }
        }
        let [few, all] = times.map(|mut times| {
            times.sort();
            1000.0 * times[RUNS / 2].as_secs_f64()
        });
        println!("| {way} | {outputs} | {few:.1} | {all:.1} | {:.3} |", all / few);
    }
    Ok(())
}
