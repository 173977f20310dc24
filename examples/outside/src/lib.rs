//! A field and a scheme of one's own, with the whole test suite.
#![allow(unexpected_cfgs)] // ark-ff's derive tests a feature that this crate does not have

use ark_ff::{Fp64, MontBackend, MontConfig};
use privlin::*;

#[derive(MontConfig)]
#[modulus = "5"]
#[generator = "2"]
pub struct F5Config;
pub type F5 = Fp64<MontBackend<F5Config, 1>>;

/// Plain parts, and one lengthened part that takes the remainder.
pub struct Lengthened;

fn layout(params: Params) -> Result<Layout> {
    Layout::plain_then(params, [Part::lengthened(params.support_size() + params.remainder())])
}

impl Scheme for Lengthened {
    fn name(&self) -> &str {
        "lengthened"
    }

    fn privacy(&self) -> Privacy {
        Privacy::Individual
    }

    fn rows(&self, params: Params) -> Result<usize> {
        Ok(layout(params)?.rows())
    }
}

impl<F: Field, C: MdsCode<F>> PrivacyScheme<F, C> for Lengthened {
    fn query(&self, demand: &Demand<F, C>, coins: &mut dyn Coins) -> Result<Query<F>> {
        layout(demand.params())?.query(demand, coins)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    privlin_harness::test_field!(field, F5);
    privlin_harness::test_code!(code, F5, Grs<F5>);
    privlin_harness::test_scheme!(scheme, F5, Grs<F5>, Lengthened);
}
