//! Comparisons along a range of parameters.

use ark_std::{cfg_iter, string::String, vec::Vec};
#[cfg(feature = "parallel")]
use rayon::prelude::*;

use super::Comparison;
use crate::{Params, Scheme};

/// How many comparisons are made between two reports of progress.
const BATCH: usize = 64;

/// A [`Comparison`] at each of several parameters, most often along a range of D.
///
/// ```
/// use privlin::Params;
/// use privlin::compare::{SHIPPED, Sweep};
///
/// let range = (1..=4).map(|d| Params::new(12, d, 1)).collect::<Result<Vec<_>, _>>()?;
/// let sweep = Sweep::new(&range, SHIPPED, |_done| {});
/// let rows: Vec<_> = sweep.comparisons().iter().filter_map(|at| at.rows_of("gpc-pia")).collect();
/// assert_eq!(rows, [12, 6, 4, 3]);
/// # Ok::<(), privlin::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Sweep {
    names: Vec<String>,
    comparisons: Vec<Comparison>,
}

impl Sweep {
    /// Compares `schemes` at each of `range`, on rayon's threads under the feature `parallel`. `progress` is told now
    /// and then how many comparisons are done.
    pub fn new<S: Scheme + Sync + ?Sized>(
        range: &[Params],
        schemes: &[&S],
        mut progress: impl FnMut(usize),
    ) -> Self {
        let mut comparisons = Vec::with_capacity(range.len());
        for batch in range.chunks(BATCH) {
            let done: Vec<_> = cfg_iter!(batch).map(|&params| Comparison::new(params, schemes)).collect();
            comparisons.extend(done);
            progress(comparisons.len());
        }
        Self { names: schemes.iter().map(|scheme| scheme.name().into()).collect(), comparisons }
    }

    /// As [`new`](Self::new), for a list of schemes of different types, such as `&[&Mine, &GpcPia]`.
    pub fn of(range: &[Params], schemes: &[&(dyn Scheme + Sync)], progress: impl FnMut(usize)) -> Self {
        Self::new(range, schemes, progress)
    }

    /// The names of the schemes, in the order given.
    pub fn names(&self) -> &[String] {
        &self.names
    }

    /// The comparisons, in the order of the range.
    pub fn comparisons(&self) -> &[Comparison] {
        &self.comparisons
    }

    /// This sweep without the schemes of these names.
    #[must_use]
    pub fn without(mut self, names: &[&str]) -> Self {
        self.names.retain(|name| !names.contains(&name.as_str()));
        for comparison in &mut self.comparisons {
            comparison.entries.retain(|entry| !names.contains(&entry.name.as_str()));
        }
        self
    }
}
