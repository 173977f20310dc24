//! Fields of every kind: tiny, word-sized, wide and extensions.

#![allow(missing_docs, unexpected_cfgs)]

pub use ark_bn254::Fr as Bn254;
use ark_ff::{Fp2, Fp2Config, MontFp};
pub use privlin::fields::{Goldilocks, Mersenne31, Mersenne127};

/// Defines a one-word field by its name, its configuration's name, its modulus and a generator.
#[macro_export]
macro_rules! prime_field {
    ($field:ident, $config:ident, $modulus:tt, $generator:tt) => {
        #[derive(ark_ff::MontConfig)]
        #[modulus = $modulus]
        #[generator = $generator]
        pub struct $config;
        pub type $field = ark_ff::Fp64<ark_ff::MontBackend<$config, 1>>;
    };
}

prime_field!(F3, F3Config, "3", "2");
prime_field!(F5, F5Config, "5", "2");
prime_field!(F7, F7Config, "7", "3");
prime_field!(F17, F17Config, "17", "3");

/// GF(25), as GF(5) with a square root of 2.
pub type F25 = Fp2<F25Config>;

pub struct F25Config;

impl Fp2Config for F25Config {
    type Fp = F5;
    const NONRESIDUE: F5 = MontFp!("2");
    const FROBENIUS_COEFF_FP2_C1: &[F5] = &[MontFp!("1"), MontFp!("4")];
}
