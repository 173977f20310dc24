//! An answer: a header, pieces along N that stand alone, and an end. Nothing here knows the secret.

use std::io::{ErrorKind, Read};
use std::ops::Range;

use ethnum::U256;

use super::{BitWriter, CHECKSUM, VERSION, checksum};
use crate::error::{Error, Result};
use crate::parameters::Layout;

/// The bytes that end an answer: a piece of no positions.
pub const END: [u8; 4] = [0; 4];

const MAGIC: [u8; 4] = *b"PLEA";
const HEADER: usize = 16;
/// A piece starts with its number of positions, and the first of them.
const PIECE_HEADER: usize = 12;
/// The bytes of an answer besides its pieces.
pub(crate) const ANSWER_FRAME: usize = HEADER + END.len();
/// The bytes of a piece besides its layers.
pub(crate) const PIECE_FRAME: usize = PIECE_HEADER + CHECKSUM;

/// What fixes the form of the answer to one request.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Frame {
    pub layout: Layout,
    /// The request's checksum.
    pub request: u64,
}

/// A piece that has been checked.
pub(crate) struct Piece<'a> {
    pub positions: Range<usize>,
    /// All of it.
    pub bytes: &'a [u8],
}

impl Piece<'_> {
    /// The bytes of its layers, one after another.
    pub fn layers(&self) -> &[u8] {
        &self.bytes[PIECE_HEADER..self.bytes.len() - CHECKSUM]
    }
}

impl Frame {
    pub fn header(&self) -> Vec<u8> {
        [&MAGIC[..], &VERSION.to_le_bytes(), &self.request.to_le_bytes()].concat()
    }

    pub fn piece_bytes(&self, positions: usize) -> usize {
        PIECE_FRAME + self.layout.layers * self.layout.layer_bytes(positions)
    }

    /// One layer of a piece. `mask` and `body` give the coefficient of a power of x, in 0..q.
    pub fn layer(
        &self,
        positions: usize,
        mask: &mut dyn FnMut(usize) -> U256,
        body: &mut dyn FnMut(usize) -> U256,
    ) -> Vec<u8> {
        let layout = &self.layout;
        let mut bytes = Vec::with_capacity(layout.layer_bytes(positions));
        let mut writer = BitWriter::new(&mut bytes);
        for power in 0..layout.degree() {
            writer.write_wide(mask(power) >> layout.settings.mask_dropped, layout.mask_bits());
        }
        for position in 0..positions {
            for row in 0..layout.rows {
                let coefficient = body(layout.slot(position, row));
                writer.write_wide(coefficient >> layout.settings.body_dropped, layout.body_bits());
            }
        }
        writer.finish();
        bytes
    }

    /// Appends the piece of these positions of the whole table.
    pub fn write_piece(&self, positions: Range<usize>, layers: &[&[u8]], bytes: &mut Vec<u8>) {
        let start = bytes.len();
        bytes.extend((positions.len() as u32).to_le_bytes());
        bytes.extend((positions.start as u64).to_le_bytes());
        for layer in layers {
            bytes.extend_from_slice(layer);
        }
        bytes.extend(checksum(self.request, &bytes[start..]).to_le_bytes());
    }

    /// Reads an answer to its end, and hands each piece to `take` once it has been checked.
    pub fn read(&self, answer: &mut dyn Read, take: &mut dyn FnMut(Piece<'_>) -> Result<()>) -> Result<()> {
        self.read_header(answer)?;
        let layout = &self.layout;
        let mut pieces_left = layout.most_runs(layout.span());
        let mut first = 0;
        let mut bytes = Vec::new();
        loop {
            let count = read_array(answer)?;
            if count == END {
                break;
            }
            let positions = u32::from_le_bytes(count) as usize;
            if positions > layout.span().min(layout.length - first) {
                return Err(Error::MalformedAnswer("a piece has too many positions"));
            }
            // Without this, a server could send a whole mask for each position.
            if (layout.length - first - positions).div_ceil(layout.span()) >= pieces_left {
                return Err(Error::MalformedAnswer("it has more pieces than its shards can need"));
            }
            if layout.shards == 1 && positions != layout.span().min(layout.length - first) {
                return Err(Error::MalformedAnswer("a piece before the last is short"));
            }
            bytes.resize(self.piece_bytes(positions), 0);
            bytes[..count.len()].copy_from_slice(&count);
            read_exact(answer, &mut bytes[count.len()..])?;
            let (content, stated) = bytes.split_at(bytes.len() - CHECKSUM);
            if stated != checksum(self.request, content).to_le_bytes() {
                return Err(Error::MalformedAnswer("a piece's checksum is wrong"));
            }
            if bytes[count.len()..PIECE_HEADER] != (first as u64).to_le_bytes() {
                return Err(Error::MalformedAnswer("a piece is out of place"));
            }
            take(Piece { positions: first..first + positions, bytes: &bytes })?;
            first += positions;
            pieces_left -= 1;
        }
        if first < layout.length {
            return Err(Error::MalformedAnswer("it ends before the last position"));
        }
        bytes.clear();
        match answer.take(1).read_to_end(&mut bytes)? {
            0 => Ok(()),
            _ => Err(Error::MalformedAnswer("bytes follow its end")),
        }
    }

    fn read_header(&self, answer: &mut dyn Read) -> Result<()> {
        if read_array(answer)? != MAGIC {
            return Err(Error::MalformedAnswer("it does not start with PLEA"));
        }
        let found = u32::from_le_bytes(read_array(answer)?);
        if found != VERSION {
            return Err(Error::Version { found });
        }
        if u64::from_le_bytes(read_array(answer)?) != self.request {
            return Err(Error::OtherQuery);
        }
        Ok(())
    }
}

fn read_array<const N: usize>(answer: &mut dyn Read) -> Result<[u8; N]> {
    let mut bytes = [0; N];
    read_exact(answer, &mut bytes)?;
    Ok(bytes)
}

fn read_exact(answer: &mut dyn Read, bytes: &mut [u8]) -> Result<()> {
    answer.read_exact(bytes).map_err(|error| match error.kind() {
        ErrorKind::UnexpectedEof => Error::MalformedAnswer("it is cut short"),
        _ => error.into(),
    })
}
