//! Version 2 of the bytes: rows in the weights' own integer basis, packed to the width that they need, in pieces
//! along N that stand alone. `docs/format.md` gives the layout.
//!
//! A table may have several *planes*: datasets of one shape, each with one layer of the digits of its values. A request
//! is answered on each plane.
//!
//! ```
//! # use privlin::{fields::Goldilocks as F, *};
//! use privlin::wire::{TableId, packed::Request, source};
//! let dataset = Dataset::new(Matrix::from_fn(4, 2, |i, j| F::from((10 * i + j) as u64)))?;
//! let table = TableId::new(4, 2, b"whatever the server publishes about its table");
//!
//! // The same weights on two sets, whose messages ascend.
//! let weights = Matrix::<F>::from_rows([[2, 2]])?;
//! let sent = Request::from_blocks(table, 1, [(vec![0, 3], Some(&weights)), (vec![1, 2], Some(&weights))])?;
//!
//! let mut reply = Vec::new();
//! let received = Request::<F>::decode(sent.bytes().to_vec(), table, 1, 1 << 20)?;
//! received.stream_answer(&[&dataset], |bytes| Ok::<_, Error>(reply.extend_from_slice(bytes)))?;
//!
//! let planes = sent.recover(&Demand::new(4, vec![1, 2], weights)?, source(&reply))?;
//! assert_eq!(planes, [Matrix::from_rows([[60, 64]])?]);
//! # Ok::<(), privlin::Error>(())
//! ```

mod bits;
mod query;
mod read;
mod request;
mod row;
mod set;
mod sizes;
mod write;

pub use self::request::{Block, Request};
#[doc(hidden)]
pub use self::set::set_len;
pub use self::sizes::Sizes;
#[doc(hidden)]
pub use self::sizes::{framing_len, row_len};

/// The version of the format that this module writes and reads.
pub const VERSION: u32 = 2;

/// The bytes that end an answer, after its last piece.
#[doc(hidden)]
pub const END: [u8; 2] = [0; 2];

/// The most positions in a piece. This bounds the memory that a reader needs to unpack one row.
const PIECE: usize = 1 << 13;
