//! Ready-made prime fields. Any other arkworks field serves as well; these show how to define one.

// The derive tests a feature of the calling crate, which this one does not have.
#![allow(unexpected_cfgs)]

use ark_ff::{Fp64, Fp128, MontBackend};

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
