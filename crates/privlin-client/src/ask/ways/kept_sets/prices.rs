//! What sets would cost in bytes, from the weights and public figures of the whole table. No price depends on which
//! messages are chosen.

use privlin::{Layout, Params, Part};

use crate::protocol::{Listing, Placement, RowSize};

/// The prices of some weights on one server's table.
#[derive(Clone)]
pub(super) struct Prices<'a> {
    listing: &'a Listing,
    params: Params,
    /// The rows of the weights that are not zero.
    rows: Vec<RowSize>,
}

impl<'a> Prices<'a> {
    pub fn new(listing: &'a Listing, params: Params, rows: &[Vec<i128>]) -> Self {
        let measure = |row: &Vec<i128>| {
            let magnitudes = || row.iter().map(|weight| weight.unsigned_abs());
            let factor = Some(magnitudes().fold(0, num_integer::gcd)).filter(|&factor| factor > 0)?;
            let total = magnitudes().map(|size| (size / factor) as f64).sum();
            Some(RowSize { total, largest: (magnitudes().max()? / factor) as f64 })
        };
        Self { listing, params, rows: rows.iter().filter_map(measure).collect() }
    }

    /// The prices if each row's largest weight had at most so many digits.
    pub fn with_digits(&self, digits: u32) -> Self {
        let shorten = |row: &RowSize| {
            let factor = (10f64.powi(digits as i32) / row.largest).min(1.0);
            RowSize { total: row.total * factor, largest: row.largest * factor }
        };
        Self { rows: self.rows.iter().map(shorten).collect(), ..self.clone() }
    }

    /// The cheapest layout for new sets, or `None` if the whole table is no dearer.
    pub fn layout(&self) -> Option<Layout> {
        if self.params.dimension() >= self.params.support_size() {
            return None;
        }
        let layout =
            self.listing.costs().cheapest_layout(self.listing.description(), self.params, &self.rows);
        let is_whole = layout.parts().eq([Part::whole(self.params.messages())]);
        (!is_whole).then_some(layout)
    }

    /// About the bytes of the answer. The estimate errs on the high side.
    pub fn answer(&self, placement: &Placement) -> u64 {
        if placement.is_whole_table() {
            return self.listing.whole_bytes();
        }
        self.total(placement.weighted.len(), placement.whole.iter().map(Vec::len).sum())
    }

    /// About the bytes of the answer over the cheapest layout.
    pub fn answer_of_new_sets(&self) -> u64 {
        let Some(layout) = self.layout() else { return self.listing.whole_bytes() };
        let whole: usize =
            layout.parts().filter(|part| *part == Part::whole(part.size())).map(Part::size).sum();
        self.total((layout.rows() - whole) / self.params.dimension(), whole)
    }

    /// The bytes of an answer with so many weighted `sets`, and so many `messages` as they are.
    fn total(&self, sets: usize, messages: usize) -> u64 {
        let table = self.listing.description();
        let costs = self.listing.costs();
        let set = costs.set(table, self.params.support_size(), &self.rows);
        (sets as f64 * set + messages as f64 * costs.message(table) + costs.framing(table) as f64) as u64
    }
}
