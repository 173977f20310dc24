//! Which audit runs, and what is said when none can judge.

use std::cell::Cell;
use std::time::Duration;

use privlin::schemes::{Cover, GpcPia, Ipir, Iplc, Jplt};
use privlin::{
    Coins, Demand, Error, Field, Grs, Matrix, Params, Privacy, PrivacyScheme, Query, Result, Scheme,
};
use privlin_harness::{Auditor, Method, SchemeLaw, Verdict, audit, audit_sequence, fits_exactly};
use privlin_tests::fields::{F3, Goldilocks};

use crate::broken::{UniformDecoys, described_as};
use crate::params;

type G = Goldilocks;

/// 3 supports, 4·3 points and 2² multipliers for V, 2·2 for its new column, 3 words, and 2 orders on a word.
#[test]
fn the_exact_audit_walks_every_outcome_and_one_too_few_is_inconclusive() {
    let with = |budget| Auditor::new::<Grs<F3>, _>(&GpcPia).outcomes(budget).exact(params(3, 2, 1)).unwrap();
    let outcomes = 3 * (12 * 4) * 4 * 3 * 2;
    assert_eq!((with(outcomes).verdict(), with(outcomes).queries()), (Verdict::Pass, outcomes));
    assert_eq!(with(outcomes - 1).verdict(), Verdict::Inconclusive);
}

#[test]
fn running_out_in_the_middle_of_the_walk_is_inconclusive() {
    let ask = |support: &[usize], coins: &mut dyn Coins| {
        Ok(vec![Cover.query(&Demand::new(4, support.to_vec(), Matrix::<F3>::from_rows([[1, 2]])?)?, coins)?])
    };
    let verdict =
        |budget| audit_sequence(params(4, 2, 1), Privacy::Individual, budget, ask).unwrap().verdict();
    assert_eq!([verdict(23), verdict(24)], [Verdict::Inconclusive, Verdict::Pass]);
}

#[test]
fn audit_is_exact_where_that_fits_and_reports_its_progress() {
    assert_eq!(fits_exactly::<F3, Grs<F3>, _>(&GpcPia, params(4, 3, 1)), Ok(true));
    assert_eq!(fits_exactly::<G, Grs<G>, _>(&GpcPia, params(4, 3, 1)), Ok(false));
    let mut fractions = Vec::new();
    let audit =
        audit::<F3, Grs<F3>, _>(&GpcPia, params(3, 2, 1), |fraction| fractions.push(fraction)).unwrap();
    assert_eq!((audit.method(), audit.verdict()), (Method::Exact, Verdict::Pass));
    assert!(
        fractions.is_sorted() && (100..=1001).contains(&fractions.len()) && fractions.last() == Some(&1.0)
    );
}

#[test]
fn refused_fields_and_parameters_are_errors() {
    let too_small = Err(Error::FieldTooSmall { order: 3, needed: 4 });
    assert_eq!(fits_exactly::<F3, Grs<F3>, _>(&Jplt, params(5, 2, 1)), too_small);
    assert!(matches!(
        audit::<F3, Grs<F3>, _>(&Jplt, params(90, 3, 1), |_| {}),
        Err(Error::FieldTooSmall { .. })
    ));
    assert!(matches!(
        audit::<G, Grs<G>, _>(&Iplc, params(90, 30, 2), |_| {}),
        Err(Error::Unsupported { .. })
    ));
}

#[test]
fn a_support_of_all_messages_passes_and_a_query_too_large_to_make_is_inconclusive() {
    let verdict =
        |scheme: &dyn PrivacyScheme<G, Grs<G>>, params| audit(scheme, params, |_| {}).unwrap().verdict();
    assert_eq!(verdict(&GpcPia, params(1, 1, 1)), Verdict::Pass);
    assert_eq!(verdict(&Ipir, params(1_000_000, 1_000_000, 1_000_000)), Verdict::Pass);
    assert_eq!(verdict(&Jplt, params(1_000_000, 10_000, 4)), Verdict::Inconclusive);
    assert_eq!(verdict(&Ipir, params(1_000_000, 999_999, 999_999)), Verdict::Inconclusive);
}

#[test]
#[ignore = "a sweep"]
#[cfg(feature = "exhaustive")]
fn among_a_million_messages_a_gross_leak_shows_in_a_few_queries() {
    let mut auditor = Auditor::<G>::new::<Matrix<G>, _>(&UniformDecoys).queries(6);
    let audit = auditor.audit(params(1_000_000, 100, 2)).unwrap();
    assert_eq!(audit.verdict(), Verdict::Leak, "{audit}");
}

#[test]
#[cfg(feature = "exhaustive")]
fn too_few_queries_are_inconclusive_and_more_see_smaller_leaks() {
    let with =
        |queries| Auditor::new::<Grs<G>, _>(&GpcPia).queries(queries).statistical(params(8, 2, 1)).unwrap();
    assert_eq!(with(20).verdict(), Verdict::Inconclusive);
    let [coarse, fine] = [200, 2000].map(|queries| with(queries).smallest_leak().unwrap());
    assert!(0.25 < fine && fine < 0.35 && 0.45 < coarse, "{fine} and {coarse}");
    let mut hurried = Auditor::new::<Grs<G>, _>(&GpcPia).time_limit(Duration::ZERO);
    assert_eq!(hurried.audit(params(8, 2, 1)).unwrap().verdict(), Verdict::Inconclusive);
}

/// `Cover`, after drawing until it has a nonzero element.
struct Rejecting;

described_as!(Rejecting, Cover);

impl PrivacyScheme<F3, Matrix<F3>> for Rejecting {
    fn query(&self, demand: &Demand<F3, Matrix<F3>>, coins: &mut dyn Coins) -> Result<Query<F3>> {
        while F3::sample(coins) == F3::from(0) {}
        Cover.query(demand, coins)
    }
}

/// `Cover`, with a generator of its own.
struct OwnCoins(Cell<u64>);

described_as!(OwnCoins, Cover);

impl PrivacyScheme<F3, Matrix<F3>> for OwnCoins {
    fn query(&self, demand: &Demand<F3, Matrix<F3>>, _: &mut dyn Coins) -> Result<Query<F3>> {
        use privlin::rand::{SeedableRng, rngs::StdRng};
        Cover.query(demand, &mut StdRng::seed_from_u64(self.0.replace(self.0.get() + 1)))
    }
}

#[test]
fn a_scheme_whose_outcomes_cannot_be_walked_is_left_to_the_statistical_audit() {
    for scheme in [&Rejecting as &dyn PrivacyScheme<F3, Matrix<F3>>, &OwnCoins(Cell::new(0))] {
        assert_eq!(Auditor::new(scheme).exact(params(6, 2, 1)).unwrap().verdict(), Verdict::Inconclusive);
        let audit = Auditor::new(scheme).audit(params(6, 2, 1)).unwrap();
        assert_eq!((audit.method(), audit.verdict()), (Method::Statistical, Verdict::Pass));
    }
}

/// `Cover`, for 50 messages only.
struct Fifty;

impl Scheme for Fifty {
    fn name(&self) -> &str {
        "fifty"
    }

    fn privacy(&self) -> Privacy {
        Privacy::Individual
    }

    fn rows(&self, params: Params) -> Result<usize> {
        if params.messages() == 50 { Cover.rows(params) } else { Err(params.unsupported("fifty", "K = 50")) }
    }
}

impl PrivacyScheme<F3, Matrix<F3>> for Fifty {
    fn query(&self, demand: &Demand<F3, Matrix<F3>>, coins: &mut dyn Coins) -> Result<Query<F3>> {
        self.rows(demand.params()).and_then(|_| Cover.query(demand, coins))
    }
}

#[test]
fn a_scheme_that_no_audit_could_judge_fails() {
    for mut auditor in [Auditor::new(&Fifty), Auditor::new::<Grs<F3>, _>(&GpcPia).outcomes(10).queries(10)] {
        let report = auditor.check(SchemeLaw::Privacy);
        assert!(!report.holds() && report.to_string().contains("no audit could judge it"), "{report}");
    }
}

#[cfg(feature = "exhaustive")]
privlin_harness::test_scheme!(an_added_case_lets_it_be_judged, F3, Matrix<F3>, Fifty, |auditor| {
    auditor.case(params(50, 12, 2))
});

#[test]
#[cfg(feature = "exhaustive")]
fn under_grs_the_defaults_prove_unequal_parts_and_say_what_they_did_not_reach() {
    let report = Auditor::new::<Grs<F3>, _>(&GpcPia).check(SchemeLaw::Privacy);
    for case in [params(5, 2, 1), params(5, 2, 2)] {
        let audit = report.audits().iter().find(|audit| audit.params() == case).unwrap();
        assert_eq!((audit.method(), audit.verdict()), (Method::Exact, Verdict::Pass), "{report}");
    }
    // GF(3) has no code of the five columns that the smallest such remainder needs.
    let unreached = "no proof reached: a remainder that does not divide a part, ten parts or more, K in the hundreds; \
                     no audit reached: a remainder that does not divide a part\n";
    assert!(report.to_string().contains(unreached), "{report}");
}
