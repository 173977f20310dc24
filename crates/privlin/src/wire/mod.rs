//! Queries and answers as bytes. `docs/format.md` gives the layout.
//!
//! A query has exactly one encoding, and the decoders take no other, so the bytes show nothing that the query does
//! not. They trust no count before they have compared it with the bytes at hand.
//!
//! ```
//! # use privlin::{fields::Goldilocks as F, rand::{SeedableRng, rngs::StdRng}, schemes::Cover, *};
//! use privlin::wire::{Request, TableId};
//! # let mut rng = StdRng::seed_from_u64(1);
//! let dataset = Dataset::new(Matrix::from_fn(6, 2, |i, j| F::from((10 * i + j) as u64)))?;
//! let table = TableId::new(6, 2, b"whatever the server publishes about its table");
//!
//! let demand = Demand::new(6, vec![1, 4], Matrix::<F>::from_rows([[1, 1]])?)?;
//! let sent = Request::new(Cover.query(&demand, &mut rng)?, table)?;
//!
//! let received = Request::<F>::decode(sent.bytes().to_vec(), table)?;
//! let reply = received.encode_answer(&dataset.answer(received.query())?)?;
//!
//! let sums = sent.query().recover(&demand, &sent.decode_answer(&reply)?)?;
//! assert_eq!(sums, Matrix::from_rows([[50, 52]])?);
//! # Ok::<(), privlin::Error>(())
//! ```

mod answer;
mod fault;
mod header;
mod query;
mod reader;

use alloc::vec::Vec;

pub use self::fault::Fault;
pub use self::header::TableId;
use crate::error::Result;
use crate::field::Field;
use crate::protocol::Query;

/// The version of the format that this crate writes and reads.
pub const VERSION: u32 = 1;

/// The format's checksum: XXH64 with seed 0. It finds accidents, and is no defence against forgery.
pub fn checksum(bytes: &[u8]) -> u64 {
    twox_hash::XxHash64::oneshot(0, bytes)
}

/// A query for one table, with its bytes. It writes and reads its own answer, which fits no other request.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Request<F> {
    query: Query<F>,
    table: TableId,
    bytes: Vec<u8>,
}

impl<F: Field> Request<F> {
    /// Encodes a query.
    pub fn new(query: Query<F>, table: TableId) -> Result<Self> {
        F::self_check()?;
        Ok(Self { bytes: query::encode(&query, table)?, query, table })
    }

    /// Decodes a query, which must be for this field and this table. Time and memory are linear in the bytes.
    pub fn decode(bytes: Vec<u8>, table: TableId) -> Result<Self> {
        F::self_check()?;
        Ok(Self { query: query::decode(&bytes, table)?, table, bytes })
    }

    /// The query.
    pub fn query(&self) -> &Query<F> {
        &self.query
    }

    /// What the client sends.
    pub fn bytes(&self) -> &[u8] {
        &self.bytes
    }
}
