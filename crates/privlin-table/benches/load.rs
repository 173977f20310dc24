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

/// Loads a table, and prints its [`Cost`].
fn child(path: &str) -> Result<()> {
    let start = Instant::now();
    let table = Table::load(Source::open(path)?, &Options::default())?;
    let elapsed = start.elapsed().as_secs_f64();
    let field = |file: &str, after: &str, index: usize| -> Option<f64> {
        fs::read_to_string(file).ok()?.split_once(after)?.1.split_whitespace().nth(index)?.parse().ok()
    };
    let seconds = field("/proc/self/schedstat", "", 0).map_or(elapsed, |nanoseconds| nanoseconds / 1e9);
    let user = field("/proc/self/stat", ")", 11).map_or(f64::NAN, |ticks| ticks / 100.0);
    let peak = field("/proc/self/status", "VmHWM:", 0).map_or(f64::NAN, |kilobytes| kilobytes * 1024.0);
    println!("{seconds} {user} {peak} {}", table.description().field());
    Ok(())
}

#[derive(Default)]
struct Cost {
    seconds: f64,
    /// The seconds outside the kernel. In a virtual machine, fresh pages can cost far more than reused ones.
    user: f64,
    peak: f64,
    field: String,
}

/// The mean cost of `count` loads.
fn measure(path: &Path, count: u32) -> Result<Cost> {
    let mut cost = Cost::default();
    for _ in 0..count {
        let output = Command::new(std::env::current_exe()?).arg("--load").arg(path).output()?;
        let text = String::from_utf8(output.stdout)?;
        let [seconds, user, peak, field] = text.split_whitespace().collect::<Vec<_>>()[..] else {
            return Err(String::from_utf8_lossy(&output.stderr).into());
        };
        for (mean, value) in [(&mut cost.seconds, seconds), (&mut cost.user, user), (&mut cost.peak, peak)] {
            *mean += value.parse::<f64>()? / f64::from(count);
        }
        cost.field = field.to_owned();
    }
    Ok(cost)
}

/// Alternates ten loads of a tenth with one of the whole, so that a busy machine slows both alike.
fn compare(label: &str, format: Format, bytes: u64) -> Result<()> {
    let (tenth, whole) = (tempfile::NamedTempFile::new()?, tempfile::NamedTempFile::new()?);
    generate(tenth.path(), format, bytes / 10)?;
    generate(whole.path(), format, bytes)?;
    let (mut small, mut large) = (Vec::new(), Vec::new());
    for _ in 0..RUNS {
        small.push(measure(tenth.path(), 10)?);
        large.push(measure(whole.path(), 1)?);
    }
    let [small, large] = [small, large].map(|mut runs| {
        runs.sort_by(|a, b| a.seconds.total_cmp(&b.seconds));
        runs.swap_remove(0)
    });
    let megabytes = whole.as_file().metadata()?.len() as f64 / 1e6;
    println!("{label}, {megabytes:.0} MB, {}", large.field);
    println!(
        "  {:.0} MB/s ({:.0} outside the kernel), with a peak of {:.2} × the file",
        megabytes / large.seconds,
        megabytes / large.user,
        large.peak / 1e6 / megabytes
    );
    println!(
        "  against a tenth of it: {:.1} × the time ({:.1} outside the kernel), {:.1} × the memory",
        large.seconds / small.seconds,
        large.user / small.user,
        large.peak / small.peak
    );
    Ok(())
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
        ("CSV, 0 decimals", Format::Csv(Some(0)), bytes / 5),
        ("CSV, 2 decimals", Format::Csv(Some(2)), bytes / 5),
        ("CSV, 6 decimals", Format::Csv(Some(6)), bytes / 5),
        ("CSV, full doubles", Format::Csv(None), bytes / 5),
        (".npy of doubles", Format::Npy, bytes),
    ] {
        compare(label, format, bytes)?;
    }
    Ok(())
}
