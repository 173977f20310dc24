//! Two weighted sums of four of a server's thirty messages, without showing which four.

use privlin::fields::Goldilocks as F;
use privlin::rand::rngs::OsRng;
use privlin::schemes::Cover;
use privlin::{Dataset, Demand, Matrix, PrivacyScheme};

fn main() -> privlin::Result<()> {
    // The server: K = 30 messages of N = 5 numbers each.
    let dataset = Dataset::new(Matrix::from_fn(30, 5, |i, j| F::from((10 * i + j) as u64)))?;

    // The client: L = 2 combinations of D = 4 messages. Chosen weights like these need `Cover`.
    let weights = Matrix::<F>::from_rows([[1, 1, 1, 1], [-1, 0, 0, 2]])?;
    let demand = Demand::new(30, vec![3, 11, 17, 26], weights)?;
    let query = Cover.query(&demand, &mut OsRng)?;

    // The server sees the query alone. To it, every message was used with probability 4/30.
    let answer = dataset.answer(&query)?;

    let z = query.recover(&demand, &answer)?;
    assert_eq!(z, demand.matrix().mul(&dataset.select(demand.support())?)?);
    println!("{z}\ndownloaded {} rows of {}", answer.rows(), dataset.messages());
    Ok(())
}
