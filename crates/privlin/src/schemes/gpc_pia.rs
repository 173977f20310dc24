use crate::{
    Coins, Demand, Field, Layout, MdsCode, Params, Part, Privacy, PrivacyScheme, Query, Result, Scheme,
};

/// The paper's protocol, generalized partition-and-code with partial interference alignment. It meets Theorem 2.
///
/// Under [`Grs`](crate::Grs) it needs a field of at least D + R − 1 elements.
#[derive(Clone, Copy, Debug, Default)]
pub struct GpcPia;

impl GpcPia {
    /// Plain parts, and one of D + R messages: aligned in case (i), where L ≤ S, and lengthened in case (ii).
    pub fn layout(params: Params) -> Layout {
        let size = params.support_size() + params.remainder();
        let last =
            if params.dimension() <= params.gcd() { Part::aligned(size) } else { Part::lengthened(size) };
        Layout::planned(params, (params.remainder() > 0).then_some(last))
    }
}

impl Scheme for GpcPia {
    fn name(&self) -> &str {
        "gpc-pia"
    }

    fn privacy(&self) -> Privacy {
        Privacy::Individual
    }

    fn rows(&self, params: Params) -> Result<usize> {
        Ok(Self::layout(params).rows())
    }
}

impl<F: Field, C: MdsCode<F>> PrivacyScheme<F, C> for GpcPia {
    fn query(&self, demand: &Demand<F, C>, coins: &mut dyn Coins) -> Result<Query<F>> {
        Self::layout(demand.params()).query(demand, coins)
    }
}
