//! The shipped schemes, by name.

use privlin::schemes::{
    Cover, Euclid, GpcPia, GroupAndCode, Ipir, Iplc, Jplt, KnownCombination, KnownMessages,
};
use privlin::{Field, Grs, Matrix, PrivacyScheme, Scheme};

/// A scheme, with what it assumes of V.
pub enum Entry<F: Field> {
    RandomWeights(Box<dyn PrivacyScheme<F, Grs<F>>>),
    AnyWeights(Box<dyn PrivacyScheme<F, Matrix<F>>>),
}

/// The last three are for a client that has side information about `known` messages.
pub fn entries<F: Field>(known: usize) -> [Entry<F>; 9] {
    use Entry::{AnyWeights, RandomWeights};
    [
        RandomWeights(Box::new(GpcPia)),
        RandomWeights(Box::new(Jplt)),
        AnyWeights(Box::new(Cover)),
        RandomWeights(Box::new(Euclid)),
        RandomWeights(Box::new(Iplc)),
        AnyWeights(Box::new(Ipir)),
        RandomWeights(Box::new(KnownMessages::new(known))),
        RandomWeights(Box::new(KnownCombination::new(known))),
        AnyWeights(Box::new(GroupAndCode::new(known))),
    ]
}

pub fn names() -> Vec<String> {
    entries::<privlin::fields::Goldilocks>(0).iter().map(|entry| entry.scheme().name().into()).collect()
}

impl<F: Field> Entry<F> {
    pub fn scheme(&self) -> &dyn Scheme {
        match self {
            Self::RandomWeights(scheme) => scheme.as_ref(),
            Self::AnyWeights(scheme) => scheme.as_ref(),
        }
    }
}
