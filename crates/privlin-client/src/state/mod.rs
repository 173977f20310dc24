//! The sets that servers have seen, kept so that asking again shows nothing new.
//!
//! Sets are found by the *names* in the weights, among the names that they were drawn for. Neither the URL nor
//! anything that the server now says takes part, so a server cannot make a known support look new.

mod choose;
mod earlier;
mod file;
mod store;

use std::path::{Path, PathBuf};
use std::{env, fs};

use privlin::schemes::Cover;
use privlin::{Params, Query};
use privlin_table::{Description, TableField, Weights};
use rand::SeedableRng;
use rand::rngs::StdRng;

pub(crate) use self::choose::{Choice, QueryContext};
use self::store::Store;
pub(crate) use self::store::names_key;
use crate::error::{Error, Result};
use crate::warning::Warning;

/// A folder that keeps the sets of earlier queries. Threads and processes may share it, and one such folder may be
/// copied over another.
///
/// It records which columns were asked for, so only its owner may read it.
#[derive(Clone, Debug)]
pub struct State {
    folder: PathBuf,
}

impl State {
    /// Opens or creates the folder, and checks it. Do so before connecting, so that a fault shows before the server
    /// hears anything.
    pub fn open(folder: impl AsRef<Path>) -> Result<Self> {
        let state = Self::at(folder);
        state.lock()?;
        Ok(state)
    }

    /// Opens the [`default_folder`](Self::default_folder).
    pub fn open_default() -> Result<Self> {
        Self::open(Self::default_folder()?)
    }

    /// The folder named by `PRIVLIN_STATE`, or else `privlin` in the platform's folder for a user's state.
    pub fn default_folder() -> Result<PathBuf> {
        let named = env::var_os("PRIVLIN_STATE").filter(|folder| !folder.is_empty()).map(PathBuf::from);
        let platform = || Some(dirs::state_dir().or_else(dirs::data_local_dir)?.join("privlin"));
        named.or_else(platform).ok_or(Error::NoStateFolder)
    }

    /// The state in `folder`, which is neither created nor changed until a query is about to be sent.
    pub fn at(folder: impl AsRef<Path>) -> Self {
        // A folder of our own within it, since the one named may be shared with other things.
        Self { folder: folder.as_ref().join("sets") }
    }

    /// For a caller that moves version 1 bytes itself: the [`Cover`] query for these weights,
    /// over the sets that are kept for their names. New sets, which `fresh` asks for in any case, are stored.
    ///
    /// Where the table lacks a name, the weights go on a random support: send the query all the same.
    pub fn query<F: TableField>(
        &self,
        host: &str,
        table: &Description,
        weights: &Weights,
        fresh: bool,
    ) -> Result<(Query<F>, Params, Vec<Warning>)> {
        let (given, weights) = (names_key(weights.chosen()), &weights.settled(table));
        let (matrix, params) = crate::single::matrix::<F>(table, weights)?;
        let (layout, rng) =
            (Cover::layout_by_bytes::<F>(params, table.length()), &mut StdRng::from_entropy());
        let context = QueryContext { host, table, weights, given, layout: Some(&layout), fresh };
        let draft = self.choose(&context, rng)?;
        let choice = self.keep(&context, &draft, rng)?.unwrap_or(draft);
        Ok((choice.placement.query(&matrix)?, params, choice.warnings))
    }

    /// What would be sent now. It changes nothing.
    pub(crate) fn choose(&self, context: &QueryContext<'_>, rng: &mut StdRng) -> Result<Choice> {
        Choice::new(&Store::read(&self.folder)?, context, rng)
    }

    /// Stores a choice, so that it may be sent. If another client has stored sets since it was made, which may be
    /// for the same names, another choice is made, stored and returned.
    pub(crate) fn keep(
        &self,
        context: &QueryContext<'_>,
        draft: &Choice,
        rng: &mut StdRng,
    ) -> Result<Option<Choice>> {
        let mut store = self.lock()?;
        let other = (draft.known != store.files()).then(|| Choice::new(&store, context, rng)).transpose()?;
        store.upgrade(rng)?;
        if let Some(drawing) = &other.as_ref().unwrap_or(draft).unstored {
            store.add(drawing, rng)?;
        }
        Ok(other)
    }

    fn lock(&self) -> Result<Store> {
        create_private(&self.folder).map_err(file::failed(&self.folder))?;
        Store::lock(&self.folder)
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
