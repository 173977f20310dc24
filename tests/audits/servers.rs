//! Schemes for several servers: the shipped one, and slips in it that the harness must catch.

use privlin::rand::{SeedableRng, rngs::StdRng};
use privlin::servers::{MultiServerScheme, Recovered, Secret, Servers, Shares};
use privlin::{Answer, Block, Coins, Dataset, Error, Field, Matrix, Query, Result};
use privlin_harness::{ServersAuditor, ServersLaw, Verdict, test_servers};
use privlin_tests::fields::{F3, F5, Goldilocks};

fn shares(count: usize, colluding: usize, spare: usize) -> Shares {
    Shares::new(Servers::new(count, colluding, spare).unwrap())
}

#[cfg(feature = "exhaustive")]
test_servers!(two, Goldilocks, shares(2, 1, 0));
#[cfg(feature = "exhaustive")]
test_servers!(three_with_a_spare, Goldilocks, shares(3, 1, 1));
#[cfg(feature = "exhaustive")]
test_servers!(six_with_groups_of_two, Goldilocks, shares(6, 2, 2));

fn assert_proved<F: Field>(scheme: Shares) {
    ServersLaw::Recovery.check::<F, _>(&scheme).assert();
    let report = ServersLaw::Privacy.check::<F, _>(&scheme);
    report.assert();
    assert!(report.to_string().contains("exact for all"), "{report}");
}

#[test]
fn two_servers_pass_short_audits_of_both_kinds() {
    let scheme = shares(2, 1, 0);
    let auditor = ServersAuditor::<F3>::new(&scheme).queries(200);
    auditor.check(ServersLaw::Recovery).assert();
    assert_eq!([auditor.exact(2, 1).verdict(), auditor.statistical(3, 1).verdict()], [Verdict::Pass; 2]);
}

#[test]
#[cfg(feature = "exhaustive")]
fn one_of_two_servers_is_proved_to_learn_nothing() {
    assert_proved::<F3>(shares(2, 1, 0));
    assert_proved::<privlin::fields::Gf2>(shares(2, 1, 0));
}

#[test]
#[cfg(feature = "exhaustive")]
fn one_of_three_servers_is_proved_to_learn_nothing() {
    assert_proved::<F5>(shares(3, 1, 0));
}

#[test]
#[cfg(feature = "exhaustive")]
fn two_of_three_servers_are_proved_to_learn_nothing() {
    assert_proved::<F3>(shares(3, 2, 0));
}

/// Two servers' shares, written out: for each row a, with the check row last, they get u + a·x at their point x.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Slip {
    None,
    RandomnessSharedBetweenGroups,
    BlockOnTheSupportAlone,
    PointOfTheSecret,
}

impl<F: Field> MultiServerScheme<F> for Slip {
    type Secret = ();

    fn servers(&self) -> Servers {
        Servers::new(2, 1, 0).unwrap()
    }

    fn rows(&self, dimension: usize) -> usize {
        dimension + 1
    }

    fn queries(&self, demand: &Matrix<F>, coins: &mut dyn Coins) -> Result<(Vec<Query<F>>, ())> {
        let (l, k) = (demand.rows(), demand.cols());
        let check = Matrix::from_fn(1, l, |_, _| F::sample(coins)).mul(demand)?;
        let row = |i: usize, j: usize| if i < l { demand[(i, j)] } else { check[(0, j)] };
        let groups = if *self == Self::RandomnessSharedBetweenGroups { 1 } else { l + 1 };
        let masks = Matrix::from_fn(groups, k, |_, _| F::sample(coins));
        let mut messages = Vec::from_iter(0..k);
        if *self == Self::BlockOnTheSupportAlone && demand.rank() > 0 {
            messages.retain(|&j| (0..l).any(|i| !demand[(i, j)].is_zero()));
        }
        // The polynomial is a + u·x, so the secret stands at 0.
        let points = if *self == Self::PointOfTheSecret { [1u64, 0] } else { [1, 2] };
        let query = |x: u64| {
            let share = Matrix::from_fn(l + 1, k, |i, j| row(i, j) + masks[(i % groups, j)] * F::from(x));
            Query::new(k, vec![Block::new(&messages, &share.select_columns(&messages)?)?])
        };
        Ok((vec![query(points[0])?, query(points[1])?], ()))
    }

    fn recover(&self, (): &(), _: &[Option<Answer<F>>]) -> Result<Recovered<F>> {
        Err(Error::NotSpanned { row: 0 })
    }
}

#[test]
#[cfg(feature = "exhaustive")]
fn slips_are_caught_exactly_in_a_tiny_field_and_statistically_in_a_large_one() {
    ServersLaw::Privacy.check::<F3, _>(&Slip::None).assert();
    ServersLaw::Privacy.check::<Goldilocks, _>(&Slip::None).assert();
    for slip in [Slip::RandomnessSharedBetweenGroups, Slip::BlockOnTheSupportAlone, Slip::PointOfTheSecret] {
        let tiny = ServersLaw::Privacy.check::<F3, _>(&slip).to_string();
        assert!(tiny.contains("a leak, by the exact audit"), "{slip:?}: {tiny}");
        let large = ServersLaw::Privacy.check::<Goldilocks, _>(&slip).to_string();
        assert!(large.contains("a leak, by the statistical audit"), "{slip:?}: {large}");
    }
    assert!(!ServersLaw::Recovery.check::<F3, _>(&Slip::None).holds());
}

/// Claims the check of [`Shares`], and leaves out the last server's answer where the others would do.
struct Credulous;

impl MultiServerScheme<Goldilocks> for Credulous {
    type Secret = Secret<Goldilocks>;

    fn servers(&self) -> Servers {
        Servers::new(3, 1, 1).unwrap()
    }

    fn rows(&self, dimension: usize) -> usize {
        dimension + 1
    }

    fn checks_answers(&self) -> bool {
        true
    }

    fn queries(
        &self,
        demand: &Matrix<Goldilocks>,
        coins: &mut dyn Coins,
    ) -> Result<(Vec<Query<Goldilocks>>, Self::Secret)> {
        shares(3, 1, 1).queries(demand, coins)
    }

    fn recover(
        &self,
        secret: &Self::Secret,
        answers: &[Option<Answer<Goldilocks>>],
    ) -> Result<Recovered<Goldilocks>> {
        shares(3, 1, 1).recover(secret, &[answers[0].clone(), answers[1].clone(), None])
    }
}

#[test]
fn a_scheme_that_does_not_outvote_a_liar_is_caught() {
    let report = ServersLaw::WrongAnswers.check(&Credulous).to_string();
    assert!(report.contains("not outvoted"), "{report}");
}

#[test]
fn old_copies_that_could_pass_by_themselves_are_an_error_and_not_a_result() -> Result<()> {
    let (scheme, rng) = (shares(4, 1, 2), &mut StdRng::seed_from_u64(1));
    let copy = |shift| Dataset::new(Matrix::from_fn(9, 2, |i, j| Goldilocks::from((i + j + shift) as u64)));
    let (old, new) = (copy(0)?, copy(1)?);
    let (queries, secret) = scheme.queries(&Matrix::from_fn(1, 9, |_, j| (j as u64).into()), rng)?;
    let recover = |datasets: [&Dataset<Goldilocks>; 4]| {
        let answers = datasets.iter().zip(&queries).map(|(dataset, query)| dataset.answer(query).ok());
        scheme.recover(&secret, &Vec::from_iter(answers))
    };
    assert_eq!(recover([&old, &old, &new, &new]), Err(Error::AnswersDisagree { needed: 2, found: 4 }));
    assert_eq!(recover([&old, &new, &new, &new])?, Recovered::new(Matrix::from_rows([[240, 276]])?, vec![0]));
    Ok(())
}

#[test]
fn numbers_of_servers_that_cannot_work_are_refused() {
    for (count, colluding, spare) in [(1, 0, 0), (1, 1, 0), (2, 1, 1), (3, 0, 0), (3, usize::MAX, 1)] {
        assert_eq!(
            Servers::new(count, colluding, spare),
            Err(Error::TooFewServers { count, colluding, spare })
        );
    }
    assert_eq!(Servers::new(40, 1, 20), Err(Error::TooManySpares { count: 40, spare: 20 }));
    let refused =
        shares(3, 1, 0).queries(&Matrix::<F3>::from_rows([[1]]).unwrap(), &mut StdRng::seed_from_u64(1));
    assert!(matches!(refused, Err(Error::FieldTooSmall { order: 3, needed: 4, .. })));
}

#[test]
fn a_scheme_that_refuses_the_field_fails_with_its_error_and_is_no_leak() {
    let scheme = shares(3, 1, 0);
    let report = ServersLaw::Privacy.check::<F3, _>(&scheme);
    assert!(!report.holds() && report.to_string().contains("at least 4 elements"), "{report}");
    assert_eq!(ServersAuditor::<F3>::new(&scheme).exact(2, 1).verdict(), Verdict::Inconclusive);
}
