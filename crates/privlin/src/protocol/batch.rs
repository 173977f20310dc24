//! The rows of a query as products for the kernel.
//!
//! A row is its pivot's message plus a combination of its block's other messages. Rows go to the kernel in batches:
//! large enough to share among threads and to prepare a common matrix once, and of bounded size whatever the query.

use ark_std::vec::Vec;
use core::ops::Range;

use hashbrown::HashMap;
use privlin_kernel::{Kernel, Product, Rows};

use super::store::Store;
use super::words::{self, Words, degree, lift, planes_of};
use super::{Block, Dataset};
use crate::error::Result;
use crate::field::Field;
use crate::matrix::Matrix;

/// A batch is full at this many indices and distinct weights together.
const BATCH: usize = 1 << 17;
/// The most rows of one block that go into one product.
const PRODUCT_ROWS: usize = 1 << 10;

/// The rows of a query that are still to be computed.
#[derive(Clone, Copy)]
pub(super) struct Pending<'a, F> {
    blocks: &'a [Block<F>],
    /// The rows of the first block that are done.
    done: usize,
}

/// Some rows of the free columns of an echelon form.
type Band<'a, F> = (&'a Matrix<F>, Range<usize>);

struct Batch<'a, F> {
    bands: Vec<Band<'a, F>>,
    /// For each product, its band, and where its terms and its addends lie in `indices`.
    products: Vec<(usize, Range<usize>, Range<usize>)>,
    indices: Vec<usize>,
    rows: usize,
}

impl<'a, F: Field> Pending<'a, F> {
    pub(super) fn new(blocks: &'a [Block<F>]) -> Self {
        Self { blocks, done: 0 }
    }

    /// Overwrites `out` with the next rows, of which there must be enough, from `column` on.
    pub(super) fn compute(&mut self, dataset: &Dataset<F>, column: usize, out: &mut Words<F>) -> Result<()> {
        let Dataset { messages, kernel, instructions } = dataset;
        let mut filled = 0;
        while filled < out.rows() && !self.blocks.is_empty() {
            let Batch { bands, products, indices, rows } = self.take(out.rows() - filled);
            let (length, first) = (out.cols(), filled * degree::<F>());
            match messages {
                Store::Words(messages) => {
                    let weights = prepare_all(kernel, &bands, |matrix| kernel.prepare(matrix, length))?;
                    let product = |(band, terms, addends): (usize, Range<usize>, Range<usize>)| {
                        Product::new(&weights[band], &indices[terms]).plus(&indices[addends])
                    };
                    let products: Vec<Product<'_>> = products.into_iter().map(product).collect();
                    messages.planes.combine_from(column, &products, &mut out.planes, first).map_err(lift)?;
                }
                Store::Narrow(table) => {
                    let lay_out = |matrix: &Rows| table.prepare(kernel, *instructions, matrix, length);
                    let weights = prepare_all(kernel, &bands, lay_out)?;
                    let products: Vec<_> = products
                        .into_iter()
                        .map(|(band, terms, addends)| (&weights[band], &indices[terms], &indices[addends]))
                        .collect();
                    table.combine_from(column, &products, &mut out.planes, first).map_err(lift)?;
                }
            }
            filled += rows;
        }
        Ok(())
    }

    /// The next batch, of at most `most` rows.
    fn take(&mut self, most: usize) -> Batch<'a, F> {
        let mut batch = Batch { bands: Vec::new(), products: Vec::new(), indices: Vec::new(), rows: 0 };
        let (mut known, mut weights) = (HashMap::new(), 0);
        while let Some((block, rest)) = self.blocks.split_first()
            && batch.rows < most
            && batch.indices.len() + weights < BATCH
        {
            let echelon = block.echelon();
            let rows = self.done..block.rows().min(self.done + PRODUCT_ROWS.min(most - batch.rows));
            // A query keeps equal matrices once, so the address tells.
            let band = *known.entry((core::ptr::from_ref(echelon), rows.clone())).or_insert_with(|| {
                weights += 1 + rows.len() * echelon.free().cols();
                batch.bands.push((echelon.free(), rows.clone()));
                batch.bands.len() - 1
            });
            let planes = |column: usize| planes_of::<F>(block.messages()[column]);
            let start = batch.indices.len();
            // A whole part has no free columns, and many pivots to search through for them.
            batch.indices.extend(echelon.free_columns().take(echelon.free().cols()).flat_map(planes));
            let middle = batch.indices.len();
            batch.indices.extend(echelon.pivots()[rows.clone()].iter().copied().flat_map(planes));
            batch.products.push((band, start..middle, middle..batch.indices.len()));
            batch.rows += rows.len();
            (self.blocks, self.done) =
                if rows.end == block.rows() { (rest, 0) } else { (self.blocks, rows.end) };
        }
        batch
    }
}

fn prepare_all<F: Field, W: Send>(
    kernel: &Kernel,
    bands: &[Band<'_, F>],
    lay_out: impl Fn(&Rows) -> privlin_kernel::Result<W> + Sync,
) -> Result<Vec<W>> {
    let prepare = |(matrix, rows): &Band<'_, F>| {
        lay_out(&words::weights(kernel.modulus(), matrix, rows.clone())?).map_err(lift)
    };
    #[cfg(feature = "parallel")]
    if bands.iter().map(|(matrix, rows)| rows.len() * matrix.cols()).sum::<usize>() > BATCH / 16 {
        use rayon::prelude::*;
        return bands.par_iter().map(prepare).collect();
    }
    bands.iter().map(prepare).collect()
}
