use crate::layout::Prices;
use crate::{
    Coefficients, Coins, Demand, Field, Layout, Params, Privacy, PrivacyScheme, Query, Result, Scheme,
};

/// The scheme for real weights: private for any V, even one that the server knows. It is this project's own, and
/// not peer-reviewed.
///
/// It downloads L rows for each of about K/D + log₂D sets. It has no decoys to tell V from, as every block is V. The server does learn the row space of V. It works in any
/// field, and V need not be MDS or of full rank. To ask again about one support, see
/// [`CoverSets`](crate::CoverSets).
#[derive(Clone, Copy, Debug, Default)]
pub struct Cover;

impl Cover {
    /// Plain parts, and one or two that take up the remainder, each covered or whole: the fewest rows found.
    pub fn layout(params: Params) -> Layout {
        Layout::plan_cover(params, Prices { set: params.dimension() as u128, message: 1, matrix: 0 })
    }

    /// The layout with the fewest bytes found, of query and answer together, for messages of `length` elements.
    ///
    /// Where messages are short, the indices of overlapping sets can cost more than the rows that they save.
    pub fn layout_by_bytes<F: Field>(params: Params, length: usize) -> Layout {
        // In the byte format, a block is the number of its matrix and then its messages.
        const INDEX_BYTES: u128 = 4;
        let (d, l, element) =
            (params.support_size() as u128, params.dimension() as u128, F::byte_len() as u128);
        let row = element * length as u128;
        let set = l.saturating_mul(row).saturating_add((d + 1) * INDEX_BYTES);
        Self::layout_by_prices(params, set, row + INDEX_BYTES, (l * (d - l)).saturating_mul(element))
    }

    /// The cheapest layout found, where a `set` of D messages with V on it has one price, a `message` that is
    /// downloaded whole another, and the `matrix` V is paid for once if there is any set.
    ///
    /// The layout shows the prices, so they must not depend on which messages are chosen.
    #[doc(hidden)]
    pub fn layout_by_prices(params: Params, set: u128, message: u128, matrix: u128) -> Layout {
        Layout::plan_cover(params, Prices { set, message, matrix })
    }
}

impl Scheme for Cover {
    fn name(&self) -> &str {
        "cover"
    }

    fn privacy(&self) -> Privacy {
        Privacy::Individual
    }

    fn takes_any_weights(&self) -> bool {
        true
    }

    fn rows(&self, params: Params) -> Result<usize> {
        Ok(Self::layout(params).rows())
    }
}

impl<F: Field, C: Coefficients<F>> PrivacyScheme<F, C> for Cover {
    fn query(&self, demand: &Demand<F, C>, coins: &mut dyn Coins) -> Result<Query<F>> {
        Self::layout(demand.params()).draw_sets(demand, coins)?.query(demand)
    }
}
