//! An exact audit of each kind of part, and of layouts that mix them.

use privlin::schemes::{Cover, Euclid, GpcPia, Jplt};
use privlin::{
    Coins, CoverSets, Demand, Field, Grs, Layout, Matrix, MdsCode, Params, Part, Privacy, PrivacyScheme,
    Query, RandomCode, Result, Scheme,
};
use privlin_harness::{Leak, audit_sequence};
use privlin_tests::fields::{F3, F5};

use crate::{assert_proved, exact, params};

/// A layout with decoys, as a scheme.
struct Laid(Layout);

impl Scheme for Laid {
    fn name(&self) -> &str {
        "layout"
    }

    fn privacy(&self) -> Privacy {
        Privacy::Individual
    }

    fn rows(&self, _: Params) -> Result<usize> {
        Ok(self.0.rows())
    }
}

impl<F: Field, C: MdsCode<F>> PrivacyScheme<F, C> for Laid {
    fn query(&self, demand: &Demand<F, C>, coins: &mut dyn Coins) -> Result<Query<F>> {
        self.0.query(demand, coins)
    }
}

#[track_caller]
fn assert_private<F: Field, C: MdsCode<F>>(params: Params, parts: &[Part]) {
    let layout = Layout::plain_then(params, parts.iter().copied()).unwrap();
    assert_proved(exact::<F, C, _>(&Laid(layout), params));
}

macro_rules! private {
    ($($(#[$attribute:meta])? $name:ident: $code:ident<$field:ty>, $params:expr, $parts:expr;)*) => {$(
        #[test]
        $(#[$attribute])?
        fn $name() {
            let (k, d, l) = $params;
            assert_private::<$field, $code<$field>>(params(k, d, l), &$parts);
        }
    )*};
}

private! {
    plain_parts_are_private_under_grs: Grs<F3>, (4, 2, 1), [];
    plain_parts_are_private_under_random_codes: RandomCode<F3>, (4, 2, 1), [];
    a_lengthened_part_is_private_under_grs: Grs<F3>, (4, 3, 2), [Part::lengthened(4)];
    a_lengthened_part_is_private_under_random_codes: RandomCode<F3>, (4, 2, 1), [Part::lengthened(4)];
    an_aligned_part_is_private_under_grs: Grs<F3>, (4, 3, 1), [Part::aligned(4)];
    an_aligned_part_is_private_under_random_codes: RandomCode<F3>, (4, 3, 1), [Part::aligned(4)];
    an_aligned_part_with_repeated_columns_is_private: Grs<F3>, (4, 2, 2), [Part::aligned(4)];
    a_covered_part_is_private: RandomCode<F3>, (5, 3, 1), [Part::covered(5)];
    a_whole_part_is_private_beside_a_plain_one: RandomCode<F3>, (5, 2, 1), [Part::whole(3)];
    a_plain_part_and_an_aligned_remainder_are_private: RandomCode<F3>, (5, 2, 1), [Part::aligned(3)];
    a_plain_part_and_an_aligned_remainder_are_private_under_grs: Grs<F3>, (5, 2, 1), [Part::aligned(3)];
    a_plain_part_and_a_lengthened_remainder_are_private: Grs<F3>, (3, 1, 1), [Part::lengthened(2)];

    // Where D < k < 2D, the recursion begins with its third case.
    a_euclid_part_is_private_under_grs: Grs<F3>, (3, 2, 1), [Part::euclid(3, 0)];
    a_euclid_part_is_private_under_random_codes: RandomCode<F3>, (3, 2, 1), [Part::euclid(3, 0)];
    a_euclid_part_is_private_for_two_combinations: RandomCode<F3>, (3, 2, 2), [Part::euclid(3, 0)];
    a_euclid_part_with_shared_rows_is_private: RandomCode<F3>, (5, 3, 1), [Part::euclid(5, 0)];
    a_euclid_part_padded_by_one_is_private_under_grs: Grs<F3>, (4, 2, 1), [Part::euclid(4, 1)];
    a_euclid_part_padded_by_one_is_private_under_random_codes: RandomCode<F3>, (3, 1, 1), [Part::euclid(3, 1)];
    a_euclid_part_padded_by_two_is_private_under_grs: Grs<F3>, (4, 1, 1), [Part::euclid(4, 2)];
    two_uneven_parts_are_private: RandomCode<F3>, (6, 2, 1), [Part::covered(3), Part::whole(3)];

    #[ignore = "a sweep"]
    a_euclid_part_padded_by_one_is_private_for_two_combinations: Grs<F3>, (4, 2, 2), [Part::euclid(4, 1)];
    #[ignore = "a sweep"]
    a_euclid_part_padded_by_one_is_private_for_two_random_weights: RandomCode<F3>, (4, 2, 1), [Part::euclid(4, 1)];
    #[ignore = "a sweep"]
    a_euclid_part_padded_by_two_is_private_under_random_codes: RandomCode<F3>, (4, 1, 1), [Part::euclid(4, 2)];
    #[ignore = "a sweep"]
    a_euclid_part_is_private_for_two_of_three_combinations: Grs<F3>, (4, 3, 2), [Part::euclid(4, 0)];
    #[ignore = "a sweep"]
    a_euclid_part_is_private_over_gf5: Grs<F5>, (4, 3, 1), [Part::euclid(4, 0)];
    #[ignore = "a sweep"]
    a_padded_euclid_part_is_private_over_gf5: Grs<F5>, (3, 1, 1), [Part::euclid(3, 1)];
    #[ignore = "a sweep"]
    two_euclid_parts_are_private: RandomCode<F3>, (6, 2, 1), [Part::euclid(3, 0); 2];
}

#[test]
fn euclid_is_private_where_its_plan_takes_the_third_case() {
    // Two rows where lengthening needs three: the last two positions share the rows of the first four.
    let layout = Euclid::layout(params(6, 4, 1));
    assert_eq!((layout.parts().collect::<Vec<_>>(), layout.rows()), (vec![Part::euclid(6, 0)], 2));
    assert_proved(exact::<F3, RandomCode<F3>, _>(&Euclid, params(6, 4, 1)));
}

#[test]
fn both_cases_of_the_paper_are_private_and_jplt_jointly() {
    assert_eq!(GpcPia::layout(params(4, 3, 2)).parts().collect::<Vec<_>>(), [Part::lengthened(4)]);
    assert_proved(exact::<F3, Grs<F3>, _>(&GpcPia, params(4, 3, 2)));
    assert_eq!(GpcPia::layout(params(3, 2, 1)).parts().collect::<Vec<_>>(), [Part::aligned(3)]);
    assert_proved(exact::<F3, Grs<F3>, _>(&GpcPia, params(3, 2, 1)));
    assert_proved(exact::<F3, Grs<F3>, _>(&Jplt, params(4, 2, 1)));
}

#[test]
#[ignore = "a sweep"]
fn cover_is_private_for_known_weights_up_to_eight_messages() {
    for k in 2..=8 {
        for (d, l) in (1..k).flat_map(|d| (1..=d.min(2)).map(move |l| (d, l))) {
            assert_proved(exact::<F5, Matrix<F5>, _>(&Cover, params(k, d, l)));
        }
    }
}

#[test]
fn a_cover_with_a_stage_solved_directly_is_private_for_known_weights() {
    // The smallest such case: the two rules need six sets.
    assert_eq!(Cover::layout(params(9, 4, 1)).rows(), 5);
    assert_proved(exact::<F3, Matrix<F3>, _>(&Cover, params(9, 4, 1)));
}

/// The first `d` columns, as weights on `support`.
fn demand(k: usize, support: &[usize], rows: &[[i64; 3]]) -> Result<Demand<F5, Matrix<F5>>> {
    Demand::new(k, support.to_vec(), Matrix::from_rows(rows.iter().map(|row| row[..support.len()].to_vec()))?)
}

#[test]
fn sets_of_two_uneven_parts_are_private_for_known_weights() {
    let layout = Layout::plain_then(params(7, 2, 1), [Part::covered(3), Part::whole(4)]).unwrap();
    let ask = |support: &[usize], coins: &mut dyn Coins| {
        let demand = demand(7, support, &[[1, 2, 3]])?;
        Ok(vec![layout.draw_sets(&demand, coins)?.query(&demand)?])
    };
    assert_proved(audit_sequence(layout.params(), Privacy::Individual, 1_000_000, ask).unwrap());
}

#[test]
fn asking_again_over_the_same_sets_keeps_the_posterior_with_other_weights_and_dimensions() {
    for (k, d) in [(5, 3), (5, 2), (6, 3)] {
        let ask = |support: &[usize], coins: &mut dyn Coins| {
            let first = Cover.query(&demand(k, support, &[[1, 2, 3]])?, coins)?;
            let reversed: Vec<usize> = support.iter().rev().copied().collect();
            let second = CoverSets::of(&first).query(&demand(k, &reversed, &[[1, 0, 4], [2, 1, 1]])?)?;
            let third = CoverSets::of(&second).query(&demand(k, support, &[[0, 3, 1]])?)?;
            Ok(vec![first, second, third])
        };
        assert_proved(audit_sequence(params(k, d, 1), Privacy::Individual, 1_000_000, ask).unwrap());
    }
}

#[test]
fn two_fresh_queries_give_the_support_away() {
    let ask = |support: &[usize], coins: &mut dyn Coins| {
        let demand = demand(6, support, &[[1, 2, 3]])?;
        Ok(vec![Cover.query(&demand, coins)?, Cover.query(&demand, coins)?])
    };
    let audit = audit_sequence(params(6, 2, 1), Privacy::Individual, 1_000_000, ask).unwrap();
    assert!(
        matches!(audit.leak(), Some(Leak::Posterior { posterior, .. }) if posterior.to_string() == "1"),
        "{audit}"
    );
}
