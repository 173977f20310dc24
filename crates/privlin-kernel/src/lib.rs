//! Linear combinations of rows modulo any odd number, on machine words.
//!
//! This is the arithmetic behind `privlin`'s answers. The modulus is a run-time value, so a new prime needs
//! no new code, and the instruction set is picked at run time, so a default build is a fast one.
//!
//! An element is [`Modulus::words`] 32-bit words, least significant first, and is always below the modulus.
//! [`Rows`] stores elements. A [`Kernel`] lays a matrix out once, as a [`KernelMatrix`], and a [`Product`] applies
//! it to rows picked by index.
//!
//! ```
//! use privlin_kernel::{Backend, Kernel, Modulus, Product, Rows};
//!
//! let modulus = Modulus::new(&[17])?;
//! let mut data = Rows::zeros(&modulus, 3, 2)?;
//! for (index, row) in [[1, 2], [3, 4], [5, 6]].iter().enumerate() {
//!     data.write(index, 0..2, |words| words.copy_from_slice(row))?;
//! }
//! let mut matrix = Rows::zeros(&modulus, 1, 2)?;
//! matrix.write(0, 0..2, |words| words.copy_from_slice(&[2, 10]))?;
//! let weights = Kernel::new(&modulus, Backend::best())?.prepare(&matrix, data.cols())?;
//!
//! // Row 1, plus twice row 0, plus ten times row 2.
//! let mut out = Rows::zeros(&modulus, 1, 2)?;
//! data.combine(&[Product::new(&weights, &[0, 2]).plus(&[1])], &mut out, 0)?;
//! assert_eq!(out.row(0), [55 % 17, 68 % 17]);
//! # Ok::<(), privlin_kernel::Error>(())
//! ```
//!
//! # Features
//!
//! - `std` (default): run-time detection of the processor, and huge pages on Linux. Without it the crate
//!   needs only `alloc`, and uses the instruction sets that the build enables.
//! - `parallel`: large products run on rayon's threads.
//!
//! Running time depends on the values: nothing here is constant-time.

#![no_std]
#![deny(clippy::undocumented_unsafe_blocks)]

extern crate alloc;
#[cfg(feature = "std")]
extern crate std;

#[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
mod avx2;
mod backend;
mod engine;
mod error;
mod hints;
mod ifma;
#[doc(hidden)] // For privlin alone.
pub mod integers;
mod kernel;
mod memory;
mod modulus;
mod panel;
mod portable;
#[cfg(feature = "std")]
#[doc(hidden)]
pub mod process;
mod product;
mod rows;
mod scalar;
mod schedule;
mod self_check;
mod sweep;

pub use backend::Backend;
pub use error::{Error, Result};
pub use kernel::{Kernel, KernelMatrix};
pub use modulus::Modulus;
pub use product::Product;
pub use rows::Rows;

/// The earlier name of [`KernelMatrix`].
#[doc(hidden)]
#[deprecated(note = "renamed to `KernelMatrix`")]
pub type Weights = KernelMatrix;
