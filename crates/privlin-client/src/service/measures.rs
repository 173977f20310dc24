//! Measuring a table, or its shards, for the sizes in its listing.

use std::collections::BTreeMap;

use privlin::wire::packed;
use privlin::{Dataset, Field};
use serde::{Deserialize, Serialize};

use crate::protocol::Sizes;

/// What [`Sizes`] are made from. Those of a table's shards add up to those of the whole.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(super) struct Measures {
    bytes: u64,
    planes: Vec<PlaneMeasures>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
struct PlaneMeasures {
    /// The width of each message, in bits.
    widths: Vec<u32>,
    /// The bits of the largest magnitude.
    bits: u32,
}

impl Measures {
    pub fn of<F: Field>(planes: &[Dataset<F>]) -> Self {
        let mut measures = Self::default();
        for plane in planes.iter().map(packed::Sizes::of) {
            measures.bytes += plane.bytes().iter().sum::<u64>();
            let bits = plane.bits().iter().copied().max().unwrap_or(0);
            measures.planes.push(PlaneMeasures { widths: plane.widths().to_vec(), bits });
        }
        measures
    }

    /// Takes in the measures of another shard of the same table.
    pub fn add(&mut self, other: Self) {
        self.bytes = self.bytes.saturating_add(other.bytes);
        if self.planes.is_empty() {
            self.planes = other.planes;
            return;
        }
        for (plane, other) in self.planes.iter_mut().zip(other.planes) {
            for (width, other) in plane.widths.iter_mut().zip(other.widths) {
                *width = other.max(*width);
            }
            plane.bits = plane.bits.max(other.bits);
        }
    }

    pub fn sizes(&self) -> Sizes {
        let mut sizes = Sizes { bytes: self.bytes, widths: Vec::new(), bits: Vec::new() };
        for plane in &self.planes {
            let mut counts = BTreeMap::new();
            for &width in &plane.widths {
                *counts.entry(width).or_default() += 1;
            }
            sizes.widths.push(counts);
            sizes.bits.push(plane.bits);
        }
        sizes
    }
}
