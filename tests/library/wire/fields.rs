//! GF(25) by two polynomials.

#![allow(unexpected_cfgs)]

use ark_ff::{Fp2, Fp2Config, Fp64, MontBackend, MontConfig, MontFp};

#[derive(MontConfig)]
#[modulus = "5"]
#[generator = "2"]
pub struct F5Config;
pub type F5 = Fp64<MontBackend<F5Config, 1>>;

/// GF(5) with a square root of `SQUARE`, which is 2 or 3.
pub type F25<const SQUARE: u8> = Fp2<F25Config<SQUARE>>;

pub struct F25Config<const SQUARE: u8>;

impl<const SQUARE: u8> Fp2Config for F25Config<SQUARE> {
    type Fp = F5;
    const NONRESIDUE: F5 = if SQUARE == 2 { MontFp!("2") } else { MontFp!("3") };
    const FROBENIUS_COEFF_FP2_C1: &[F5] = &[MontFp!("1"), MontFp!("4")];
}
