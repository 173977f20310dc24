//! What is public about a table.

use crate::error::{Error, Result, check_count};

/// The most messages, positions or shards. Costs that are products of these stay within 128 bits, and sums of a few
/// within a `usize`.
const MOST_ITEMS: u64 = if usize::BITS < 64 { 1 << 28 } else { 1 << 40 };
const MOST_PLANES: u64 = 32;
/// The largest magnitude of a value. Cutting one into digits adds up to as much again.
const LARGEST: u128 = 1 << 126;

/// What is public about a table. The client and the server must agree on all of it but the number of shards.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Shape {
    messages: usize,
    length: usize,
    largest: Vec<u128>,
    fingerprint: u64,
    shards: usize,
}

impl Shape {
    /// K `messages` of N = `length` values. `largest` has, for each plane, a magnitude that no value exceeds.
    ///
    /// # Errors
    /// [`Error::Count`] without messages, positions or planes, or with more than 2⁴⁰, 2⁴⁰ or 32 of them;
    /// [`Error::ResultTooLarge`] for a bound above 2¹²⁶.
    pub fn new(messages: usize, length: usize, largest: &[u128]) -> Result<Self> {
        check_count("messages", messages, MOST_ITEMS)?;
        check_count("positions", length, MOST_ITEMS)?;
        check_count("planes", largest.len(), MOST_PLANES)?;
        if let Some(&largest) = largest.iter().find(|&&largest| largest > LARGEST) {
            return Err(Error::ResultTooLarge { largest, total: 1 });
        }
        Ok(Self { messages, length, largest: largest.to_vec(), fingerprint: 0, shards: 1 })
    }

    /// Names the table, so that a request for another one of the same size is refused. The default is 0.
    #[must_use]
    pub fn with_fingerprint(self, fingerprint: u64) -> Self {
        Self { fingerprint, ..self }
    }

    /// Allows the answer to be joined from up to `shards` ranges of positions, of any lengths. The default is 1.
    ///
    /// Each range ends with a short piece, which has a whole mask. So this bounds the answer's size, and a client
    /// refuses an answer of more pieces than so many ranges can need.
    #[must_use]
    pub fn with_shards(self, shards: usize) -> Self {
        Self { shards: shards.clamp(1, self.length), ..self }
    }

    /// K, the number of messages.
    pub fn messages(&self) -> usize {
        self.messages
    }

    /// N, the number of values in a message.
    pub fn length(&self) -> usize {
        self.length
    }

    /// For each plane, a magnitude that no value exceeds.
    pub fn largest(&self) -> &[u128] {
        &self.largest
    }

    /// The table's name in a request.
    pub fn fingerprint(&self) -> u64 {
        self.fingerprint
    }

    /// The most ranges that an answer is joined from.
    pub fn shards(&self) -> usize {
        self.shards
    }

    /// No value of any plane has a greater magnitude.
    pub(crate) fn largest_of_all(&self) -> u128 {
        self.largest.iter().copied().max().unwrap_or(0)
    }
}
