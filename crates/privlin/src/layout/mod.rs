//! Parts and layouts: the pieces that schemes are composed from.

mod aligned;
mod certificate;
mod design;
mod outer;
mod part;
mod plan;
mod sets;
mod share;

use alloc::{vec, vec::Vec};

pub use self::certificate::{Candidate, Certificate};
pub use self::part::Part;
use self::part::Shape;
pub(crate) use self::plan::Prices;
pub use self::sets::CoverSets;
use crate::code::{Coefficients, MdsCode};
use crate::coins::{Coins, shuffle, weighted};
use crate::error::{Error, Result, check_shape, reserve};
use crate::field::Field;
use crate::protocol::{Demand, Params, Query};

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
#[derive(Clone, Debug)]
pub struct Layout {
    params: Params,
    /// Each part with the number of its copies. The largest is first, so that a field too small for the layout is
    /// reported with a size that does for all of it.
    runs: Vec<(Shape, usize)>,
}

impl Layout {
    /// The given parts, and plain parts for all other messages, which must be a multiple of D in number.
    pub fn plain_then(params: Params, parts: impl IntoIterator<Item = Part>) -> Result<Self> {
        let (messages, support_size) = (params.messages(), params.support_size());
        let mut runs: Vec<_> =
            parts.into_iter().map(|part| Ok((Shape::new(part, params)?, 1))).collect::<Result<_>>()?;
        let in_parts = runs.iter().try_fold(0, |sum: usize, (shape, _)| sum.checked_add(shape.size()));
        let rest = in_parts.and_then(|in_parts| messages.checked_sub(in_parts));
        let Some(rest) = rest.filter(|rest| rest.is_multiple_of(support_size)) else {
            return Err(Error::PartsDoNotFit {
                in_parts: in_parts.unwrap_or(usize::MAX),
                support_size,
                messages,
            });
        };
        if rest > 0 {
            runs.push((Shape::new(Part::plain(support_size), params)?, rest / support_size));
        }
        runs.sort_by_key(|(shape, _)| core::cmp::Reverse(shape.size()));
        Ok(Self { params, runs })
    }

    /// K, D and L.
    pub fn params(&self) -> Params {
        self.params
    }

    /// The parts, largest first.
    pub fn parts(&self) -> impl Iterator<Item = Part> + '_ {
        self.shapes().map(Shape::part)
    }

    /// The most rows that a query downloads.
    pub fn rows(&self) -> usize {
        self.runs
            .iter()
            .fold(0, |rows, (shape, copies)| shape.rows().saturating_mul(*copies).saturating_add(rows))
    }

    /// A query in which every part without the support is built, by the same function, from a fresh code.
    pub fn query<F: Field, C: MdsCode<F>>(
        &self,
        demand: &Demand<F, C>,
        coins: &mut dyn Coins,
    ) -> Result<Query<F>> {
        let mut blocks = Vec::new();
        self.deal(demand, coins, |shape, messages, holds_support, coins| {
            let decoy;
            let code = if holds_support {
                demand.coefficients()
            } else {
                decoy = C::sample(self.params.dimension(), self.params.support_size(), coins)?;
                &decoy
            };
            blocks.extend(shape.blocks(code, messages, coins)?);
            Ok(())
        })?;
        Query::new(self.params.messages(), blocks)
    }

    /// The sets of a query without decoys, which is private for any weights. All parts must be plain, covered or
    /// whole.
    pub fn draw_sets<F: Field, C: Coefficients<F>>(
        &self,
        demand: &Demand<F, C>,
        coins: &mut dyn Coins,
    ) -> Result<CoverSets> {
        let mut sets = Vec::new();
        self.deal(demand, coins, |shape, messages, _, coins| {
            sets.extend(shape.sets(messages, coins)?);
            Ok(())
        })?;
        CoverSets::new(self.params.messages(), sets)
    }

    /// The candidates for the support that a query shows over the field `F`, checked to be private.
    pub fn certificate<F: Field>(&self) -> Result<Certificate> {
        F::self_check()?;
        let parts = self.runs.iter().map(|&(_, copies)| copies as u128).sum();
        let mut candidates = reserve("parts", parts)?;
        let mut start = 0;
        for shape in self.shapes() {
            candidates.extend(shape.candidates::<F>()?.into_iter().map(|candidate| candidate.shifted(start)));
            start += shape.size();
        }
        Certificate::new(self.params, candidates)
    }

    fn shapes(&self) -> impl Iterator<Item = &Shape> + Clone {
        self.runs.iter().flat_map(|(shape, copies)| core::iter::repeat_n(shape, *copies))
    }

    /// Calls `build` on each part with its messages, and whether the first D of them are the support.
    fn deal<F: Field, C: Coefficients<F>>(
        &self,
        demand: &Demand<F, C>,
        coins: &mut dyn Coins,
        mut build: impl FnMut(&Shape, &[usize], bool, &mut dyn Coins) -> Result<()>,
    ) -> Result<()> {
        let (expected, found) = (self.params, demand.params());
        check_shape("the demand's number of messages K", expected.messages(), found.messages())?;
        check_shape("the demand's support size D", expected.support_size(), found.support_size())?;
        check_shape("the demand's number of combinations L", expected.dimension(), found.dimension())?;

        let mut messages = reserve("messages", expected.messages() as u128)?;
        let mut wanted = vec![false; expected.messages()];
        demand.support().iter().for_each(|&message| wanted[message] = true);
        messages.extend((0..expected.messages()).filter(|&message| !wanted[message]));
        shuffle(&mut messages, coins);
        let chosen = weighted(self.shapes().map(Shape::size), coins);
        let start: usize = self.shapes().take(chosen).map(Shape::size).sum();
        messages.splice(start..start, demand.support().iter().copied());

        let mut rest = &messages[..];
        for (index, shape) in self.shapes().enumerate() {
            let dealt;
            (dealt, rest) = rest.split_at(shape.size());
            build(shape, dealt, index == chosen, coins)?;
        }
        Ok(())
    }
}
