//! A request, and how it is made canonical.

use ark_std::collections::BTreeMap;
use ark_std::{sync::Arc, vec::Vec};
use core::ptr;

use super::query;
use crate::error::{Error, Result, check_index, check_nonzero, check_shape, reserve};
use crate::field::Field;
use crate::matrix::{Echelon, Matrix};
use crate::protocol::{Basis, Query, centred};
use crate::wire::TableId;
use crate::wire::budget::{cost, echelon_cost};

/// A query for one table, with its bytes. It writes and reads its own answer, which fits no other request.
///
/// It is canonical: nothing in it shows the order in which blocks, or the rows of a matrix, were given.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Request<F> {
    pub(super) content: Content<F>,
    bytes: Vec<u8>,
}

/// What a request's bytes say.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Content<F> {
    pub(super) table: TableId,
    pub(super) planes: usize,
    /// Strictly ascending, and each used by a block.
    pub(super) bases: Vec<Basis<F>>,
    /// Strictly ascending.
    pub(super) blocks: Vec<StoredBlock>,
}

/// A block within a [`Content`]. The order of the fields is the order of the blocks in the format.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct StoredBlock {
    pub(super) messages: Vec<usize>,
    /// The index of its basis, or `None` if the block is whole.
    pub(super) basis: Option<usize>,
}

/// A block of a [`Request`], as the server sees it.
#[derive(Clone, Copy, Debug)]
pub struct Block<'a, F> {
    pub(super) messages: &'a [usize],
    pub(super) basis: Option<&'a Basis<F>>,
}

impl<'a, F: Field> Block<'a, F> {
    /// The messages, ascending.
    pub fn messages(&self) -> &'a [usize] {
        self.messages
    }

    /// The number of rows that it downloads from each plane.
    pub fn rows(&self) -> usize {
        self.basis.map_or(self.messages.len(), Basis::rows)
    }

    /// Its rows as they are sent, or `None` if it downloads each message as it is.
    pub fn matrix(&self) -> Option<Matrix<F>> {
        self.basis.map(Basis::matrix)
    }

    /// The multiply-adds for one entry of one row.
    pub(super) fn terms(&self) -> usize {
        self.basis.map_or(1, Basis::terms)
    }
}

impl<F: Field> Request<F> {
    /// Any query, in the echelon basis, for a table of `planes` planes. The number of its bytes depends only on the
    /// shapes of its matrices and blocks.
    pub fn new(query: &Query<F>, table: TableId, planes: usize) -> Result<Self> {
        check_shape("the number of messages of the query", table.messages, query.messages())?;
        let blocks = query.blocks().iter().map(|block| {
            let whole = block.rows() == block.messages().len();
            (block.messages().to_vec(), (!whole).then_some(block.shared_echelon()))
        });
        // Equal matrices of a query are one in memory, so each is converted once.
        let address = |echelon: &Arc<Echelon<F>>| Arc::as_ptr(echelon).addr();
        Self::assemble(table, planes, blocks, address, |echelon| Some(Basis::Echelon(Arc::clone(echelon))))
    }

    /// The request for these blocks, in any order. Each is its messages, strictly ascending, and a matrix whose
    /// column `j` weighs the `j`-th of them, or `None` to download them whole.
    ///
    /// A matrix is sent in its own integers, so **the server sees the weights themselves**, up to the order of the
    /// rows and a factor in each, and not only their row space. That suits [`Cover`](crate::schemes::Cover), and no
    /// scheme with decoys. Rows that depend on smaller ones are dropped, and a block of as many rows as messages is
    /// whole. Weights that are not integers of 128 bits are sent in the echelon basis.
    pub fn from_blocks<'a>(
        table: TableId,
        planes: usize,
        blocks: impl IntoIterator<Item = (Vec<usize>, Option<&'a Matrix<F>>)>,
    ) -> Result<Self> {
        F::self_check()?;
        let blocks: Vec<_> = blocks.into_iter().collect();
        for (messages, matrix) in &blocks {
            check_nonzero("the number of messages in a block", messages.len())?;
            let cols = matrix.map_or(messages.len(), Matrix::cols);
            check_shape("the number of columns of a block", messages.len(), cols)?;
            match messages.windows(2).find(|pair| pair[0] >= pair[1]) {
                Some(&[index, next]) if index == next => return Err(Error::RepeatedIndex { index }),
                Some(pair) => return Err(Error::NotAscending { index: pair[1], after: pair[0] }),
                None => check_index(messages[messages.len() - 1], table.messages)?,
            }
        }
        let centred = centred::<F>()?;
        let address = |matrix: &Matrix<F>| ptr::from_ref(matrix).addr();
        Self::assemble(table, planes, blocks.into_iter(), address, |matrix| Basis::of(matrix, &centred))
    }

    /// The request for the whole table, which shows nothing.
    pub fn whole(table: TableId, planes: usize) -> Result<Self> {
        let mut messages = reserve("messages", table.messages as u128)?;
        messages.extend(0..table.messages);
        Self::from_blocks(table, planes, [(messages, None)])
    }

    /// The request for `blocks`. `basis` converts a block's matrix, and is called once for each `address`, however many
    /// blocks share that matrix.
    fn assemble<M: Copy>(
        table: TableId,
        planes: usize,
        blocks: impl Iterator<Item = (Vec<usize>, Option<M>)>,
        address: impl Fn(M) -> usize,
        basis: impl Fn(M) -> Option<Basis<F>>,
    ) -> Result<Self> {
        let mut by_address = BTreeMap::new();
        let mut stored = Vec::with_capacity(blocks.size_hint().0);
        for (messages, matrix) in blocks {
            if let Some(matrix) = matrix {
                by_address.entry(address(matrix)).or_insert_with(|| basis(matrix));
            }
            stored.push(StoredBlock { messages, basis: matrix.map(&address) });
        }
        Self::canonical(table, planes, by_address, stored)
    }

    /// Sorts the bases and the blocks, drops repeated ones, and encodes the rest.
    ///
    /// The blocks come naming their bases by keys of `by_address`, where `None` stands for a matrix that spans
    /// everything. A block with such a matrix becomes whole.
    fn canonical(
        table: TableId,
        planes: usize,
        by_address: BTreeMap<usize, Option<Basis<F>>>,
        mut blocks: Vec<StoredBlock>,
    ) -> Result<Self> {
        query::check_table::<F>(table, planes)?;
        check_nonzero("the number of blocks", blocks.len())?;
        let mut sorted: Vec<_> =
            by_address.into_iter().filter_map(|(address, basis)| Some((basis?, address))).collect();
        sorted.sort_unstable();
        let mut bases = Vec::new();
        let mut numbers = BTreeMap::new();
        for (basis, address) in sorted {
            if bases.last() != Some(&basis) {
                bases.push(basis);
            }
            numbers.insert(address, bases.len() - 1);
        }
        for block in &mut blocks {
            block.basis = block.basis.and_then(|address| numbers.get(&address).copied());
        }
        blocks.sort_unstable();
        blocks.dedup();
        let content = Content { table, planes, bases, blocks };
        Ok(Self { bytes: query::encode(&content, 0), content })
    }

    /// Decodes a query, which must be for this field, this table and as many planes.
    ///
    /// A few bytes can stand for many indices or weights, so it stops with
    /// [`Fault::OverBudget`](crate::wire::Fault::OverBudget) before it would take more than `budget` bytes of memory
    /// besides `bytes`. An index takes 8 bytes, a block up to 64 more, and a weight 16 or an element's size.
    pub fn decode(bytes: Vec<u8>, table: TableId, planes: usize, budget: usize) -> Result<Self> {
        Ok(Self { content: query::decode(&bytes, table, planes, budget)?, bytes })
    }

    /// What the client sends.
    pub fn bytes(&self) -> &[u8] {
        &self.bytes
    }

    /// The bytes of memory that it holds, with its [`bytes`](Self::bytes).
    pub fn memory(&self) -> usize {
        let Content { bases, blocks, .. } = &self.content;
        let matrices = bases.iter().map(|basis| match basis {
            Basis::Integers { entries, .. } => cost::<i128>(entries.len()),
            Basis::Echelon(echelon) => echelon_cost(echelon),
        });
        let sets = blocks.iter().map(|block| cost::<usize>(block.messages.len()));
        let lists = cost::<Basis<F>>(bases.len()) + size_of_val(&blocks[..]);
        self.bytes.capacity() + lists + matrices.chain(sets).sum::<usize>()
    }

    /// The blocks, in the order in which the answer lists their rows.
    pub fn blocks(&self) -> impl ExactSizeIterator<Item = Block<'_, F>> + Clone {
        let Content { bases, blocks, .. } = &self.content;
        blocks.iter().map(|StoredBlock { messages, basis }| Block {
            messages,
            basis: basis.map(|number| &bases[number]),
        })
    }

    /// The number of rows that it downloads from each plane.
    pub fn rows(&self) -> usize {
        self.blocks().map(|block| block.rows()).fold(0, usize::saturating_add)
    }

    /// The number of planes that it is answered on.
    pub fn planes(&self) -> usize {
        self.content.planes
    }

    /// The multiply-adds of the answer, on all planes. An entry that is only copied counts as one, and a block of no
    /// rows as one row.
    pub fn work(&self) -> u128 {
        let each = self.blocks().map(|block| block.rows().max(1) as u128 * block.terms() as u128);
        let entries = self.content.table.length as u128 * self.planes() as u128;
        each.fold(0, u128::saturating_add).saturating_mul(entries)
    }
}
