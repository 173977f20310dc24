//! Queries and answers as bytes: version 1 here, and version 2 in [`packed`]. `docs/format.md` gives the layouts.
//!
//! A query has exactly one encoding, and the decoders take no other, so the bytes show nothing that the query does
//! not. A decoder allocates nothing for a count until it has checked that enough bytes follow.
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
mod budget;
mod fault;
mod header;
pub mod packed;
mod query;
mod reader;
mod stream;

use ark_std::vec::Vec;

use hashbrown::HashSet;

use self::budget::{cost, echelon_cost};
pub use self::fault::Fault;
pub use self::header::{TableId, version};
pub use self::stream::source;
use crate::error::Result;
use crate::field::Field;
use crate::protocol::{Block, Query};

/// The version of the format that [`Request`] writes and reads.
pub const VERSION: u32 = 1;

/// The bytes of a checksum.
const CHECKSUM: usize = 8;

/// The format's checksum: XXH64 with seed 0. It finds accidents, and is no defence against forgery.
pub fn checksum(bytes: &[u8]) -> u64 {
    twox_hash::XxHash64::oneshot(0, bytes)
}

/// The checksum at the end of a query. An answer repeats it, to say which query it answers.
fn final_checksum(query: &[u8]) -> u64 {
    u64::from_le_bytes(*query.last_chunk().expect("a query ends in its checksum"))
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
        Self::decode_within(bytes, table, usize::MAX)
    }

    /// As [`decode`](Self::decode), but it stops with [`Fault::OverBudget`] before it would take more than `budget`
    /// bytes of memory besides `bytes`. A query of large blocks takes about twice its bytes, and one of many tiny
    /// matrices about ten times.
    pub fn decode_within(bytes: Vec<u8>, table: TableId, budget: usize) -> Result<Self> {
        F::self_check()?;
        Ok(Self { query: query::decode(&bytes, table, budget)?, table, bytes })
    }

    /// The query.
    pub fn query(&self) -> &Query<F> {
        &self.query
    }

    /// The bytes of memory that it holds, with its [`bytes`](Self::bytes).
    pub fn memory(&self) -> usize {
        let blocks = self.query.blocks();
        let mut memory = self.bytes.capacity() + cost::<Block<F>>(blocks.len());
        let mut counted = HashSet::new();
        for block in blocks {
            memory += cost::<usize>(block.messages().len());
            // A matrix that several blocks share counts once.
            if counted.insert(core::ptr::from_ref(block.echelon())) {
                memory += echelon_cost(block.echelon());
            }
        }
        memory
    }

    /// What the client sends.
    pub fn bytes(&self) -> &[u8] {
        &self.bytes
    }
}
