use crate::{
    Coins, Demand, Field, Knowledge, Layout, MdsCode, Params, Privacy, PrivacyScheme, Query, Result, Scheme,
};

/// For a client that already has M other messages: about L·K/(D + M) rows, and never more than
/// [`Euclid`](super::Euclid). It is this project's own, and not peer-reviewed.
///
/// At L = D this is private information retrieval with side information, and at L = 1 private linear computation with
/// it (the paper's Remark 1). The known messages must be **uniform, and unknown to the server**: it must not have
/// seen them fetched. They hide the support and are not hidden themselves, and they serve for one query.
///
/// ```
/// use privlin::prelude::*;
/// use privlin::{fields::Goldilocks as F, rand::rngs::OsRng, schemes::KnownMessages};
///
/// let dataset = Dataset::new(Matrix::from_fn(24, 5, |i, j| F::from((i * j) as u64)))?;
/// let known = vec![0, 5, 12, 13, 22];
/// let demand = Demand::new(24, vec![3, 8, 19], Grs::<F>::sample(2, 3, &mut OsRng)?)?;
/// let demand = demand.with_known_messages(known.clone())?;
///
/// let query = KnownMessages::new(5).query(&demand, &mut OsRng)?;
/// assert_eq!(query.rows(), 6); // 16 without them
/// let z = query.recover_knowing(&demand, &dataset.answer(&query)?, &dataset.select(&known)?)?;
/// assert_eq!(z, demand.matrix().mul(&dataset.select(demand.support())?)?);
/// # Ok::<(), privlin::Error>(())
/// ```
#[derive(Clone, Copy, Debug)]
pub struct KnownMessages {
    count: usize,
}

impl KnownMessages {
    /// The scheme for demands that know at least `count` messages; M in the paper.
    pub const fn new(count: usize) -> Self {
        Self { count }
    }

    /// Plain parts of D to D + M messages, and at most one lengthened or Euclid part; or the layout of
    /// [`Euclid`](super::Euclid), where that is no worse.
    pub fn layout(&self, params: Params) -> Result<Layout> {
        params.check_room_for_known(self.name(), self.count)?;
        Ok(Layout::plan_known(params, self.count, true))
    }
}

impl Scheme for KnownMessages {
    fn name(&self) -> &str {
        "side-information"
    }

    fn privacy(&self) -> Privacy {
        Privacy::Individual
    }

    fn rows(&self, params: Params) -> Result<usize> {
        Ok(self.layout(params)?.rows())
    }

    fn knowledge(&self) -> Knowledge {
        Knowledge::Messages(self.count)
    }
}

impl<F: Field, C: MdsCode<F>> PrivacyScheme<F, C> for KnownMessages {
    fn query(&self, demand: &Demand<F, C>, coins: &mut dyn Coins) -> Result<Query<F>> {
        let layout = self.layout(demand.params())?;
        demand.side_information().whole_messages(self.count)?;
        layout.query(demand, coins)
    }
}
