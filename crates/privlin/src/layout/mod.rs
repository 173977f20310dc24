//! Parts and layouts: the pieces that schemes are composed from.
//!
//! There are three ideas. A [`Layout`] divides the messages into parts. A [`Part`] says how its blocks are built. Its
//! [`Design`] lists the sets of its positions that may hold the support, each with a weight.

mod aligned;
mod certificate;
mod deal;
mod design;
mod outer;
mod part;
mod plan;
mod plan_known;
mod sets;
mod share;

use ark_std::vec::Vec;

pub use self::certificate::{Candidate, Certificate};
use self::design::Design;
pub use self::part::Part;
pub(crate) use self::plan::Prices;
pub use self::sets::CoverSets;
use crate::error::{Error, Result, reserve};
use crate::field::Field;
use crate::protocol::Params;

/// A division of the K messages into [`Part`]s. It depends on K, D and L alone, and so is public.
///
/// A query deals the messages out to the parts at random, with the support in one of them, chosen in proportion to
/// its size. Within a part of k messages each is in the support with probability D/k, which makes D/K in all.
///
/// ```
/// use privlin::{Layout, Params, Part};
///
/// let layout = Layout::plain_then(Params::new(24, 7, 2)?, [Part::lengthened(8), Part::lengthened(9)])?;
/// assert_eq!(layout.parts().map(Part::size).collect::<Vec<_>>(), [9, 8, 7]);
/// assert_eq!(layout.rows(), 4 + 3 + 2);
/// # Ok::<(), privlin::Error>(())
/// ```
#[derive(Clone, Debug, Hash)]
pub struct Layout {
    params: Params,
    /// The largest part is first, so that an error about the field's size names one that suits every part.
    runs: Vec<Run>,
}

/// Equal parts in a row.
#[derive(Clone, Debug, Hash)]
struct Run {
    part: Part,
    design: Design,
    copies: usize,
}

impl Layout {
    /// The given parts, and plain parts for all other messages, which must be a multiple of D in number.
    pub fn plain_then(params: Params, parts: impl IntoIterator<Item = Part>) -> Result<Self> {
        let (messages, support_size) = (params.messages(), params.support_size());
        let mut layout = Self::from_runs(params, parts.into_iter().map(|part| (part, 1)).collect())?;
        let in_parts = layout.parts().try_fold(0, |sum: usize, part| sum.checked_add(part.size()));
        let rest = in_parts.and_then(|in_parts| messages.checked_sub(in_parts));
        let Some(rest) = rest.filter(|rest| rest.is_multiple_of(support_size)) else {
            return Err(Error::PartsDoNotFit {
                in_parts: in_parts.unwrap_or(usize::MAX),
                support_size,
                messages,
            });
        };
        if rest > 0 {
            let (part, design) = (Part::plain(support_size), Design::single(support_size));
            layout.runs.push(Run { part, design, copies: rest / support_size });
        }
        Ok(layout)
    }

    /// Each part with its number of copies. The caller sees to it that they hold K messages.
    fn from_runs(params: Params, mut runs: Vec<(Part, usize)>) -> Result<Self> {
        runs.retain(|&(_, copies)| copies > 0);
        runs.sort_by_key(|(part, _)| core::cmp::Reverse(part.columns(params)));
        let run = |(part, copies): (Part, usize)| Ok(Run { part, design: part.design(params)?, copies });
        Ok(Self { params, runs: runs.into_iter().map(run).collect::<Result<_>>()? })
    }

    /// K, D and L.
    pub fn params(&self) -> Params {
        self.params
    }

    /// The parts, largest first.
    pub fn parts(&self) -> impl Iterator<Item = Part> + '_ {
        self.designs().map(|(part, _)| part)
    }

    /// The most rows that a query downloads.
    pub fn rows(&self) -> usize {
        let rows =
            self.runs.iter().map(|run| run.part.rows(&run.design, self.params).saturating_mul(run.copies));
        rows.fold(0, usize::saturating_add)
    }

    /// The candidates for the support that a query shows over the field `F`, checked to be private.
    pub fn certificate<F: Field>(&self) -> Result<Certificate> {
        F::self_check()?;
        let mut candidates = reserve("parts", self.runs.iter().map(|run| run.copies as u128).sum())?;
        let mut start = 0;
        for (part, design) in self.designs() {
            let of_part = part.candidates::<F>(design, self.params)?;
            candidates.extend(of_part.into_iter().map(|candidate| candidate.shifted(start)));
            start += part.size();
        }
        Certificate::new(self.params, candidates)
    }

    fn designs(&self) -> impl Iterator<Item = (Part, &Design)> {
        self.runs.iter().flat_map(|run| core::iter::repeat_n((run.part, &run.design), run.copies))
    }

    /// The most known messages that any part needs.
    fn most_known(&self) -> usize {
        self.runs.iter().map(|run| run.part.known()).max().unwrap_or(0)
    }
}
