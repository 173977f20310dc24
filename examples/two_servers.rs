//! Weights that were computed from the table give the choice away to one server, and not to either of two.
//!
//! The client wants the first principal component of 6 of 60 columns. The server has the table, so it can compute
//! the component of each set in the query, and see which one fits the weights.

use privlin::rand::{Rng, SeedableRng, rngs::StdRng, seq::index};
use privlin::servers::{MultiServerScheme, Servers, Shares};
use privlin::{
    Dataset, Demand, Matrix, PrivacyScheme, Query, Result, fields::Goldilocks as F, schemes::Cover,
};

const COLUMNS: usize = 60;
const ROWS: usize = 100;
const CHOSEN: usize = 6;
const TRIALS: usize = 20;

/// The leading principal component of some columns, to four decimals, by power iteration.
fn component(table: &[Vec<i64>], columns: &[usize]) -> Vec<F> {
    let mean = |a: usize| table[a].iter().sum::<i64>() as f64 / ROWS as f64;
    let covariance = |a: usize, b: usize| {
        table[a].iter().zip(&table[b]).map(|(x, y)| (x * y) as f64).sum::<f64>() / ROWS as f64
            - mean(a) * mean(b)
    };
    let matrix: Vec<Vec<f64>> =
        columns.iter().map(|&a| columns.iter().map(|&b| covariance(a, b)).collect()).collect();
    let mut vector = vec![1.0; columns.len()];
    for _ in 0..100 {
        vector = matrix.iter().map(|row| row.iter().zip(&vector).map(|(c, v)| c * v).sum()).collect();
        let norm = vector.iter().map(|v| v * v).sum::<f64>().sqrt();
        vector.iter_mut().for_each(|v| *v /= norm);
    }
    vector.iter().map(|v| F::from((v * 1e4).round() as i64)).collect()
}

/// The first of the `candidates` whose own component the query would deliver.
fn attack(table: &[Vec<i64>], query: &Query<F>, candidates: &[Vec<usize>]) -> Result<Option<Vec<usize>>> {
    let rows = query.matrix();
    for set in candidates {
        let weights =
            Demand::new(COLUMNS, set.clone(), Matrix::<F>::from_rows([component(table, set)])?)?.dense()?;
        let with_weights = (0..rows.rows()).map(|i| rows.row(i)).chain([weights.row(0)]);
        if Matrix::<F>::from_rows(with_weights.map(<[F]>::to_vec))?.rank() == rows.rank() {
            return Ok(Some(set.clone()));
        }
    }
    Ok(None)
}

fn main() -> Result<()> {
    let rng = &mut StdRng::seed_from_u64(1); // a real client seeds from the operating system
    let factor: Vec<i64> = (0..ROWS).map(|_| rng.gen_range(-9..10)).collect();
    let column =
        |rng: &mut StdRng, loading| factor.iter().map(|f| loading * f + rng.gen_range(-20..21)).collect();
    let table: Vec<Vec<i64>> = (0..COLUMNS as i64).map(|j| column(rng, 1 + j % 7)).collect();
    let dataset = Dataset::new(Matrix::from_fn(COLUMNS, ROWS, |i, j| F::from(table[i][j])))?;
    let shares = Shares::new(Servers::new(2, 1, 0)?);

    let (mut found_by_one, mut found_by_either) = (0, 0);
    for _ in 0..TRIALS {
        let mut choice = index::sample(rng, COLUMNS, CHOSEN).into_vec();
        choice.sort_unstable();
        let demand =
            Demand::new(COLUMNS, choice.clone(), Matrix::<F>::from_rows([component(&table, &choice)])?)?;

        let query = Cover.query(&demand, rng)?;
        let scores = query.recover(&demand, &dataset.answer(&query)?)?;
        let candidates: Vec<Vec<usize>> =
            query.blocks().iter().map(|block| block.messages().to_vec()).collect();
        found_by_one += usize::from(attack(&table, &query, &candidates)?.as_ref() == Some(&choice));

        // A share names no sets at all, so each server is even handed the short list from above.
        let (queries, secret) = shares.queries(&demand.dense()?, rng)?;
        let answers = [Some(dataset.answer(&queries[0])?), Some(dataset.answer(&queries[1])?)];
        assert_eq!(*shares.recover(&secret, &answers)?.matrix(), scores);
        let guesses = [attack(&table, &queries[0], &candidates)?, attack(&table, &queries[1], &candidates)?];
        found_by_either += usize::from(guesses.contains(&Some(choice)));
    }

    println!("PCA scores of {CHOSEN} of {COLUMNS} columns, with weights computed from the served table.");
    println!(
        "One server:  {} rows downloaded; it found the choice in {found_by_one} of {TRIALS} trials.",
        COLUMNS / CHOSEN
    );
    println!(
        "Two servers: {} rows downloaded; either found it in {found_by_either} of {TRIALS} trials.",
        2 * MultiServerScheme::<F>::rows(&shares, 1)
    );
    assert_eq!((found_by_one, found_by_either), (TRIALS, 0));
    Ok(())
}
