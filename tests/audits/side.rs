//! Side information: the schemes through the harness, and an exact audit of each of their layouts.

use privlin::prelude::*;
use privlin::schemes::{GroupAndCode, KnownCombination, KnownMessages};
use privlin::{Knowledge, Result};
use privlin_harness::{Verdict, test_scheme};
use privlin_tests::fields::{F3, Goldilocks};

use crate::{assert_proved, exact, params};

#[cfg(feature = "exhaustive")]
test_scheme!(messages_gf3, F3, RandomCode<F3>, KnownMessages::new(1));
#[cfg(feature = "exhaustive")]
test_scheme!(messages_goldilocks, Goldilocks, Grs<Goldilocks>, KnownMessages::new(2));
#[cfg(feature = "exhaustive")]
test_scheme!(combination_gf3, F3, Grs<F3>, KnownCombination::new(2));
#[cfg(feature = "exhaustive")]
test_scheme!(combination_goldilocks, Goldilocks, Grs<Goldilocks>, KnownCombination::new(3));
#[cfg(feature = "exhaustive")]
test_scheme!(groups_goldilocks, Goldilocks, Matrix<Goldilocks>, GroupAndCode::new(2));

#[test]
fn group_and_code_is_proved_private_for_known_weights() {
    // Two real groups beside a decoy; one real group of two wanted messages; a code that is more than a sum.
    for [k, d, m] in [[6, 2, 2], [6, 2, 1], [5, 2, 3]] {
        assert_proved(exact::<Goldilocks, Matrix<_>, _>(&GroupAndCode::new(m), params(k, d, d)));
    }
}

#[track_caller]
fn assert_messages_private([k, d, l, m]: [usize; 4], parts: &[Part]) {
    let scheme = KnownMessages::new(m);
    assert_eq!(scheme.layout(params(k, d, l)).unwrap().parts().collect::<Vec<_>>(), parts);
    assert_proved(exact::<F3, Grs<F3>, _>(&scheme, params(k, d, l)));
}

#[track_caller]
fn assert_combination_private([k, d, m]: [usize; 3], parts: &[Part]) {
    let scheme = KnownCombination::new(m);
    assert_eq!(scheme.layout(params(k, d, 1)).unwrap().parts().collect::<Vec<_>>(), parts);
    assert_proved(exact::<F3, Grs<F3>, _>(&scheme, params(k, d, 1)));
}

fn plain(size: usize, known: usize) -> Part {
    Part::plain(size).with_known(known)
}

#[test]
#[cfg(feature = "exhaustive")]
fn plain_parts_with_known_messages_are_private() {
    assert_messages_private([4, 1, 1, 1], &[plain(2, 1); 2]);
    assert_messages_private([5, 1, 1, 2], &[plain(3, 2), plain(2, 1)]);
    assert_messages_private([5, 2, 2, 1], &[plain(3, 1), plain(2, 0)]);
}

#[test]
fn a_lengthened_part_with_known_messages_is_private() {
    assert_messages_private([4, 2, 2, 1], &[Part::lengthened(4).with_known(1)]);
}

#[test]
#[cfg(feature = "exhaustive")]
fn a_combination_in_plain_parts_is_private_also_where_one_borrows() {
    assert_combination_private([4, 1, 2], &[plain(3, 2), plain(1, 0)]);
    assert_combination_private([5, 1, 2], &[plain(3, 2), plain(2, 2)]);
}

/// A layout as a scheme, for a client with this knowledge, of which it uses the first `used` messages.
struct Laid {
    layout: Layout,
    knowledge: Knowledge,
    used: usize,
}

impl Scheme for Laid {
    fn name(&self) -> &str {
        "layout"
    }

    fn privacy(&self) -> Privacy {
        Privacy::Individual
    }

    fn rows(&self, _: Params) -> Result<usize> {
        Ok(self.layout.rows())
    }

    fn knowledge(&self) -> Knowledge {
        self.knowledge
    }
}

impl PrivacyScheme<F3, Grs<F3>> for Laid {
    fn query(&self, demand: &Demand<F3, Grs<F3>>, coins: &mut dyn Coins) -> Result<Query<F3>> {
        if let Knowledge::Combination(_) = self.knowledge {
            return self.layout.query_with_combination(demand, coins);
        }
        let known = demand.side_information().messages()[..self.used].to_vec();
        self.layout.query(&demand.clone().with_known_messages(known)?, coins)
    }
}

/// The planner first chooses some layouts where the outcomes are too many, so these are laid out by hand.
#[track_caller]
fn assert_private_with_one_message_or_its_multiple(params: Params, parts: &[Part]) {
    for knowledge in [Knowledge::Messages(1), Knowledge::Combination(1)] {
        let layout = Layout::plain_then(params, parts.iter().copied()).unwrap();
        assert_proved(exact(&Laid { layout, knowledge, used: 1 }, params));
    }
}

#[test]
#[cfg(feature = "exhaustive")]
fn a_lengthened_part_is_private_beside_a_plain_one_for_either_knowledge() {
    assert_private_with_one_message_or_its_multiple(
        params(5, 1, 1),
        &[Part::lengthened(3).with_known(1), plain(2, 1)],
    );
}

#[test]
#[cfg(feature = "exhaustive")]
fn a_euclid_part_is_private_beside_a_plain_one_for_either_knowledge() {
    assert_private_with_one_message_or_its_multiple(
        params(5, 1, 1),
        &[Part::euclid(3, 0).with_known(1), plain(2, 1)],
    );
}

#[test]
#[ignore = "a sweep"]
#[cfg(feature = "exhaustive")]
fn both_uneven_parts_are_private_for_a_support_of_two() {
    for part in [Part::lengthened(4), Part::euclid(4, 0)] {
        assert_private_with_one_message_or_its_multiple(params(4, 2, 1), &[part.with_known(1)]);
    }
}

#[test]
fn taking_the_first_of_the_known_messages_in_place_of_a_random_one_is_a_leak() {
    let verdict = |used| {
        let layout = Layout::plain_then(params(4, 1, 1), [plain(2, 1); 2]).unwrap();
        exact(&Laid { layout, knowledge: Knowledge::Messages(2), used }, params(4, 1, 1)).verdict()
    };
    assert_eq!([2, 1].map(verdict), [Verdict::Pass, Verdict::Leak]);
}
