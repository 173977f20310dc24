//! Leaks as numbers, against values worked out by hand.

use privlin::schemes::{Cover, Ipir};
use privlin::{Matrix, Privacy};
use privlin_harness::{Audit, Auditor, Verdict};
use privlin_tests::fields::F3;

use crate::{exact, params};

#[track_caller]
fn assert_leakage(audit: &Audit, about: Privacy, ratio: &str, bits: f64) {
    let leakage = audit.leakage(about).unwrap();
    assert!(leakage.ratio().to_string() == ratio && (leakage.bits() - bits).abs() < 1e-12, "{leakage}");
}

fn entropy(p: f64) -> f64 {
    -p * p.log2() - (1.0 - p) * (1.0 - p).log2()
}

/// At K = 4, D = 2 the query is one of three pairings, and leaves two of the six supports.
#[test]
fn an_individually_private_query_tells_nothing_of_a_message_and_something_of_the_support() {
    let audit = exact::<F3, Matrix<F3>, _>(&Cover, params(4, 2, 1));
    assert_leakage(&audit, Privacy::Individual, "1", 0.0);
    assert_leakage(&audit, Privacy::Joint, "3", 3f64.log2());
}

/// Each pairing has one support with message 0, of weight 3, and one without. So message 1 has the prior 5/12, and the
/// posterior 3/4 in the pairing that puts it with message 0, and 1/4 in the other two.
#[test]
fn a_popular_message_gives_away_its_partner() {
    let prior = |support: &[usize]| if support.contains(&0) { 3 } else { 1 };
    let mut auditor = Auditor::new::<Matrix<F3>, _>(&Cover).prior(prior);
    let audit = auditor.exact(params(4, 2, 1)).unwrap();
    assert!(audit.verdict() == Verdict::Leak && audit.to_string().contains("3/4, not 5/12"), "{audit}");
    assert_leakage(&audit, Privacy::Individual, "9/5", entropy(5.0 / 12.0) - entropy(0.25));
    assert_eq!(auditor.statistical(params(4, 2, 1)).unwrap().verdict(), Verdict::Inconclusive);
}

#[test]
fn downloading_everything_is_private_under_any_prior_that_has_weight() {
    let audit = |prior: fn(&[usize]) -> u64| {
        Auditor::new::<Matrix<F3>, _>(&Ipir).prior(prior).exact(params(4, 2, 2)).unwrap()
    };
    let skewed = audit(|support| support[0] as u64);
    assert_eq!(skewed.verdict(), Verdict::Pass);
    assert_leakage(&skewed, Privacy::Joint, "1", 0.0);
    let empty = audit(|_| 0);
    assert_eq!((empty.verdict(), empty.leakage(Privacy::Joint)), (Verdict::Inconclusive, None));
}
