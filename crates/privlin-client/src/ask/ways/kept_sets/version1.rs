//! Kept sets for the deprecated entry points, whose callers name the field and move version 1 bytes themselves.

use privlin::schemes::Cover;
use privlin::{Params, Query};
use privlin_table::{Description, Planner, RowLayout, TableField, Weights};
use rand::SeedableRng;
use rand::rngs::StdRng;

use super::state::{QueryContext, State, names_key};
use crate::ask::ways::explain;
use crate::protocol::{Result, Warning};

/// A [`Cover`] query in the echelon basis, whose sets are on the disk.
#[derive(Debug)]
#[non_exhaustive]
pub struct Version1Query<F> {
    /// All that the server will see.
    pub query: Query<F>,
    /// K, D and L.
    pub params: Params,
    /// What the query shows together with earlier ones.
    pub history_warnings: Vec<Warning>,
    /// What it shows by itself.
    pub own_warnings: Vec<Warning>,
}

impl<F: TableField> Version1Query<F> {
    /// The query over the sets that `state` keeps for the weights' names. New sets, which `fresh` asks for in any
    /// case, are stored. Where the table lacks a name, the weights go on a random support: send the query all the same.
    pub fn new(
        state: &State,
        host: &str,
        table: &Description,
        weights: &Weights,
        fresh: bool,
    ) -> Result<Self> {
        let given = names_key(weights.chosen());
        let (plan, weights) = Planner::new(table).plan(weights);
        let params = super::params(&plan).map_err(|error| explain(error, &weights, table))?;
        if F::KIND != table.field() {
            let cause = privlin_table::Cause::WrongField { expected: table.field(), found: F::KIND };
            return Err(privlin_table::Error::from(cause).into());
        }
        let layout = Cover::layout_by_bytes::<F>(params, table.length());
        let context = QueryContext { host, plan: &plan, given, layout: Some(&layout), fresh };
        let rng = &mut StdRng::from_entropy();
        let draft = state.choose(&context, rng)?;
        let choice = state.keep(&context, &draft, rng)?.unwrap_or(draft);
        Ok(Self {
            query: choice.placement.query(&plan.rows(RowLayout::Minimal))?,
            params,
            own_warnings: super::warnings(&plan, &choice, None),
            history_warnings: choice.warnings,
        })
    }
}

impl State {
    /// The parts of a [`Version1Query`], without the warnings of patterns and of weights that give a clue.
    #[doc(hidden)]
    #[deprecated(note = "it gives no warning of patterns or of scaled weights; use `Client::prepare`")]
    pub fn query<F: TableField>(
        &self,
        host: &str,
        table: &Description,
        weights: &Weights,
        fresh: bool,
    ) -> Result<(Query<F>, Params, Vec<Warning>)> {
        let made = Version1Query::new(self, host, table, weights, fresh)?;
        Ok((made.query, made.params, made.history_warnings))
    }
}
