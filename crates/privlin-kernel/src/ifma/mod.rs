//! The AVX-512 IFMA back end.
//!
//! An IFMA adds the low or the high 52 bits of a product of 52-bit numbers to a 64-bit sum, in each of eight lanes.
//! Every method halves their number by Winograd's identity,
//!
//! x₀·w₀ + x₁·w₁ = (x₀ + w₁)(x₁ + w₀) − x₀·x₁ − w₀·w₁.
//!
//! The sum of the x₀·x₁ is the same for all outputs, and is kept as one more row of sums, the *common* row. The sum
//! of the w₀·w₁ is known beforehand, and its negative is each output's *bias*. Finishing subtracts the one, adds the
//! other, and reduces by Montgomery's method, for which the weights are scaled as they are prepared.
//!
//! | method | modulus | IFMAs for each product | terms × columns in a tile | most terms in a panel |
//! |---|---|---|---|---|
//! | [`narrow`] | one word | 1 | 8 × 16 | 4088 |
//! | [`limb`] | one limb | 3 | 7 × 8 | 63 |
//! | [`wide`] | 2 or 4 limbs | 9 or 25; twice that for one row | 8 × 8 | 408 or 224 |
//! | [`residues`] | 2 or 4 limbs, many rows | 6 or 11 | 8 × 16 | 4088 |
//!
//! The loops are generic over [`Lanes`](lanes::Lanes): registers where the processor has them, and plain arrays for
//! tests anywhere. All `unsafe` is in the module of the registers.

mod digits;
mod lanes;
mod limb;
mod method;
mod narrow;
mod residues;
mod walk;
mod wide;
#[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
mod zmm;

use alloc::vec;

use crate::Modulus;
use crate::panel::Methods;
use limb::Limb;
use method::offer;
use narrow::Narrow;
use residues::Residues;
use wide::Wide;

/// What the loops run on.
#[derive(Clone, Copy)]
pub(crate) enum Processor {
    Model,
    #[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
    Real(zmm::Detected),
}

impl Processor {
    /// The real one, if it has the instructions.
    pub(crate) fn detect() -> Option<Self> {
        #[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
        if let Some(detected) = zmm::Detected::new() {
            return Some(Self::Real(detected));
        }
        None
    }
}

/// The methods for `modulus`. There are none unless a cache line holds a whole number of elements.
pub(crate) fn methods(on: Processor, modulus: &Modulus) -> Methods {
    match modulus.words() {
        1 => vec![offer(on, Narrow::new(modulus))],
        2 => vec![offer(on, Limb::new(modulus))],
        4 => vec![offer(on, Wide::<2, 3>::new(modulus)), offer(on, Residues::<2, 3, 6>::new(modulus))],
        8 => vec![offer(on, Wide::<4, 5>::new(modulus)), offer(on, Residues::<4, 5, 11>::new(modulus))],
        _ => vec![],
    }
}
