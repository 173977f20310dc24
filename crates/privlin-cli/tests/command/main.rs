//! The real binary, without a network.

mod audit;
mod compare;
mod run;

use std::fs;
use std::process::{Command, Output};

use tempfile::TempDir;

/// A scratch folder to run the command in.
struct Folder(TempDir);

impl Folder {
    fn with(files: &[(&str, &str)]) -> Self {
        let folder = TempDir::new().unwrap();
        files.iter().for_each(|(name, content)| fs::write(folder.path().join(name), content).unwrap());
        Self(folder)
    }

    /// The arguments are separated by spaces.
    fn command(&self, args: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_privlin"));
        command
            .current_dir(self.0.path())
            .args(args.split(' '))
            .env("PRIVLIN_STATE", self.0.path().join("state"));
        command
    }

    /// Standard output and standard error of a command that must succeed.
    #[track_caller]
    fn succeeds(&self, args: &str) -> (String, String) {
        let Output { status, stdout, stderr } = self.command(args).output().unwrap();
        let [stdout, stderr] = [stdout, stderr].map(|bytes| String::from_utf8(bytes).unwrap());
        assert!(status.success(), "{args}: {stderr}");
        (stdout, stderr)
    }

    #[track_caller]
    fn fails_with(&self, args: &str, cause: &str) {
        let Output { status, stdout, stderr } = self.command(args).output().unwrap();
        let stderr = String::from_utf8(stderr).unwrap();
        assert!(
            matches!(status.code(), Some(1 | 2)) && stdout.is_empty() && stderr.contains(cause),
            "{args}: {stderr}"
        );
    }

    fn read(&self, name: &str) -> String {
        fs::read_to_string(self.0.path().join(name)).unwrap()
    }

    fn names(&self) -> Vec<String> {
        let entries = fs::read_dir(self.0.path()).unwrap();
        let mut names: Vec<_> =
            entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
        names.sort();
        names
    }
}
