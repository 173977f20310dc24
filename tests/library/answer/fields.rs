//! Fields as a user would define them.

// The derive tests a feature of the calling crate, which this one does not have.
#![allow(unexpected_cfgs)]

use ark_ff::{Fp2, Fp2Config, Fp3, Fp3Config, MontFp};
pub use privlin_tests::fields::{Bn254, F3, F7, F17, Goldilocks, Mersenne31, Mersenne127};
use privlin_tests::prime_field;

prime_field!(Below32, Below32Config, "4294967291", "2");
prime_field!(Mersenne61, Mersenne61Config, "2305843009213693951", "37");
prime_field!(Below64, Below64Config, "18446744073709551557", "2");

/// The square root of −1 adjoined to a prime field of order 3 modulo 4.
macro_rules! complex {
    ($field:ident, $config:ident, $base:ident) => {
        pub struct $config;
        impl Fp2Config for $config {
            type Fp = $base;
            const NONRESIDUE: $base = MontFp!("-1");
            const FROBENIUS_COEFF_FP2_C1: &[$base] = &[MontFp!("1"), MontFp!("-1")];
        }
        pub type $field = Fp2<$config>;
    };
}

complex!(Complex31, Complex31Config, Mersenne31);
complex!(Complex127, Complex127Config, Mersenne127);

/// The cube root of 2 adjoined to the field of 7 elements.
pub type F343 = Fp3<F343Config>;
pub struct F343Config;

impl Fp3Config for F343Config {
    type Fp = F7;
    const NONRESIDUE: F7 = MontFp!("2");
    const FROBENIUS_COEFF_FP3_C1: &[F7] = &[MontFp!("1"), MontFp!("4"), MontFp!("2")];
    const FROBENIUS_COEFF_FP3_C2: &[F7] = &[MontFp!("1"), MontFp!("2"), MontFp!("4")];
    const TWO_ADICITY: u32 = 1;
    const TRACE_MINUS_ONE_DIV_TWO: &[u64] = &[85];
    const QUADRATIC_NONRESIDUE_TO_T: F343 = Fp3::new(MontFp!("-1"), MontFp!("0"), MontFp!("0"));
}
