//! The shipped schemes, by name.

use privlin::schemes::{Cover, Euclid, GpcPia, Ipir, Iplc, Jplt};
use privlin::{Field, Grs, Matrix, PrivacyScheme, Scheme};

/// A scheme, with what it assumes of V.
#[derive(Clone, Copy)]
pub enum Entry<F: Field> {
    RandomWeights(&'static dyn PrivacyScheme<F, Grs<F>>),
    AnyWeights(&'static dyn PrivacyScheme<F, Matrix<F>>),
}

/// The four that take all parameters come first.
pub fn entries<F: Field>() -> [Entry<F>; 6] {
    use Entry::{AnyWeights, RandomWeights};
    [
        RandomWeights(&GpcPia),
        RandomWeights(&Jplt),
        AnyWeights(&Cover),
        RandomWeights(&Euclid),
        RandomWeights(&Iplc),
        AnyWeights(&Ipir),
    ]
}

/// For what does not depend on the field.
pub type AnyField = privlin::fields::Goldilocks;

impl<F: Field> Entry<F> {
    pub fn scheme(self) -> &'static dyn Scheme {
        match self {
            Self::RandomWeights(scheme) => scheme,
            Self::AnyWeights(scheme) => scheme,
        }
    }

    pub fn assumption(self) -> &'static str {
        match self {
            Self::RandomWeights(_) => "a random code",
            Self::AnyWeights(_) => "anything",
        }
    }
}
