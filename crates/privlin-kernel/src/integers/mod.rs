//! Rows of small integers, each stored at its own width, and exact sums of them.
//!
//! A [`Table`] holds the same elements as [`Rows`](crate::Rows), but as the integers of least magnitude that stand
//! for them, in 1, 2, 4, 8 or 16 bytes. Small weights on it give [`Sums`] that need no reduction. Weights of full
//! size are laid out as a [`TableMatrix`], and give elements.
//!
//! ```
//! use privlin_kernel::Modulus;
//! use privlin_kernel::integers::{Instructions, Run, Sums, Table};
//!
//! let mut table = Table::zeros(&Modulus::new(&[1_000_003])?, &mut [0..=255, -9..=9].into_iter(), 2)?;
//! table.write(0, 0, Run::U8(&[200, 1]))?;
//! table.write(1, 0, Run::I8(&[-9, 4]))?;
//!
//! // Twice row 0, less ten times row 1.
//! let mut sums = Sums::default();
//! assert!(table.sum(Instructions::best(), &[2, -10], &[0, 1], 0..2, &mut sums)?);
//! assert_eq!((sums.row(0).get(0), sums.row(0).get(1)), (490, -38));
//! # Ok::<(), privlin_kernel::Error>(())
//! ```

mod exact;
mod instructions;
mod modular;
mod montgomery;
mod residues;
mod run;
mod split;
mod table;
mod total;
#[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
mod vectors;
mod width;

pub use exact::Sums;
pub use instructions::Instructions;
pub use modular::{Product, TableMatrix};
pub use residues::Centred;
pub use run::{Integer, Run, Visitor};
pub use table::Table;

/// The earlier name of [`TableMatrix`].
#[doc(hidden)]
#[deprecated(note = "renamed to `TableMatrix`")]
pub type Prepared<'a> = TableMatrix<'a>;
