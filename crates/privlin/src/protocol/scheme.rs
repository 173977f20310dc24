//! The traits that make schemes interchangeable.

use core::fmt;

use super::{Demand, Params, Query};
use crate::code::Coefficients;
use crate::error::Result;
use crate::field::Field;
use crate::sample::Coins;
use crate::side::Knowledge;

/// What a scheme promises about the support W, given one query and a uniform prior.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Privacy {
    /// Each message is in W with probability exactly D/K.
    Individual,
    /// Each set of D messages is equally likely to be W. This implies individual privacy.
    Joint,
}

impl fmt::Display for Privacy {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Individual => "individual",
            Self::Joint => "joint",
        })
    }
}

/// What can be said of a scheme without a field.
pub trait Scheme {
    /// A short name in lower case, such as `gpc-pia`.
    fn name(&self) -> &str;

    /// The privacy that it claims.
    fn privacy(&self) -> Privacy;

    /// The most rows that any of its queries downloads, or an error for parameters that it does not take.
    fn rows(&self, params: Params) -> Result<usize>;

    /// Whether it claims privacy for any V, even one that the server knows, and not only for a random code.
    fn takes_any_weights(&self) -> bool {
        false
    }

    /// The side information that its demands must have.
    fn knowledge(&self) -> Knowledge {
        Knowledge::Nothing
    }
}

/// A scheme is one function: [`Dataset::answer`](crate::Dataset::answer) and [`Query::recover`] serve any linear
/// query.
///
/// The type `C` carries the scheme's assumption. One that hides V among random decoys asks for
/// [`MdsCode`](crate::MdsCode), so that it cannot be handed chosen weights:
///
/// ```compile_fail,E0277
/// # use privlin::{fields::Goldilocks, schemes::GpcPia, *};
/// fn leak(demand: &Demand<Goldilocks, Matrix<Goldilocks>>, coins: &mut dyn Coins) {
///     let _ = GpcPia.query(demand, coins);
/// }
/// ```
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a private scheme for weights of the type `{C}`",
    note = "for chosen weights in a `Matrix`, use `privlin::schemes::Cover`"
)]
pub trait PrivacyScheme<F: Field, C: Coefficients<F>>: Scheme {
    /// A query that spans the demand. Whether it fails may depend on the field and the parameters alone.
    fn query(&self, demand: &Demand<F, C>, coins: &mut dyn Coins) -> Result<Query<F>>;
}
