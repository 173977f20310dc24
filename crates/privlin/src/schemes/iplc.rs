use super::GpcPia;
use crate::{Coins, Demand, Field, MdsCode, Params, Privacy, PrivacyScheme, Query, Result, Scheme};

/// Private linear computation, the special case L = 1 of [`GpcPia`]: ⌊K/D⌋ + R/S rows.
#[derive(Clone, Copy, Debug, Default)]
pub struct Iplc;

impl Scheme for Iplc {
    fn name(&self) -> &str {
        "iplc"
    }

    fn privacy(&self) -> Privacy {
        Privacy::Individual
    }

    fn rows(&self, params: Params) -> Result<usize> {
        if params.dimension() == 1 {
            GpcPia.rows(params)
        } else {
            Err(params.unsupported(self.name(), "L = 1"))
        }
    }
}

impl<F: Field, C: MdsCode<F>> PrivacyScheme<F, C> for Iplc {
    fn query(&self, demand: &Demand<F, C>, coins: &mut dyn Coins) -> Result<Query<F>> {
        self.rows(demand.params())?;
        GpcPia.query(demand, coins)
    }
}
