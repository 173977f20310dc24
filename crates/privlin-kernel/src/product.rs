//! One product, and the checks on it.

use crate::{Error, KernelMatrix, Result, Rows};

/// A matrix times rows picked by index. Row i of the result is Σ<sub>j</sub> weights\[i\]\[j\] · row
/// `terms[j]`, plus row `addends[i]` if there are addends.
#[derive(Clone, Copy, Debug)]
pub struct Product<'a> {
    pub(crate) weights: &'a KernelMatrix,
    pub(crate) terms: &'a [usize],
    pub(crate) addends: Option<&'a [usize]>,
}

impl<'a> Product<'a> {
    /// `weights` times the rows `terms`, one for each of its columns. Indices may repeat, in any order.
    pub fn new(weights: &'a KernelMatrix, terms: &'a [usize]) -> Self {
        Self { weights, terms, addends: None }
    }

    /// Adds the rows `addends`, one to each row of the result. This is far cheaper than a column of weights.
    #[must_use]
    pub fn plus(self, addends: &'a [usize]) -> Self {
        Self { addends: Some(addends), ..self }
    }
}

/// Checks that `products` fit `source`, and counts their rows.
pub(crate) fn check(source: &Rows, products: &[Product<'_>]) -> Result<usize> {
    let mut total = 0usize;
    for &Product { weights, terms, addends } in products {
        if weights.modulus() != source.modulus() {
            return Err(Error::ModulusMismatch);
        }
        expect_length("terms", weights.cols(), terms.len())?;
        if let Some(addends) = addends {
            expect_length("addends", weights.rows(), addends.len())?;
        }
        if let Some(last) = terms.iter().chain(addends.unwrap_or_default()).max() {
            expect_within("rows", last.saturating_add(1), source.rows())?;
        }
        total = total.saturating_add(weights.rows());
    }
    Ok(total)
}

pub(crate) fn expect_within(what: &'static str, needed: usize, len: usize) -> Result<()> {
    if needed <= len { Ok(()) } else { Err(Error::OutOfRange { what, needed, len }) }
}

pub(crate) fn expect_length(what: &'static str, expected: usize, found: usize) -> Result<()> {
    if expected == found { Ok(()) } else { Err(Error::Length { what, expected, found }) }
}
