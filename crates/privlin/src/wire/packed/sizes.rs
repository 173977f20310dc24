//! The sizes of packed rows and answers, by which a client prices a query and limits a download.

use ark_std::vec::Vec;

use ark_ff::PrimeField;

use super::row::{CHUNK, Measure, chunk_len};
use super::{END, PIECE, Request};
use crate::field::Field;
use crate::protocol::{Dataset, Scratch, Values};
use crate::wire::CHECKSUM;

/// The bytes of an answer's header: the magic, the version, and the query's checksum.
const HEADER: u64 = 8 + CHECKSUM as u64;
/// The bytes of a piece besides its rows: its number of positions, its first position, and its checksum.
const FRAME: u64 = 2 + 8 + CHECKSUM as u64;

/// What each message of a dataset takes when it is packed alone. It depends on no query, so a server may publish it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Sizes {
    length: usize,
    bytes: Vec<u64>,
    bits: Vec<u32>,
    widths: Vec<u32>,
}

impl Sizes {
    /// Measures every message, in one reading of the dataset.
    pub fn of<F: Field>(dataset: &Dataset<F>) -> Self {
        let length = dataset.length();
        let mut scratch = Scratch::default();
        let mut sizes = Self { length, bytes: Vec::new(), bits: Vec::new(), widths: Vec::new() };
        for message in 0..dataset.messages() {
            let mut measure = Measure::default();
            for start in (0..length).step_by(PIECE) {
                match dataset.values(message, start..length.min(start + PIECE), &mut scratch) {
                    Values::Integers(run) => run.visit(&mut measure),
                    Values::Elements(bytes) => {
                        let bits = 8 * F::byte_len() as u32;
                        measure.add(1 + bytes.len() as u64, bits, bits);
                    }
                }
            }
            sizes.bytes.push(measure.bytes);
            sizes.bits.push(measure.bits);
            sizes.widths.push(measure.width);
        }
        sizes
    }

    /// The bytes that each message adds to an answer that holds it whole.
    pub fn bytes(&self) -> &[u64] {
        &self.bytes
    }

    /// The bits of each message's largest magnitude, or of an element where the entries are not integers.
    pub fn bits(&self) -> &[u32] {
        &self.bits
    }

    /// The bits that each entry takes in each message's widest chunk.
    pub fn widths(&self) -> &[u32] {
        &self.widths
    }

    /// The exact bytes of the answer to [`Request::whole`], if this is the only plane. Each further plane adds the
    /// sum of its [`bytes`](Self::bytes).
    pub fn whole_answer_len(&self) -> u64 {
        framing_len(self.length) + self.bytes.iter().sum::<u64>()
    }
}

/// The bytes of an answer besides its rows, for a table in one shard whose messages have `length` entries.
pub fn framing_len(length: usize) -> u64 {
    HEADER + length.div_ceil(PIECE) as u64 * FRAME + END.len() as u64
}

/// The most bytes of a row of `length` integers, from a table in one shard, if no chunk is more than `width` bits wide
/// and no magnitude has more than `bits`.
pub fn row_len(width: u32, bits: u32, length: usize) -> u64 {
    let chunk = |count| if count == 0 { 0 } else { chunk_len(count, width, bits.saturating_add(1)) };
    ((length / CHUNK) as u64).saturating_mul(chunk(CHUNK)).saturating_add(chunk(length % CHUNK))
}

impl<F: Field> Request<F> {
    /// An upper bound on the bytes of a valid answer, whatever the table holds and however it is cut into shards.
    ///
    /// That allows for a piece for each position, so it is several times the size of an ordinary answer.
    pub fn longest_answer(&self) -> u64 {
        let width = F::BasePrimeField::MODULUS_BIT_SIZE.min(u128::BITS);
        let entry = chunk_len(1, width, width).max(1 + F::byte_len() as u64);
        let entries = (self.rows() as u64).saturating_mul(self.planes() as u64);
        let piece = entries.saturating_mul(entry).saturating_add(FRAME);
        piece.saturating_mul(self.content.table.length as u64).saturating_add(HEADER + END.len() as u64)
    }
}
