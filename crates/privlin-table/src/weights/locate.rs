//! The two halves of [`Weights::resolve`], for a client whose server must not learn whether it failed.

use std::collections::HashSet;

use privlin::{Matrix, Params};

use super::{Row, Weights};
use crate::description::Description;
use crate::error::Result;
use crate::names::Index;
use crate::scale::TableField;

impl Weights {
    /// The names that have a weight other than zero, as they were written.
    pub fn chosen(&self) -> impl Iterator<Item = &str> {
        self.wanted().map(|row| row.name.as_str())
    }

    /// Where each [`chosen`](Self::chosen) name is among `names`, by the rules of [`resolve`](Self::resolve).
    /// `None` for one that is unknown, ambiguous or repeated, and for all if the header may be a row of weights.
    ///
    /// Unlike `resolve` it goes through `names` in the same way whatever it finds, which a server could time.
    pub fn locate(&self, names: &[String]) -> Vec<Option<usize>> {
        let (index, mut seen) = (Index::complete(names), HashSet::new());
        let headless = self.guessed_header.as_ref().is_some_and(|(_, cell)| index.contains(cell));
        self.chosen().map(|name| index.unique(name).filter(|&at| !headless && seen.insert(at))).collect()
    }

    /// Like [`locate`](Self::locate), but whatever the header holds. It is for the names of other tables than the
    /// one that the weights were settled on.
    pub fn find(&self, names: &[String]) -> Vec<Option<usize>> {
        let (index, mut seen) = (Index::complete(names), HashSet::new());
        self.chosen().map(|name| index.unique(name).filter(|&at| seen.insert(at))).collect()
    }

    /// These weights, with everything decided that depends on the table's names.
    pub fn settled(&self, _table: &Description) -> Self {
        self.clone()
    }

    /// The chosen names that [`settled`](Self::settled) left out, since the table lacks them.
    pub fn ignored(&self) -> &[String] {
        &[]
    }

    /// Whether each weight is divided by a scale of its message.
    pub fn is_scaled(&self) -> bool {
        false
    }

    /// The significant digits of the longest weight.
    pub fn significant_digits(&self) -> u32 {
        let weights = self.rows.iter().flat_map(|row| &row.weights);
        weights.map(|weight| crate::decimal::digits(weight.reduced().magnitude) as u32).max().unwrap_or(0)
    }

    /// A row for every output, with columns in the order of [`chosen`](Self::chosen). It looks up no name.
    pub fn all_outputs<F: TableField>(&self, table: &Description) -> Result<Matrix<F>> {
        let rows: Vec<_> = self.wanted().map(|row| &row.weights[..]).enumerate().collect();
        self.plan(table, &rows).all_outputs()
    }

    /// The matrix of [`Plan::demand`](crate::Plan::demand), with its columns in the order of
    /// [`chosen`](Self::chosen). It looks up no name.
    pub fn matrix<F: TableField>(&self, table: &Description) -> Result<Matrix<F>> {
        let rows: Vec<_> = self.wanted().map(|row| &row.weights[..]).enumerate().collect();
        // The field has room for weights on K messages, and no more.
        Params::new(table.messages(), rows.len(), 1)?;
        Ok(self.plan(table, &rows).demand()?.matrix())
    }

    fn wanted(&self) -> impl Iterator<Item = &Row> {
        self.rows.iter().filter(|row| row.is_wanted())
    }
}

impl Row {
    pub(super) fn is_wanted(&self) -> bool {
        self.weights.iter().any(|weight| !weight.is_zero())
    }
}
