//! Recovery from answers that are right, missing or wrong.

use privlin::servers::{MultiServerScheme, subsets};
use privlin::{Answer, Coins, Dataset, Field, Matrix, Query};

use super::{Outcome, random_matrix, text};
use crate::walk::rng;

/// K and L. L may exceed K, since it must not show how many messages are used.
const SHAPES: [(usize, usize); 6] = [(1, 1), (2, 3), (3, 1), (7, 2), (12, 5), (40, 3)];
const LENGTH: usize = 3;
/// How many sets of servers are tried, of each size.
const MOST_SETS: usize = 20;

/// One exchange with honest servers.
struct Round<F, Secret> {
    data: Matrix<F>,
    queries: Vec<Query<F>>,
    secret: Secret,
    answers: Vec<Option<Answer<F>>>,
    expected: Matrix<F>,
    case: String,
}

fn play<F: Field, S: MultiServerScheme<F>>(
    scheme: &S,
    demand: &Matrix<F>,
    coins: &mut dyn Coins,
) -> privlin::Result<Round<F, S::Secret>> {
    let data = random_matrix(demand.cols(), LENGTH, coins);
    let (queries, secret) = scheme.queries(demand, coins)?;
    let dataset = Dataset::new(data.clone())?;
    let answers = queries.iter().map(|query| dataset.answer(query).map(Some)).collect::<Result<_, _>>()?;
    let case = format!("K = {}, L = {}", demand.cols(), demand.rows());
    Ok(Round { expected: demand.mul(&data)?, data, queries, secret, answers, case })
}

/// For each shape a full demand, one on a single message, and zero.
fn demands<F: Field>(coins: &mut dyn Coins) -> Vec<Matrix<F>> {
    let mut demands = Vec::new();
    for (k, l) in SHAPES {
        for used in [k, 1, 0] {
            demands.push(Matrix::from_fn(l, k, |_, j| if j < used { F::sample(coins) } else { F::ZERO }));
        }
    }
    demands
}

pub(super) fn recovery<F: Field, S: MultiServerScheme<F>>(scheme: &S) -> Outcome {
    let (servers, coins, mut tried) = (scheme.servers(), &mut rng(1), 0);
    for demand in demands::<F>(coins) {
        let Round { queries, secret, answers, expected, case, .. } =
            play(scheme, &demand, coins).map_err(text)?;
        let most = scheme.rows(demand.rows());
        if let Some(query) = queries.iter().find(|query| query.rows() > most) {
            return Err(format!("at {case} a query has {} rows, and the scheme states {most}", query.rows()));
        }
        for down in (0..=servers.spare()).flat_map(|size| subsets(servers.count(), size).take(MOST_SETS)) {
            let mut answers = answers.clone();
            down.iter().for_each(|&server| answers[server] = None);
            let case = format!("at {case}, with the servers {down:?} down");
            let recovered = scheme.recover(&secret, &answers).map_err(|error| format!("{case}: {error}"))?;
            if *recovered.matrix() != expected || !recovered.wrong().is_empty() {
                return Err(format!("{case}, the result is wrong or an honest server is blamed"));
            }
            tried += 1;
        }
    }
    Ok(format!("{tried} recoveries"))
}

#[derive(Clone, Copy, Debug)]
enum Lie {
    ExtraRow,
    OneEntry,
    OtherDataset,
}

impl Lie {
    fn tell<F: Field>(self, query: &Query<F>, data: &Matrix<F>, coins: &mut dyn Coins) -> Outcome<Answer<F>> {
        let mut data = data.clone();
        if let Self::OtherDataset = self {
            data[(0, LENGTH - 1)] += F::ONE;
        }
        let mut rows = query.matrix().mul(&data).map_err(text)?;
        match self {
            Self::ExtraRow => rows = random_matrix(rows.rows() + 1, LENGTH, coins),
            Self::OneEntry if rows.rows() > 0 => {
                let at = (coins.below(rows.rows() as u64) as usize, coins.below(LENGTH as u64) as usize);
                rows[at] += F::sample_nonzero(coins);
            }
            _ => {}
        }
        Answer::new(rows).map_err(text)
    }
}

pub(super) fn wrong_answers<F: Field, S: MultiServerScheme<F>>(scheme: &S) -> Outcome {
    if !scheme.checks_answers() {
        return Ok("the scheme does not claim to check answers".into());
    }
    let lies: &[Lie] = match F::order().bits() > 30 {
        true => &[Lie::ExtraRow, Lie::OneEntry, Lie::OtherDataset],
        false => &[Lie::ExtraRow],
    };
    let (servers, coins, mut tried) = (scheme.servers(), &mut rng(2), 0);
    let sets = (1..=servers.colluding()).flat_map(|size| subsets(servers.count(), size).take(MOST_SETS));
    let sets: Vec<Vec<usize>> = sets.collect();
    for demand in demands::<F>(coins) {
        let round = play(scheme, &demand, coins).map_err(text)?;
        for (liars, &lie) in sets.iter().flat_map(|liars| lies.iter().map(move |lie| (liars, lie))) {
            let mut answers = round.answers.clone();
            for &liar in liars {
                answers[liar] = Some(lie.tell(&round.queries[liar], &round.data, coins)?);
            }
            let changed: Vec<usize> =
                (0..answers.len()).filter(|&i| answers[i] != round.answers[i]).collect();
            let outvoted = liars.len() <= servers.spare();
            let fault = match scheme.recover(&round.secret, &answers) {
                Ok(recovered) if *recovered.matrix() != round.expected => "the result is wrong".into(),
                Ok(recovered) if outvoted && liars.len() == 1 && recovered.wrong() != changed => {
                    format!("the servers {:?} are blamed", recovered.wrong())
                }
                Err(error) if outvoted => format!("they are not outvoted: {error}"),
                _ => {
                    tried += 1;
                    continue;
                }
            };
            return Err(format!("at {}, when the servers {liars:?} lie ({lie:?}), {fault}", round.case));
        }
    }
    Ok(format!("{tried} lies, of the kinds {lies:?}"))
}
