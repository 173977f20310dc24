//! The real `privlin serve` on loopback, the real `privlin query`, and what a query costs them. It needs Linux.

use std::fs;
use std::io::{BufRead, BufReader, Lines};
use std::path::Path;
use std::process::{Child, ChildStderr, Command, Stdio};
use std::time::Instant;

use anyhow::{Context, Result, ensure};

const PRIVLIN: &str = env!("CARGO_BIN_EXE_privlin");

pub struct Server {
    child: Child,
    url: String,
    log: Lines<BufReader<ChildStderr>>,
}

/// What one query cost.
pub struct Cost {
    /// Both ways, with the description and HTTP's headers.
    pub bytes: u64,
    /// From the request's first byte to the answer's last.
    pub server_seconds: f64,
    /// The rest of the command's time, with its pause.
    pub client_seconds: f64,
}

impl Server {
    pub fn start(table: &Path, threads: usize) -> Result<Self> {
        let mut command = Command::new(PRIVLIN);
        command.arg("serve").arg(table).args(["--listen", "0"]).env("RAYON_NUM_THREADS", threads.to_string());
        let mut child = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn()?;
        let mut url = String::new();
        BufReader::new(child.stdout.take().context("no output")?).read_line(&mut url)?;
        let log = BufReader::new(child.stderr.take().context("no log")?).lines();
        Ok(Self { child, url: url.trim().to_owned(), log })
    }

    fn run_query(&self, weights: &Path, flags: &[&str]) -> Result<()> {
        let mut command = Command::new(PRIVLIN);
        command.args(["query", &self.url, "--always-encrypt"]).args(flags).arg("--weights").arg(weights);
        let done =
            command.current_dir(weights.parent().context("no folder")?).stdin(Stdio::null()).output()?;
        ensure!(done.status.success(), "{}", String::from_utf8_lossy(&done.stderr));
        Ok(())
    }

    /// The bytes and the seconds of the next request to a route, from a line of the log such as
    /// `/v2/info 200: 90 bytes in, 400 bytes out, 0.001 s`.
    fn logged(&mut self, route: &str) -> Result<(u64, f64)> {
        let line = self.log.find(|line| line.as_ref().is_ok_and(|line| line.starts_with(route)));
        let line = line.context("the server has stopped")??;
        let numbers: Vec<f64> = line.split(' ').filter_map(|word| word.parse().ok()).collect();
        let [received, sent, seconds] = numbers[..] else { anyhow::bail!("{line}") };
        Ok(((received + sent) as u64, seconds))
    }

    pub fn query(&mut self, weights: &Path, flags: &[&str]) -> Result<Cost> {
        let start = Instant::now();
        self.run_query(weights, &[flags, &["--out", "results.npy"]].concat())?;
        let seconds = start.elapsed().as_secs_f64();
        let (description, _) = self.logged("/v2/info")?;
        let (bytes, server_seconds) = self.logged("/v2/encrypted")?;
        Ok(Cost { bytes: description + bytes, server_seconds, client_seconds: seconds - server_seconds })
    }

    /// The bytes of such a query, from a dry run.
    pub fn request(&mut self, weights: &Path, flags: &[&str]) -> Result<Vec<u8>> {
        self.run_query(weights, &[flags, &["--dry-run", "--show-query", "query.json"]].concat())?;
        self.logged("/v2/info")?;
        let shown: serde_json::Value =
            serde_json::from_slice(&fs::read(weights.with_file_name("query.json"))?)?;
        let hex = shown["encrypted"].as_str().context("the query is not encrypted")?;
        (0..hex.len()).step_by(2).map(|at| Ok(u8::from_str_radix(&hex[at..at + 2], 16)?)).collect()
    }

    /// A figure of its memory in MB: `VmRSS` now, or `VmHWM` at its highest since [`reset_peak`](Self::reset_peak).
    pub fn memory(&self, name: &str) -> Result<f64> {
        let status = fs::read_to_string(format!("/proc/{}/status", self.child.id()))?;
        let line = status.lines().find(|line| line.starts_with(name)).context("no such figure")?;
        Ok(line.split_whitespace().nth(1).context("no number")?.parse::<f64>()? * 1024.0 / 1e6)
    }

    pub fn reset_peak(&self) -> Result<()> {
        Ok(fs::write(format!("/proc/{}/clear_refs", self.child.id()), "5")?)
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        let _ = self.child.kill().and_then(|()| self.child.wait());
    }
}
