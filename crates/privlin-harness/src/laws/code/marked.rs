//! A law about a family's distribution, as a claim of privacy that the statistical audit can test.

use privlin::{
    Block, Coins, Demand, Field, Params, Privacy, PrivacyScheme, Query, RandomCode, Result, Scheme, shuffle,
};

use super::CodeLaw;
use super::recipe::{Family, Recipe, generator};

/// A law says that certain columns of a code are like the others. This scheme puts those columns on the support, so
/// an attacker who finds the support has refuted the law.
pub(super) struct Marked<F> {
    pub(super) law: CodeLaw,
    pub(super) family: Family<F>,
}

impl<F> Scheme for Marked<F> {
    fn name(&self) -> &str {
        "marked columns"
    }

    fn privacy(&self) -> Privacy {
        Privacy::Joint
    }

    fn rows(&self, params: Params) -> Result<usize> {
        Some(params.messages()).filter(|&k| k <= 12).ok_or_else(|| params.unsupported(self.name(), "K ≤ 12"))
    }
}

impl<F: Field> PrivacyScheme<F, RandomCode<F>> for Marked<F> {
    fn query(&self, demand: &Demand<F, RandomCode<F>>, coins: &mut dyn Coins) -> Result<Query<F>> {
        let (params, support) = (demand.params(), demand.support());
        let (k, d) = (params.messages(), params.support_size());
        let sample = Recipe { dimension: params.dimension(), length: k, extend: None, lengthen: None };
        let recipe = match self.law {
            CodeLaw::ExtendedIsSample => Recipe { length: d, extend: Some(k - d), ..sample },
            CodeLaw::LengthenedIsExchangeable => Recipe { length: d, lengthen: Some(k - d), ..sample },
            _ => sample,
        };
        let mut matrix = generator(self.family, recipe, coins)?;
        if self.law == CodeLaw::Scaling {
            let factor = F::sample_nonzero(coins);
            (0..matrix.rows() * d).for_each(|at| matrix[(at / d, at % d)] *= factor);
        }
        let mut messages: Vec<usize> = (0..k).filter(|message| !support.contains(message)).collect();
        shuffle(&mut messages, coins);
        Query::new(k, vec![Block::new(&[support, &messages].concat(), &matrix)?])
    }
}
