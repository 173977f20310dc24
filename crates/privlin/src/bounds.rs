//! The paper's bounds, in rows and as exact rates. A rate is L over the rows downloaded.
//!
//! They concern weights that form an MDS matrix. With R = K mod D and S = gcd(K, D):
//!
//! ```
//! use privlin::{Params, Ratio, bounds};
//!
//! let params = Params::new(24, 9, 2)?; // R = 6, S = 3
//! assert_eq!(bounds::capacity_upper_bound(params), Ratio::new(1, 3));
//! assert_eq!(bounds::capacity_lower_bound(params), Ratio::new(1, 4));
//! assert_eq!(bounds::jplt_rate(params), Ratio::new(2, 17));
//! assert_eq!(bounds::capacity(params), None);
//! # Ok::<(), privlin::Error>(())
//! ```

use num_rational::Ratio;
use num_traits::float::FloatCore;

use crate::protocol::{Params, Privacy};

/// Theorem 1: no individually private scheme downloads fewer than L⌊K/D⌋ + min(L, R) rows.
pub fn converse_rows(params: Params) -> usize {
    rows_with_remainder_cost(params, params.dimension())
}

/// A weak bound for a client with side information about `known` messages: no individually private linear query has
/// fewer than max(L, ⌈K/(D + M)⌉) rows. It is not the paper's.
///
/// Any message may be in the support, so the rows span a word that is nonzero on it and on at most D + M − 1 others.
/// The word of a message that no earlier word has touched is independent of those.
pub fn converse_rows_knowing(params: Params, known: usize) -> usize {
    params.messages().div_ceil(params.support_size().saturating_add(known)).max(params.dimension())
}

/// For L = D and side information about `known` messages: no individually private linear scheme downloads fewer than
/// K·D/(D + M) rows, here rounded up. It is Heidarzadeh and Sprintson's bound (arXiv 2202.12229), which
/// [`GroupAndCode`](crate::schemes::GroupAndCode) meets. `None` for L < D.
pub fn retrieval_converse_rows(params: Params, known: usize) -> Option<usize> {
    let support_size = params.support_size() as u128;
    let rows = (params.messages() as u128 * support_size).div_ceil(support_size + known as u128);
    (params.dimension() == params.support_size()).then_some(rows as usize)
}

/// The highest of the bounds above that holds with side information about `known` messages, which may be 0.
pub fn best_converse_rows(params: Params, known: usize) -> usize {
    if known == 0 {
        return converse_rows(params);
    }
    converse_rows_knowing(params, known).max(retrieval_converse_rows(params, known).unwrap_or(0))
}

/// For L = 1 and n `servers` that do not collude, the least mean download in messages: one over the capacity.
///
/// It is 1 + 1/n + … + 1/nᵐ. Under joint privacy m = K − D. Under individual privacy m = ⌈K/D⌉ − 1, where R is 0 or
/// divides D. Both are published by the paper's authors, and at D = 1 are Sun and Jafar's capacity of retrieval.
/// `None` in every other case, and for fewer than two servers.
pub fn least_download(params: Params, servers: usize, privacy: Privacy) -> Option<f64> {
    if params.dimension() > 1 || servers < 2 {
        return None;
    }
    let remainder = params.remainder();
    let terms = match privacy {
        Privacy::Joint => params.messages() - params.support_size() + 1,
        Privacy::Individual if remainder == 0 || params.support_size().is_multiple_of(remainder) => {
            params.messages().div_ceil(params.support_size())
        }
        Privacy::Individual => return None,
    };
    let ratio = 1.0 / servers as f64;
    // Later terms are below the precision of the sum.
    Some((1.0 - FloatCore::powi(ratio, terms.min(64) as i32)) / (1.0 - ratio))
}

/// Theorem 2: L⌊K/D⌋ + min(L·R/S, R) rows suffice.
pub fn achievable_rows(params: Params) -> usize {
    rows_with_remainder_cost(params, params.dimension().saturating_mul(params.remainder() / params.gcd()))
}

/// The K − D + L rows of the optimal jointly private scheme.
pub fn jplt_rows(params: Params) -> usize {
    params.messages() - params.support_size() + params.dimension()
}

/// Theorem 1 as a rate: 1 / (⌊K/D⌋ + min(1, R/L)).
pub fn capacity_upper_bound(params: Params) -> Ratio<usize> {
    Ratio::new(params.dimension(), converse_rows(params))
}

/// Theorem 2 as a rate: 1 / (⌊K/D⌋ + min(R/S, R/L)).
pub fn capacity_lower_bound(params: Params) -> Ratio<usize> {
    Ratio::new(params.dimension(), achievable_rows(params))
}

/// The rate of the optimal jointly private scheme: L / (K − D + L).
pub fn jplt_rate(params: Params) -> Ratio<usize> {
    Ratio::new(params.dimension(), jplt_rows(params))
}

/// Corollary 1: the capacity where the paper settles it, which is where R ≤ L or R divides D.
pub fn capacity(params: Params) -> Option<Ratio<usize>> {
    let r = params.remainder();
    (r <= params.dimension() || params.support_size().is_multiple_of(r)).then(|| capacity_upper_bound(params))
}

fn rows_with_remainder_cost(params: Params, cost: usize) -> usize {
    params.dimension() * (params.messages() / params.support_size()) + cost.min(params.remainder())
}
