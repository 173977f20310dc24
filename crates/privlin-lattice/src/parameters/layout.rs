//! The numbers that a request states, and where they put each weight, value and result.

use std::ops::RangeInclusive;

use crate::digits::Digits;
use crate::{Cost, Shape};

/// For each log₂ n, the most bits of all primes together, the special one included.
///
/// These are within the tables for 128 bits of classical security and a secret that is distributed as the errors
/// are, both of the Homomorphic Encryption Standard (56, 111, 220) and of the later guidelines, ePrint 2024/463 (55,
/// 108, 216). There is no slack for a smaller variance or a ternary secret.
pub(super) const RINGS: [(u32, u32); 3] = [(11, 54), (12, 108), (13, 216)];
pub(super) const PRIMES: RangeInclusive<u32> = 1..=6;
pub(super) const PRIME_BITS: RangeInclusive<u32> = 26..=60;
pub(super) const LEVELS_PER_KEY: RangeInclusive<u32> = 1..=4;
pub(super) const DIGIT_BITS: RangeInclusive<u32> = 1..=60;
/// The most layers of one plane.
pub(super) const MOST_DIGITS: u32 = 8;

/// What the client chooses.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Settings {
    /// log₂ n, for the ring Z\[x\]/(xⁿ + 1).
    pub log_degree: u32,
    /// The modulus q is a product of so many primes.
    pub primes: u32,
    pub prime_bits: u32,
    /// The bits of the special prime P, which only the Galois keys use. It is 0 without folds.
    pub special_bits: u32,
    /// log₂ a, for the a messages of a tile.
    pub log_width: u32,
    /// p: a piece is folded from 2^p blocks, in p levels.
    pub folds: u32,
    /// One Galois key serves so many levels, which apply it 1, 2, 4, … times.
    pub levels_per_key: u32,
    /// Planes are cut into layers of so many bits.
    pub digit_bits: u32,
    /// The low bits that an answer leaves out of each coefficient of a mask.
    pub mask_dropped: u32,
    /// The same for a body.
    pub body_dropped: u32,
}

/// Settings that are secure and well formed, with the figures of the query that they are for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Layout {
    pub settings: Settings,
    pub messages: usize,
    pub length: usize,
    pub shards: usize,
    pub planes: usize,
    pub rows: usize,
    /// The layers of all planes together.
    pub layers: usize,
    /// V: no value of a layer has a greater magnitude. It is at least 1.
    pub largest: u64,
}

impl Layout {
    /// Checks the settings, which may be any bytes, and names the first fault.
    pub fn new(shape: &Shape, rows: usize, settings: Settings) -> Result<Self, &'static str> {
        let Settings { log_degree, primes, prime_bits, special_bits, log_width, folds, digit_bits, .. } =
            settings;
        let require = |holds: bool, fault| if holds { Ok(()) } else { Err(fault) };

        let ring = RINGS.iter().find(|ring| ring.0 == log_degree);
        let &(_, secure_bits) = ring.ok_or("its degree is not 2048, 4096 or 8192")?;
        require(PRIMES.contains(&primes), "its number of primes is out of range")?;
        require(PRIME_BITS.contains(&prime_bits), "the size of its primes is out of range")?;
        let special = if folds == 0 { 0..=0 } else { *PRIME_BITS.start()..=prime_bits };
        require(special.contains(&special_bits), "the size of its special prime is out of range")?;
        let modulus_bits = primes * prime_bits;
        require(modulus_bits + special_bits <= secure_bits, "its modulus is too large to be secure")?;
        require(log_width < log_degree, "its tiles are too wide")?;
        require((1..=1 << (log_degree - log_width)).contains(&rows), "its rows do not fit in a polynomial")?;
        require(folds <= log_width, "it has more folds than its tiles allow")?;
        require(LEVELS_PER_KEY.contains(&settings.levels_per_key), "its levels for a key are out of range")?;
        require(settings.mask_dropped.max(settings.body_dropped) < modulus_bits, "it drops every bit")?;
        require(DIGIT_BITS.contains(&digit_bits), "the size of its digits is out of range")?;
        let widest = Digits::new(shape.largest_of_all(), digit_bits);
        require(widest.count <= MOST_DIGITS as usize, "it cuts a plane into too many layers")?;

        Ok(Self {
            settings,
            messages: shape.messages(),
            length: shape.length(),
            shards: shape.shards(),
            planes: shape.largest().len(),
            rows,
            layers: shape.largest().iter().map(|&largest| Digits::new(largest, digit_bits).count).sum(),
            largest: widest.largest.max(1),
        })
    }

    /// What the query costs, unless its sums are too long for the server to round exactly.
    pub fn cost(&self) -> Option<Cost> {
        super::cost::of(self)
    }

    /// R: no result on one layer has a greater magnitude. It is at least 1.
    pub fn largest_result(&self, total: u128) -> u128 {
        total.max(1) * u128::from(self.largest)
    }

    /// n.
    pub fn degree(&self) -> usize {
        1 << self.settings.log_degree
    }

    /// The number of primes of q.
    pub fn primes(&self) -> usize {
        self.settings.primes as usize
    }

    /// q is a little below 2 to this power.
    pub fn modulus_bits(&self) -> u32 {
        self.settings.primes * self.settings.prime_bits
    }

    /// a, the messages of a tile.
    pub fn width(&self) -> usize {
        1 << self.settings.log_width
    }

    /// b, the positions of a tile.
    pub fn height(&self) -> usize {
        (self.degree() >> self.settings.log_width) / self.rows
    }

    /// The number of tiles along K.
    pub fn chunks(&self) -> usize {
        self.messages.div_ceil(self.width())
    }

    /// The most positions of a piece.
    pub fn span(&self) -> usize {
        self.height() << self.settings.folds
    }

    /// The most runs of up to `size` positions that the shards are cut into.
    pub fn most_runs(&self, size: usize) -> usize {
        self.shards + (self.length - self.shards) / size
    }

    /// The number of Galois keys.
    pub fn keys(&self) -> usize {
        self.settings.folds.div_ceil(self.settings.levels_per_key) as usize
    }

    /// After `level` levels of folding, the results lie at the multiples of this power of x.
    pub fn stride(&self, level: u32) -> usize {
        self.width() >> level
    }

    /// The key of a level, counted from 1.
    pub fn key_of(&self, level: u32) -> usize {
        ((level - 1) / self.settings.levels_per_key) as usize
    }

    /// How often a level, counted from 1, applies its key.
    pub fn repeats(&self, level: u32) -> usize {
        1 << ((level - 1) % self.settings.levels_per_key)
    }

    /// A key is for the substitution of x^`exponent` for x.
    ///
    /// A level of stride h must send x^h to −x^h, so it needs an exponent of 1 + t modulo 2t, for t = n/h. As a ≤ n/2,
    /// t is a multiple of 4. So (1 + t)² is 1 + 2t modulo 4t: applied twice, a level's substitution serves the next.
    pub fn exponent(&self, key: usize) -> usize {
        1 + self.degree() / self.stride(key as u32 * self.settings.levels_per_key + 1)
    }

    /// The power of x that holds the result of `row` at a position, which is counted from the start of its piece.
    ///
    /// Each level moves the odd one of two neighbours up by its stride, so a block's offset is its index in reverse.
    pub fn slot(&self, position: usize, row: usize) -> usize {
        let block = position / self.height();
        let reversed = block.reverse_bits().checked_shr(usize::BITS - self.settings.log_width).unwrap_or(0);
        (position % self.height() * self.rows + row) * self.width() + reversed
    }

    /// The bits that an answer keeps of a mask's coefficient.
    pub fn mask_bits(&self) -> u32 {
        self.modulus_bits() - self.settings.mask_dropped
    }

    /// The bits that an answer keeps of a body's coefficient.
    pub fn body_bits(&self) -> u32 {
        self.modulus_bits() - self.settings.body_dropped
    }

    /// The bytes of a chunk's body in a request.
    pub fn chunk_bytes(&self) -> usize {
        self.degree() / 8 * self.modulus_bits() as usize
    }

    /// The bytes of one body of a Galois key, which has one for each prime of q.
    pub fn key_part_bytes(&self) -> usize {
        self.degree() / 8 * (self.modulus_bits() + self.settings.special_bits) as usize
    }

    /// The bytes of one layer in a piece of so many positions.
    pub fn layer_bytes(&self, positions: usize) -> usize {
        (self.degree() * self.mask_bits() as usize + positions * self.rows * self.body_bits() as usize)
            .div_ceil(8)
    }
}
