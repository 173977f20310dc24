//! The arithmetic behind a layout's privacy, checked exactly.

use ark_std::{collections::BTreeMap, vec::Vec};
use core::ops::Range;

use num_rational::BigRational;
use num_traits::Zero;

use crate::error::{Error, Result, check_index, check_shape};
use crate::protocol::Params;

/// A place where a layout may put the support. Positions count through the parts, in order.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Candidate {
    weight: usize,
    positions: Vec<Range<usize>>,
    padding: usize,
}

impl Candidate {
    /// The candidate that is chosen with probability `weight`/K. Its `positions`, ascending and disjoint, then hold
    /// the support and `padding` other messages, in uniformly random order.
    pub fn new(weight: usize, positions: Vec<Range<usize>>, padding: usize) -> Self {
        Self { weight, positions, padding }
    }

    /// K times the probability that the support is here.
    pub fn weight(&self) -> usize {
        self.weight
    }

    /// The positions of a set, or those where a word of an outer code is nonzero.
    pub fn positions(&self) -> &[Range<usize>] {
        &self.positions
    }

    /// How many of the positions hold other messages than the support.
    pub fn padding(&self) -> usize {
        self.padding
    }

    pub(super) fn shifted(mut self, by: usize) -> Self {
        self.positions.iter_mut().for_each(|range| *range = range.start + by..range.end + by);
        self
    }
}

/// Candidates under which every position holds a message of the support with probability exactly D/K.
///
/// A value of this type has passed the check. It vouches for a layout's weights and, as its positions are computed
/// from the outer codes, for those; that decoys look like the demand is a matter for the audits.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Certificate {
    candidates: Vec<Candidate>,
}

impl Certificate {
    /// Checks, in exact fractions, that each candidate has exactly D positions beside its padding, and that each
    /// position has the weight D/K. It follows that the candidates' weights add up to K.
    pub fn new(params: Params, candidates: Vec<Candidate>) -> Result<Self> {
        // A candidate gives each of its n positions (weight/K)·(D/n), so the shares weight/n must add up to 1.
        // `steps` holds by how much that sum, less 1, changes at a position: a numerator for each denominator.
        let mut steps = BTreeMap::from([((0, 1), -1), ((params.messages(), 1), 1)]);
        for candidate in &candidates {
            let (mut count, mut end) = (0, 0);
            for range in candidate.positions.iter().filter(|range| !range.is_empty()) {
                check_index(range.end - 1, params.messages())?;
                if range.start < end {
                    return Err(Error::RepeatedIndex { index: range.start });
                }
                (count, end) = (count + range.len(), range.end);
            }
            let expected = params.support_size().saturating_add(candidate.padding);
            check_shape("the number of positions of a candidate", expected, count)?;
            for range in candidate.positions.iter().filter(|range| !range.is_empty()) {
                *steps.entry((range.start, count)).or_default() += candidate.weight as i128;
                *steps.entry((range.end, count)).or_default() -= candidate.weight as i128;
            }
        }
        let mut sums = BTreeMap::<usize, BigRational>::new();
        for ((position, count), step) in steps.into_iter().filter(|&(_, step)| step != 0) {
            *sums.entry(position).or_default() += BigRational::new(step.into(), count.into());
        }
        match sums.into_iter().find(|(_, sum)| !sum.is_zero()) {
            Some((position, _)) => Err(Error::UnevenWeight { position }),
            None => Ok(Self { candidates }),
        }
    }

    /// The candidates, part by part.
    pub fn candidates(&self) -> &[Candidate] {
        &self.candidates
    }
}
