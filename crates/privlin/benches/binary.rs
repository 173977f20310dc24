//! How fast queries are answered in characteristic 2, beside a prime field that the vector back ends serve.

use std::time::{Duration, Instant};

use privlin::fields::{Gf2, Gf256, Mersenne31};
use privlin::rand::{SeedableRng, rngs::StdRng};
use privlin::{Dataset, Field, Matrix, Query, Result};

const MESSAGES: usize = 256;
const LENGTH: usize = 4096;
const ROWS: usize = 4;

/// Millions of multiply-adds a second, in the fastest of several answers to a dense query.
fn rate<F: Field>() -> Result<f64> {
    let rng = &mut StdRng::seed_from_u64(1);
    let dataset = Dataset::new(Matrix::from_fn(MESSAGES, LENGTH, |_, _| F::sample(rng)))?;
    let query = Query::from_rows(&Matrix::from_fn(ROWS, MESSAGES, |_, _| F::sample(rng)))?;
    let mut answer = dataset.answer(&query)?;
    let mut fastest = Duration::MAX;
    for _ in 0..7 {
        let start = Instant::now();
        dataset.answer_into(&query, &mut answer)?;
        fastest = fastest.min(start.elapsed());
    }
    Ok((ROWS * MESSAGES * LENGTH) as f64 / fastest.as_secs_f64() / 1e6)
}

fn main() -> Result<()> {
    let prime = rate::<Mersenne31>()?;
    println!("field       million multiply-adds a second  time over Mersenne31");
    for (name, rate) in [("Mersenne31", prime), ("Gf2", rate::<Gf2>()?), ("Gf256", rate::<Gf256>()?)] {
        println!("{name:<10}  {rate:>30.0}  {:>20.1}", prime / rate);
    }
    Ok(())
}
