use crate::{Coins, Demand, Field, Layout, MdsCode, Params, Privacy, PrivacyScheme, Query, Result, Scheme};

/// The privacy of [`GpcPia`](super::GpcPia), with never more rows and often far fewer. It is this project's own, and
/// not peer-reviewed.
///
/// Its parts have fewer than 2D messages, and under [`Grs`](crate::Grs) the field must hold a code of that length.
///
/// ```
/// use privlin::schemes::{Euclid, GpcPia};
/// use privlin::{Params, Scheme};
///
/// let params = Params::new(8, 5, 1)?;
/// assert_eq!((Euclid.rows(params)?, GpcPia.rows(params)?), (3, 4));
/// # Ok::<(), privlin::Error>(())
/// ```
#[derive(Clone, Copy, Debug, Default)]
pub struct Euclid;

impl Euclid {
    /// Plain parts, and one or two that take up the remainder, each lengthened or under a Euclid outer code.
    pub fn layout(params: Params) -> Layout {
        Layout::plan_euclid(params)
    }
}

impl Scheme for Euclid {
    fn name(&self) -> &str {
        "euclid"
    }

    fn privacy(&self) -> Privacy {
        Privacy::Individual
    }

    fn rows(&self, params: Params) -> Result<usize> {
        Ok(Self::layout(params).rows())
    }
}

impl<F: Field, C: MdsCode<F>> PrivacyScheme<F, C> for Euclid {
    fn query(&self, demand: &Demand<F, C>, coins: &mut dyn Coins) -> Result<Query<F>> {
        Self::layout(demand.params()).query(demand, coins)
    }
}
