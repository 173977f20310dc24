//! The kinds of part, and the blocks that each gives.

use alloc::{vec, vec::Vec};

use super::aligned::aligned_block;
use super::design::{Design, Measure};
use super::outer::{Outer, mds_rows};
use super::{Candidate, sets};
use crate::code::MdsCode;
use crate::coins::Coins;
use crate::error::{Error, Result, check_shape};
use crate::field::Field;
use crate::protocol::{Block, Params};

/// A number k ≥ D of messages, and a way to ask for a combination of D of them so that each is used with
/// probability D/k.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Part {
    size: usize,
    kind: Kind,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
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
        Self { size, kind: Kind::Plain }
    }

    /// V lengthened to all k messages: L + k − D rows. The paper's case (ii).
    pub fn lengthened(size: usize) -> Self {
        Self { size, kind: Kind::Lengthened }
    }

    /// V extended to k columns, under an MDS outer code: L·(1 + (k − D)/gcd(k, D)) rows. The paper's case (i).
    pub fn aligned(size: usize) -> Self {
        Self { size, kind: Kind::Aligned }
    }

    /// As [`aligned`](Self::aligned), under the outer code that Euclid's algorithm gives, which has m rows.
    ///
    /// The support is first joined by `padding` other messages, and V lengthened over them, since
    /// k / (D + `padding`) may be a much simpler fraction than k/D: (L + `padding`)·m rows.
    pub fn euclid(size: usize, padding: usize) -> Self {
        Self { size, kind: Kind::Euclid { padding } }
    }

    /// V on each of several overlapping sets of D messages: L rows a set. It hides nothing among decoys.
    pub fn covered(size: usize) -> Self {
        Self { size, kind: Kind::Covered }
    }

    /// Every message as it is: k rows.
    pub fn whole(size: usize) -> Self {
        Self { size, kind: Kind::Whole }
    }

    /// The number of messages; k in the formulas.
    pub fn size(self) -> usize {
        self.size
    }

    /// The blocks of this part alone, for a scheme that deals the messages itself.
    ///
    /// The columns of `code` weigh the first D of `messages`. The others must be in uniformly random order.
    pub fn blocks<F: Field, C: MdsCode<F>>(
        self,
        code: &C,
        messages: &[usize],
        coins: &mut dyn Coins,
    ) -> Result<Vec<Block<F>>> {
        check_shape("the number of messages of a part", self.size, messages.len())?;
        Shape::new(self, Params::new(self.size, code.length(), code.dimension())?)?
            .blocks(code, messages, coins)
    }
}

/// A part for known D and L, with its design worked out.
#[derive(Clone, Debug)]
pub(super) struct Shape {
    part: Part,
    support_size: usize,
    dimension: usize,
    form: Form,
}

#[derive(Clone, Debug)]
enum Form {
    /// V on each set of the design.
    Sets(Design),
    Whole,
    Lengthened,
    Aligned,
    Euclid(Design),
}

impl Shape {
    pub(super) fn new(part: Part, params: Params) -> Result<Self> {
        let (size, support_size) = (part.size, params.support_size());
        let width = match part.kind {
            Kind::Euclid { padding } => support_size.saturating_add(padding),
            _ => support_size,
        };
        if size < width {
            return Err(Error::PartTooSmall { size, needed: width });
        }
        if part.kind == Kind::Plain {
            check_shape("the size of a plain part", support_size, size)?;
        }
        let form = match part.kind {
            Kind::Plain | Kind::Covered => Form::Sets(Design::best(size, width, Measure::Sets)),
            Kind::Whole => Form::Whole,
            Kind::Lengthened => Form::Lengthened,
            Kind::Aligned => Form::Aligned,
            Kind::Euclid { .. } => Form::Euclid(Design::best(size, width, Measure::Rows)),
        };
        Ok(Self { part, support_size, dimension: params.dimension(), form })
    }

    pub(super) fn part(&self) -> Part {
        self.part
    }

    pub(super) fn size(&self) -> usize {
        self.part.size
    }

    /// How many messages beside the support a candidate holds.
    fn padding(&self) -> usize {
        match &self.form {
            Form::Sets(_) | Form::Aligned => 0,
            Form::Whole | Form::Lengthened => self.size() - self.support_size,
            Form::Euclid(design) => design.width() - self.support_size,
        }
    }

    pub(super) fn rows(&self) -> usize {
        let copies = match &self.form {
            Form::Whole => return self.size(),
            Form::Lengthened => 1,
            Form::Sets(design) => design.cost(Measure::Sets),
            Form::Aligned => mds_rows(self.size(), self.support_size),
            Form::Euclid(design) => design.cost(Measure::Rows),
        };
        (self.dimension + self.padding()).saturating_mul(copies)
    }

    pub(super) fn blocks<F: Field, C: MdsCode<F>>(
        &self,
        code: &C,
        messages: &[usize],
        coins: &mut dyn Coins,
    ) -> Result<Vec<Block<F>>> {
        let padding = self.padding();
        let block = match &self.form {
            Form::Sets(_) => {
                let sets = self.sets(messages, coins)?;
                return sets::blocks(sets, &messages[..self.support_size], code);
            }
            Form::Whole => Block::whole(messages),
            Form::Lengthened => Block::new(messages, &code.lengthen(padding, coins)?),
            Form::Aligned | Form::Euclid(_) => {
                // In this order all columns are alike. A lengthened code need not extend to a longer one of its kind.
                let inner = code
                    .extend(self.size() - self.support_size - padding, coins)
                    .map_err(|error| self.for_whole_part(error))?
                    .lengthen(padding, coins)?;
                aligned_block(&self.outer()?, &inner.matrix(), self.support_size, padding, messages, coins)
            }
        };
        Ok(vec![block?])
    }

    /// The part's sets, ascending, for a query without decoys. One of them holds the first D of `messages`.
    pub(super) fn sets(&self, messages: &[usize], coins: &mut dyn Coins) -> Result<Vec<Vec<usize>>> {
        let mut sets = match &self.form {
            Form::Sets(design) => sets::draw(&design.sets(), messages, coins)?,
            Form::Whole => vec![messages.to_vec()],
            _ => return Err(Error::PartNeedsCode { size: self.size() }),
        };
        sets.iter_mut().for_each(|set| set.sort_unstable());
        Ok(sets)
    }

    pub(super) fn candidates<F: Field>(&self) -> Result<Vec<Candidate>> {
        let sets = match &self.form {
            Form::Sets(design) => design.sets(),
            Form::Whole | Form::Lengthened => Design::best(self.size(), self.size(), Measure::Sets).sets(),
            Form::Aligned | Form::Euclid(_) => self.outer::<F>()?.supports(),
        };
        Ok(sets.into_iter().map(|set| Candidate::new(set.weight, set.positions, self.padding())).collect())
    }

    fn outer<F: Field>(&self) -> Result<Outer<F>> {
        match &self.form {
            Form::Euclid(design) => Outer::supported_on(design),
            _ => Outer::mds(self.size(), self.support_size),
        }
    }

    /// A field too small for the first step is told the size that the last step needs.
    fn for_whole_part(&self, error: Error) -> Error {
        match error {
            Error::FieldTooSmall { order, needed } => {
                Error::FieldTooSmall { order, needed: needed.saturating_add(self.padding() as u64) }
            }
            error => error,
        }
    }
}
