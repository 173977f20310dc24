//! The matrix of a query, made from the weights with no name looked up.

use privlin::Matrix;

use super::split::{IntegerRow, Splitter};
use crate::model::description::Description;
use crate::model::error::{Cause, Result};
use crate::model::scale::TableField;
use crate::weigh::weights::Weights;

/// How the rows of the outputs are laid out in a matrix. Each output's first row comes first, in their order, and
/// then each one's further rows.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Form {
    /// For one server: no row that is not needed, and the messages themselves if they are fewer.
    Least,
    /// For several: the same number of rows for any number of messages, filled up with rows of zeros.
    Padded,
}

/// One output's rows of integer weights.
#[derive(Clone, Debug)]
pub(super) struct Rows {
    pub rows: Vec<IntegerRow>,
    /// How many rows it takes in [`Form::Padded`], unless it has more.
    pub padded: usize,
}

/// The integer weights of all outputs.
#[derive(Clone, Debug)]
pub(crate) struct Integers {
    pub(super) outputs: Vec<Rows>,
    pub(super) messages: usize,
}

impl Integers {
    /// The columns are in the order of [`Weights::chosen`].
    pub fn new(weights: &Weights, table: &Description) -> Self {
        let (splitter, chosen) = (Splitter::new(table, weights.keep()), weights.terms().wanted());
        let chosen: Vec<_> = chosen.collect();
        let rows = |output| {
            let weights = weights.of_output(output, &chosen);
            Rows { rows: splitter.split(&weights).rows, padded: splitter.rows_for_any_support(&weights) }
        };
        Self { outputs: (0..weights.terms().outputs.len()).map(rows).collect(), messages: chosen.len() }
    }

    /// For each row of the weights in `form`, its output and its integers. Rows of padding have none.
    pub(super) fn layout(&self, form: Form) -> Vec<(usize, Option<&IntegerRow>)> {
        let outputs = || self.outputs.iter().enumerate();
        let further = outputs().flat_map(|(output, Rows { rows, padded })| {
            let count = if form == Form::Padded { rows.len().max(*padded) } else { rows.len() };
            (1..count).map(move |i| (output, rows.get(i)))
        });
        outputs().map(|(output, Rows { rows, .. })| (output, rows.first())).chain(further).collect()
    }

    /// The number of rows to ask for: L in the paper.
    pub fn dimension(&self, form: Form) -> usize {
        let rows = self.layout(form).len();
        if form == Form::Least { rows.min(self.messages) } else { rows }
    }

    /// Whether the query asks for the messages themselves, which the client then combines.
    pub(super) fn asks_for_messages(&self, form: Form) -> bool {
        self.dimension(form) < self.layout(form).len()
    }

    /// The matrix to ask for.
    pub fn matrix<F: TableField>(&self, form: Form, table: &Description) -> Result<Matrix<F>> {
        check_field::<F>(table)?;
        Ok(match self.asks_for_messages(form) {
            true => Matrix::from_fn(self.messages, self.messages, |i, j| F::from(i == j)),
            false => self.weights(form),
        })
    }

    pub(super) fn weights<F: TableField>(&self, form: Form) -> Matrix<F> {
        let layout = self.layout(form);
        Matrix::from_fn(layout.len(), self.messages, |i, j| {
            F::from(layout[i].1.map_or(0, |row| row.weights[j]))
        })
    }
}

pub(super) fn check_field<F: TableField>(table: &Description) -> Result<()> {
    match table.field() {
        expected if expected == F::KIND => Ok(()),
        expected => Err(Cause::WrongField { expected, found: F::KIND }.into()),
    }
}
