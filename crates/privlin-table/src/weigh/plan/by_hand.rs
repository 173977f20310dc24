//! The plan over a field, for a caller who has the table at hand and runs a scheme on it.

use privlin::{Demand, Matrix, Params};

use super::finish::Finisher;
use super::products::Products;
use super::rows::{Arrangement, IntegerWeights};
use super::sealed::Planner;
use super::split::{Keep, Splitter};
use crate::model::description::Description;
use crate::model::error::{Cause, Result};
use crate::model::results::Results;
use crate::model::scale::TableField;
use crate::weigh::weights::Weights;

/// [`Weights`] resolved against a table's description.
///
/// The server sees the integer weights. They follow from the decimal weights and from figures of the whole table,
/// and not from which messages were chosen.
#[derive(Clone, Debug)]
pub struct Plan<'a> {
    table: &'a Description,
    /// With their columns in the order of the support.
    integers: IntegerWeights,
    finisher: Finisher<'a>,
    keep: Keep,
}

impl Weights {
    /// Finds the names in a table, and scales the weights to its field. Rows of zeros are dropped.
    ///
    /// A name that the table lacks is an error here. A client that then sends no query shows a server that it wanted
    /// that name, so ask a real server through `privlin-client`, which holds the error back.
    pub fn resolve<'a>(&self, table: &'a Description) -> Result<Plan<'a>> {
        let (plan, weights) = Planner::new(table).plan(self);
        let finisher = plan.unseal()?;
        let mut integers = plan.integers;
        integers.reorder(&finisher.columns);
        Ok(Plan { table, integers, finisher, keep: weights.keep() })
    }

    /// The matrix of [`Plan::demand`], with its columns in the order of [`chosen`](Self::chosen). It looks up no name.
    #[deprecated(
        note = "`privlin_client::Client::prepare` builds a query that shows nothing of unknown names"
    )]
    pub fn matrix<F: TableField>(&self, table: &Description) -> Result<Matrix<F>> {
        Params::new(table.messages(), self.chosen().count(), 1)?;
        let integers = IntegerWeights::new(self, table);
        matrix(table, &integers, &integers.minimal())
    }

    /// A row for every output, and further rows for long weights, with the columns in the order of
    /// [`chosen`](Self::chosen). It looks up no name.
    #[doc(hidden)]
    #[deprecated(
        note = "its height shows something of the weights; `privlin_client::Client::of_servers` does not"
    )]
    pub fn all_outputs<F: TableField>(&self, table: &Description) -> Result<Matrix<F>> {
        let integers = IntegerWeights::new(self, table);
        matrix(table, &integers, &all_outputs(table, &integers, self.keep()))
    }
}

impl<'a> Plan<'a> {
    /// The chosen messages, in ascending order: W in the paper.
    pub fn support(&self) -> &[usize] {
        &self.finisher.messages
    }

    /// The names of the outputs.
    pub fn outputs(&self) -> impl ExactSizeIterator<Item = &str> {
        self.finisher.outputs.iter().map(|output| output.name.as_str())
    }

    /// The number of combinations to ask for: L in the paper. Each output takes one, and more if some of its weights
    /// are too small for the scale of the others. Where that would be more than the chosen messages, the demand is
    /// for those messages themselves, and [`results_of_planes`](Self::results_of_planes) combines them.
    pub fn dimension(&self) -> usize {
        self.integers.minimal().height()
    }

    /// The demand to query for. `F` must be the table's field.
    pub fn demand<F: TableField>(&self) -> Result<Demand<F, Matrix<F>>> {
        let matrix = matrix(self.table, &self.integers, &self.integers.minimal())?;
        Ok(Demand::new(self.table.messages(), self.support().to_vec(), matrix)?)
    }

    /// Decodes what was recovered for [`demand`](Self::demand) on each of the table's
    /// [`planes`](Description::planes).
    pub fn results_of_planes<F: TableField>(&self, planes: &[Matrix<F>]) -> Result<Results<'a>> {
        self.check_planes(planes.len())?;
        self.decode(planes, &self.integers.minimal())
    }

    /// Decodes what was recovered for [`demand`](Self::demand) on the table's first plane. The error bounds cover
    /// what any other planes hold.
    #[deprecated(note = "it leaves out the digits of all planes but the first; use `results_of_planes`")]
    pub fn results<F: TableField>(&self, recovered: &Matrix<F>) -> Result<Results<'a>> {
        self.decode(std::slice::from_ref(recovered), &self.integers.minimal())
    }

    /// Decodes what was recovered for [`Weights::all_outputs`] on each of the table's planes.
    #[doc(hidden)]
    #[deprecated(note = "use `privlin_client::Client::of_servers`")]
    pub fn results_of_all_outputs<F: TableField>(&self, planes: &[Matrix<F>]) -> Result<Results<'a>> {
        self.check_planes(planes.len())?;
        self.decode(planes, &all_outputs(self.table, &self.integers, self.keep))
    }

    fn check_planes(&self, found: usize) -> Result<()> {
        let expected = self.table.planes().len();
        if found == expected { Ok(()) } else { Err(Cause::ResultPlanes { expected, found }.into()) }
    }

    fn decode<F: TableField>(&self, planes: &[Matrix<F>], arrangement: &Arrangement) -> Result<Results<'a>> {
        check_field::<F>(self.table)?;
        self.finisher.results(&self.integers, arrangement, Products::of_matrices::<F>(planes))
    }
}

fn matrix<F: TableField>(
    table: &Description,
    integers: &IntegerWeights,
    rows: &Arrangement,
) -> Result<Matrix<F>> {
    check_field::<F>(table)?;
    let rows = integers.rows(rows);
    Ok(Matrix::from_fn(rows.len(), integers.columns, |i, j| F::from(rows[i][j])))
}

fn check_field<F: TableField>(table: &Description) -> Result<()> {
    match table.field() {
        expected if expected == F::KIND => Ok(()),
        expected => Err(Cause::WrongField { expected, found: F::KIND }.into()),
    }
}

/// The rows of [`Weights::all_outputs`].
fn all_outputs(table: &Description, integers: &IntegerWeights, keep: Keep) -> Arrangement {
    let splitter = Splitter::new(table);
    let mut heights = Vec::new();
    for own in &integers.outputs {
        heights.push(splitter.rows_on_all_messages(&own.decimals, keep).max(own.split.rows.len()));
    }
    integers.padded(&heights)
}
