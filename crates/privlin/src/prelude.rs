//! The traits and types that most programs need, with arkworks' traits for `F::ONE`, `.inverse()` and the like.
//!
//! ```
//! use privlin::fields::Goldilocks as F;
//! use privlin::prelude::*;
//!
//! let half = F::ONE.double().inverse().unwrap();
//! assert_eq!(half + half - F::ONE, F::ZERO);
//! assert!(!half.is_zero() && F::order().bits() == u64::from(F::MODULUS_BIT_SIZE));
//! ```

pub use ark_ff::{AdditiveGroup as _, Field as _, One as _, PrimeField as _, Zero as _};

pub use crate::{
    Answer, Block, Coefficients, Coins, Dataset, Demand, Field, Grs, Layout, Matrix, MdsCode, Params, Part,
    Privacy, PrivacyScheme, Query, RandomCode, Scheme,
};
