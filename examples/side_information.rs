//! A client that already has some messages, or one combination of them, downloads less.

use privlin::fields::Goldilocks as F;
use privlin::prelude::*;
use privlin::rand::{rngs::OsRng, seq::index};
use privlin::schemes::{KnownCombination, KnownMessages};

fn main() -> privlin::Result<()> {
    let (k, d) = (1000, 20);
    let dataset = Dataset::new(Matrix::from_fn(k, 10, |_, _| F::sample(&mut OsRng)))?;
    println!(
        "One combination of D = {d} of K = {k} messages\n\n   M  rows, knowing M messages  knowing one combination"
    );

    for m in [0, 5, 20, 100, 480] {
        // Privacy needs the known messages to be as random as the support, and as secret.
        let mut support = index::sample(&mut OsRng, k, d + m).into_vec();
        let known = support.split_off(d);
        let contents = dataset.select(&known)?;
        let demand = Demand::new(k, support, Grs::sample(1, d, &mut OsRng)?)?;
        let direct = demand.matrix().mul(&dataset.select(demand.support())?)?;

        let knowing = demand.clone().with_known_messages(known.clone())?;
        let first = KnownMessages::new(m).query(&knowing, &mut OsRng)?;
        assert_eq!(first.recover_knowing(&knowing, &dataset.answer(&first)?, &contents)?, direct);

        let c = Matrix::from_fn(1, m, |_, _| F::sample_nonzero(&mut OsRng));
        let knowing = demand.with_known_combination_assuming_random(known, c.row(0).to_vec())?;
        let second = KnownCombination::new(m).query(&knowing, &mut OsRng)?;
        assert_eq!(second.recover_knowing(&knowing, &dataset.answer(&second)?, &c.mul(&contents)?)?, direct);

        println!("{m:>4}  {:>24}  {:>23}", first.rows(), second.rows());
    }
    Ok(())
}
