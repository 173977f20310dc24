//! Ready-made fields. Any other arkworks field serves as well; the odd primes here show how to define one.
//!
//! In characteristic 2 an integer converts to 0 or 1, so the other elements are made from their bits:
//!
//! ```
//! use privlin::fields::Gf256;
//!
//! let [a, b] = [0x57, 0x83].map(|bits| Gf256::from_bits(bits).unwrap());
//! assert_eq!((a * b).bits(), 0xc1);
//! assert_eq!(Gf256::from(0x57).bits(), 1);
//! ```

// The derive tests a feature of the calling crate, which this one does not have.
#![allow(unexpected_cfgs)]

mod binary;
mod binary_traits;
mod two;

use ark_ff::{Fp64, Fp128, MontBackend};

pub use self::binary::Binary;

/// The field of 2 elements.
pub type Gf2 = Fp64<two::Two>;

/// The field of 4 elements, modulo x² + x + 1.
pub type Gf4 = Binary<0b111>;

/// The field of 8 elements, modulo x³ + x + 1.
pub type Gf8 = Binary<0b1011>;

/// The field of 16 elements, modulo x⁴ + x + 1.
pub type Gf16 = Binary<0b1_0011>;

/// The field of 256 elements that AES uses, modulo x⁸ + x⁴ + x³ + x + 1.
pub type Gf256 = Binary<0x11b>;

/// The field of 2^31 − 1 elements.
pub type Mersenne31 = Fp64<MontBackend<config::Mersenne31, 1>>;

/// The field of 2^64 − 2^32 + 1 elements.
pub type Goldilocks = Fp64<MontBackend<config::Goldilocks, 1>>;

/// The field of 2^127 − 1 elements.
pub type Mersenne127 = Fp128<MontBackend<config::Mersenne127, 2>>;

mod config {
    use ark_ff::MontConfig;

    #[derive(MontConfig)]
    #[modulus = "2147483647"]
    #[generator = "7"]
    pub struct Mersenne31;

    #[derive(MontConfig)]
    #[modulus = "18446744069414584321"]
    #[generator = "7"]
    pub struct Goldilocks;

    #[derive(MontConfig)]
    #[modulus = "170141183460469231731687303715884105727"]
    #[generator = "43"]
    pub struct Mersenne127;
}
