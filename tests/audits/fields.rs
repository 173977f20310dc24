//! Every field through `test_field!`.

use ark_bn254::Fq2;
use privlin::fields::{Gf2, Gf4, Gf8, Gf16, Gf256};
use privlin_harness::test_field;
use privlin_tests::fields::{Bn254, F3, F5, F17, F25, Goldilocks, Mersenne31, Mersenne127};

test_field!(gf2, Gf2);
test_field!(gf3, F3);
#[cfg(feature = "exhaustive")]
test_field!(gf4, Gf4);
#[cfg(feature = "exhaustive")]
test_field!(gf8, Gf8);
#[cfg(feature = "exhaustive")]
test_field!(gf16, Gf16);
#[cfg(feature = "exhaustive")]
test_field!(gf256, Gf256);
#[cfg(feature = "exhaustive")]
test_field!(gf5, F5);
#[cfg(feature = "exhaustive")]
test_field!(gf17, F17);
#[cfg(feature = "exhaustive")]
test_field!(gf25, F25);
#[cfg(feature = "exhaustive")]
test_field!(mersenne31, Mersenne31);
test_field!(goldilocks, Goldilocks);
#[cfg(feature = "exhaustive")]
test_field!(mersenne127, Mersenne127);
#[cfg(feature = "exhaustive")]
test_field!(bn254, Bn254);
#[cfg(feature = "exhaustive")]
test_field!(bn254_quadratic, Fq2);
