//! Comparisons with a scheme of one's own. The command's tests cover the shipped ones, and the plot.

use privlin::compare::{Comparison, Sweep};
use privlin::schemes::KnownMessages;
use privlin::{Privacy, Scheme};

use super::*;

/// Claims this many rows wherever D is even.
struct Claims(usize);

impl Scheme for Claims {
    fn name(&self) -> &str {
        "claims"
    }

    fn privacy(&self) -> Privacy {
        Privacy::Individual
    }

    fn rows(&self, params: Params) -> Result<usize> {
        if params.support_size().is_multiple_of(2) {
            Ok(self.0)
        } else {
            Err(params.unsupported("claims", "an even D"))
        }
    }
}

#[test]
fn only_a_scheme_that_could_be_private_without_side_information_settles_the_capacity() {
    // At K = 13, D = 8 the converse is 2 rows, and Theorem 2 gives 6.
    let table = |scheme: &dyn Scheme| Comparison::new(params(13, 8, 1), &[scheme]).to_string();
    assert!(table(&Claims(2)).ends_with("The capacity is known here: 1/2."));
    assert!(table(&Claims(3)).ends_with("between 1/3 and 1/2."));
    for scheme in [&Claims(1) as &dyn Scheme, &Claims(0), &KnownMessages::new(4)] {
        assert!(table(scheme).contains("between 1/6 and 1/2."), "{}", table(scheme));
    }
}

#[test]
fn a_sweep_keeps_its_order_reports_its_progress_and_has_gaps_where_a_scheme_refuses() {
    let (range, mut done): (Vec<_>, Vec<_>) = ((1..=100).map(|d| params(100, d, 1)).collect(), Vec::new());
    let sweep = Sweep::new(&range, &[&Claims(7) as &(dyn Scheme + Sync), &Jplt], |count| done.push(count));
    for (comparison, d) in sweep.comparisons().iter().zip(1..) {
        assert_eq!(
            ["claims", "jplt"].map(|name| comparison.rows_of(name)),
            [(d % 2 == 0).then_some(7), Some(101 - d)]
        );
    }
    assert!(done.len() > 1 && done.is_sorted() && done.last() == Some(&100));
    assert_eq!(sweep.without(&["jplt"]).names(), ["claims"]);
}

#[test]
fn schemes_of_different_types_are_listed_without_a_cast() {
    let comparison = Comparison::of(params(8, 2, 1), &[&Claims(5), &GpcPia]);
    assert_eq!(["claims", "gpc-pia"].map(|name| comparison.rows_of(name)), [Some(5), Some(4)]);
    assert_eq!(Sweep::of(&[params(8, 2, 1)], &[&Claims(5), &GpcPia], |_| {}).comparisons(), [comparison]);
}
