//! What the client does to an output by itself: intercept, centres, missing cells, the mean, and the error bound.

use super::exact::{Bound, Exact};
use super::split::{IntegerRow, Split};
use super::sums::Sums;
use super::weight::{Weight, unread};
use crate::model::decimal::{Decimal, digits};
use crate::model::description::Description;
use crate::model::error::{Cause, Result};
use crate::model::results::Output;
use crate::weigh::weights::{IfMissing, Row, Weights};

/// An output is Σ ŵ(x̂ − c) + b, for the rounded weights ŵ, the table's values x̂, the centres c and the intercept b.
/// The query gives Σ ŵx̂, and this is all the rest.
#[derive(Clone, Debug)]
pub(super) struct Local {
    pub name: String,
    /// b − Σ ŵc. With the weights as they were rounded, their error acts on x̂ − c, which may be far below x̂.
    offset: Exact,
    /// The messages that have missing cells, each with what is added where it has one.
    gaps: Vec<(usize, Exact)>,
    if_missing: IfMissing,
    /// The number of messages that have a weight in this output.
    terms: usize,
    mean: bool,
    /// The most by which the sum is off: Σ |w|δ + ε(|x̂| + |c|), where |x − x̂| ≤ δ and |w − ŵ| ≤ ε.
    error: Bound,
    /// Σ |w|.
    total: Bound,
}

impl Local {
    /// `support` has each chosen row of the weights with its message, in the order of `values` and `split`.
    pub fn new(
        weights: &Weights,
        output: usize,
        support: &[(usize, &Row)],
        (values, split): (&[Weight], &Split),
        table: &Description,
    ) -> Result<Self> {
        let intercept = weights.terms().intercepts.get(output).copied().unwrap_or(Decimal::ZERO);
        let mut local = Self {
            name: weights.terms().outputs[output].clone(),
            offset: intercept.reduced().into(),
            gaps: Vec::new(),
            if_missing: weights.settings().if_missing,
            terms: 0,
            mean: weights.settings().mean,
            error: unread(intercept),
            total: Bound::default(),
        };
        let planes = table.planes().iter().map(|plane| Bound::new(plane.largest(), plane.unit()));
        let largest = planes.fold(Bound::default(), |sum, plane| sum + plane);

        for (j, (&(message, row), weight)) in
            support.iter().zip(values).enumerate().filter(|(_, (_, w))| w.counts)
        {
            let (center, mut cell_error) = (row.center(), Bound::from(table.error(message)));
            if !center.is_zero() {
                local.offset += -(rounded(&split.rows, j) * center);
            }
            if table.missing(message).next().is_some() {
                // The dataset has a zero there. A term is left out by putting in its centre.
                let filler = match local.if_missing {
                    IfMissing::Empty => Decimal::ZERO,
                    IfMissing::Skip => center,
                    IfMissing::Mean => {
                        cell_error = cell_error + table.mean_error(message).into();
                        own_mean(table, message)?
                    }
                };
                local.gaps.push((message, rounded(&split.rows, j) * filler));
            }
            let (magnitude, slip) =
                (weight.error + weight.value.into(), weight.error + split.rests[j].into());
            local.error = local.error
                + magnitude * (cell_error + unread(center))
                + slip * (largest + cell_error + center.into());
            local.total = local.total + magnitude;
            local.terms += 1;
        }
        Ok(local)
    }

    /// The output, from the products of its rows with the table's planes, each with the exponent of its unit.
    /// `unseen` is what a value may have in planes that were not asked for.
    pub fn finish(&self, products: Vec<(i32, Vec<i128>)>, unseen: Bound, table: &Description) -> Output {
        let finest = products.iter().map(|&(unit, _)| unit).min().unwrap_or(-table.scale());
        let constants = self.gaps.iter().map(|(_, filler)| filler).chain([&self.offset]);
        let unit = constants.filter_map(Exact::unit).fold(finest, i32::min);

        let mut sums = Sums::new(table.length(), unit);
        products.into_iter().for_each(|(unit, values)| sums.add_each(values, unit));
        sums.add_at(0..table.length(), &self.offset);
        let mut absent = vec![0; if self.gaps.is_empty() { 0 } else { table.length() }];
        for (message, filler) in &self.gaps {
            sums.add_at(table.missing(*message).flatten(), filler);
            table.missing(*message).flatten().for_each(|row| absent[row] += 1);
        }

        // The number of terms in a row, or none if it has no value.
        let present = |row: usize| match (absent.get(row).copied().unwrap_or(0), self.if_missing) {
            (0, _) | (_, IfMissing::Mean) => Some(self.terms),
            (absent, IfMissing::Skip) if absent < self.terms => Some(self.terms - absent),
            _ => None,
        };
        let error = self.error + self.total * unseen;
        let (values, error) = if self.mean {
            let places = (18 - digits(table.planes()[0].largest())).max(12);
            let fewest = (0..table.length()).filter_map(present).min().unwrap_or(self.terms);
            (sums.divide(unit.min(finest - places), present), error.divided_by(fewest))
        } else {
            (sums.divide(unit, |row| present(row).map(|_| 1)), error)
        };
        let rounding = values.coarsest_rounding.map_or(Bound::default(), Bound::half_of);
        Output::new(self.name.clone(), values.values, (error + rounding).reported())
    }
}

/// The weight in column `j`, as the rows hold it together.
fn rounded(rows: &[IntegerRow], j: usize) -> Exact {
    let mut sum = Exact::default();
    rows.iter().for_each(|row| sum += Decimal::new(row.weights[j], row.unit).into());
    sum
}

fn own_mean(table: &Description, message: usize) -> Result<Decimal> {
    table.mean(message).ok_or_else(|| {
        let all_missing = table.missing(message).next().is_some_and(|run| run.len() == table.length());
        Cause::NoMean { name: table.names()[message].clone(), all_missing }.into()
    })
}
