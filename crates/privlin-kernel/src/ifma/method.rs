//! What each method of this back end defines, and the panels that all of them share.

use alloc::boxed::Box;
use alloc::sync::Arc;
use alloc::vec::Vec;

use super::Processor;
use super::lanes::{LINE, Lanes, Model};
use super::walk::{Finish, Strip, walk};
use crate::Result;
use crate::memory::{self, Scratch};
use crate::panel::{Job, Method, Panel, Shape, Window};
use crate::sweep::{Layout, sweep};

/// The arithmetic of one method, with its constants for one modulus.
///
/// Nothing is packed. A method splits one *strip* of a group of terms into registers, and adds it to the sums of
/// every row, which stay in cache.
pub(super) trait Arithmetic: Send + Sync + 'static {
    /// Cache lines of each term in a strip.
    const LINES: usize;
    /// Terms in a group.
    const GROUP: usize;
    /// The most terms in a panel, in whole groups.
    const DEPTH: usize;
    /// Vectors of sums for one strip of one row.
    const SUMS: usize;
    /// Independent parts of the product, each with weights of its own.
    const CHANNELS: usize = 1;
    /// Numbers in a prepared weight, for each channel.
    const WEIGHT: usize;
    /// Numbers in a row's bias.
    const BIAS: usize;

    /// About how many IFMAs eight columns take.
    fn cost(&self, shape: Shape) -> usize;

    /// Prepares one `row` of a panel of `rows`. It writes the weights by channel and then by term. Both outputs
    /// start as zeros, and each channel has room for whole groups.
    fn prepare(&self, row: &[u32], rows: usize, weights: &mut [u64], bias: &mut [u64]);

    /// Takes in one strip. The weights and the sums go by channel and then by row, the common row first.
    fn add<V: Lanes>(&self, strip: Strip<'_>, weights: &[u64], sums: &mut [V]);

    /// Turns the sums of one row of a strip into elements.
    fn finish<V: Lanes>(&self, sums: &[V], row: Finish<'_>);
}

/// `arithmetic` as a method that the engine can pick.
pub(super) fn offer(processor: Processor, arithmetic: impl Arithmetic) -> Box<dyn Method> {
    Box::new(Offered { processor, arithmetic: Arc::new(arithmetic) })
}

struct Offered<A> {
    processor: Processor,
    arithmetic: Arc<A>,
}

impl<A: Arithmetic> Method for Offered<A> {
    fn cost(&self, shape: Shape) -> usize {
        self.arithmetic.cost(shape)
    }

    fn depth(&self) -> usize {
        A::DEPTH
    }

    fn prepare(&self, window: &Window<'_>) -> Result<Box<dyn Panel>> {
        let sizes = Sizes { group: A::GROUP, channels: A::CHANNELS, weight: A::WEIGHT, bias: A::BIAS };
        let prepared = PanelData::new(sizes, window, &|row, weights, bias| {
            self.arithmetic.prepare(row, window.rows.len(), weights, bias);
        })?;
        Ok(Box::new((Self { arithmetic: self.arithmetic.clone(), ..*self }, prepared)))
    }
}

impl<A: Arithmetic> Panel for (Offered<A>, PanelData) {
    fn apply(&self, job: Job<'_, '_>, scratch: &mut Scratch) -> Result<()> {
        let (Offered { processor, arithmetic }, prepared) = self;
        let sums = prepared.sums::<A>() * size_of::<Model>();
        let layout = Layout { unit: A::LINES * LINE, group: A::GROUP, sums, work: 0 };
        sweep(layout, job, scratch, &mut |pass| match processor {
            Processor::Model => walk::<Model, A>(arithmetic, prepared, pass),
            #[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
            Processor::Real(detected) => detected.walk::<A>(arithmetic, prepared, pass),
        })
    }
}

/// The constants of an [`Arithmetic`] that shape its weights, as values, so that one copy of the code lays all out.
struct Sizes {
    group: usize,
    channels: usize,
    weight: usize,
    bias: usize,
}

/// Turns the words of a row into its weights and its bias.
type PrepareRow<'a> = &'a dyn Fn(&[u32], &mut [u64], &mut [u64]);

/// The numbers of a panel.
pub(super) struct PanelData {
    rows: usize,
    /// By group, then by channel, then by row. A short group is filled with zeros.
    weights: Vec<u64>,
    pub(super) biases: Vec<u64>,
}

impl PanelData {
    fn new(sizes: Sizes, window: &Window<'_>, prepare: PrepareRow<'_>) -> Result<Self> {
        let (rows, groups) = (window.rows.len(), window.terms.len().div_ceil(sizes.group));
        let piece = sizes.group * sizes.weight;
        let mut one_row = memory::zeroed(sizes.channels * groups * piece)?;
        let mut weights = memory::zeroed(rows * one_row.len())?;
        let mut biases = memory::zeroed(rows * sizes.bias)?;
        for (row, (words, bias)) in window.iter().zip(biases.chunks_exact_mut(sizes.bias)).enumerate() {
            one_row.fill(0);
            prepare(words, &mut one_row, bias);
            for (channel, pieces) in one_row.chunks_exact(groups * piece).enumerate() {
                for (group, prepared) in pieces.chunks_exact(piece).enumerate() {
                    let place = (group * sizes.channels + channel) * rows + row;
                    weights[place * piece..][..piece].copy_from_slice(prepared);
                }
            }
        }
        Ok(Self { rows, weights, biases })
    }

    /// The weights of the group that starts with term `first`.
    #[inline(always)]
    pub(super) fn group<A: Arithmetic>(&self, first: usize) -> &[u64] {
        let term = A::CHANNELS * self.rows * A::WEIGHT;
        &self.weights[first * term..][..A::GROUP * term]
    }

    /// Vectors of sums for one strip, with the common row.
    #[inline(always)]
    pub(super) fn sums<A: Arithmetic>(&self) -> usize {
        (self.rows + 1) * A::SUMS
    }
}
