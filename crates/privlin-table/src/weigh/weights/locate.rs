//! The two halves of a query, the names and the numbers, for a client whose server must not learn whether the
//! names were found.

use std::collections::HashSet;

use privlin::{Matrix, Params};

use super::Weights;
use super::terms::Heading;
use crate::model::description::Description;
use crate::model::error::Result;
use crate::model::names::Index;
use crate::model::scale::TableField;
use crate::weigh::plan::{Form, Integers};

impl Weights {
    /// The names that have a weight other than zero, as they were written.
    pub fn chosen(&self) -> impl Iterator<Item = &str> {
        self.terms.wanted().map(|row| row.name.as_str())
    }

    /// Where each [`chosen`](Self::chosen) name is among `names`, by the rules of [`resolve`](Self::resolve).
    /// `None` for one that is unknown, ambiguous or repeated, and for all if the header may be a row of weights.
    ///
    /// Unlike `resolve` it goes through `names` in the same way whatever it finds, which a server could time.
    pub fn locate(&self, names: &[String]) -> Vec<Option<usize>> {
        let index = Index::complete(names);
        let is_sure = self.doubtful_heading(&index).is_none();
        self.positions(&index).map(|at| at.filter(|_| is_sure)).collect()
    }

    /// Like [`locate`](Self::locate), but whatever the header holds. It is for the names of other tables than the
    /// one that the weights were settled on.
    pub fn find(&self, names: &[String]) -> Vec<Option<usize>> {
        self.positions(&Index::complete(names)).collect()
    }

    /// The matrix of [`Plan::demand`](crate::Plan::demand), with its columns in the order of
    /// [`chosen`](Self::chosen). It looks up no name.
    pub fn matrix<F: TableField>(&self, table: &Description) -> Result<Matrix<F>> {
        Params::new(table.messages(), self.chosen().count(), 1)?;
        Integers::new(self, table).matrix(Form::Least, table)
    }

    /// The matrix for several servers, with its columns in the order of [`chosen`](Self::chosen). It looks up no
    /// name, and fails only if `F` is not the table's field.
    ///
    /// It has a row for every output, however few or many the names are, so that its height does not show their
    /// number. Rows for weights that are too small for their output's scale follow, as many as weights like these
    /// could need on all K messages.
    pub fn all_outputs<F: TableField>(&self, table: &Description) -> Result<Matrix<F>> {
        Integers::new(self, table).matrix(Form::Padded, table)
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
