//! A worker's side: some rows of the table, and their part of an answer.

use std::ops::Range;

use privlin::fields::{Goldilocks, Mersenne127};
use privlin::wire::{self, Request, TableId, packed};
use privlin::{Block, Dataset, Matrix, Query};
use privlin_table::{FieldKind, TableField};

use super::Summary;
use super::order::{Head, words};
use crate::protocol::Failure;
use crate::service::backend::{Planes, TablePlanes};
use crate::service::measures::Measures;

/// Some rows of a table as a worker holds them: their values, without names or labels.
pub struct Shard(Box<dyn Held>);

/// Planes without their field.
trait Held: Send + Sync {
    fn measures(&self) -> Measures;
    fn answer(&self, head: &Head, query: Vec<u8>, first: usize) -> Result<Vec<u8>, Failure>;
    fn memory(&self) -> usize;
    fn to_bytes(&self) -> privlin::Result<Vec<u8>>;
}

impl Shard {
    /// Takes the rows that [`Survey::shard`](privlin_table::Survey::shard) built, unless there are none.
    pub fn new(rows: privlin_table::Shard) -> Option<(Self, Summary)> {
        let (table, part) = rows.into_parts();
        let held: Box<dyn Held> = match table?.into_planes().1.into() {
            TablePlanes::Goldilocks(planes) => Box::new(planes),
            TablePlanes::Mersenne127(planes) => Box::new(planes),
        };
        let measures = held.measures();
        Some((Self(held), Summary { part, measures }))
    }

    /// Its part of the answer to an [`Order`](super::Order). The shards before it have `first` rows together.
    pub fn answer(&self, order: &[u8], first: usize) -> Result<Vec<u8>, Failure> {
        let (head, query) = Head::split(order).ok_or("the order is cut short")?;
        self.0.answer(&head, query.to_vec(), first)
    }

    /// About the bytes of memory that it holds.
    pub fn memory(&self) -> usize {
        self.0.memory()
    }

    /// Its values, packed, for a cluster that moves it to another worker or to a disk.
    pub fn to_bytes(&self) -> Result<Vec<u8>, Failure> {
        Ok(self.0.to_bytes()?)
    }

    /// Reads what [`to_bytes`](Self::to_bytes) wrote.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self, Failure> {
        let ([field, shape @ ..], answer) = words(bytes).ok_or("the shard is cut short")?;
        let shape = shape.map(|count| count as usize);
        Ok(Self(if field == FieldKind::Goldilocks as u64 {
            Box::new(unpack::<Goldilocks>(shape, answer)?)
        } else {
            Box::new(unpack::<Mersenne127>(shape, answer)?)
        }))
    }
}

impl std::fmt::Debug for Shard {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Shard").field("memory", &self.memory()).finish_non_exhaustive()
    }
}

impl<F: TableField> Held for Planes<F> {
    fn measures(&self) -> Measures {
        Measures::of(&self.0)
    }

    fn answer(&self, head: &Head, query: Vec<u8>, first: usize) -> Result<Vec<u8>, Failure> {
        #[cfg(feature = "encrypt")]
        if crate::protocol::is_encrypted(&query) {
            return crate::service::encrypted::pieces(self, query, first);
        }
        let table = head.table(self.0[0].messages());
        let mut out = Vec::new();
        if wire::version(&query) == Some(packed::VERSION) {
            let request = packed::Request::decode(query, table, self.0.len(), usize::MAX)?;
            request.stream_pieces(&Vec::from_iter(&self.0), first, appender(&mut out))?;
            return Ok(out);
        }
        let request = Request::<F>::decode(query, table)?;
        // The row of the answer at which the next block starts.
        let mut top = 0;
        for block in request.query().blocks() {
            let [start, end] =
                [head.rows.start, head.rows.end].map(|row| row.saturating_sub(top).min(block.rows()));
            if start < end {
                let query = Query::new(request.query().messages(), vec![rows_of(block, start..end)?])?;
                self.0[0].answer(&query)?.write_entries(&mut out);
            }
            top += block.rows();
        }
        Ok(out)
    }

    fn memory(&self) -> usize {
        let entries = |plane: &Dataset<F>| -> usize {
            (0..plane.messages()).flat_map(|message| plane.entry_bytes(message)).sum()
        };
        self.0.iter().map(|plane| entries(plane) * plane.length()).sum()
    }

    /// The field and the shape, and then the answer to the request for all of the shard.
    fn to_bytes(&self) -> privlin::Result<Vec<u8>> {
        let shape = [self.0[0].messages(), self.0[0].length(), self.0.len()];
        let words = [F::KIND as u64].into_iter().chain(shape.map(|count| count as u64));
        let mut out = Vec::from_iter(words.flat_map(u64::to_le_bytes));
        whole(shape)?.stream_answer(&Vec::from_iter(&self.0), appender(&mut out))?;
        Ok(out)
    }
}

fn appender(out: &mut Vec<u8>) -> impl FnMut(&[u8]) -> privlin::Result<()> {
    |bytes| {
        out.extend_from_slice(bytes);
        Ok(())
    }
}

/// The block that asks for some of `block`'s rows. Rows of a reduced echelon form are in that form themselves, so the
/// new block keeps their values and their order.
fn rows_of<F: TableField>(block: &Block<F>, rows: Range<usize>) -> privlin::Result<Block<F>> {
    let messages = block.messages();
    if rows.len() == block.rows() {
        return Ok(block.clone());
    } else if block.rows() == messages.len() {
        return Block::whole(&messages[rows]);
    }
    let mut matrix = Matrix::from_fn(rows.len(), messages.len(), |_, _| F::ZERO);
    for (at, row) in rows.enumerate() {
        for (column, weight) in block.echelon().row(row) {
            matrix[(at, column)] = weight;
        }
    }
    Block::new(messages, &matrix)
}

fn whole<F: TableField>([messages, length, planes]: [usize; 3]) -> privlin::Result<packed::Request<F>> {
    packed::Request::whole(TableId::new(messages, length, &[]), planes)
}

/// The planes in an answer that is the whole shard. A first pass finds each message's range, so that it is stored as
/// narrowly as before, and a second fills it.
fn unpack<F: TableField>(shape: [usize; 3], answer: &[u8]) -> privlin::Result<Planes<F>> {
    let [messages, length, planes] = shape;
    let request = whole::<F>(shape)?;
    let signed = |&entry: &F| privlin_table::signed(entry);
    let mut bounds = vec![vec![(0, 0); messages]; planes];
    request.read_rows(wire::source(answer), |plane, message, _, entries| {
        let (least, most) = &mut bounds[plane][message];
        for entry in entries.iter().map(signed) {
            *least = entry.min(*least);
            *most = entry.max(*most);
        }
    })?;
    let narrow = |bounds: &Vec<(i128, i128)>| {
        Dataset::narrow(bounds.iter().map(|&(least, most)| least..=most), length)
    };
    let mut planes = bounds.iter().map(narrow).collect::<privlin::Result<Vec<_>>>()?;
    let mut written = Ok(());
    request.read_rows(wire::source(answer), |plane, message, first, entries| {
        if written.is_ok() {
            written = planes[plane].write_run(message, first, &Vec::from_iter(entries.iter().map(signed)));
        }
    })?;
    written.map(|()| Planes(planes))
}
