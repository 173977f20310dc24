//! Attackers for the statistical audit. All of these take part by default, beside the
//! [classifier](crate::Auditor::classifier).
//!
//! A hit rate below D/K is a leak too, so no attacker needs a variant that guesses the opposite.

mod coefficients;
mod points;
mod shape;

use privlin::{Block, Echelon, Field, Params, Query};

pub use self::coefficients::{KnownWeights, SchurSquare, SmallCoefficients, SparseRow};
pub use self::points::CrossRatios;
pub(crate) use self::points::pivot_point;
pub use self::shape::{BlockSize, Coverage, MessageIndex};

/// A server that tries to name a message of the support.
///
/// ```
/// use privlin::Field;
/// use privlin_harness::{Attacker, View};
///
/// #[derive(Clone)]
/// struct LastBlock;
///
/// impl<F: Field> Attacker<F> for LastBlock {
///     fn name(&self) -> &str {
///         "last block"
///     }
///
///     fn guess(&mut self, view: &View<'_, F>) -> Vec<usize> {
///         view.query().blocks().last().map_or(Vec::new(), |block| block.messages().to_vec())
///     }
/// }
/// ```
pub trait Attacker<F: Field> {
    /// A few words for the report.
    fn name(&self) -> &str;

    /// Its suspects, likeliest first, or none to abstain. It may remember earlier queries.
    ///
    /// The first suspect is its guess. Under a claim of joint privacy the first two and the first D are judged too.
    fn guess(&mut self, view: &View<'_, F>) -> Vec<usize>;
}

/// All that the server knows.
#[derive(Debug)]
pub struct View<'a, F> {
    params: Params,
    query: &'a Query<F>,
    weights: Option<&'a Echelon<F>>,
}

impl<'a, F> View<'a, F> {
    pub(crate) fn new(params: Params, query: &'a Query<F>, weights: Option<&'a Echelon<F>>) -> Self {
        Self { params, query, weights }
    }

    /// K, D and L.
    pub fn params(&self) -> Params {
        self.params
    }

    /// The query.
    pub fn query(&self) -> &'a Query<F> {
        self.query
    }

    /// The row space of V, if the weights are fixed, with its columns in ascending order of their messages.
    pub fn weights(&self) -> Option<&'a Echelon<F>> {
        self.weights
    }
}

/// Makes an attacker that has seen nothing yet.
pub(crate) type MakeAttacker<'a, F> = Box<dyn Fn() -> Box<dyn Attacker<F> + 'a> + 'a>;

pub(crate) fn maker<'a, F: Field>(attacker: impl Attacker<F> + Clone + 'a) -> MakeAttacker<'a, F> {
    Box::new(move || Box::new(attacker.clone()))
}

pub(crate) fn shipped<'a, F: Field>() -> Vec<MakeAttacker<'a, F>> {
    vec![
        maker(KnownWeights),
        maker(SmallCoefficients),
        maker(SchurSquare),
        maker(SparseRow),
        maker(CrossRatios::default()),
        maker(BlockSize::Smallest),
        maker(BlockSize::Largest),
        maker(Coverage::Least),
        maker(Coverage::Most),
        maker(MessageIndex::Latest),
        maker(MessageIndex::Scattered),
    ]
}

fn suspects<F: Field>(block: Option<&Block<F>>) -> Vec<usize> {
    block.map_or(Vec::new(), |block| block.messages().to_vec())
}

/// The two messages of the highest scores, of equal ones the first.
fn top_two(scores: &mut dyn Iterator<Item = (usize, i64)>) -> Vec<usize> {
    let mut top = Vec::with_capacity(3);
    for (message, score) in scores {
        let place = top.iter().take_while(|&&(_, higher)| higher >= score).count();
        if place < 2 {
            top.insert(place, (message, score));
            top.truncate(2);
        }
    }
    top.into_iter().map(|(message, _)| message).collect()
}
