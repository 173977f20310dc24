//! What schemes download, side by side: at one choice of K, D and L, or along a range of them.
//!
//! Any [`Scheme`] can take part, beside the [`SHIPPED`] ones. [`ServersComparison`] is for several servers.
//!
//! ```
//! use privlin::Params;
//! use privlin::compare::{Comparison, SHIPPED};
//!
//! let comparison = Comparison::new(Params::new(8, 5, 1)?, SHIPPED);
//! assert_eq!((comparison.converse(), comparison.rows_of("euclid")), (2, Some(3)));
//! assert_eq!(comparison.rows_of("ipir"), None); // it needs L = D
//! println!("{comparison}"); // the table of `privlin compare`
//! # Ok::<(), privlin::Error>(())
//! ```

#[cfg(feature = "plot")]
mod plot;
mod servers;
mod sweep;
mod table;

use ark_std::{collections::BTreeSet, string::String, vec::Vec};

#[cfg(feature = "plot")]
pub use self::plot::Axis;
pub use self::servers::ServersComparison;
pub use self::sweep::Sweep;
use crate::schemes::{Cover, Euclid, GpcPia, Ipir, Iplc, Jplt};
use crate::{Knowledge, Params, Privacy, Scheme, bounds};

/// The library's schemes that need no side information.
pub const SHIPPED: &[&(dyn Scheme + Sync)] = &[&GpcPia, &Jplt, &Cover, &Euclid, &Iplc, &Ipir];

/// The downloads at one choice of K, D and L. It prints as a table.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Comparison {
    params: Params,
    entries: Vec<Entry>,
}

/// One scheme in a [`Comparison`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Entry {
    /// Its [name](Scheme::name).
    pub name: String,
    /// The privacy that it claims.
    pub privacy: Privacy,
    /// Whether that holds for any weights, or only for a random code.
    pub takes_any_weights: bool,
    /// The side information that it needs.
    pub knowledge: Knowledge,
    /// The most rows that it downloads.
    pub rows: usize,
}

impl Comparison {
    /// Compares those of `schemes` that take the parameters.
    pub fn new<S: Scheme + ?Sized>(params: Params, schemes: &[&S]) -> Self {
        let entry = |scheme: &&S| {
            Some(Entry {
                rows: scheme.rows(params).ok()?,
                name: scheme.name().into(),
                privacy: scheme.privacy(),
                takes_any_weights: scheme.takes_any_weights(),
                knowledge: scheme.knowledge(),
            })
        };
        Self { params, entries: schemes.iter().filter_map(entry).collect() }
    }

    /// As [`new`](Self::new), for a list of schemes of different types, such as `&[&Mine, &GpcPia]`.
    pub fn of(params: Params, schemes: &[&dyn Scheme]) -> Self {
        Self::new(params, schemes)
    }

    /// K, D and L.
    pub fn params(&self) -> Params {
        self.params
    }

    /// The fewest rows that any scheme without side information could download.
    pub fn converse(&self) -> usize {
        bounds::converse_rows(self.params)
    }

    /// The fewest rows that a scheme could download with side information about `known` messages, by the
    /// [best bound](bounds::best_converse_rows) that holds for it.
    pub fn converse_knowing(&self, known: usize) -> usize {
        bounds::best_converse_rows(self.params, known)
    }

    /// Each M above 0 that one of the schemes needs, ascending.
    fn known_counts(&self) -> BTreeSet<usize> {
        self.entries.iter().map(|entry| entry.knowledge.messages()).filter(|&known| known > 0).collect()
    }

    /// The schemes that take the parameters, in the order given.
    pub fn entries(&self) -> &[Entry] {
        &self.entries
    }

    /// The rows of the scheme of this name, if it takes the parameters.
    pub fn rows_of(&self, name: &str) -> Option<usize> {
        self.entries.iter().find(|entry| entry.name == name).map(|entry| entry.rows)
    }
}
