//! Every shipped scheme, over tiny, 64-bit, 256-bit and extension fields.

use privlin::schemes::{Cover, Euclid, GpcPia, Ipir, Iplc, Jplt};
use privlin::{Grs, Matrix, RandomCode};
use privlin_harness::test_scheme;
use privlin_tests::fields::{Bn254, F3, F25, Goldilocks};

macro_rules! every_scheme {
    ($name:ident, $field:ty, $code:ty, $any:ty $(, $adjust:expr)?) => {
        mod $name {
            use super::*;

            test_scheme!(gpc_pia, $field, $code, GpcPia $(, $adjust)?);
            test_scheme!(euclid, $field, $code, Euclid $(, $adjust)?);
            test_scheme!(jplt, $field, $code, Jplt $(, $adjust)?);
            test_scheme!(iplc, $field, $code, Iplc $(, $adjust)?);
            test_scheme!(cover, $field, $any, Cover $(, $adjust)?);
            test_scheme!(ipir, $field, $any, Ipir $(, $adjust)?);
        }
    };
}

every_scheme!(gf3_grs, F3, Grs<F3>, Matrix<F3>);
every_scheme!(gf3_random, F3, RandomCode<F3>, RandomCode<F3>);
every_scheme!(goldilocks_grs, Goldilocks, Grs<Goldilocks>, Matrix<Goldilocks>);
every_scheme!(goldilocks_random, Goldilocks, RandomCode<Goldilocks>, RandomCode<Goldilocks>);
every_scheme!(gf25, F25, Grs<F25>, Matrix<F25>);
every_scheme!(bn254, Bn254, Grs<Bn254>, Matrix<Bn254>);

mod characteristic_two {
    use privlin::fields::{Gf2, Gf256};

    use super::*;

    privlin_harness::test_code!(gf256_grs, Gf256, Grs<Gf256>);
    test_scheme!(gf256_gpc_pia, Gf256, Grs<Gf256>, GpcPia);
    test_scheme!(gf256_jplt, Gf256, Grs<Gf256>, Jplt);
    test_scheme!(gf256_euclid, Gf256, Grs<Gf256>, Euclid);
    test_scheme!(gf256_cover, Gf256, Matrix<Gf256>, Cover);
    privlin_harness::test_code!(gf2_grs, Gf2, Grs<Gf2>);
    test_scheme!(gf2_gpc_pia, Gf2, Grs<Gf2>, GpcPia);
    test_scheme!(gf2_cover, Gf2, Matrix<Gf2>, Cover);
}
