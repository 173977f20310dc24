//! Private linear transformation: a client obtains L linear combinations of D of a server's K messages, and the
//! server learns nothing about whether any one message was used.
//!
//! The problem, the bounds and [`GpcPia`](schemes::GpcPia) are those of *Single-Server Private Linear
//! Transformation: The Individual Privacy Case* by Anoosheh Heidarzadeh, Nahid Esmati and Alex Sprintson.
//!
//! ```
//! use privlin::rand::{SeedableRng, rngs::StdRng};
//! use privlin::schemes::GpcPia;
//! use privlin::{Dataset, Demand, Grs, Matrix, MdsCode, Params, PrivacyScheme, Scheme};
//! type F = privlin::fields::Goldilocks;
//!
//! let mut rng = StdRng::seed_from_u64(1); // a real client seeds from the operating system
//! let dataset = Dataset::new(Matrix::from_fn(24, 100, |i, j| F::from((i * j) as u64)))?;
//! let demand = Demand::new(24, vec![1, 3, 4, 6, 7, 9, 10, 17], Grs::<F>::sample(2, 8, &mut rng)?)?;
//! let query = GpcPia.query(&demand, &mut rng)?;
//! let answer = dataset.answer(&query)?;
//! let z: Matrix<F> = query.recover(&demand, &answer)?;
//! let v: Matrix<F> = demand.matrix();
//! assert_eq!(z, v.mul(&Matrix::from_fn(8, 100, |i, j| F::from((demand.support()[i] * j) as u64)))?);
//! assert_eq!(query.matrix().rows(), GpcPia.rows(Params::new(24, 8, 2)?)?);
//! # Ok::<(), privlin::Error>(())
//! ```
//!
//! For weights that are not random (loadings, a mean, a portfolio) use [`Cover`](schemes::Cover). Every guarantee
//! assumes that the support is uniform and independent of the weights, and covers one query; [`CoverSets`] is the
//! way to ask again. A client that already has other messages downloads less, through
//! [`KnownMessages`](schemes::KnownMessages).
//!
//! To follow the paper, start at [`GpcPia`](schemes::GpcPia). To write a scheme or a code family, see [`Layout`],
//! [`MdsCode`] and [`sample`].
//!
//! # Features
//!
//! - `std` (default): without it the crate is `no_std` and needs `alloc`.
//! - `parallel`: answers and sweeps on rayon's threads.
//! - `plot`: draws a [`Sweep`](compare::Sweep) as SVG.

#![cfg_attr(not(feature = "std"), no_std)]

pub mod bounds;
mod code;
pub mod compare;
mod error;
mod field;
pub mod fields;
mod layout;
mod matrix;
pub mod prelude;
mod protocol;
pub mod sample;
pub mod schemes;
pub mod servers;
mod side;
pub mod wire;

pub use ark_ff;
pub use ark_std::rand;
pub use num_rational::Ratio;
pub use privlin_kernel::Backend;
pub use privlin_kernel::integers::Integer;

pub use code::{Coefficients, Grs, MdsCode, Point, RandomCode};
pub use error::{Error, Result};
pub use field::{Field, FieldFault};
pub use layout::{Candidate, Certificate, CoverSets, Layout, Part};
pub use matrix::{Echelon, Matrix};
pub use protocol::{Answer, Block, Dataset, Demand, Params, Privacy, PrivacyScheme, Query, Scheme};
pub use sample::{Coins, shuffle};
pub use side::{Knowledge, SideInformation};
