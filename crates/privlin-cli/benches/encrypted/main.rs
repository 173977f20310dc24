//! What an encrypted query costs, through the real server and client, beside the table and the plain server.
//!
//! `cargo bench -p privlin-cli --bench encrypted` takes six minutes and 2 GB. After `--`, a word such as `int8` keeps to
//! the tables whose names have it, and `--short` leaves out the default precision.

mod served;
mod tables;

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::Result;
use privlin::rand::{Rng, SeedableRng, rngs::StdRng};

use self::served::{Cost, Server};
use self::tables::{Cells, File};

const SHORT: &[&str] = &["--weights-digits", "4"];

struct Case {
    name: &'static str,
    cells: Cells,
    messages: usize,
    length: usize,
    outputs: &'static [usize],
}

const CASES: [Case; 5] = [
    Case { name: "genotypes", cells: Cells::Genotypes, messages: 2000, length: 20_000, outputs: &[1] },
    Case { name: "int8", cells: Cells::Int8, messages: 4000, length: 25_000, outputs: &[1, 4] },
    Case { name: "int8 embeddings", cells: Cells::Int8, messages: 384, length: 100_000, outputs: &[1] },
    Case { name: "20-bit prices", cells: Cells::Prices, messages: 5000, length: 5000, outputs: &[1] },
    Case { name: "float32 embeddings", cells: Cells::Float32, messages: 384, length: 25_000, outputs: &[1] },
];

/// Writes weights for every column.
fn write_weights(folder: &Path, messages: usize, outputs: usize) -> Result<PathBuf> {
    let rng = &mut StdRng::seed_from_u64(2);
    let mut file = format!("column{}\n", String::from_iter((0..outputs).map(|at| format!(",w{at}"))));
    for message in 1..=messages {
        let row = (0..outputs).map(|_| format!(",{}", rng.gen_range(-1.0..1.0)));
        file += &format!("{message}{}\n", String::from_iter(row));
    }
    let path = folder.join("weights.csv");
    fs::write(&path, file)?;
    Ok(path)
}

/// For each server, the run in which it took its median time. They take turns, as a machine's speed drifts, and
/// `between` gets every other turn too.
fn medians(
    mut servers: [&mut Server; 2],
    weights: &Path,
    flags: &[&str],
    mut between: impl FnMut() -> Result<()>,
) -> Result<[Cost; 2]> {
    let mut costs = [Vec::new(), Vec::new()];
    // Queries at the default precision are the slow ones.
    let runs = if flags == SHORT { 7 } else { 3 };
    for run in 0..runs {
        if run % 2 == 1 {
            between()?;
        }
        for (server, costs) in servers.iter_mut().zip(&mut costs) {
            costs.push(server.query(weights, flags)?);
        }
    }
    Ok(costs.map(|mut costs| {
        costs.sort_by(|a, b| a.server_seconds.total_cmp(&b.server_seconds));
        costs.swap_remove(runs / 2)
    }))
}

fn measure(case: &Case, precisions: &[(&str, &[&str])], folder: &Path) -> Result<()> {
    let file = File::write(folder, case.cells, case.messages, case.length)?;
    let packed = file.packed_bytes as f64;
    let gzipped = file.gzipped_bytes()? as f64;
    for &outputs in case.outputs {
        let weights = write_weights(folder, file.messages, outputs)?;
        for &(digits, flags) in precisions {
            let mut server = Server::start(&file.path, 2)?;
            let idle = server.memory("VmRSS")?;
            server.reset_peak()?;
            server.query(&weights, flags)?;
            let added = server.memory("VmHWM")? - idle;
            let request = server.request(&weights, flags)?;
            let mut plain = Vec::new();
            let run_plain = || file.plain_seconds(request.clone()).map(|seconds| plain.push(seconds));
            let [one, two] =
                medians([&mut Server::start(&file.path, 1)?, &mut server], &weights, flags, run_plain)?;
            plain.sort_by(f64::total_cmp);
            let plain = plain[plain.len() / 2];

            let bytes = one.bytes as f64;
            // The speed of link at which the bytes saved take as long as the computing does.
            let megabits = 8e-6 * (packed - bytes) / (one.server_seconds + one.client_seconds);
            println!(
                "| {}, {} × {} | {outputs} | {digits} | {:.2} | {:.4} | {:.4} | {:.0} | {:.1} | {:.2} | {added:.0} \
                 | {:.2} | {:.0} | {megabits:.0} |",
                case.name,
                case.messages,
                case.length,
                bytes / 1e6,
                bytes / packed,
                bytes / gzipped,
                file.cells as f64 / one.server_seconds / 1e6,
                plain / one.server_seconds,
                one.server_seconds / two.server_seconds,
                one.client_seconds,
                (packed / bytes).ceil(),
            );
        }
    }
    Ok(())
}

/// The server's time for ten times the positions, over its time for one.
fn growth(folder: &Path) -> Result<f64> {
    let serve = |length| Server::start(&File::write(folder, Cells::Int8, 1000, length)?.path, 1);
    let weights = write_weights(folder, 1000, 1)?;
    let [short, long] = medians([&mut serve(30_000)?, &mut serve(300_000)?], &weights, SHORT, || Ok(()))?;
    Ok(long.server_seconds / short.server_seconds)
}

fn main() -> Result<()> {
    let filter = std::env::args().skip(1).find(|word| !word.starts_with("--")).unwrap_or_default();
    let mut precisions = vec![("4", SHORT)];
    if !std::env::args().any(|word| word == "--short") {
        precisions.push(("default", &[]));
    }
    let folder = tempfile::tempdir()?;
    println!(
        "| table, K × N | L | digits | MB | ÷ packed | ÷ gzipped | M cells/s | ÷ plain | 2 threads ÷ 1 | MB added \
         | client, s | even after queries | even at Mbit/s |\n|---{}|",
        "|--:".repeat(12)
    );
    for case in CASES.iter().filter(|case| case.name.contains(&filter)) {
        measure(case, &precisions, folder.path())?;
    }
    if "growth".contains(&filter) {
        println!(
            "\nFrom N = 30,000 to 300,000, int8 with K = 1000 takes {:.1} times as long.",
            growth(folder.path())?
        );
    }
    Ok(())
}
