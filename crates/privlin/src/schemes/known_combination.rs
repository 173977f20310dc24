use crate::error::check_shape;
use crate::{
    Coins, Demand, Field, Grs, Knowledge, Layout, Params, Privacy, PrivacyScheme, Query, Result, Scheme,
};

/// For L = 1 and a client that has one combination of M other messages: about K/(D + M) rows, and never more than
/// [`Euclid`](super::Euclid). It is this project's own, and not peer-reviewed.
///
/// The query asks for V plus a random multiple of the combination, which must look like a decoy. So V is a [`Grs`]
/// code, whose one row is uniform and nonzero, and the combination's **messages and coefficients must be uniform and
/// unknown to the server** too. A combination serves for one query.
///
/// ```
/// use privlin::prelude::*;
/// use privlin::{fields::Goldilocks as F, rand::rngs::OsRng, schemes::KnownCombination};
///
/// let dataset = Dataset::new(Matrix::from_fn(23, 5, |i, j| F::from((i * j) as u64)))?;
/// let (messages, c) = (vec![0, 5, 12, 22], Matrix::from_fn(1, 4, |_, _| F::sample_nonzero(&mut OsRng)));
/// let known = c.mul(&dataset.select(&messages)?)?;
/// let demand = Demand::new(23, vec![3, 8], Grs::sample(1, 2, &mut OsRng)?)?
///     .with_known_combination_assuming_random(messages, c.row(0).to_vec())?;
///
/// let query = KnownCombination::new(4).query(&demand, &mut OsRng)?;
/// assert_eq!(query.rows(), 4); // 12 without it
/// let z = query.recover_knowing(&demand, &dataset.answer(&query)?, &known)?;
/// assert_eq!(z, demand.matrix().mul(&dataset.select(demand.support())?)?);
/// # Ok::<(), privlin::Error>(())
/// ```
#[derive(Clone, Copy, Debug)]
pub struct KnownCombination {
    count: usize,
}

impl KnownCombination {
    /// The scheme for demands that know a combination of exactly `count` messages; M in the paper.
    pub const fn new(count: usize) -> Self {
        Self { count }
    }

    /// As that of [`KnownMessages`](super::KnownMessages::layout), but in each part all M messages join the support,
    /// or none.
    pub fn layout(&self, params: Params) -> Result<Layout> {
        if params.dimension() > 1 {
            return Err(params.unsupported(self.name(), "L = 1"));
        }
        params.check_room_for_known(self.name(), self.count)?;
        Ok(Layout::plan_known(params, self.count, false))
    }
}

impl Scheme for KnownCombination {
    fn name(&self) -> &str {
        "known-combination"
    }

    fn privacy(&self) -> Privacy {
        Privacy::Individual
    }

    fn rows(&self, params: Params) -> Result<usize> {
        Ok(self.layout(params)?.rows())
    }

    fn knowledge(&self) -> Knowledge {
        Knowledge::Combination(self.count)
    }
}

impl<F: Field> PrivacyScheme<F, Grs<F>> for KnownCombination {
    fn query(&self, demand: &Demand<F, Grs<F>>, coins: &mut dyn Coins) -> Result<Query<F>> {
        let layout = self.layout(demand.params())?;
        let combined = demand.side_information().coefficients().map_or(0, <[F]>::len);
        check_shape("the number of messages in the known combination", self.count, combined)?;
        layout.query_with_combination(demand, coins)
    }
}
