//! Choosing the parts that take up the remainder. A plan depends on K, D, L and public prices alone.

use ark_std::{vec, vec::Vec};

use super::design::{Design, EFFORT, Measure, splits};
use super::{Layout, Part};
use crate::protocol::Params;

/// How many splits of each kind are priced: all of them, for supports of up to 16,384.
const MAX_SPLITS: usize = 1 << 13;

/// How many of the splits that look cheapest are searched in full.
const SHORTLIST: usize = 8;

/// The most padding tried, short of a whole lengthened part.
const MAX_PADDING: usize = 3;

/// What a query without decoys pays.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Prices {
    /// For a set of D messages with V on it.
    pub(crate) set: u128,
    /// For a message of a whole part.
    pub(crate) message: u128,
    /// Once, if there is any set.
    pub(crate) matrix: u128,
}

impl Layout {
    /// Plain parts, and covered or whole ones, at the lowest price found.
    pub(crate) fn plan_cover(params: Params, prices: Prices) -> Self {
        let d = params.support_size();
        let whole = |size: usize| (prices.message.saturating_mul(size as u128), Part::whole(size));
        let (price, parts) = cheapest(params, prices.set, |size, effort| {
            let sets = Design::cost_with(size, d, Measure::Sets, effort);
            cheaper(whole(size), (prices.set.saturating_mul(sets as u128), Part::covered(size)))
        });
        let (price, parts) = solved_directly(params, prices.set, price).unwrap_or((price, parts));
        // A tie goes to the sets, which stay cheap if the query is asked again with fewer rows.
        let (all, part) = whole(params.messages());
        Self::planned(params, if all < price.saturating_add(prices.matrix) { vec![part] } else { parts })
    }

    /// Plain parts, and Euclid or lengthened ones, with the fewest rows found.
    pub(crate) fn plan_euclid(params: Params) -> Self {
        let (d, l) = (params.support_size(), params.dimension() as u128);
        let (_, parts) = cheapest(params, l, |size, effort| {
            let mut best = (l + (size - d) as u128, Part::lengthened(size));
            for padding in 0..=MAX_PADDING.min(size - d - 1) {
                let (width, inner_rows) = (d + padding, l + padding as u128);
                // An outer code has two rows where k − d divides d, and else at least three.
                let fewest = if width.is_multiple_of(size - width) { 2 } else { 3 };
                if inner_rows * fewest < best.0 {
                    let outer_rows = Design::cost_with(size, width, Measure::Rows, effort);
                    best = cheaper(best, (inner_rows * outer_rows as u128, Part::euclid(size, padding)));
                }
            }
            best
        });
        Self::planned(params, parts)
    }

    /// For parts that fit by construction.
    pub(crate) fn planned(params: Params, parts: impl IntoIterator<Item = Part>) -> Self {
        Self::plain_then(params, parts).expect("a plan's parts leave a multiple of D")
    }
}

/// Plain parts and one covered part with a stage solved directly, if that costs less than `limit`.
fn solved_directly(params: Params, set: u128, limit: u128) -> Option<(u128, Vec<Part>)> {
    let (k, d) = (params.messages(), params.support_size());
    let plain = (k / d).saturating_sub(2);
    let too_many = usize::try_from(limit.div_ceil(set.max(1))).unwrap_or(usize::MAX);
    let size = k - plain * d;
    let sets = plain + Design::with_fewer_sets(size, d, too_many.checked_sub(plain)?)?.cost(Measure::Sets);
    Some((set.saturating_mul(sets as u128), vec![Part::covered(size)]))
}

fn cheaper<T>(first: (u128, T), second: (u128, T)) -> (u128, T) {
    if second.0 < first.0 { second } else { first }
}

/// The cheapest of one uneven part and of two, with the price of the whole layout. `part` prices a size above D.
fn cheapest(params: Params, plain: u128, part: impl Fn(usize, usize) -> (u128, Part)) -> (u128, Vec<Part>) {
    let (k, d) = (params.messages(), params.support_size());
    let price = |plain_parts: usize, sizes: &[usize], effort| {
        let prices = sizes.iter().map(|&size| part(size, effort).0);
        prices.fold(plain.saturating_mul(plain_parts as u128), u128::saturating_add)
    };
    if params.remainder() == 0 {
        return (price(k / d, &[], 0), Vec::new());
    }
    let mut shortlist: Vec<_> =
        splits(k, d, MAX_SPLITS).map(|(plain, sizes)| (price(plain, &sizes, 0), plain, sizes)).collect();
    if shortlist.len() > SHORTLIST {
        shortlist.select_nth_unstable(SHORTLIST);
        shortlist.truncate(SHORTLIST);
    }
    shortlist.sort_unstable();

    let single = [d + params.remainder()];
    let searched = shortlist.iter().map(|(_, plain, sizes)| (price(*plain, sizes, EFFORT), &sizes[..]));
    let (total, sizes) = searched.fold((price(k / d - 1, &single, EFFORT), &single[..]), cheaper);
    (total, sizes.iter().map(|&size| part(size, EFFORT).1).collect())
}
