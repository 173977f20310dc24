//! Version 2: weights in their own integers, and bit-packed answers on every plane.

use std::io::{self, Write};

use privlin::schemes::Cover;
use privlin::wire::packed::{self, framing_len, row_len, set_len};
use privlin::{Demand, Layout, Matrix, Params, Query};
use privlin_table::{Description, TableField};

use super::json::{ShownBlock, write_blocks};
use super::{Costs, Encoder, LinearRequest, Request, RowSize, blame_answer};
use crate::protocol::{Download, Listing, Placement, Result, Sizes};

#[derive(Clone, Debug)]
pub(crate) struct Version2 {
    pub(super) sizes: Sizes,
}

impl<F: TableField> Encoder<F> for Version2 {
    fn query(&self, listing: &Listing, query: Query<F>) -> Result<Box<dyn LinearRequest<F>>> {
        let planes = listing.description().planes().len();
        Ok(Box::new(packed::Request::new(&query, listing.table, planes)?))
    }

    fn placed(
        &self,
        listing: &Listing,
        sets: &Placement,
        weights: &Matrix<F>,
    ) -> Result<Box<dyn LinearRequest<F>>> {
        let groups = sets.groups();
        let matrices = groups.keys().map(|columns| weights.select_columns(columns));
        let matrices = matrices.collect::<privlin::Result<Vec<_>>>()?;
        let mut blocks = Vec::new();
        for (group, matrix) in groups.into_values().zip(&matrices) {
            blocks.extend(group.into_iter().map(|set| (set, Some(matrix))));
        }
        for set in &sets.whole {
            let mut set = set.clone();
            set.sort_unstable();
            blocks.push((set, None));
        }
        let planes = listing.description().planes().len();
        Ok(Box::new(packed::Request::from_blocks(listing.table, planes, blocks)?))
    }
}

impl<F: TableField> Request for packed::Request<F> {
    fn bytes(&self) -> &[u8] {
        self.bytes()
    }

    fn rows(&self) -> usize {
        self.rows()
    }

    fn answer_size(&self) -> (u64, u64) {
        (0, self.longest_answer())
    }

    fn write_json(&self, out: &mut dyn Write) -> io::Result<()> {
        let blocks =
            self.blocks().map(|block| ShownBlock { messages: block.messages(), matrix: block.matrix() });
        write_blocks(out, blocks)
    }
}

impl<F: TableField> LinearRequest<F> for packed::Request<F> {
    fn recover(&self, demand: &Demand<F, Matrix<F>>, answer: Download<'_>) -> Result<Vec<Matrix<F>>> {
        self.recover(demand, answer.into_reader()?).map_err(blame_answer)
    }

    fn all_rows(&self, answer: Download<'_>) -> Result<Vec<Matrix<F>>> {
        self.read_answer(answer.into_reader()?).map_err(blame_answer)
    }
}

impl Costs for Version2 {
    fn whole_table(&self, table: &Description) -> u64 {
        self.sizes.bytes.saturating_add(self.framing(table))
    }

    fn framing(&self, table: &Description) -> u64 {
        framing_len(table.length())
    }

    fn message(&self, table: &Description) -> f64 {
        self.sizes.bytes as f64 / table.messages() as f64
    }

    /// A row's width in bits is at most that of the set's widest message, plus that of the weights' total. This
    /// averages over how wide the widest of `size` random messages is.
    fn set(&self, table: &Description, size: usize, rows: &[RowSize]) -> f64 {
        let mut bytes = 0.0;
        for (widths, bits) in self.sizes.widths.iter().zip(&self.sizes.bits) {
            let mut messages = 0;
            let mut chance_of_narrower = 0.0;
            for (&width, count) in widths {
                messages += count;
                let chance_of_no_wider = (messages as f64 / table.messages() as f64).powf(size as f64);
                let row_bytes = |row: &RowSize| {
                    let growth = row.total.log2().ceil() as u32;
                    row_len(if width == 0 { 0 } else { width + growth }, bits + growth, table.length()) as f64
                };
                bytes += (chance_of_no_wider - chance_of_narrower) * rows.iter().map(row_bytes).sum::<f64>();
                chance_of_narrower = chance_of_no_wider;
            }
        }
        bytes
    }

    fn cheapest_layout(&self, table: &Description, params: Params, rows: &[RowSize]) -> Layout {
        let size = params.support_size();
        let set = self.set(table, size, rows) + (1 + set_len(size, params.messages())) as f64;
        let matrix: f64 = rows.iter().map(|row| size as f64 * (row.largest.log2() + 2.0) / 8.0).sum();
        // In sixteenths of a byte, since a short message of a sparse table may take less than one.
        let price = |bytes: f64| (16.0 * bytes) as u128;
        Cover::layout_by_prices(params, price(set), price(self.message(table)), price(matrix))
    }
}
