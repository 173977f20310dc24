//! Version 1: blocks in the echelon basis, and answers of full-size field elements on the first plane.

use std::io::{self, Write};

use privlin::schemes::Cover;
use privlin::{Block, CoverSets, Demand, Layout, Matrix, Params, Query, wire};
use privlin_table::{Description, TableField};

use super::json::{ShownBlock, write_blocks};
use super::{Costs, Encoder, LinearRequest, Request, RowSize, blame_answer, full_row_bytes};
use crate::protocol::{Download, Listing, Placement, Result, in_field};

/// The bytes around the rows of an answer.
const FRAMING: u64 = 64;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Version1;

impl<F: TableField> Encoder<F> for Version1 {
    fn query(&self, listing: &Listing, query: Query<F>) -> Result<Box<dyn LinearRequest<F>>> {
        Ok(Box::new(wire::Request::new(query, listing.table)?))
    }

    fn placed(
        &self,
        listing: &Listing,
        sets: &Placement,
        weights: &Matrix<F>,
    ) -> Result<Box<dyn LinearRequest<F>>> {
        self.query(listing, query(sets, weights)?)
    }
}

/// `weights` on the sets of a placement, in the echelon basis.
pub(super) fn query<F: TableField>(placement: &Placement, weights: &Matrix<F>) -> privlin::Result<Query<F>> {
    let mut blocks = Vec::new();
    for (columns, sets) in placement.groups() {
        // `CoverSets` reduces the matrix once for all of its sets.
        let demand = Demand::new(placement.messages, sets[0].clone(), weights.select_columns(&columns)?)?;
        blocks.extend_from_slice(CoverSets::new(placement.messages, sets)?.query(&demand)?.blocks());
    }
    for set in &placement.whole {
        blocks.push(Block::whole(set)?);
    }
    Query::new(placement.messages, blocks)
}

impl<F: TableField> Request for wire::Request<F> {
    fn bytes(&self) -> &[u8] {
        self.bytes()
    }

    fn rows(&self) -> usize {
        self.query().rows()
    }

    fn answer_size(&self) -> (u64, u64) {
        (self.answer_len(), self.answer_len())
    }

    fn write_json(&self, out: &mut dyn Write) -> io::Result<()> {
        let blocks = self.query().blocks().iter().map(|block| {
            let is_whole = block.rows() == block.messages().len();
            ShownBlock { messages: block.messages(), matrix: (!is_whole).then(|| block.echelon().matrix()) }
        });
        write_blocks(out, blocks)
    }
}

impl<F: TableField> LinearRequest<F> for wire::Request<F> {
    fn recover(&self, demand: &Demand<F, Matrix<F>>, answer: Download<'_>) -> Result<Vec<Matrix<F>>> {
        Ok(vec![self.recover(demand, answer.into_reader()?).map_err(blame_answer)?])
    }

    fn all_rows(&self, answer: Download<'_>) -> Result<Vec<Matrix<F>>> {
        let mut bytes = vec![0; answer.received() as usize];
        let mut read = answer.into_reader()?;
        let mut filled = 0;
        while let count @ 1.. = read(&mut bytes[filled..])? {
            filled += count;
        }
        let answer = self.decode_answer(&bytes).map_err(|error| blame_answer(error.into()))?;
        Ok(vec![answer.matrix()])
    }
}

impl Costs for Version1 {
    fn whole_table(&self, table: &Description) -> u64 {
        table.messages() as u64 * full_row_bytes(table) + FRAMING
    }

    fn framing(&self, _: &Description) -> u64 {
        FRAMING
    }

    fn message(&self, table: &Description) -> f64 {
        full_row_bytes(table) as f64
    }

    fn set(&self, table: &Description, _: usize, rows: &[RowSize]) -> f64 {
        rows.len() as f64 * full_row_bytes(table) as f64
    }

    fn cheapest_layout(&self, table: &Description, params: Params, _: &[RowSize]) -> Layout {
        in_field!(table, F => Cover::layout_by_bytes::<F>(params, table.length()))
    }
}
