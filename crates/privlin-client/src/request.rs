//! A query as bytes, in the version that its server speaks.

use std::collections::HashMap;
use std::io::{self, Write};

use privlin::wire::{self, packed};
use privlin::{Demand, Field, Matrix, Query};
use serde::ser::{Serialize, SerializeMap, Serializer};

use crate::download::Download;
use crate::error::{Error, Result};
use crate::listing::Listing;
use crate::placement::Placement;

/// What the client needs of a request without its field.
pub(crate) trait Outgoing: Send + Sync {
    fn bytes(&self) -> &[u8];

    /// The fewest and the most bytes of its answer.
    fn answer_size(&self) -> (u64, u64);

    /// Writes what the server sees. Elements are strings, since a double cannot hold them.
    fn write_json(&self, out: &mut dyn Write) -> io::Result<()>;
}

pub(crate) enum Request<F> {
    Plain(wire::Request<F>),
    Packed(packed::Request<F>),
}

impl<F: Field> Request<F> {
    /// Any query, in the echelon basis.
    pub fn new(listing: &Listing, query: Query<F>) -> Result<Self> {
        Ok(match listing.sizes {
            None => Self::Plain(wire::Request::new(query, listing.table)?),
            Some(_) => {
                Self::Packed(packed::Request::new(&query, listing.table, listing.description.planes().len())?)
            }
        })
    }

    pub fn whole(listing: &Listing) -> Result<Self> {
        let table = Placement::whole_table(listing.description.messages());
        Self::cover(listing, &table, &Matrix::from_fn(0, 0, |_, _| F::ZERO))
    }

    /// The weights on their sets: in their own integers, if the server speaks version 2.
    pub fn cover(listing: &Listing, placement: &Placement, weights: &Matrix<F>) -> Result<Self> {
        if listing.sizes.is_none() {
            return Self::new(listing, placement.query(weights)?);
        }
        // Sets that take the columns in one order share a matrix.
        let (mut matrices, mut numbers, mut sets) = (Vec::new(), HashMap::new(), Vec::new());
        for (set, columns) in placement.ascending() {
            if !numbers.contains_key(&columns) {
                matrices.push(weights.select_columns(&columns)?);
                numbers.insert(columns.clone(), matrices.len() - 1);
            }
            sets.push((set, numbers[&columns]));
        }
        let weighted = sets.into_iter().map(|(set, number)| (set, Some(&matrices[number])));
        let whole = placement.whole.iter().cloned().map(|mut set| {
            set.sort_unstable();
            (set, None)
        });
        let planes = listing.description.planes().len();
        Ok(Self::Packed(packed::Request::from_blocks(listing.table, planes, weighted.chain(whole))?))
    }

    /// The rows that it downloads from each plane.
    pub fn rows(&self) -> usize {
        match self {
            Self::Plain(request) => request.query().rows(),
            Self::Packed(request) => request.rows(),
        }
    }

    /// The demand times each plane.
    pub fn recover(&self, demand: &Demand<F, Matrix<F>>, answer: Download<'_>) -> Result<Vec<Matrix<F>>> {
        let answer = answer.into_reader()?;
        let planes = match self {
            Self::Plain(request) => request.recover(demand, answer).map(|plane| vec![plane]),
            Self::Packed(request) => request.recover(demand, answer),
        };
        planes.map_err(blame_answer)
    }

    /// All rows of the answer, for each plane.
    pub fn all_rows(&self, answer: Download<'_>) -> Result<Vec<Matrix<F>>> {
        let mut bytes = vec![0; if let Self::Plain(_) = self { answer.received() as usize } else { 0 }];
        let mut read = answer.into_reader()?;
        let planes = match self {
            Self::Plain(request) => {
                let mut filled = 0;
                while let count @ 1.. = read(&mut bytes[filled..])? {
                    filled += count;
                }
                request.decode_answer(&bytes).map(|answer| vec![answer.matrix()]).map_err(Error::from)
            }
            Self::Packed(request) => request.read_answer(read),
        };
        planes.map_err(blame_answer)
    }
}

fn blame_answer(error: Error) -> Error {
    match error {
        Error::Protocol(privlin::Error::NotSpanned { .. }) => Error::NotCovered,
        Error::Protocol(cause) => Error::Answer { cause },
        other => other,
    }
}

impl<F: Field> Outgoing for Request<F> {
    fn bytes(&self) -> &[u8] {
        match self {
            Self::Plain(request) => request.bytes(),
            Self::Packed(request) => request.bytes(),
        }
    }

    fn answer_size(&self) -> (u64, u64) {
        match self {
            Self::Plain(request) => (request.answer_len(), request.answer_len()),
            Self::Packed(request) => (0, request.longest_answer()),
        }
    }

    fn write_json(&self, out: &mut dyn Write) -> io::Result<()> {
        let mut serializer = serde_json::Serializer::new(out);
        let mut map = serializer.serialize_map(None)?;
        map.serialize_entry("modulus", &F::order().to_string())?;
        match self {
            Self::Plain(request) => {
                let shown = |block: &'_ privlin::Block<F>| {
                    let is_whole = block.rows() == block.messages().len();
                    (!is_whole).then(|| block.echelon().matrix())
                };
                let blocks =
                    || request.query().blocks().iter().map(|block| Shown(block.messages(), shown(block)));
                map.serialize_entry("blocks", &Lazy(blocks))
            }
            Self::Packed(request) => map.serialize_entry(
                "blocks",
                &Lazy(|| request.blocks().map(|block| Shown(block.messages(), block.matrix()))),
            ),
        }?;
        Ok(map.end()?)
    }
}

/// A block's messages and rows. Without a matrix, each message is a row.
struct Shown<'a, F>(&'a [usize], Option<Matrix<F>>);

impl<F: Field> Serialize for Shown<'_, F> {
    fn serialize<S: Serializer>(&self, serializer: S) -> std::result::Result<S::Ok, S::Error> {
        let Self(messages, matrix) = self;
        let row = |i: usize| match matrix {
            Some(matrix) => Vec::from_iter(matrix.row(i).iter().map(F::to_string)),
            None => Vec::from_iter((0..messages.len()).map(|j| u8::from(i == j).to_string())),
        };
        let mut map = serializer.serialize_map(None)?;
        map.serialize_entry("messages", messages)?;
        map.serialize_entry(
            "rows",
            &Lazy(|| (0..matrix.as_ref().map_or(messages.len(), Matrix::rows)).map(row)),
        )?;
        map.end()
    }
}

/// A list that is made as it is written.
struct Lazy<M>(M);

impl<M: Fn() -> I, I: Iterator<Item: Serialize>> Serialize for Lazy<M> {
    fn serialize<S: Serializer>(&self, serializer: S) -> std::result::Result<S::Ok, S::Error> {
        serializer.collect_seq(self.0())
    }
}
