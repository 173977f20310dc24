//! Weights that were computed from the table give the choice away to one server, but not to either of two, and not to
//! one that gets them encrypted.
//!
//! The client wants the first principal component of 6 of 60 columns. The server has the table, so it can compute
//! the component of each set in the query, and see which one fits the weights.

use privlin::rand::{Rng, SeedableRng, rngs::StdRng, seq::index};
use privlin::servers::{MultiServerScheme, Servers, Shares};
use privlin::{Dataset, Demand, Matrix, PrivacyScheme, fields::Goldilocks as F, schemes::Cover};
use privlin_lattice::{Limits, Parameters, Request, Shape, Slices};

type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;

const COLUMNS: usize = 60;
const ROWS: usize = 100;
const CHOSEN: usize = 6;
const TRIALS: usize = 20;

/// The leading principal component of some columns, to four decimals, by power iteration.
fn component(table: &[Vec<i64>], columns: &[usize]) -> Vec<i64> {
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
    vector.iter().map(|v| (v * 1e4).round() as i64).collect()
}

/// The component of some columns, with zeros for all others.
fn on_all_columns(table: &[Vec<i64>], columns: &[usize]) -> Vec<i128> {
    let mut weights = vec![0; COLUMNS];
    for (&column, weight) in columns.iter().zip(component(table, columns)) {
        weights[column] = weight.into();
    }
    weights
}

/// The first of the `candidates` whose own component a query of these `rows` would deliver.
fn attack(table: &[Vec<i64>], rows: &Matrix<F>, candidates: &[Vec<usize>]) -> Result<Option<Vec<usize>>> {
    for set in candidates {
        let weights = Matrix::<F>::from_rows([on_all_columns(table, set)])?;
        let with_weights = (0..rows.rows()).map(|i| rows.row(i)).chain([weights.row(0)]);
        if Matrix::<F>::from_rows(with_weights.map(<[F]>::to_vec))?.rank() == rows.rank() {
            return Ok(Some(set.clone()));
        }
    }
    Ok(None)
}

/// The attack on an encrypted request. It reads the request's words as rows of a query. It also encrypts each
/// candidate's component itself, and takes one whose request has many more bytes in common than chance would give.
fn attack_encrypted(
    table: &[Vec<i64>],
    parameters: &Parameters,
    request: &[u8],
    candidates: &[Vec<usize>],
) -> Result<Option<Vec<usize>>> {
    let (words, _) = request[request.len() % 8..].as_chunks();
    for rows in words.chunks_exact(COLUMNS * COLUMNS / 2) {
        let rows =
            Matrix::from_fn(COLUMNS / 2, COLUMNS, |i, j| F::from(u64::from_le_bytes(rows[i * COLUMNS + j])));
        if let Some(set) = attack(table, &rows, candidates)? {
            return Ok(Some(set));
        }
    }
    for set in candidates {
        let (own, _) = parameters.encrypt(&on_all_columns(table, set))?;
        let in_common = own.bytes().iter().zip(request).filter(|(a, b)| a == b).count();
        if in_common > request.len() / 50 {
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

    // No value is beyond ±83, and no weight beyond ±10,000.
    let shape = Shape::new(COLUMNS, ROWS, &[83])?;
    let parameters = Parameters::choose(&shape, 1, 10_000 * COLUMNS as u128, &Limits::default())?;
    let values = table.concat();

    let mut found_by_one = 0;
    let mut found_by_either = 0;
    let mut found_encrypted = 0;
    for _ in 0..TRIALS {
        let mut choice = index::sample(rng, COLUMNS, CHOSEN).into_vec();
        choice.sort_unstable();
        let demand =
            Demand::new(COLUMNS, choice.clone(), Matrix::<F>::from_rows([component(&table, &choice)])?)?;

        let query = Cover.query(&demand, rng)?;
        let scores = query.recover(&demand, &dataset.answer(&query)?)?;
        let candidates: Vec<Vec<usize>> =
            query.blocks().iter().map(|block| block.messages().to_vec()).collect();
        found_by_one += usize::from(attack(&table, &query.matrix(), &candidates)?.as_ref() == Some(&choice));

        // A share names no sets at all, so each server is even handed the short list from above.
        let (queries, secret) = shares.queries(&demand.dense()?, rng)?;
        let answers = [Some(dataset.answer(&queries[0])?), Some(dataset.answer(&queries[1])?)];
        assert_eq!(*shares.recover(&secret, &answers)?.matrix(), scores);
        let mut guesses = Vec::new();
        for query in &queries {
            guesses.extend(attack(&table, &query.matrix(), &candidates)?);
        }
        found_by_either += usize::from(guesses.contains(&choice));

        let (request, secret) = parameters.encrypt(&on_all_columns(&table, &choice))?;
        let mut answer = Vec::new();
        let send =
            |bytes: &[u8]| std::io::Write::write_all(&mut answer, bytes).map_err(privlin_lattice::Error::Io);
        let admitted = Request::decode(request.bytes().to_vec(), &shape, &Limits::default())?;
        admitted.answer(&Slices::new(COLUMNS, &[&values])?, send, &|| false)?;
        assert_eq!(Matrix::from_rows(secret.decrypt(&mut &answer[..])?)?, scores);
        let guess = attack_encrypted(&table, &parameters, request.bytes(), &candidates)?;
        found_encrypted += usize::from(guess == Some(choice));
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
    println!("Encrypted:   one server; it found the choice in {found_encrypted} of {TRIALS} trials.");
    assert_eq!((found_by_one, found_by_either, found_encrypted), (TRIALS, 0, 0));
    Ok(())
}
