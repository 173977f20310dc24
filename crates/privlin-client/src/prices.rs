//! What a layout would cost in bytes, from the weights and public figures of the whole table. No price depends on
//! which messages are chosen.

use std::collections::BTreeMap;

use privlin::schemes::Cover;
use privlin::wire::packed::{self, framing_len, row_len, set_len};
use privlin::{Dataset, Field, Layout, Matrix, Params, Part};
use privlin_table::{Description, TableField};
use serde::{Deserialize, Serialize};

use crate::listing::Listing;
use crate::placement::Placement;

/// The bytes around the rows of an answer in version 1.
const PLAIN_FRAMING: u64 = 64;

/// What a table takes when it is packed, as a server of version 2 publishes it.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Sizes {
    /// The bytes of all rows of the answer that is the whole table.
    bytes: u64,
    /// For each plane, how many messages are of each width in bits, where they are widest.
    widths: Vec<BTreeMap<u32, u64>>,
    /// For each plane, the bits of its largest magnitude.
    bits: Vec<u32>,
}

/// What [`Sizes`] are made from. Those of a table's shards add up to those of the whole.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Measures {
    bytes: u64,
    /// For each plane, the width of each message, and the bits of the largest magnitude.
    planes: Vec<(Vec<u32>, u32)>,
}

impl Measures {
    pub fn of<F: Field>(planes: &[Dataset<F>]) -> Self {
        let mut measures = Self::default();
        for plane in planes.iter().map(packed::Sizes::of) {
            measures.bytes += plane.bytes().iter().sum::<u64>();
            measures.planes.push((plane.widths().to_vec(), plane.bits().iter().copied().max().unwrap_or(0)));
        }
        measures
    }

    /// Takes in further rows of the same messages.
    pub fn add(&mut self, other: Self) {
        self.bytes = self.bytes.saturating_add(other.bytes);
        if self.planes.is_empty() {
            self.planes = other.planes;
            return;
        }
        for ((widths, bits), (other_widths, other_bits)) in self.planes.iter_mut().zip(other.planes) {
            widths.iter_mut().zip(other_widths).for_each(|(width, other)| *width = other.max(*width));
            *bits = other_bits.max(*bits);
        }
    }

    pub fn sizes(&self) -> Sizes {
        let count = |widths: &[u32]| {
            let mut counts = BTreeMap::new();
            widths.iter().for_each(|&bits| *counts.entry(bits).or_default() += 1);
            counts
        };
        let (widths, bits) = self.planes.iter().map(|(widths, bits)| (count(widths), *bits)).unzip();
        Sizes { bytes: self.bytes, widths, bits }
    }
}

impl Sizes {
    pub fn check(&self, table: &Description) -> Result<(), &'static str> {
        let fits = |widths: &BTreeMap<u32, u64>| {
            widths.keys().all(|&bits| bits <= u128::BITS)
                && widths.values().map(|&count| u128::from(count)).sum::<u128>() == table.messages() as u128
        };
        let is_sound = [self.widths.len(), self.bits.len()] == [table.planes().len(); 2]
            && self.bits.iter().all(|&bits| bits <= u128::BITS)
            && self.widths.iter().all(fits);
        is_sound.then_some(()).ok_or("its sizes do not fit its table")
    }
}

/// The bytes of the answer that is the whole table.
pub(crate) fn whole_bytes(listing: &Listing) -> u64 {
    let table = listing.description();
    match &listing.sizes {
        Some(sizes) => sizes.bytes.saturating_add(framing_len(table.length())),
        None => table.messages() as u64 * plain_row(table) + PLAIN_FRAMING,
    }
}

/// The bytes of a row of full-size elements.
pub(crate) fn plain_row(table: &Description) -> u64 {
    (table.length() * table.field().element_bytes()) as u64
}

/// The prices of some weights on one server's table.
#[derive(Clone)]
pub(crate) struct Prices<'a> {
    listing: &'a Listing,
    params: Params,
    /// For each row of the weights that is not zero, over its gcd: the sum of its magnitudes, and the largest.
    rows: Vec<(f64, f64)>,
    plain_layout: fn(Params, usize) -> Layout,
}

impl<'a> Prices<'a> {
    pub fn new<F: TableField>(listing: &'a Listing, params: Params, weights: &Matrix<F>) -> Self {
        let measure = |row: usize| {
            let magnitudes = || weights.row(row).iter().map(|&weight| magnitude(weight));
            let gcd = Some(magnitudes().fold(0, num_integer::gcd)).filter(|&gcd| gcd > 0)?;
            Some((magnitudes().map(|size| (size / gcd) as f64).sum(), (magnitudes().max()? / gcd) as f64))
        };
        let rows = (0..weights.rows()).filter_map(measure).collect();
        Self { listing, params, rows, plain_layout: Cover::layout_by_bytes::<F> }
    }

    /// The prices if each row's largest weight had at most so many digits.
    pub fn with_digits(&self, digits: u32) -> Self {
        let shorten = |&(sum, largest): &(f64, f64)| {
            let factor = (10f64.powi(digits as i32) / largest).min(1.0);
            (sum * factor, largest * factor)
        };
        Self { rows: self.rows.iter().map(shorten).collect(), ..self.clone() }
    }

    /// The cheapest layout for new sets, or `None` if the whole table is no dearer.
    pub fn layout(&self) -> Option<Layout> {
        let (k, d) = (self.params.messages(), self.params.support_size());
        if self.params.dimension() >= d {
            return None;
        }
        let layout = if self.listing.sizes.is_some() {
            let matrix: f64 =
                self.rows.iter().map(|(_, largest)| d as f64 * (largest.log2() + 2.0) / 8.0).sum();
            // In sixteenths of a byte, since a short message of a sparse table may take less than one.
            let [set, message, matrix] = [self.set() + (1 + set_len(d, k)) as f64, self.message(), matrix]
                .map(|bytes| (16.0 * bytes) as u128);
            Cover::layout_by_prices(self.params, set, message, matrix)
        } else {
            (self.plain_layout)(self.params, self.listing.description().length())
        };
        let is_whole = layout.parts().eq([Part::whole(k)]);
        (!is_whole).then_some(layout)
    }

    /// About the bytes of the answer: more, rather than less.
    pub fn answer(&self, placement: &Placement) -> u64 {
        if placement.is_whole_table() {
            return whole_bytes(self.listing);
        }
        self.total(placement.weighted.len(), placement.whole.iter().map(Vec::len).sum())
    }

    /// About the bytes of the answer over the cheapest layout.
    pub fn answer_of_new_sets(&self) -> u64 {
        let Some(layout) = self.layout() else { return whole_bytes(self.listing) };
        let whole: usize =
            layout.parts().filter(|part| *part == Part::whole(part.size())).map(Part::size).sum();
        self.total((layout.rows() - whole) / self.params.dimension(), whole)
    }

    fn total(&self, sets: usize, messages: usize) -> u64 {
        let length = self.listing.description().length();
        let framing = if self.listing.sizes.is_some() { framing_len(length) } else { PLAIN_FRAMING };
        (sets as f64 * self.set() + messages as f64 * self.message() + framing as f64) as u64
    }

    /// The mean bytes of a message that is downloaded as it is.
    fn message(&self) -> f64 {
        let table = self.listing.description();
        self.listing
            .sizes
            .as_ref()
            .map_or(plain_row(table) as f64, |sizes| sizes.bytes as f64 / table.messages() as f64)
    }

    /// The bytes of the rows of a random set. A row is at most as wide as the set's widest message, and the sum of
    /// the weights, together.
    fn set(&self) -> f64 {
        let table = self.listing.description();
        let Some(sizes) = &self.listing.sizes else {
            return self.rows.len() as f64 * plain_row(table) as f64;
        };
        let (k, d) = (table.messages() as f64, self.params.support_size() as f64);
        let mut bytes = 0.0;
        for (widths, bits) in sizes.widths.iter().zip(&sizes.bits) {
            let (mut messages, mut all_narrower) = (0, 0.0);
            for (&width, count) in widths {
                messages += count;
                let none_wider = (messages as f64 / k).powf(d);
                let row = |&(sum, _): &(f64, f64)| {
                    let growth = sum.log2().ceil() as u32;
                    row_len(if width == 0 { 0 } else { width + growth }, bits + growth, table.length()) as f64
                };
                bytes += (none_wider - all_narrower) * self.rows.iter().map(row).sum::<f64>();
                all_narrower = none_wider;
            }
        }
        bytes
    }
}

/// The size of the integer that an element stands for.
pub(crate) fn magnitude<F: TableField>(weight: F) -> u128 {
    let number = |element: F| {
        element.into_bigint().as_ref().iter().rev().fold(0, |n, &limb| n << 64 | u128::from(limb))
    };
    number(weight).min(number(-weight))
}
