//! The bytes, work and memory of a layout. All is in integers, so that a client and a server agree.

use super::Layout;
use crate::Cost;
use crate::server::{Cut, LANES, PANEL};
use crate::wire::{ANSWER_FRAME, PIECE_FRAME, request_frame};

/// The steps for each point and prime to substitute, divide and add around a key switch.
const MOVING_STEPS: u128 = 40;
/// The steps to put a coefficient of the answer together from k residues and to pack it, over k².
const LIFTING_STEPS: u128 = 12;

/// What the query costs, unless its sums are too long for the server to round exactly.
pub(super) fn of(layout: &Layout) -> Option<Cost> {
    let products = Cut::for_products(layout)?;
    let switches = Cut::for_switches(layout)?;
    let degree = layout.degree() as u128;
    let keys = layout.keys() as u128;

    // The server takes LANES sums at a time, however few are left.
    let sums = |level: u32| (layout.most_runs((LANES * layout.height()) << level) * LANES) as u128;
    let moving = MOVING_STEPS * layout.primes() as u128;
    let mut steps = sums(0) * products.steps();
    for level in 1..=layout.settings.folds {
        steps += sums(level) * layout.repeats(level) as u128 * (switches.steps() + moving);
    }
    let preparing = products.steps_to_prepare() + keys * switches.steps_to_prepare();
    // Each shard prepares the request for itself.
    let multiplying = (steps * layout.layers as u128 + preparing * layout.shards as u128) * degree / 2;
    let masks = layout.most_runs(layout.span()) as u128 * degree;
    let coefficients = (masks + layout.length as u128 * layout.rows as u128) * layout.layers as u128;
    let work = multiplying + coefficients * LIFTING_STEPS * (layout.primes() as u128).pow(2);

    // A thread holds a panel's spectra and the sums', a ciphertext for each level, and the pieces that wait for it.
    let polynomials = PANEL + 2 + 2 * products.own_limbs().max(switches.own_limbs());
    let pending = (layout.settings.folds as usize + 6) * 2 * (layout.primes() + 1);
    let pieces = 4 * LANES * layout.layers * layout.layer_bytes(layout.span());
    let thread_memory = ((polynomials + pending) * LANES * 8) as u128 * degree + pieces as u128;
    let spectra = (products.spectra() + keys * switches.spectra()) * degree * 8;

    let request_bytes = request_bytes(layout);
    let results = layout.planes as u128 * layout.rows as u128 * layout.length as u128;
    let saturate = |value: u128| u64::try_from(value).unwrap_or(u64::MAX);
    Some(Cost {
        request_bytes: saturate(request_bytes),
        answer_bytes: saturate(answer_bytes(layout)),
        result_bytes: saturate(results * size_of::<i128>() as u128),
        work: saturate(work),
        memory: saturate(request_bytes + spectra + thread_memory),
        thread_memory: saturate(thread_memory),
    })
}

pub(super) fn request_bytes(layout: &Layout) -> u128 {
    let keys = layout.keys() * layout.primes() * layout.key_part_bytes();
    (request_frame(layout.planes) + keys) as u128 + layout.chunks() as u128 * layout.chunk_bytes() as u128
}

/// For one shard, all pieces but the last are full. For several, each piece may pad its bodies by up to 7 bits.
pub(super) fn answer_bytes(layout: &Layout) -> u128 {
    let span = layout.span();
    let pieces = layout.most_runs(span) as u128;
    let layer = if layout.shards == 1 {
        (pieces - 1) * layout.layer_bytes(span) as u128
            + layout.layer_bytes((layout.length - 1) % span + 1) as u128
    } else {
        let bodies = layout.length as u128 * layout.rows as u128 * u128::from(layout.body_bits());
        pieces * layout.layer_bytes(0) as u128 + (bodies + 7 * pieces) / 8
    };
    ANSWER_FRAME as u128 + pieces * PIECE_FRAME as u128 + layer * layout.layers as u128
}
