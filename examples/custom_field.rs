//! Your own prime, and an extension of it. Every arkworks field is a `privlin::Field` with no further code.

// arkworks' derive tests an `asm` feature of the calling crate.
#![allow(unexpected_cfgs)]

use ark_ff::{Fp2, Fp2Config, Fp64, MontBackend, MontConfig, MontFp};
use privlin::rand::rngs::OsRng;
use privlin::schemes::Jplt;
use privlin::{Dataset, Demand, Field, Grs, Matrix, MdsCode, PrivacyScheme};

// Use this form even for a tiny prime: `SmallFp` in ark-ff 0.6.0 multiplies wrongly for several.
#[derive(MontConfig)]
#[modulus = "19"]
#[generator = "2"]
struct F19Config;
type F19 = Fp64<MontBackend<F19Config, 1>>;

/// GF(361), as GF(19) with a square root of −1.
struct F361Config;
impl Fp2Config for F361Config {
    type Fp = F19;
    const NONRESIDUE: F19 = MontFp!("-1");
    const FROBENIUS_COEFF_FP2_C1: &[F19] = &[MontFp!("1"), MontFp!("-1")];
}

/// Runs the jointly private scheme, whose code has a column for every message, and returns the rows downloaded.
fn transform<F: Field>(messages: usize) -> privlin::Result<usize> {
    let dataset = Dataset::new(Matrix::from_fn(messages, 3, |_, _| F::sample(&mut OsRng)))?;
    let demand = Demand::new(messages, (0..12).collect(), Grs::<F>::sample(2, 12, &mut OsRng)?)?;
    let query = Jplt.query(&demand, &mut OsRng)?;
    let z = query.recover(&demand, &dataset.answer(&query)?)?;
    assert_eq!(z, demand.matrix().mul(&dataset.select(demand.support())?)?);
    Ok(query.rows())
}

fn main() {
    for (field, messages, outcome) in [
        ("GF(19)", 20, transform::<F19>(20)),
        ("GF(19)", 24, transform::<F19>(24)),
        ("GF(361)", 24, transform::<Fp2<F361Config>>(24)),
    ] {
        match outcome {
            Ok(rows) => println!("{field}, K = {messages}: recovered from {rows} rows"),
            Err(error) => println!("{field}, K = {messages}: {error}"),
        }
    }
}
