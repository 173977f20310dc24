//! Numbers of any width, packed from the lowest bit of the first byte on.

use ethnum::U256;

/// Appends numbers to bytes.
pub(crate) struct BitWriter<'a> {
    bytes: &'a mut Vec<u8>,
    pending: u128,
    /// The bits of `pending` that are in use: fewer than 64.
    count: u32,
}

impl<'a> BitWriter<'a> {
    pub fn new(bytes: &'a mut Vec<u8>) -> Self {
        Self { bytes, pending: 0, count: 0 }
    }

    /// Appends a number below 2^`bits`, for at most 64 bits.
    pub fn write(&mut self, value: u64, bits: u32) {
        self.pending |= u128::from(value) << self.count;
        self.count += bits;
        if self.count >= 64 {
            self.bytes.extend_from_slice(&(self.pending as u64).to_le_bytes());
            self.pending >>= 64;
            self.count -= 64;
        }
    }

    /// Appends a number below 2^`bits`.
    pub fn write_wide(&mut self, mut value: U256, mut bits: u32) {
        while bits > 64 {
            self.write(value.as_u64(), 64);
            value >>= 64u32;
            bits -= 64;
        }
        self.write(value.as_u64(), bits);
    }

    /// Fills the last byte with zeros.
    pub fn finish(self) {
        self.bytes.extend_from_slice(&self.pending.to_le_bytes()[..self.count.div_ceil(8) as usize]);
    }
}

/// Reads numbers from bytes whose length the caller has checked. Past their end it gives zeros.
pub(crate) struct BitReader<'a> {
    bytes: &'a [u8],
    pending: u128,
    count: u32,
}

impl<'a> BitReader<'a> {
    pub fn new(bytes: &'a [u8]) -> Self {
        Self { bytes, pending: 0, count: 0 }
    }

    /// The next number of at most 64 bits.
    pub fn read(&mut self, bits: u32) -> u64 {
        if self.count < bits {
            self.pending |= u128::from(self.next_word()) << self.count;
            self.count += 64;
        }
        let value = self.pending & ((1 << bits) - 1);
        self.pending >>= bits;
        self.count -= bits;
        value as u64
    }

    /// The next number of at most 256 bits.
    pub fn read_wide(&mut self, bits: u32) -> U256 {
        let mut value = U256::ZERO;
        for shift in (0..bits).step_by(64) {
            value |= U256::from(self.read((bits - shift).min(64))) << shift;
        }
        value
    }

    fn next_word(&mut self) -> u64 {
        if let Some((word, rest)) = self.bytes.split_first_chunk() {
            self.bytes = rest;
            return u64::from_le_bytes(*word);
        }
        let mut word = [0; 8];
        word[..self.bytes.len()].copy_from_slice(self.bytes);
        self.bytes = &[];
        u64::from_le_bytes(word)
    }
}
