//! The parameters of a query, from public figures alone.

mod cost;
mod layout;
mod noise;
mod search;

pub(crate) use self::layout::{Layout, Settings};
pub(crate) use self::noise::ERROR_BITS;
use crate::error::{Error, Result, check_count};
use crate::{Cost, Limits, Shape};

/// The parameters of a query. They are within the published bounds for 128 bits of classical security, and give
/// exact results.
#[derive(Clone, Debug)]
pub struct Parameters {
    pub(crate) shape: Shape,
    pub(crate) layout: Layout,
    pub(crate) total: u128,
    cost: Cost,
}

impl Parameters {
    /// The most rows of one query.
    pub const MOST_ROWS: usize = 8192;

    /// The cheapest parameters within `limits`, for `rows` rows of weights whose magnitudes add up to at most `total`
    /// in each row. A second of the server's work counts as a few megabytes. The search takes some milliseconds,
    /// whatever the shape.
    ///
    /// The server sees `rows`, and can tell roughly what `total` is. So neither may be taken from the weights.
    ///
    /// # Errors
    /// [`Error::Count`] for no rows or too many; [`Error::ResultTooLarge`] if `total` times a plane's bound exceeds
    /// `i128::MAX`; [`Error::OverLimit`], with a figure of the parameters that are cheapest without limits;
    /// [`Error::NoParameters`].
    pub fn choose(shape: &Shape, rows: usize, total: u128, limits: &Limits) -> Result<Self> {
        check_count("rows", rows, Self::MOST_ROWS as u64)?;
        let largest = shape.largest_of_all();
        if total.saturating_mul(largest.max(1)) > i128::MAX as u128 {
            return Err(Error::ResultTooLarge { largest, total });
        }
        let found = search::cheapest(shape, rows, total, limits);
        let (layout, cost) = found.ok_or(Error::NoParameters { messages: shape.messages(), rows })?;
        limits.check(&cost)?;
        Ok(Self { shape: shape.clone(), layout, total, cost })
    }

    /// The table's shape.
    pub fn shape(&self) -> &Shape {
        &self.shape
    }

    /// L, the number of rows of weights.
    pub fn rows(&self) -> usize {
        self.layout.rows
    }

    /// The bound on the sum of the magnitudes in a row.
    pub fn total(&self) -> u128 {
        self.total
    }

    /// The bytes, work and memory of a query, whatever its weights.
    pub fn cost(&self) -> Cost {
        self.cost
    }

    /// R: no result on one layer has a greater magnitude.
    pub(crate) fn largest_result(&self) -> u128 {
        self.layout.largest_result(self.total)
    }

    /// Parameters with the given settings, but for the dropped bits, if they keep the noise bound.
    #[cfg(test)]
    pub(crate) fn with_settings(shape: &Shape, rows: usize, total: u128, settings: Settings) -> Option<Self> {
        let layout = Layout::new(shape, rows, settings).ok()?;
        let layout = noise::fit(layout, total)?;
        Some(Self { shape: shape.clone(), layout, total, cost: cost::of(&layout)? })
    }
}
