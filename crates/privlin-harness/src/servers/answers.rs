//! Recovery from answers that are right, missing or wrong.

use privlin::servers::subsets;
use privlin::{Answer, Coins, Dataset, Field, Matrix, Query};

use super::subject::{Asked, Recover, Shape, Subject};
use super::{Outcome, demands, text};
use crate::walk::rng;

/// The shapes that are tried by default. L may exceed K, since it must not show how many messages are used.
pub(super) const SHAPES: [Shape; 8] = [
    Shape::new(1, 1),
    Shape::new(2, 1),
    Shape::new(2, 3),
    Shape::new(3, 1),
    Shape::new(7, 2),
    Shape::new(9, 1),
    Shape::new(12, 5),
    Shape::new(40, 3),
];
const LENGTH: usize = 3;
/// How many sets of servers are tried, of each size.
const MOST_SETS: usize = 20;

/// One exchange with honest servers.
struct Round<'a, F> {
    shape: Shape,
    data: Matrix<F>,
    queries: Vec<Query<F>>,
    recover: Recover<'a, F>,
    answers: Vec<Option<Answer<F>>>,
    expected: Matrix<F>,
}

fn random_matrix<F: Field>(rows: usize, cols: usize, coins: &mut dyn Coins) -> Matrix<F> {
    Matrix::from_fn(rows, cols, |_, _| F::sample(coins))
}

fn play<'a, F: Field>(
    subject: &'a dyn Subject<F>,
    demand: &Matrix<F>,
    coins: &mut dyn Coins,
) -> Outcome<Round<'a, F>> {
    let shape = Shape::new(demand.cols(), demand.rows());
    let Asked { queries, recover } = subject.ask(demand, coins)?;
    let cut = demands::in_pieces(demand, subject.pieces(shape));
    let data = random_matrix(cut.cols(), LENGTH, coins);
    let dataset = Dataset::new(data.clone()).map_err(text)?;
    let answers =
        queries.iter().map(|query| dataset.answer(query).map(Some).map_err(text)).collect::<Outcome<_>>()?;
    Ok(Round { shape, expected: cut.mul(&data).map_err(text)?, data, queries, recover, answers })
}

/// For each shape, the demands of its first pairs. Where the scheme takes them, one is full, one sparse and one zero.
fn demands<F: Field>(subject: &dyn Subject<F>, shapes: &[Shape], coins: &mut dyn Coins) -> Vec<Matrix<F>> {
    let of_shape =
        |&shape: &Shape| demands::pairs(subject.demands(shape), shape, coins).into_iter().take(2).flatten();
    shapes.iter().flat_map(of_shape).collect()
}

pub(super) fn recovery<F: Field>(subject: &dyn Subject<F>, shapes: &[Shape], seed: u64) -> Outcome {
    let servers = subject.servers();
    let coins = &mut rng(seed);
    let mut tried = 0;
    for demand in demands(subject, shapes, coins) {
        let Round { shape: case, queries, recover, answers, expected, .. } = play(subject, &demand, coins)?;
        let most = subject.rows(case);
        if let Some(query) = queries.iter().find(|query| query.rows() > most) {
            return Err(format!("at {case} a query has {} rows, and the scheme states {most}", query.rows()));
        }
        for down in (0..=servers.spare()).flat_map(|size| subsets(servers.count(), size).take(MOST_SETS)) {
            let mut answers = answers.clone();
            down.iter().for_each(|&server| answers[server] = None);
            let case = format!("at {case}, with the servers {down:?} down");
            let recovered = recover(&answers).map_err(|error| format!("{case}: {error}"))?;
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

pub(super) fn wrong_answers<F: Field>(subject: &dyn Subject<F>, shapes: &[Shape], seed: u64) -> Outcome {
    if !subject.checks_answers() {
        return Ok("the scheme does not claim to check answers".into());
    }
    let lies: &[Lie] = match F::order().bits() > 30 {
        true => &[Lie::ExtraRow, Lie::OneEntry, Lie::OtherDataset],
        false => &[Lie::ExtraRow],
    };
    let servers = subject.servers();
    let coins = &mut rng(!seed);
    let mut tried = 0;
    let sets = (1..=servers.colluding()).flat_map(|size| subsets(servers.count(), size).take(MOST_SETS));
    let sets: Vec<Vec<usize>> = sets.collect();
    for demand in demands(subject, shapes, coins) {
        let round = play(subject, &demand, coins)?;
        for (liars, &lie) in sets.iter().flat_map(|liars| lies.iter().map(move |lie| (liars, lie))) {
            let mut answers = round.answers.clone();
            for &liar in liars {
                answers[liar] = Some(lie.tell(&round.queries[liar], &round.data, coins)?);
            }
            let changed: Vec<usize> =
                (0..answers.len()).filter(|&i| answers[i] != round.answers[i]).collect();
            let outvoted = liars.len() <= servers.spare();
            let fault = match (round.recover)(&answers) {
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
            return Err(format!("at {}, when the servers {liars:?} lie ({lie:?}), {fault}", round.shape));
        }
    }
    Ok(format!("{tried} lies, of the kinds {lies:?}"))
}
