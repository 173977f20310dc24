//! A request: the table's shape, the settings, the masks' seed, and the bodies of the chunks and of the keys.

use std::fmt;

use fhe_math::zq::Modulus;

use super::{BitReader, BitWriter, CHECKSUM, Frame, VERSION, checksum};
use crate::error::{Error, Result};
use crate::parameters::{Layout, Settings};
use crate::ring::{self, Residues, Ring, Seed};
use crate::{Cost, Limits, Shape};

const MAGIC: [u8; 4] = *b"PLEQ";
/// The bytes before the planes' bounds.
const HEADER: usize = 47;

/// The bytes of a request besides its bodies.
pub(crate) fn request_frame(planes: usize) -> usize {
    HEADER + planes * size_of::<u128>() + size_of::<Seed>() + CHECKSUM
}

/// Writes a request, a body at a time.
pub(crate) struct RequestWriter {
    bytes: Vec<u8>,
    layout: Layout,
}

impl RequestWriter {
    pub fn new(shape: &Shape, layout: &Layout, seed: &Seed, capacity: usize) -> Self {
        let mut bytes = Vec::with_capacity(capacity);
        bytes.extend(MAGIC);
        bytes.extend(VERSION.to_le_bytes());
        bytes.extend((shape.messages() as u64).to_le_bytes());
        bytes.extend((shape.length() as u64).to_le_bytes());
        bytes.extend(shape.fingerprint().to_le_bytes());
        bytes.extend((layout.rows as u32).to_le_bytes());
        let mut settings = layout.settings;
        bytes.extend(in_order(&mut settings).map(|setting| *setting as u8));
        bytes.push(layout.planes as u8);
        for largest in shape.largest() {
            bytes.extend(largest.to_le_bytes());
        }
        bytes.extend(seed);
        Self { bytes, layout: *layout }
    }

    /// Appends a body's residues modulo one prime.
    pub fn write(&mut self, residues: &[u64], prime: &Modulus) {
        let mut writer = BitWriter::new(&mut self.bytes);
        for &residue in residues {
            writer.write(residue, ring::bits(prime));
        }
        writer.finish();
    }

    /// The request, and the frame of its answer.
    pub fn finish(mut self) -> (Vec<u8>, Frame) {
        let checksum = checksum(0, &self.bytes);
        self.bytes.extend(checksum.to_le_bytes());
        (self.bytes, Frame { layout: self.layout, request: checksum })
    }
}

/// The settings in the order of their bytes.
fn in_order(settings: &mut Settings) -> [&mut u32; 10] {
    [
        &mut settings.log_degree,
        &mut settings.primes,
        &mut settings.prime_bits,
        &mut settings.special_bits,
        &mut settings.log_width,
        &mut settings.folds,
        &mut settings.levels_per_key,
        &mut settings.digit_bits,
        &mut settings.mask_dropped,
        &mut settings.body_dropped,
    ]
}

/// What a request states before its bodies.
struct Header {
    shape: Shape,
    rows: usize,
    settings: Settings,
    seed: Seed,
}

impl Header {
    fn read(mut bytes: &[u8]) -> Result<Self> {
        let bytes = &mut bytes;
        let count = |number: u64| usize::try_from(number).unwrap_or(usize::MAX);
        if take(bytes)? != MAGIC {
            return Err(Error::MalformedRequest("it does not start with PLEQ"));
        }
        let found = u32::from_le_bytes(take(bytes)?);
        if found != VERSION {
            return Err(Error::Version { found });
        }
        let messages = count(u64::from_le_bytes(take(bytes)?));
        let length = count(u64::from_le_bytes(take(bytes)?));
        let fingerprint = u64::from_le_bytes(take(bytes)?);
        let rows = count(u32::from_le_bytes(take(bytes)?).into());
        let mut settings = Settings::default();
        for setting in in_order(&mut settings) {
            *setting = u8::from_le_bytes(take(bytes)?).into();
        }
        let mut largest = Vec::new();
        for _ in 0..u8::from_le_bytes(take(bytes)?) {
            largest.push(u128::from_le_bytes(take(bytes)?));
        }
        let shape = Shape::new(messages, length, &largest)?.with_fingerprint(fingerprint);
        Ok(Self { shape, rows, settings, seed: take(bytes)? })
    }
}

fn take<const N: usize>(bytes: &mut &[u8]) -> Result<[u8; N]> {
    let (first, rest) = bytes.split_first_chunk().ok_or(Error::MalformedRequest("it is cut short"))?;
    *bytes = rest;
    Ok(*first)
}

/// One of a request's ciphertexts.
pub(crate) struct Ciphertext {
    pub mask: Residues,
    pub body: Residues,
}

/// A request that a server has checked and admitted.
pub struct Request {
    bytes: Vec<u8>,
    seed: Seed,
    cost: Cost,
    pub(crate) shape: Shape,
    pub(crate) ring: Ring,
    pub(crate) frame: Frame,
}

impl Request {
    /// Checks a request for a table of this `shape`. That takes one pass over the bytes, and little memory.
    ///
    /// # Errors
    /// [`Error::Version`], [`Error::OtherTable`], [`Error::OverLimit`] or [`Error::MalformedRequest`]; and those of
    /// [`Shape::new`] for the shape that the request states.
    pub fn decode(bytes: Vec<u8>, shape: &Shape, limits: &Limits) -> Result<Self> {
        let header = Header::read(&bytes)?;
        if header.shape.with_shards(shape.shards()) != *shape {
            return Err(Error::OtherTable);
        }
        let layout = Layout::new(shape, header.rows, header.settings).map_err(Error::MalformedRequest)?;
        let cost = layout.cost().ok_or(Error::MalformedRequest("it has too many chunks to add exactly"))?;
        Limits { result_bytes: u64::MAX, ..*limits }.check(&cost)?;
        if (bytes.len() as u64) < cost.request_bytes {
            return Err(Error::MalformedRequest("it is cut short"));
        } else if bytes.len() as u64 > cost.request_bytes {
            return Err(Error::MalformedRequest("bytes follow its end"));
        }
        let (content, stated) = bytes.split_at(bytes.len() - CHECKSUM);
        let checksum = checksum(0, content);
        if stated != checksum.to_le_bytes() {
            return Err(Error::MalformedRequest("its checksum is wrong"));
        }

        let frame = Frame { layout, request: checksum };
        let request =
            Self { bytes, seed: header.seed, cost, shape: shape.clone(), ring: Ring::new(&layout), frame };
        for index in 0..layout.chunks() + layout.keys() * layout.primes() {
            let body = request.body(index);
            for (residues, prime) in body.chunks(layout.degree()).zip(request.ring.wide()) {
                if residues.iter().any(|residue| residue >= prime) {
                    return Err(Error::MalformedRequest("a residue is not below its prime"));
                }
            }
        }
        Ok(request)
    }

    /// The shape that a request says it is for. A worker that holds one shard can [`decode`](Self::decode) with this,
    /// once its front has admitted the request.
    ///
    /// # Errors
    /// As for [`decode`](Self::decode).
    pub fn stated_shape(bytes: &[u8]) -> Result<Shape> {
        Ok(Header::read(bytes)?.shape)
    }

    /// The request's bytes.
    pub fn bytes(&self) -> &[u8] {
        &self.bytes
    }

    /// L, the number of rows of weights.
    pub fn rows(&self) -> usize {
        self.layout().rows
    }

    /// The bytes, work and memory of the whole answer.
    pub fn cost(&self) -> Cost {
        self.cost
    }

    /// The bytes that start the answer. The pieces of all shards follow, in order, and then [`END`](crate::END).
    pub fn answer_header(&self) -> Vec<u8> {
        self.frame.header()
    }

    /// The exact bytes of the pieces of a shard of so many positions.
    pub fn pieces_bytes(&self, positions: usize) -> u64 {
        let span = self.layout().span();
        let last = match positions % span {
            0 => 0,
            rest => self.frame.piece_bytes(rest),
        };
        ((positions / span) as u64)
            .saturating_mul(self.frame.piece_bytes(span) as u64)
            .saturating_add(last as u64)
    }

    pub(crate) fn layout(&self) -> &Layout {
        &self.frame.layout
    }

    /// The encrypted weights of a chunk, modulo q.
    pub(crate) fn chunk(&self, chunk: usize) -> Ciphertext {
        self.ciphertext(chunk)
    }

    /// The part of a Galois key that belongs to one prime of q, modulo q·P.
    pub(crate) fn key_part(&self, key: usize, prime: usize) -> Ciphertext {
        self.ciphertext(self.layout().chunks() + key * self.layout().primes() + prime)
    }

    fn ciphertext(&self, index: usize) -> Ciphertext {
        Ciphertext { mask: self.ring.mask(&self.seed, index, self.primes_of(index)), body: self.body(index) }
    }

    fn primes_of(&self, index: usize) -> &[Modulus] {
        if index < self.layout().chunks() { self.ring.narrow() } else { self.ring.wide() }
    }

    fn body(&self, index: usize) -> Residues {
        let layout = self.layout();
        let chunks = index.min(layout.chunks());
        let before = chunks * layout.chunk_bytes() + (index - chunks) * layout.key_part_bytes();
        let mut reader = BitReader::new(&self.bytes[request_frame(layout.planes) - CHECKSUM + before..]);
        let mut body = Vec::new();
        for prime in self.primes_of(index) {
            let bits = ring::bits(prime);
            body.extend((0..layout.degree()).map(|_| reader.read(bits)));
        }
        body
    }
}

impl fmt::Debug for Request {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Request")
            .field("layout", self.layout())
            .field("cost", &self.cost)
            .finish_non_exhaustive()
    }
}
