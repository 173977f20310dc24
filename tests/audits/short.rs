//! Every shipped scheme on small cases, which are fast even without the optimiser. `schemes` has the full audits.

use privlin::schemes::{Cover, Euclid, GpcPia, Ipir, Iplc, Jplt};
use privlin::{Field, Grs, Matrix, PrivacyScheme};
use privlin_harness::{Auditor, SchemeLaw, Verdict};
use privlin_tests::fields::{F3, Goldilocks};

use crate::{assert_proved, exact, params};

/// The schemes that hide a random code among decoys.
fn with_decoys<'a, F: Field>() -> [&'a dyn PrivacyScheme<F, Grs<F>>; 4] {
    [&GpcPia, &Euclid, &Jplt, &Iplc]
}

#[test]
fn the_schemes_with_decoys_are_proved_private_over_gf3() {
    for scheme in with_decoys::<F3>() {
        assert_proved(exact(scheme, params(3, 2, 1)));
    }
}

#[test]
fn the_schemes_for_known_weights_are_proved_private_over_gf3() {
    assert_proved(exact::<F3, Matrix<F3>, _>(&Cover, params(5, 3, 1)));
    assert_proved(exact::<F3, Matrix<F3>, _>(&Ipir, params(4, 2, 2)));
}

#[test]
fn cover_keeps_every_law_over_goldilocks_at_one_size() {
    let mut auditor = Auditor::<Goldilocks>::new::<Matrix<_>, _>(&Cover).queries(300);
    for &law in SchemeLaw::ALL.iter().filter(|&&law| law != SchemeLaw::Privacy) {
        auditor.check(law).assert();
    }
    let audit = auditor.statistical(params(11, 4, 2)).unwrap();
    assert_eq!(audit.verdict(), Verdict::Pass, "{audit}");
}
