//! Some rows of one block on some positions, as integers wherever they are integers.

use ark_std::vec::Vec;
use core::ops::Range;

use privlin_kernel::Product;
use privlin_kernel::integers::{Run, Sums};

use super::Dataset;
use super::basis::{Basis, integer_rows};
use super::store::Store;
use super::words::{self, Words, lift, planes_of};
use crate::error::Result;
use crate::field::Field;
use crate::matrix::Matrix;

/// Consecutive entries of a row.
#[derive(Clone, Copy)]
pub(crate) enum Values<'a> {
    /// The integers of least magnitude that stand for them.
    Integers(Run<'a>),
    /// Their bytes, as [`Field::write_bytes`] writes them.
    Elements(&'a [u8]),
}

/// The rows `rows` of `basis` on `messages`, at the positions `cols`. With no basis, the rows are the messages.
pub(crate) struct Band<'a, F> {
    pub(crate) basis: Option<&'a Basis<F>>,
    pub(crate) messages: &'a [usize],
    pub(crate) rows: Range<usize>,
    pub(crate) cols: Range<usize>,
}

/// Memory that one band leaves for the next.
#[derive(Default)]
pub(crate) struct Scratch {
    sums: Sums,
    integers: Vec<i128>,
    bytes: Vec<u8>,
}

impl<F: Field> Dataset<F> {
    /// Hands each row of `band`, which must lie within the dataset, to `emit`.
    pub(crate) fn compute(
        &self,
        band: &Band<'_, F>,
        scratch: &mut Scratch,
        emit: &mut dyn FnMut(Values<'_>),
    ) -> Result<()> {
        let (messages, rows, cols) = (band.messages, band.rows.clone(), band.cols.clone());
        let product = match band.basis {
            None => {
                messages[rows].iter().for_each(|&message| emit(self.values(message, cols.clone(), scratch)));
                return Ok(());
            }
            Some(Basis::Integers { cols: terms, entries }) => {
                let weights = &entries[rows.start * terms..rows.end * terms];
                if let Store::Narrow(table) = &self.messages
                    && table
                        .sum(self.instructions, weights, messages, cols, &mut scratch.sums)
                        .map_err(lift)?
                {
                    (0..rows.len()).for_each(|row| emit(Values::Integers(scratch.sums.row(row))));
                    return Ok(());
                }
                let matrix = integer_rows(entries, *terms, rows.clone());
                self.multiply(band, (&matrix, 0..rows.len()), &mut (0..*terms), &[])?
            }
            Some(Basis::Echelon(echelon)) => {
                let pivots = &echelon.pivots()[rows.clone()];
                self.multiply(band, (echelon.free(), rows), &mut echelon.free_columns(), pivots)?
            }
        };
        (0..product.rows()).for_each(|row| emit(values(&product, row, 0..product.cols(), scratch)));
        Ok(())
    }

    /// Some entries of a message.
    pub(crate) fn values<'a>(
        &'a self,
        message: usize,
        cols: Range<usize>,
        scratch: &'a mut Scratch,
    ) -> Values<'a> {
        match &self.messages {
            Store::Narrow(table) => Values::Integers(table.read(message, cols, &mut scratch.integers)),
            Store::Words(words) => values(words, message, cols, scratch),
        }
    }

    /// Some rows of a matrix times the band's messages at `terms`, plus those at `addends`, in the field.
    fn multiply(
        &self,
        band: &Band<'_, F>,
        (matrix, rows): (&Matrix<F>, Range<usize>),
        terms: &mut dyn Iterator<Item = usize>,
        addends: &[usize],
    ) -> Result<Words<F>> {
        let planes = |column: usize| planes_of::<F>(band.messages[column]);
        let terms: Vec<usize> = terms.flat_map(planes).collect();
        let addends: Vec<usize> = addends.iter().copied().flat_map(planes).collect();
        let (column, length) = (band.cols.start, band.cols.len());
        let mut out = Words::zeros(rows.len(), length)?;
        let matrix = words::weights(self.kernel.modulus(), matrix, rows)?;
        match &self.messages {
            Store::Words(messages) => {
                let weights = self.kernel.prepare(&matrix, length).map_err(lift)?;
                let product = Product::new(&weights, &terms);
                let product = if addends.is_empty() { product } else { product.plus(&addends) };
                messages.planes.combine_from(column, &[product], &mut out.planes, 0)
            }
            Store::Narrow(table) => {
                let weights =
                    table.prepare(&self.kernel, self.instructions, &matrix, length).map_err(lift)?;
                table.combine_from(column, &[(&weights, &terms, &addends)], &mut out.planes, 0)
            }
        }
        .map_err(lift)?;
        Ok(out)
    }
}

fn values<'a, F: Field>(
    words: &Words<F>,
    row: usize,
    cols: Range<usize>,
    scratch: &'a mut Scratch,
) -> Values<'a> {
    if words.read_integers(row, cols.clone(), &mut scratch.integers) {
        return Values::Integers(Run::I128(&scratch.integers));
    }
    scratch.bytes.clear();
    words.append_row(row, cols, &mut scratch.bytes);
    Values::Elements(&scratch.bytes)
}
