//! The shapes of parameters at which different things go wrong, so that a pass can say which it did not reach.

use privlin::Params;

/// Whether K, the size of a plain part, and the parameters have a shape.
type Test = fn(usize, usize, Params) -> bool;

const SHAPES: [(&str, Test); 8] = [
    ("a single part", |k, part, _| k < 2 * part),
    ("equal parts", |k, part, _| k > part && k % part == 0),
    ("unequal parts", |k, part, _| k > 2 * part && k % part > 0),
    ("a remainder that does not divide a part", |k, part, _| k % part > 0 && part % (k % part) > 0),
    ("1 < L < D", |_, _, params| (2..params.support_size()).contains(&params.dimension())),
    ("1 < L = D", |_, _, params| params.dimension() == params.support_size().max(2)),
    ("ten parts or more", |k, part, _| k >= 10 * part),
    ("K in the hundreds", |k, _, _| k >= 200),
];

/// The shapes that none of `cases` has, for a scheme whose client knows `known` messages.
pub(crate) fn unreached(cases: &[Params], known: usize) -> Vec<&'static str> {
    let has = |test: Test, params: Params| {
        let (k, d) = (params.messages(), params.support_size());
        d < k && test(k, d.saturating_add(known).min(usize::MAX / 10), params)
    };
    SHAPES
        .iter()
        .filter(|(_, test)| !cases.iter().any(|&params| has(*test, params)))
        .map(|&(name, _)| name)
        .collect()
}

/// "; `heading`: a, b", or nothing if there are no `shapes`.
pub(crate) fn clause(heading: &str, shapes: &[&str]) -> String {
    if shapes.is_empty() { String::new() } else { format!("; {heading}: {}", shapes.join(", ")) }
}
