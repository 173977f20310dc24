//! Published schemes that retrieve one message from several servers.

#[path = "../../examples/tian_sun_chen/scheme.rs"]
mod tian_sun_chen;

use privlin::compare::ServersComparison;
use privlin::fields::Gf2;
use privlin::servers::{Demands, Fraction, MultiServerScheme, Recovered, Servers};
use privlin::{Answer, Coins, Error, Matrix, Privacy, Query, Result, shuffle};
use privlin_harness::{ServersAuditor, ServersLaw, Verdict, test_servers};

use self::tian_sun_chen::TianSunChen;
use crate::params;

fn sound(servers: usize) -> TianSunChen {
    TianSunChen::new(servers).unwrap()
}

/// Its coin shows 1 once in four tosses.
fn biased() -> TianSunChen {
    TianSunChen { draw: |coins, _| u64::from(coins.below(4) == 0), ..sound(2) }
}

#[cfg(feature = "exhaustive")]
test_servers!(two_servers, Gf2, sound(2));
#[cfg(feature = "exhaustive")]
test_servers!(three_servers, Gf2, sound(3), |auditor| auditor.case(5, 1));
#[cfg(feature = "exhaustive")]
test_servers!(sun_jafar, Gf2, SunJafar);

#[test]
fn tian_sun_chen_is_proved_private_over_gf2() {
    for scheme in [sound(2), sound(3)] {
        let auditor = ServersAuditor::<Gf2>::new(&scheme);
        auditor.check(ServersLaw::Recovery).assert();
        for messages in 1..=3 {
            let audit = auditor.exact(messages, 1);
            assert_eq!((audit.verdict(), audit.leakage().unwrap().bits()), (Verdict::Pass, 0.0), "{audit}");
        }
        assert_eq!(auditor.exact(3, 2).verdict(), Verdict::Inconclusive);
    }
}

#[test]
fn its_mean_download_is_the_capacity() {
    let report = ServersAuditor::<Gf2>::new(&sound(2)).check(ServersLaw::Download);
    assert!(report.holds() && report.to_string().contains("exactly 7/4 rows at K = 3"), "{report}");

    // 1 + 1/3 + 1/9 messages, of two pieces each.
    let comparison = ServersComparison::new(params(3, 1, 1), 3).with::<Gf2, _>("it", &sound(3));
    for download in [comparison.download_of("it"), comparison.least_download(Privacy::Individual)] {
        assert!((download.unwrap() - 13.0 / 9.0).abs() < 1e-12);
    }
    let of_two = ServersComparison::new(params(3, 2, 1), 3).with::<Gf2, _>("it", &sound(3));
    assert_eq!(of_two.download_of("it"), None);
}

/// At K = 2, server 1 is asked for the wanted message if the coin shows 0, and for the other if it shows 1. That is a
/// binary symmetric channel, which carries 1 − H(1/4) = (3/4)·log₂3 − 1 bits, and raises a prior of 1/2 to 3/4.
#[test]
fn a_biased_coin_leaks_what_a_binary_symmetric_channel_carries() {
    let audit = ServersAuditor::<Gf2>::new(&biased()).exact(2, 1);
    let leakage = audit.leakage().unwrap();
    assert_eq!((audit.verdict(), leakage.ratio().to_string().as_str()), (Verdict::Leak, "3/2"));
    assert!((leakage.bits() - (0.75 * 3f64.log2() - 1.0)).abs() < 1e-12, "{audit}");
    assert!(!ServersLaw::Privacy.check::<Gf2, _>(&biased()).holds());

    // Under a prior of 1/4 the posterior is 1/2.
    let popular = |demand: &Matrix<Gf2>| if demand[(0, 0)] == Gf2::from(1) { 3 } else { 1 };
    let audit = ServersAuditor::new(&biased()).prior(popular).exact(2, 1);
    assert_eq!(audit.leakage().unwrap().ratio().to_string(), "2");
}

#[test]
fn a_biased_coin_has_another_mean_download_whether_or_not_it_is_walked() {
    for (outcomes, mean) in [(1000, "5/4"), (0, "about 1.2")] {
        let report = ServersAuditor::<Gf2>::new(&biased()).outcomes(outcomes).check(ServersLaw::Download);
        assert!(!report.holds() && report.to_string().contains(mean), "{report}");
    }
}

#[test]
#[cfg(feature = "exhaustive")]
fn a_biased_coin_is_caught_statistically_too() {
    assert_eq!(ServersAuditor::<Gf2>::new(&biased()).statistical(40, 1).verdict(), Verdict::Leak);
}

/// Sun and Jafar's scheme for two servers and two messages, a wanted and b not, each in four shuffled pieces. Server 0
/// sends a₀, b₀ and a₂ + b₁, and server 1 sends a₁, b₁ and a₃ + b₀.
struct SunJafar;

impl MultiServerScheme<Gf2> for SunJafar {
    /// The rows of the wanted pieces, and those that both servers were asked for.
    type Secret = [Matrix<Gf2>; 2];

    fn servers(&self) -> Servers {
        Servers::new(2, 1, 0).unwrap()
    }

    fn rows(&self, _: usize) -> usize {
        3
    }

    fn demands(&self, messages: usize, dimension: usize) -> Demands {
        if (messages, dimension) == (2, 1) { Demands::Retrieval } else { Demands::Unsupported }
    }

    fn pieces(&self, _: usize) -> usize {
        4
    }

    fn expected_rows(&self, _: usize, _: usize) -> Option<Fraction> {
        Some(Fraction::from_integer(6u8.into()))
    }

    fn queries(
        &self,
        demand: &Matrix<Gf2>,
        coins: &mut dyn Coins,
    ) -> Result<(Vec<Query<Gf2>>, Self::Secret)> {
        let wanted = usize::from(demand[(0, 1)] == Gf2::from(1));
        let [a, b] = [wanted, 1 - wanted].map(|message| {
            let mut pieces = [0, 1, 2, 3].map(|piece| 4 * message + piece);
            shuffle(&mut pieces, coins);
            pieces
        });
        let queries = [0, 1].map(|server| {
            let sums = [vec![a[server]], vec![b[server]], vec![a[2 + server], b[1 - server]]];
            Query::from_rows(&Matrix::from_fn(3, 8, |i, j| Gf2::from(sums[i].contains(&j)))).unwrap()
        });
        let pieces = Matrix::from_fn(4, 8, |i, j| Gf2::from(j == 4 * wanted + i));
        let asked = queries[0].matrix().above(&queries[1].matrix())?;
        Ok((queries.into(), [pieces, asked]))
    }

    fn recover(
        &self,
        [pieces, asked]: &Self::Secret,
        answers: &[Option<Answer<Gf2>>],
    ) -> Result<Recovered<Gf2>> {
        let [Some(first), Some(second)] = answers else {
            return Err(Error::TooFewAnswers { needed: 2, found: 1 });
        };
        let weights = asked.transpose().solve(&pieces.transpose())?.ok_or(Error::NotSpanned { row: 0 })?;
        Ok(Recovered::new(weights.transpose().mul(&first.matrix().above(&second.matrix())?)?, Vec::new()))
    }
}
