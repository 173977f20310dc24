//! The time and memory of loading tables: `cargo bench -p privlin-table [-- MEGABYTES]`.
//!
//! Each load runs in a child process, whose peak resident memory and CPU time come from Linux's /proc.

use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::Path;
use std::process::Command;
use std::time::Instant;

use npyz::WriterBuilder;
use privlin_table::{Options, Source, Table};
use rand::rngs::StdRng;
use rand::{Rng, SeedableRng};

type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;

const COLUMNS: u64 = 100;
const RUNS: usize = 3;

#[derive(Clone, Copy)]
enum Format {
    /// Doubles, with this many decimals or else all their digits.
    Csv(Option<usize>),
    Npy,
}

fn generate(path: &Path, format: Format, bytes: u64) -> io::Result<()> {
    let mut rng = StdRng::seed_from_u64(0);
    let mut value = || rng.gen_range(-100.0..100.0f64) * rng.r#gen::<f64>();
    let mut file = BufWriter::new(File::create(path)?);
    match format {
        Format::Npy => {
            let shape = [bytes / 8 / COLUMNS, COLUMNS];
            let mut array =
                npyz::WriteOptions::new().default_dtype().shape(&shape).writer(&mut file).begin_nd()?;
            array.extend((0..shape[0] * COLUMNS).map(|_| value()))?;
            array.finish()?;
        }
        Format::Csv(places) => {
            let (mut line, mut written) = (Vec::new(), 0);
            writeln!(file, "id{}", (0..COLUMNS).map(|i| format!(",c{i}")).collect::<String>())?;
            while written < bytes {
                write!(line, "r{written}")?;
                for _ in 0..COLUMNS {
                    match places {
                        Some(places) => write!(line, ",{:.places$}", value())?,
                        None => write!(line, ",{}", value())?,
                    }
                }
                line.push(b'\n');
                file.write_all(&line)?;
                written += line.len() as u64;
                line.clear();
            }
        }
    }
    file.flush()
}

/// Loads a table, and prints the seconds and the peak bytes that it took.
fn child(path: &str) -> Result<()> {
    let start = Instant::now();
    let table = Table::load(Source::open(path)?, &Options::default())?;
    let elapsed = start.elapsed().as_secs_f64();
    let field = |file: &str, after: &str| -> Option<f64> {
        fs::read_to_string(file).ok()?.split_once(after)?.1.split_whitespace().next()?.parse().ok()
    };
    let seconds = field("/proc/self/schedstat", "").map_or(elapsed, |nanoseconds| nanoseconds / 1e9);
    let peak = field("/proc/self/status", "VmHWM:").map_or(f64::NAN, |kilobytes| kilobytes * 1024.0);
    println!("{seconds} {peak} {}", table.description().field());
    Ok(())
}

/// The least time of several loads, and the peak memory.
fn measure(label: &str, format: Format, bytes: u64) -> Result<(f64, f64)> {
    let file = tempfile::NamedTempFile::new()?;
    generate(file.path(), format, bytes)?;
    let (mut seconds, mut peak, mut field) = (f64::INFINITY, f64::NAN, String::new());
    for _ in 0..RUNS {
        let output = Command::new(std::env::current_exe()?).arg("--load").arg(file.path()).output()?;
        let text = String::from_utf8(output.stdout)?;
        let [time, memory, name] = text.split_whitespace().collect::<Vec<_>>()[..] else {
            return Err(String::from_utf8_lossy(&output.stderr).into());
        };
        (seconds, peak, field) = (seconds.min(time.parse()?), peak.max(memory.parse()?), name.to_owned());
    }
    let size = file.as_file().metadata()?.len() as f64;
    let (megabytes, speed, ratio) = (size / 1e6, size / 1e6 / seconds, peak / size);
    println!(
        "{label:<18} {field:<12} {megabytes:>6.0} MB {seconds:>7.2} s {speed:>5.0} MB/s   peak {ratio:.2} × the file"
    );
    Ok((seconds, peak))
}

fn main() -> Result<()> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    if let [flag, path] = &arguments[..]
        && flag == "--load"
    {
        return child(path);
    }
    // `cargo test --all-targets` runs benchmarks without this flag, and should not take long.
    let default = if arguments.iter().any(|argument| argument == "--bench") { 1000 } else { 1 };
    let bytes = 1_000_000 * arguments.iter().find_map(|argument| argument.parse().ok()).unwrap_or(default);
    for (label, format, bytes) in [
        ("CSV, 2 decimals", Format::Csv(Some(2)), bytes / 5),
        ("CSV, 6 decimals", Format::Csv(Some(6)), bytes / 5),
        ("CSV, full doubles", Format::Csv(None), bytes / 5),
        (".npy of doubles", Format::Npy, bytes),
    ] {
        let (small, large) = (measure(label, format, bytes / 10)?, measure(label, format, bytes)?);
        println!(
            "  ten times the table: {:.1} × the time, {:.1} × the memory",
            large.0 / small.0,
            large.1 / small.1
        );
    }
    Ok(())
}
