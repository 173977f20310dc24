//! What `test_scheme!` runs, with its defaults, catches every broken scheme, in tiny and in large fields.

use privlin::{Field, Grs, Matrix, Privacy, PrivacyScheme, RandomCode};
use privlin_harness::{Auditor, Leak, SchemeLaw, WeightSource};
use privlin_tests::fields::{Bn254, F3, F5, F25, Goldilocks};

use crate::broken::{FixedPoints, Partition, Sets, UniformDecoys};
use crate::{assert_proved, exact, params};

/// Asserts which laws fail, privacy apart.
#[track_caller]
fn assert_fails<F: Field>(auditor: &mut Auditor<'_, F>, expected: &[SchemeLaw]) {
    for law in SchemeLaw::ALL.iter().filter(|&&law| law != SchemeLaw::Privacy) {
        let report = auditor.check(*law);
        assert_eq!(report.holds(), !expected.contains(law), "{report}");
    }
}

#[track_caller]
fn assert_leak_is<F: Field>(auditor: &mut Auditor<'_, F>, broken: Option<Privacy>) {
    let report = auditor.check(SchemeLaw::Privacy);
    let leak = report.audits().last().and_then(|audit| audit.leak());
    assert!(!report.holds() && leak.map(Leak::privacy) == Some(broken), "{report}");
    println!("{}", report.audits().last().unwrap());
}

/// The scheme breaks individual privacy, and no other law.
#[track_caller]
fn assert_only_leaks<F: Field, C: WeightSource<F, Kind>, Kind>(scheme: &dyn PrivacyScheme<F, C>) {
    assert_fails(&mut Auditor::new(scheme), &[]);
    assert_leak_is(&mut Auditor::new(scheme), Some(Privacy::Individual));
}

macro_rules! caught_in {
    ($name:ident, $field:ty, $code:ty $(, #[$attribute:meta])?) => {
        mod $name {
            use super::*;

            fn auditor(scheme: &Partition) -> Auditor<'_, $field> {
                Auditor::new::<$code, _>(scheme)
            }

            #[test]
            $(#[$attribute])?
            fn uniform_choice_of_part_is_a_leak() {
                assert_only_leaks::<$field, $code, _>(&Partition::UniformChoiceOfPart);
            }

            #[test]
            $(#[$attribute])?
            fn padding_with_dummy_messages_is_a_leak() {
                assert_only_leaks::<$field, $code, _>(&Partition::DummyMessages);
            }

            #[test]
            $(#[$attribute])?
            fn unshuffled_decoys_are_a_leak() {
                assert_only_leaks::<$field, $code, _>(&Partition::DecoysUnshuffled);
            }

            #[test]
            $(#[$attribute])?
            fn unused_leftovers_are_a_leak_and_beat_the_converse() {
                assert_fails(&mut auditor(&Partition::LeftoversUnused), &[SchemeLaw::Converse]);
                assert_leak_is(&mut auditor(&Partition::LeftoversUnused), Some(Privacy::Individual));
            }

            #[test]
            $(#[$attribute])?
            fn fixed_weights_among_random_decoys_are_a_leak() {
                assert_only_leaks::<$field, Matrix<$field>, _>(&UniformDecoys);
            }

            #[test]
            $(#[$attribute])?
            fn a_grs_demand_among_uniform_decoys_is_a_leak() {
                assert_leak_is(&mut Auditor::new::<Grs<$field>, _>(&UniformDecoys), Some(Privacy::Individual));
            }

            #[test]
            $(#[$attribute])?
            fn cover_without_the_ascending_pairing_is_a_leak() {
                assert_only_leaks::<$field, Matrix<$field>, _>(&Sets::PairedByPosition);
            }

            #[test]
            $(#[$attribute])?
            fn cover_with_sets_drawn_uniformly_is_a_leak() {
                assert_only_leaks::<$field, Matrix<$field>, _>(&Sets::DrawnUniformly);
            }

            #[test]
            $(#[$attribute])?
            fn gpc_pia_does_not_keep_a_claim_of_joint_privacy() {
                assert_fails(&mut auditor(&Partition::ClaimsJointPrivacy), &[]);
                assert_leak_is(&mut auditor(&Partition::ClaimsJointPrivacy), Some(Privacy::Joint));
            }

            #[test]
            $(#[$attribute])?
            fn a_query_that_does_not_span_the_demand_fails_recovery() {
                assert_fails(&mut auditor(&Partition::AsksForAnotherCode), &[SchemeLaw::Recovery]);
            }

            #[test]
            $(#[$attribute])?
            fn understated_rows_fail_the_law_of_rows() {
                assert_fails(&mut auditor(&Partition::UnderstatesRows), &[SchemeLaw::Rows]);
            }

            #[test]
            $(#[$attribute])?
            fn an_error_that_depends_on_the_support_fails_refusal_and_is_a_leak() {
                assert_fails(&mut auditor(&Partition::RefusesMessageZero), &[SchemeLaw::Refusal]);
                assert_leak_is(&mut auditor(&Partition::RefusesMessageZero), None);
            }
        }
    };
}

#[cfg(feature = "exhaustive")]
caught_in!(gf3, F3, RandomCode<F3>);
#[cfg(feature = "exhaustive")]
caught_in!(gf5, F5, Grs<F5>);
#[cfg(feature = "exhaustive")]
caught_in!(goldilocks, Goldilocks, Grs<Goldilocks>);
#[cfg(feature = "exhaustive")]
caught_in!(gf3_grs, F3, Grs<F3>, #[ignore = "a sweep"]);
#[cfg(feature = "exhaustive")]
caught_in!(gf25, F25, Grs<F25>, #[ignore = "a sweep"]);
#[cfg(feature = "exhaustive")]
caught_in!(bn254, Bn254, Grs<Bn254>, #[ignore = "a sweep"]);

#[test]
#[cfg(feature = "exhaustive")]
fn jplt_with_fixed_points_is_a_leak() {
    fn assert_caught<F: Field>() {
        assert_fails(&mut Auditor::<F>::new(&FixedPoints), &[]);
        // Both promises are broken, and either may be seen first.
        let report = Auditor::<F>::new(&FixedPoints).check(SchemeLaw::Privacy);
        assert!(
            !report.holds()
                && report.audits().iter().any(|audit| matches!(audit.leak(), Some(Leak::HitRate { .. }))),
            "{report}"
        );
    }
    assert_caught::<F5>();
    assert_caught::<F25>();
    assert_caught::<Goldilocks>();
}

/// GF(3) has room for three points of the support beside one other, and a Möbius map takes any three to any three.
#[test]
fn over_gf3_fixed_points_leak_nothing() {
    assert_proved(exact::<F3, _, _>(&FixedPoints, params(4, 3, 1)));
}

#[test]
#[cfg(feature = "exhaustive")]
fn without_their_faults_the_broken_schemes_are_private() {
    assert_proved(exact::<F3, Matrix<F3>, _>(&Sets::Faithful, params(5, 3, 1)));
    Auditor::<Goldilocks>::new::<Grs<_>, _>(&Partition::Faithful).check(SchemeLaw::Privacy).assert();
}

#[test]
#[should_panic(expected = "the law Rows fails")]
fn a_law_that_fails_fails_the_test_that_asserts_it() {
    Auditor::<Goldilocks>::new::<Grs<_>, _>(&Partition::UnderstatesRows).check(SchemeLaw::Rows).assert();
}

#[test]
fn a_failure_of_recovery_is_shrunk_to_the_smallest_case() {
    let mut auditor = Auditor::<Goldilocks>::new::<Grs<_>, _>(&Partition::AsksForAnotherCode);
    let report = auditor.check(SchemeLaw::Recovery).to_string();
    assert!(report.contains("at K = 2, D = 2, L = 1") && report.contains("does not span"), "{report}");
}

/// The parts have 3 and 2 messages and are equally likely, so each message of the smaller has the posterior 1/2.
#[test]
#[cfg(feature = "exhaustive")]
fn an_exact_failure_prints_the_query_the_message_and_its_posterior() {
    let audit = exact::<F3, RandomCode<F3>, _>(&Partition::UniformChoiceOfPart, params(5, 2, 1));
    let Some(Leak::Posterior { query, messages, .. }) = audit.leak() else { panic!("{audit}") };
    let wanted =
        format!("message {} is in the support with probability 1/2, not 2/5, given\n{query}", messages[0]);
    assert!(audit.to_string().ends_with(&wanted) && query.matches("messages [").count() == 2, "{audit}");
}
