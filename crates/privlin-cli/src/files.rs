//! Writing to standard output, and to files that appear whole or not at all.

use std::fs::{self, File};
use std::io::{self, BufWriter, IsTerminal, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail};

/// The reader of standard output has gone, which ends the command without a complaint.
#[derive(Debug)]
pub struct StdoutClosed;

impl std::fmt::Display for StdoutClosed {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str("standard output is closed")
    }
}

impl std::error::Error for StdoutClosed {}

pub fn write_stdout(write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<()> {
    match buffered(io::stdout().lock(), write) {
        Err(error) if error.kind() == io::ErrorKind::BrokenPipe => Err(StdoutClosed.into()),
        written => written.context("cannot write to standard output"),
    }
}

/// Writes beside `path` and renames. A device or a pipe, which must not be replaced, is written in place.
pub fn write_file(path: &Path, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<()> {
    let replace = || {
        let existing = fs::metadata(path).ok();
        if existing.as_ref().is_some_and(|existing| !existing.is_file()) {
            return buffered(File::options().write(true).open(path)?, write);
        }
        let target = resolved(path)?;
        // Created by `File`, for the permissions that any new file gets.
        let mut builder = tempfile::Builder::new();
        let mut file = builder.prefix(".privlin-").make_in(folder(&target), |path| File::create_new(path))?;
        if let Some(existing) = existing {
            file.as_file().set_permissions(existing.permissions())?;
        }
        buffered(file.as_file_mut(), write)?;
        file.as_file().sync_all()?;
        file.persist(target).map(drop).map_err(|error| error.error)
    };
    replace().with_context(|| format!("cannot write {}", path.display()))
}

/// Refuses, before any work is done, outputs that have no folder or would replace an input or each other.
pub fn check_outputs<'a>(outputs: impl IntoIterator<Item = &'a Path>, inputs: &[&Path]) -> Result<()> {
    let mut taken: Vec<PathBuf> = inputs.iter().filter_map(|input| input.canonicalize().ok()).collect();
    for output in outputs {
        if output.is_dir() {
            bail!("cannot write {}: it is a folder", output.display());
        }
        if output.exists() && !output.is_file() {
            continue;
        }
        let target = resolved(output).with_context(|| format!("cannot write {}", output.display()))?;
        if taken.contains(&target) {
            bail!("cannot write {}: this command already reads or writes that file", output.display());
        }
        taken.push(target);
    }
    Ok(())
}

/// Whether a path such as `/dev/stdout` leads to a terminal. Only a device is opened to see, as a pipe would block.
pub fn is_terminal(path: &Path) -> bool {
    #[cfg(unix)]
    if !fs::metadata(path).is_ok_and(|file| std::os::unix::fs::FileTypeExt::is_char_device(&file.file_type()))
    {
        return false;
    }
    File::options().write(true).open(path).is_ok_and(|file| file.is_terminal())
}

fn buffered(sink: impl Write, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> io::Result<()> {
    let mut sink = BufWriter::new(sink);
    write(&mut sink)?;
    sink.flush()
}

/// The path without links, for a file that need not exist yet.
fn resolved(path: &Path) -> io::Result<PathBuf> {
    path.canonicalize()
        .or_else(|missing| Ok(folder(path).canonicalize()?.join(path.file_name().ok_or(missing)?)))
}

fn folder(path: &Path) -> &Path {
    path.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."))
}
