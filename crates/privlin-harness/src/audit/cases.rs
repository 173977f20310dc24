//! The parameters at which a scheme is audited by default.

use privlin::Params;

/// The exact audit takes these first, as far as its budget goes: the smallest case of each shape.
const EXACT: [[usize; 3]; 10] = [
    [3, 2, 1], // K < 2D
    [4, 2, 1], // plain parts alone
    [3, 2, 2], // L = D
    [3, 1, 1], // D = 1
    [5, 3, 1], // a remainder that does not divide D
    [4, 3, 2], // 1 < L < D
    [5, 2, 1], // a plain part and a remainder
    [4, 3, 1],
    [4, 2, 2],
    [5, 4, 1],
];

/// The first five fit the smallest fields.
const STATISTICAL: [[usize; 3]; 11] = [
    [5, 2, 1],    // a plain part and a remainder
    [5, 3, 1],    // K < 2D, and sets of unequal weight
    [5, 4, 1],    // four points are the fewest with a cross-ratio
    [6, 3, 2],    // plain parts alone
    [7, 3, 3],    // L = D
    [12, 6, 3],   // the smallest blocks whose Schur square tells GRS from random
    [11, 4, 2],   // parts as unequal as they get, with L above gcd(K, D)
    [13, 8, 1],   // a deep Euclidean recursion
    [24, 9, 2],   // 1 < L ≤ gcd(K, D)
    [19, 7, 1],   // a remainder that is worth splitting in two
    [100, 23, 4], // several plain parts beside a remainder
];

/// Every K, D and L up to this K, in ascending order.
pub(crate) fn all_up_to(messages: usize) -> impl Iterator<Item = Params> {
    (1..=messages)
        .flat_map(|k| (1..=k).flat_map(move |d| (1..=d).filter_map(move |l| Params::new(k, d, l).ok())))
}

pub(super) fn exact() -> Vec<Params> {
    let first: Vec<Params> = EXACT.iter().filter_map(|&[k, d, l]| Params::new(k, d, l).ok()).collect();
    let rest = all_up_to(6).filter(|params| has_a_secret(params) && !first.contains(params));
    first.iter().copied().chain(rest).collect()
}

/// The listed cases that a scheme takes, if need be with L = 1 or L = D. If they are few, its smallest others.
pub(super) fn statistical(admits: &dyn Fn(Params) -> bool) -> Vec<Params> {
    let nearest = |&[k, d, l]: &[usize; 3]| {
        [l, 1, d].into_iter().filter_map(|l| Params::new(k, d, l).ok()).find(|&params| admits(params))
    };
    let listed: Vec<Params> = STATISTICAL.iter().filter_map(nearest).collect();
    // D = 1 has the least to go wrong, so it comes last.
    let (wide, single): (Vec<_>, Vec<_>) =
        all_up_to(24).filter(has_a_secret).partition(|params| params.support_size() > 1);
    let others = wide.into_iter().chain(single).filter(|params| !listed.contains(params) && admits(*params));
    listed.iter().copied().chain(others.take(4usize.saturating_sub(listed.len()))).collect()
}

fn has_a_secret(params: &Params) -> bool {
    params.support_size() < params.messages()
}
