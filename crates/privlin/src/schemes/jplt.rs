use crate::{
    Coins, Demand, Field, Layout, MdsCode, Params, Part, Privacy, PrivacyScheme, Query, Result, Scheme,
};

/// The baseline with joint privacy: K − D + L rows, which is optimal for that stronger promise.
///
/// It needs a field of at least K − 1 elements.
#[derive(Clone, Copy, Debug, Default)]
pub struct Jplt;

impl Jplt {
    /// One lengthened part.
    pub fn layout(params: Params) -> Layout {
        Layout::planned(params, [Part::lengthened(params.messages())])
    }
}

impl Scheme for Jplt {
    fn name(&self) -> &str {
        "jplt"
    }

    fn privacy(&self) -> Privacy {
        Privacy::Joint
    }

    fn rows(&self, params: Params) -> Result<usize> {
        Ok(Self::layout(params).rows())
    }
}

impl<F: Field, C: MdsCode<F>> PrivacyScheme<F, C> for Jplt {
    fn query(&self, demand: &Demand<F, C>, coins: &mut dyn Coins) -> Result<Query<F>> {
        Self::layout(demand.params()).query(demand, coins)
    }
}
