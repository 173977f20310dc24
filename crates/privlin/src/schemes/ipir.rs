use ark_std::vec;

use crate::error::reserve;
use crate::{
    Block, Coefficients, Coins, Demand, Field, Params, Privacy, PrivacyScheme, Query, Result, Scheme,
};

/// Private information retrieval, the special case L = D, where nothing beats downloading all K messages.
///
/// Its query is one whole part, the same for every demand, so its privacy is even joint.
#[derive(Clone, Copy, Debug, Default)]
pub struct Ipir;

impl Scheme for Ipir {
    fn name(&self) -> &str {
        "ipir"
    }

    fn privacy(&self) -> Privacy {
        Privacy::Joint
    }

    fn takes_any_weights(&self) -> bool {
        true
    }

    fn rows(&self, params: Params) -> Result<usize> {
        if params.dimension() != params.support_size() {
            return Err(params.unsupported(self.name(), "L = D"));
        }
        Ok(params.messages())
    }
}

impl<F: Field, C: Coefficients<F>> PrivacyScheme<F, C> for Ipir {
    fn query(&self, demand: &Demand<F, C>, _: &mut dyn Coins) -> Result<Query<F>> {
        let k = self.rows(demand.params())?;
        let mut messages = reserve("messages", k as u128)?;
        messages.extend(0..k);
        Query::new(k, vec![Block::whole(&messages)?])
    }
}
