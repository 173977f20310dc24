//! One named test for each law.

/// Makes a module `$name` with a test for each [`FieldLaw`](crate::FieldLaw).
#[macro_export]
macro_rules! test_field {
    ($name:ident, $field:ty $(,)?) => {
        $crate::__tests! {
            $name, FieldLaw, |law| $crate::FieldLaw::check::<$field>(law);
            passes_the_self_check: SelfCheck,
            computes_like_big_integers: Arithmetic,
            samples_zero: SamplesZero,
            samples_uniformly: SamplesUniformly,
            reads_its_own_bytes_and_no_others: Bytes,
        }
    };
}

/// Makes a module `$name` with a test for each [`CodeLaw`](crate::CodeLaw).
#[macro_export]
macro_rules! test_code {
    ($name:ident, $field:ty, $code:ty $(,)?) => {
        $crate::__tests! {
            $name, CodeLaw, |law| $crate::CodeLaw::check::<$field, $code>(law);
            a_sample_has_the_shape_asked_for: Sample,
            deleting_the_new_columns_undoes_extend: Extend,
            shortening_undoes_lengthen: Lengthen,
            its_codes_are_mds_unless_it_says_otherwise: Mds,
            the_columns_of_a_sample_are_alike: SampleIsExchangeable,
            an_extended_sample_is_like_a_longer_one: ExtendedIsSample,
            the_columns_of_a_lengthened_sample_are_alike: LengthenedIsExchangeable,
            scaling_a_column_changes_no_distribution: Scaling,
        }
    };
}

/// Makes a module `$name` with a test for each [`SchemeLaw`](crate::SchemeLaw).
///
/// The third argument says what V is: a code family, from which it is drawn, or `Matrix<F>`, for fixed weights that
/// the server knows. A scheme that needs side information gets it, drawn uniformly. An optional fifth is a function that adjusts the [`Auditor`](crate::Auditor):
///
/// ```
/// use privlin::{Grs, Params, fields::Goldilocks as F, schemes::Euclid};
///
/// privlin_harness::test_scheme!(euclid, F, Grs<F>, Euclid, |auditor| {
///     auditor.case(Params::new(1000, 251, 4).unwrap()).queries(500)
/// });
/// # fn main() {}
/// ```
#[macro_export]
macro_rules! test_scheme {
    ($name:ident, $field:ty, $weights:ty, $scheme:expr $(,)?) => {
        $crate::test_scheme!($name, $field, $weights, $scheme, |auditor| auditor);
    };
    ($name:ident, $field:ty, $weights:ty, $scheme:expr, $adjust:expr $(,)?) => {
        $crate::__tests! {
            $name, SchemeLaw, |law| {
                let adjust: fn($crate::Auditor<'_, $field>) -> $crate::Auditor<'_, $field> = $adjust;
                adjust($crate::Auditor::new::<$weights, _>(&$scheme)).check(law)
            };
            recovers_the_demand: Recovery,
            downloads_at_most_its_rows: Rows,
            does_not_beat_the_converse: Converse,
            refuses_whatever_the_demand: Refusal,
            keeps_the_privacy_it_claims: Privacy,
        }
    };
}

#[doc(hidden)]
#[macro_export]
macro_rules! __tests {
    ($name:ident, $laws:ident, $check:expr; $($test:ident: $law:ident,)*) => {
        mod $name {
            #[allow(unused_imports)]
            use super::*;

            #[allow(dead_code)] // outside a test build
            const CHECK_LAW: fn($crate::$laws) -> $crate::Report = $check;

            $(
                #[test]
                fn $test() {
                    CHECK_LAW($crate::$laws::$law).assert();
                }
            )*
        }
    };
}
