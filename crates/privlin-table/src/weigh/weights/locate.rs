//! Finding the chosen names for a query. Nothing here fails, and each name takes the same steps whether or not it is
//! found, since a server can time the client.

use std::collections::HashSet;

use super::Weights;
use super::terms::Heading;
use crate::model::names::Index;

impl Weights {
    /// The names that have a weight other than zero, as they were written.
    pub fn chosen(&self) -> impl Iterator<Item = &str> {
        self.terms.wanted().map(|row| row.name.as_str())
    }

    /// Where each [`chosen`](Self::chosen) name is among `names`, by the rules of [`resolve`](Self::resolve).
    /// `None` for one that is unknown, ambiguous or repeated, and for all if the header may be a row of weights.
    #[deprecated(
        note = "`privlin_client::Client::prepare` builds a query that shows nothing of unknown names"
    )]
    pub fn locate(&self, names: &[String]) -> Vec<Option<usize>> {
        self.positions_for_query(&Index::complete(names))
    }

    /// Like [`locate`](Self::locate), but whatever the header holds.
    #[doc(hidden)]
    #[deprecated(note = "`privlin_client::State` finds the names of earlier queries")]
    pub fn find(&self, names: &[String]) -> Vec<Option<usize>> {
        self.positions_among(names)
    }

    /// The positions of the chosen names, or none at all if the header may be a row of weights.
    pub(crate) fn positions_for_query(&self, index: &Index<'_>) -> Vec<Option<usize>> {
        let is_sure = self.doubtful_heading(index).is_none();
        self.positions(index).map(|at| at.filter(|_| is_sure)).collect()
    }

    pub(crate) fn positions_among(&self, names: &[String]) -> Vec<Option<usize>> {
        self.positions(&Index::complete(names)).collect()
    }

    fn positions(&self, index: &Index<'_>) -> impl Iterator<Item = Option<usize>> {
        let mut seen = HashSet::new();
        self.chosen().map(move |name| index.unique(name).filter(|&at| seen.insert(at)))
    }

    /// The heading of the names, if its line may as well be a row of weights.
    pub(super) fn doubtful_heading(&self, index: &Index<'_>) -> Option<&Heading> {
        self.terms.heading.as_ref().filter(|heading| heading.guessed && index.contains(&heading.text))
    }
}
