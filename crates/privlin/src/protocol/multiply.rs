//! Multiplies matrices over the field by a dataset's messages, in either form of storage.
//!
//! Every row that a server computes in the field comes through [`Dataset::multiply`]. The caller describes the work
//! as a [`Batch`], so that a matrix that several blocks share is laid out for the kernel only once.

use ark_std::vec::Vec;
use core::ops::Range;

use privlin_kernel::{Kernel, Product, Rows};

use super::Dataset;
use super::store::Store;
use super::words::{self, Words, coordinate_rows, degree, kernel_error};
use crate::error::Result;
use crate::field::Field;
use crate::matrix::Matrix;

/// A batch's matrices are laid out on several threads if they have more than this many weights in all.
#[cfg(feature = "parallel")]
const PARALLEL_WEIGHTS: usize = 1 << 13;

/// Consecutive rows of a matrix.
pub(super) struct MatrixRows<'a, F> {
    pub(super) matrix: &'a Matrix<F>,
    pub(super) rows: Range<usize>,
}

/// A list of products for one call of the kernel. Each is a matrix times some messages, its *terms*, and may add one
/// more message to each row of the result, its *addends*.
pub(super) struct Batch<'a, F> {
    matrices: Vec<MatrixRows<'a, F>>,
    products: Vec<Entry>,
    /// The kernel's row numbers of the terms and addends of all products.
    indices: Vec<usize>,
    rows: usize,
    weights: usize,
}

/// One product of a [`Batch`]: the number of its matrix, and where its terms and addends lie in the indices.
struct Entry {
    matrix: usize,
    terms: Range<usize>,
    addends: Range<usize>,
}

impl<'a, F: Field> Batch<'a, F> {
    pub(super) fn new() -> Self {
        Self { matrices: Vec::new(), products: Vec::new(), indices: Vec::new(), rows: 0, weights: 0 }
    }

    /// Adds a matrix, and returns the number by which products name it.
    pub(super) fn add_matrix(&mut self, matrix: MatrixRows<'a, F>) -> usize {
        self.weights += matrix.rows.len() * matrix.matrix.cols();
        self.matrices.push(matrix);
        self.matrices.len() - 1
    }

    /// Adds a product. `terms` has a message for each column of the matrix, and `addends` one for each row, or none.
    pub(super) fn add_product(
        &mut self,
        matrix: usize,
        terms: impl Iterator<Item = usize>,
        addends: impl Iterator<Item = usize>,
    ) {
        let terms = self.add_messages(terms);
        let addends = self.add_messages(addends);
        self.rows += self.matrices[matrix].rows.len();
        self.products.push(Entry { matrix, terms, addends });
    }

    fn add_messages(&mut self, messages: impl Iterator<Item = usize>) -> Range<usize> {
        let start = self.indices.len();
        self.indices.extend(messages.flat_map(coordinate_rows::<F>));
        start..self.indices.len()
    }

    /// The number of rows that the products give.
    pub(super) fn rows(&self) -> usize {
        self.rows
    }

    /// A measure of the batch's memory: its indices, matrices and weights, counted together.
    pub(super) fn size(&self) -> usize {
        self.indices.len() + self.matrices.len() + self.weights
    }

    /// Converts each matrix to the kernel's words, and hands it to `lay_out`.
    fn lay_out_matrices<M: Send>(
        &self,
        kernel: &Kernel,
        lay_out: impl Fn(&Rows) -> privlin_kernel::Result<M> + Sync,
    ) -> Result<Vec<M>> {
        let lay_out_one = |MatrixRows { matrix, rows }: &MatrixRows<'_, F>| {
            let weights = words::kernel_weights(kernel.modulus(), matrix, rows.clone())?;
            lay_out(&weights).map_err(kernel_error)
        };
        #[cfg(feature = "parallel")]
        if self.matrices.len() > 1 && self.weights > PARALLEL_WEIGHTS {
            use rayon::prelude::*;
            return self.matrices.par_iter().map(lay_out_one).collect();
        }
        self.matrices.iter().map(lay_out_one).collect()
    }
}

impl<F: Field> Dataset<F> {
    /// Writes the rows of the batch's products, in order, to `out` from `first_row` on. They cover as many positions
    /// as `out` has columns, from `first_position` on.
    pub(super) fn multiply(
        &self,
        batch: &Batch<'_, F>,
        first_position: usize,
        out: &mut Words<F>,
        first_row: usize,
    ) -> Result<()> {
        let length = out.cols();
        let first_row = first_row * degree::<F>();
        let indices = |range: &Range<usize>| &batch.indices[range.clone()];
        let outcome = match &self.store {
            Store::Words(words) => {
                let lay_out = |matrix: &Rows| self.kernel.prepare(matrix, length);
                let matrices = batch.lay_out_matrices(&self.kernel, lay_out)?;
                let product = |entry: &Entry| {
                    let product = Product::new(&matrices[entry.matrix], indices(&entry.terms));
                    if entry.addends.is_empty() { product } else { product.plus(indices(&entry.addends)) }
                };
                let products: Vec<_> = batch.products.iter().map(product).collect();
                words.coordinates.combine_from(first_position, &products, &mut out.coordinates, first_row)
            }
            Store::Narrow(table) => {
                let lay_out = |matrix: &Rows| table.prepare(&self.kernel, self.instructions, matrix, length);
                let matrices = batch.lay_out_matrices(&self.kernel, lay_out)?;
                let product =
                    |entry: &Entry| (&matrices[entry.matrix], indices(&entry.terms), indices(&entry.addends));
                let products: Vec<_> = batch.products.iter().map(product).collect();
                table.combine_from(first_position, &products, &mut out.coordinates, first_row)
            }
        };
        outcome.map_err(kernel_error)
    }
}
