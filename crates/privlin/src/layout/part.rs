//! The kinds of part, and the blocks that each gives.

use ark_std::{vec, vec::Vec};

use super::aligned::aligned_block;
use super::design::{Design, Measure};
use super::outer::{Outer, mds_rows};
use super::{Candidate, sets};
use crate::code::MdsCode;
use crate::error::{Error, Result, check_shape};
use crate::field::Field;
use crate::protocol::{Block, Params};
use crate::sample::Coins;

/// A number k ≥ D of messages, and a way to ask for a combination of D of them so that each is used with
/// probability D/k.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Part {
    size: usize,
    known: usize,
    kind: Kind,
}

/// Which constructor made a part.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Kind {
    Plain,
    Lengthened,
    Aligned,
    Euclid { padding: usize },
    Covered,
    Whole,
}

impl Part {
    /// V itself, on exactly D messages: L rows.
    pub fn plain(size: usize) -> Self {
        Self { size, known: 0, kind: Kind::Plain }
    }

    /// V lengthened to all k messages: L + k − D rows. The paper's case (ii).
    pub fn lengthened(size: usize) -> Self {
        Self { size, known: 0, kind: Kind::Lengthened }
    }

    /// V extended to k columns, under an MDS outer code: L·(1 + (k − D)/gcd(k, D)) rows. The paper's case (i).
    pub fn aligned(size: usize) -> Self {
        Self { size, known: 0, kind: Kind::Aligned }
    }

    /// As [`aligned`](Self::aligned), under the outer code that Euclid's algorithm gives, which has m rows.
    ///
    /// The support is first joined by `padding` other messages, and V lengthened over them, since
    /// k / (D + `padding`) may be a much simpler fraction than k/D: (L + `padding`)·m rows.
    pub fn euclid(size: usize, padding: usize) -> Self {
        Self { size, known: 0, kind: Kind::Euclid { padding } }
    }

    /// V on each of several overlapping sets of D messages: L rows a set, and about k/D + log₂D sets. It hides nothing
    /// among decoys.
    pub fn covered(size: usize) -> Self {
        Self { size, known: 0, kind: Kind::Covered }
    }

    /// Every message as it is: k rows.
    pub fn whole(size: usize) -> Self {
        Self { size, known: 0, kind: Kind::Whole }
    }

    /// This part for a support that is joined by `known` messages that the client has, with V extended over them.
    /// They cost no row: D + `known` takes the place of D in the formulas above.
    ///
    /// A plain part may then have from D to D + `known` messages. If it has fewer than that, its block also takes in
    /// messages of the parts after it.
    #[must_use]
    pub fn with_known(self, known: usize) -> Self {
        Self { known, ..self }
    }

    /// The number of messages; k in the formulas.
    pub fn size(self) -> usize {
        self.size
    }

    /// How many known messages join the support.
    pub fn known(self) -> usize {
        self.known
    }

    /// The blocks of this part alone, for a scheme that deals the messages itself.
    ///
    /// The columns of `code` weigh the first D of `messages`, and the known ones come next. The others must be in
    /// uniformly random order.
    pub fn blocks<F: Field, C: MdsCode<F>>(
        self,
        code: &C,
        messages: &[usize],
        coins: &mut dyn Coins,
    ) -> Result<Vec<Block<F>>> {
        let params = Params::new(self.size, code.length(), code.dimension())?;
        check_shape("the number of messages of a part", self.columns(params), messages.len())?;
        self.extend_and_build(&self.design(params)?, code, messages, coins)
    }

    /// How many messages its blocks name: its own, and any that it borrows.
    pub(super) fn columns(self, params: Params) -> usize {
        self.size.max(params.support_size().saturating_add(self.known))
    }

    /// The sets of positions that may hold the support, or an error if it does not fit.
    ///
    /// An aligned part has the one set of all positions here, as its outer code is not built from a design.
    pub(super) fn design(self, params: Params) -> Result<Design> {
        let (size, joined) = (self.size, params.support_size().saturating_add(self.known));
        let needed = match self.kind {
            Kind::Plain => params.support_size(),
            Kind::Euclid { padding } => joined.saturating_add(padding),
            _ => joined,
        };
        match self.kind {
            _ if size < needed => Err(Error::PartTooSmall { size, needed }),
            Kind::Plain if size > joined => {
                Err(Error::WrongShape { what: "the size of a plain part", expected: joined, found: size })
            }
            Kind::Covered => Ok(Design::fewest_sets(size, needed)),
            Kind::Euclid { .. } => Ok(Design::best(size, needed, Measure::Rows)),
            _ => Ok(Design::single(size)),
        }
    }

    pub(super) fn rows(self, design: &Design, params: Params) -> usize {
        let (l, joined) = (params.dimension(), params.support_size().saturating_add(self.known));
        match self.kind {
            Kind::Plain | Kind::Covered => l.saturating_mul(design.cost(Measure::Sets)),
            Kind::Lengthened => l + (self.size - joined),
            Kind::Aligned => l.saturating_mul(mds_rows(self.size, joined)),
            Kind::Euclid { padding } => (l + padding).saturating_mul(design.cost(Measure::Rows)),
            Kind::Whole => self.size,
        }
    }

    /// [`build`](Self::build), for a `code` that has no columns for the known messages yet.
    pub(super) fn extend_and_build<F: Field, C: MdsCode<F>>(
        self,
        design: &Design,
        code: &C,
        messages: &[usize],
        coins: &mut dyn Coins,
    ) -> Result<Vec<Block<F>>> {
        if self.known == 0 {
            return self.build(design, code, messages, coins);
        }
        let to_come = messages.len() - code.length() - self.known;
        let joined = code.extend(self.known, coins).map_err(|error| error.with_more_columns(to_come))?;
        self.build(design, &joined, messages, coins)
    }

    /// The blocks whose rows span `code` on the first of `messages`: the support, and the known ones that join it.
    pub(super) fn build<F: Field, C: MdsCode<F>>(
        self,
        design: &Design,
        code: &C,
        messages: &[usize],
        coins: &mut dyn Coins,
    ) -> Result<Vec<Block<F>>> {
        let (joined, others) = (code.length(), messages.len() - code.length());
        let mut under_outer_code = |padding: usize| {
            // Extend first, then lengthen: a lengthened code need not extend to a longer one of its family.
            let extended =
                code.extend(others - padding, coins).map_err(|error| error.with_more_columns(padding))?;
            let inner = extended.lengthen(padding, coins)?.matrix();
            aligned_block(&self.outer(design, joined)?, &inner, joined, padding, messages, coins)
        };
        let block = match self.kind {
            Kind::Plain => Block::new(messages, code),
            Kind::Aligned => under_outer_code(0),
            Kind::Euclid { padding } => under_outer_code(padding),
            Kind::Lengthened => Block::new(messages, &code.lengthen(others, coins)?),
            Kind::Whole => Block::whole(messages),
            Kind::Covered => {
                return sets::blocks(sets::draw(design, messages, coins)?, &messages[..joined], code);
            }
        };
        Ok(vec![block?])
    }

    /// The part's sets, ascending, for a query without decoys. One of them holds the first D of `messages`.
    pub(super) fn sets(
        self,
        design: &Design,
        messages: &[usize],
        coins: &mut dyn Coins,
    ) -> Result<Vec<Vec<usize>>> {
        match self.kind {
            Kind::Plain | Kind::Covered | Kind::Whole if self.known == 0 => {
                sets::draw(design, messages, coins)
            }
            _ => Err(Error::PartNeedsCode { size: self.size }),
        }
    }

    /// Where the support may be. Under an outer code, that is read from the code's words.
    pub(super) fn candidates<F: Field>(self, design: &Design, params: Params) -> Result<Vec<Candidate>> {
        let joined = params.support_size().saturating_add(self.known);
        let (sets, width) = match self.kind {
            Kind::Aligned => (self.outer::<F>(design, joined)?.supports(), joined),
            Kind::Euclid { .. } => (self.outer::<F>(design, joined)?.supports(), design.width()),
            _ => (design.sets(), design.width()),
        };
        let padding = width - params.support_size();
        Ok(sets.into_iter().map(|set| Candidate::new(set.weight, set.positions, padding)).collect())
    }

    fn outer<F: Field>(self, design: &Design, joined: usize) -> Result<Outer<F>> {
        if self.kind == Kind::Aligned { Outer::mds(self.size, joined) } else { Outer::supported_on(design) }
    }
}
