//! The peers that run in a process of their own.
//!
//! A peer reads five 64-bit numbers: the bytes in an element, the number of blocks, L, D − L and N. Then it reads
//! the modulus, and for each block its weights, its D − L gathered rows and its L pivot rows. It writes the rows
//! of the answer. From then on it answers each byte that it reads with the seconds of processor time that one more
//! pass took, as a double. Everything is little-endian and row by row.

use std::io::{self, BufWriter, Read, Write};
use std::path::Path;
use std::process::{Child, Command, Stdio};

use privlin::ark_ff::{BigInteger, PrimeField};
use privlin::{Block, Dataset, Field, Matrix};

use crate::Result;

const HERE: &str = env!("CARGO_MANIFEST_DIR");
const BUILT: &str = env!("CARGO_TARGET_TMPDIR");

/// A peer that is built and can be started.
pub struct Peer {
    pub name: &'static str,
    /// How many of a query's blocks it gets, by the bytes in an element and the number of blocks: all where it is
    /// fast enough for memory to matter, else one, which stays in cache; none of a field that it lacks.
    pub blocks: fn(usize, usize) -> usize,
    command: fn() -> Command,
}

/// Builds the peers, and says which of them cannot be had here.
pub fn build_all() -> Result<Vec<Peer>> {
    output(plonky3().arg("--no-run"))?;
    let blocks = |size, all| match size {
        4 | 8 => all,
        32 => 1,
        _ => 0,
    };
    let mut peers = vec![Peer { name: "Plonky3", blocks, command: plonky3 }];
    let optional = [
        (Peer { name: "FLINT", blocks: |_, _| 1, command: flint }, install_flint()),
        (Peer { name: "FFLAS-FFPACK", blocks: |_, _| 1, command: fflas }, build_fflas()),
    ];
    for (peer, built) in optional {
        match built {
            Ok(()) => peers.push(peer),
            Err(error) => println!("Skipping {}: {error}", peer.name),
        }
    }
    Ok(peers)
}

fn output(command: &mut Command) -> Result<String> {
    let output = command.output().map_err(|error| format!("cannot run {command:?}: {error}"))?;
    if !output.status.success() {
        return Err(format!("{command:?} failed: {}", String::from_utf8_lossy(&output.stderr).trim()).into());
    }
    Ok(String::from_utf8(output.stdout)?)
}

fn plonky3() -> Command {
    let mut command = Command::new(env!("CARGO"));
    command.args(["bench", "--quiet", "--bench=plonky3", "--no-default-features", "--features=plonky3"]);
    command.arg("--target-dir").arg(Path::new(BUILT).join("native")).current_dir(HERE);
    command.env_remove("CARGO_ENCODED_RUSTFLAGS").env("RUSTFLAGS", "-Ctarget-cpu=native");
    command
}

fn install_flint() -> Result<()> {
    let venv = Path::new(BUILT).join("venv");
    output(Command::new("python3").args(["-m", "venv"]).arg(&venv))?;
    let requirements = Path::new(HERE).join("others/requirements.txt");
    output(Command::new(venv.join("bin/pip")).args(["install", "-r"]).arg(requirements)).map(drop)
}

fn flint() -> Command {
    let mut command = Command::new(Path::new(BUILT).join("venv/bin/python"));
    command.arg(Path::new(HERE).join("others/flint_peer.py"));
    command
}

fn build_fflas() -> Result<()> {
    let flags = output(Command::new("pkg-config").args(["--cflags", "--libs", "fflas-ffpack"])).or(Err(
        "it is not installed; on Debian, install fflas-ffpack, libopenblas-dev, pkg-config and g++",
    ))?;
    let (source, program) = (Path::new(HERE).join("others/fflas_peer.cpp"), Path::new(BUILT).join("fflas"));
    let modified = |path: &Path| path.metadata().and_then(|metadata| metadata.modified()).ok();
    if modified(&program) < modified(&source) {
        let mut compiler = Command::new("g++");
        compiler.args(["-O3", "-march=native", "-DNDEBUG", "-o"]).arg(program).arg(source);
        output(compiler.args(flags.split_whitespace()))?;
    }
    Ok(())
}

fn fflas() -> Command {
    let mut command = Command::new(Path::new(BUILT).join("fflas"));
    command.env("OPENBLAS_NUM_THREADS", "1").env("OMP_NUM_THREADS", "1");
    command
}

/// A peer that holds its operands and waits to be timed.
pub struct Running(Child);

impl Peer {
    /// Hands over `blocks`, which are all of one shape, and checks that the peer's rows are the start of `expected`.
    pub fn start<F: PrimeField>(
        &self,
        dataset: &Dataset<F>,
        blocks: &[Block<F>],
        expected: &[u8],
    ) -> Result<Running> {
        let mut running = Running((self.command)().stdin(Stdio::piped()).stdout(Stdio::piped()).spawn()?);
        let mut input = BufWriter::new(running.0.stdin.as_mut().ok_or("no pipe")?);
        let free = blocks[0].echelon().free();
        for number in [F::byte_len(), blocks.len(), free.rows(), free.cols(), dataset.length()] {
            input.write_all(&(number as u64).to_le_bytes())?;
        }
        input.write_all(&F::MODULUS.to_bytes_le()[..F::byte_len()])?;
        for block in blocks {
            let (terms, pivots) = gather(dataset, block)?;
            let mut bytes = Vec::new();
            for matrix in [block.echelon().free(), &terms, &pivots] {
                matrix.entries().iter().for_each(|entry| entry.write_bytes(&mut bytes));
            }
            input.write_all(&bytes)?;
        }
        input.flush()?;
        drop(input);
        let mut rows = vec![0; blocks.len() * free.rows() * dataset.length() * F::byte_len()];
        running.read(&mut rows)?;
        if !expected.starts_with(&rows) {
            return Err(format!("{} and privlin disagree", self.name).into());
        }
        Ok(running)
    }
}

impl Running {
    /// The seconds of one pass.
    pub fn time(&mut self) -> Result<f64> {
        self.0.stdin.as_mut().ok_or("no pipe")?.write_all(&[0])?;
        let mut seconds = [0; 8];
        self.read(&mut seconds)?;
        Ok(f64::from_le_bytes(seconds))
    }

    fn read(&mut self, bytes: &mut [u8]) -> io::Result<()> {
        self.0.stdout.as_mut().ok_or(io::ErrorKind::BrokenPipe)?.read_exact(bytes)
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        // This closes the peer's input, which ends it. Its results are already in.
        drop(self.0.wait());
    }
}

/// The messages in the free columns of a block, and those at its pivots.
pub fn gather<F: Field>(dataset: &Dataset<F>, block: &Block<F>) -> Result<(Matrix<F>, Matrix<F>)> {
    let terms: Vec<usize> = block.echelon().free_columns().map(|column| block.messages()[column]).collect();
    let pivots: Vec<usize> =
        block.echelon().pivots().iter().map(|&column| block.messages()[column]).collect();
    Ok((dataset.select(&terms)?, dataset.select(&pivots)?))
}
