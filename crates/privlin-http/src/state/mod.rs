//! The sets that servers have seen, kept so that asking again shows nothing new.
//!
//! Sets are found by the *names* in the weights, among the names of the table that they were drawn for. Neither the
//! URL nor anything that the server now says takes part, so a server cannot make a known support look new.

mod carry;
mod choose;
mod file;
mod store;
mod warning;

use std::path::{Path, PathBuf};
use std::{env, fs};

pub(crate) use self::choose::Occasion;
use self::store::Store;
pub use self::warning::Warning;
use crate::error::{Error, Result};

/// A folder that keeps the sets of earlier queries. Threads and processes may share it.
///
/// It records which columns were asked for, so only its owner may read it.
#[derive(Clone, Debug)]
pub struct State {
    folder: PathBuf,
}

impl State {
    /// Opens or creates the folder, and checks it. Do so before [`Client::info`](crate::Client::info), so that a
    /// fault shows before the server hears anything.
    pub fn open(folder: impl AsRef<Path>) -> Result<Self> {
        // A folder of our own within it, since the one named may be shared with other things.
        let folder = folder.as_ref().join("sets");
        create_private(&folder).map_err(file::failed(&folder))?;
        Store::open(&folder)?;
        Ok(Self { folder })
    }

    /// Opens the folder named by `PRIVLIN_STATE`, or else `privlin` in the platform's folder for a user's state.
    pub fn open_default() -> Result<Self> {
        let named = env::var_os("PRIVLIN_STATE").filter(|folder| !folder.is_empty()).map(PathBuf::from);
        let platform = || Some(dirs::state_dir().or_else(dirs::data_local_dir)?.join("privlin"));
        Self::open(named.or_else(platform).ok_or(Error::NoStateFolder)?)
    }
}

#[cfg(unix)]
fn create_private(folder: &Path) -> std::io::Result<()> {
    use std::os::unix::fs::{DirBuilderExt, PermissionsExt};
    fs::DirBuilder::new().recursive(true).mode(0o700).create(folder)?;
    fs::set_permissions(folder, fs::Permissions::from_mode(0o700))
}

#[cfg(not(unix))]
fn create_private(folder: &Path) -> std::io::Result<()> {
    fs::create_dir_all(folder)
}
