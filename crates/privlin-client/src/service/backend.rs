//! What computes a service's answers, and a query that has been admitted to it.

use std::marker::PhantomData;
use std::sync::Arc;

use privlin::fields::{Goldilocks, Mersenne127};
use privlin::wire::{Fault, Request, TableId, packed};
use privlin::{Answer, Dataset, Field, Query};
use privlin_table::Data;

use crate::protocol::Failure;

/// Takes the bytes of an answer as they are ready.
pub(super) type Sink<'a> = &'a mut dyn FnMut(&[u8]) -> Result<(), Failure>;

/// Says whether the answer is no longer wanted. It is asked from any thread, and must be quick.
pub(super) type Cancel<'a> = &'a (dyn Fn() -> bool + Sync);

/// What computes answers over `F`.
pub(super) trait Backend<F>: Send + Sync + 'static {
    /// Answers in version 1, on the first plane.
    fn answer(&self, request: &Request<F>, table: TableId, sink: Sink<'_>) -> Result<(), Failure>;

    /// Answers in version 2, on every plane.
    fn answer_packed(&self, _: &packed::Request<F>, _: TableId, _: Sink<'_>) -> Result<(), Failure> {
        Err(privlin::Error::from(Fault::Version { found: packed::VERSION }).into())
    }

    /// Answers an encrypted query, on every plane.
    #[cfg(feature = "encrypt")]
    fn answer_encrypted(
        &self,
        _: &privlin_lattice::Request,
        _: Sink<'_>,
        _: Cancel<'_>,
    ) -> Result<(), Failure> {
        Err(super::Rejection::NotOffered.to_string().into())
    }
}

/// Datasets in this process.
pub(super) struct Planes<F>(pub Vec<Dataset<F>>);

/// The planes of a table, which are all over one field.
pub(super) enum TablePlanes {
    Goldilocks(Planes<Goldilocks>),
    Mersenne127(Planes<Mersenne127>),
}

impl From<Vec<Data>> for TablePlanes {
    fn from(planes: Vec<Data>) -> Self {
        let (mut small, mut large) = (Vec::new(), Vec::new());
        for plane in planes {
            match plane {
                Data::Goldilocks(dataset) => small.push(dataset),
                Data::Mersenne127(dataset) => large.push(dataset),
            }
        }
        if large.is_empty() { Self::Goldilocks(Planes(small)) } else { Self::Mersenne127(Planes(large)) }
    }
}

impl<F: Field> Backend<F> for Planes<F> {
    fn answer(&self, request: &Request<F>, _: TableId, sink: Sink<'_>) -> Result<(), Failure> {
        request.stream_answer(&self.0[0], sink)
    }

    fn answer_packed(&self, request: &packed::Request<F>, _: TableId, sink: Sink<'_>) -> Result<(), Failure> {
        request.stream_answer(&Vec::from_iter(&self.0), sink)
    }

    #[cfg(feature = "encrypt")]
    fn answer_encrypted(
        &self,
        request: &privlin_lattice::Request,
        sink: Sink<'_>,
        cancel: Cancel<'_>,
    ) -> Result<(), Failure> {
        request.answer(self, sink, cancel)
    }
}

/// A function from a query to its answer.
pub(super) struct Callback<A>(pub A);

impl<F: Field, A> Backend<F> for Callback<A>
where
    A: Fn(&Query<F>) -> Result<Answer<F>, Failure> + Send + Sync + 'static,
{
    fn answer(&self, request: &Request<F>, _: TableId, sink: Sink<'_>) -> Result<(), Failure> {
        sink(&request.encode_answer(&self.0(request.query())?)?)
    }
}

/// A decoded query, ready to be answered.
pub struct Job<'a> {
    pub(super) work: u128,
    pub(super) memory: usize,
    pub(super) answer_len: Option<u64>,
    pub(super) run: Run<'a>,
}

pub(super) type Run<'a> = Box<dyn Fn(Sink<'_>, Cancel<'_>) -> Result<(), Failure> + 'a>;

impl Job<'_> {
    /// The multiply-adds of the answer on one plane: N·r·(c − r + 1) for a block of r rows and c messages in the
    /// echelon basis, and N·r·c for one in integers. For an encrypted query, its steps on all planes.
    pub fn work(&self) -> u128 {
        self.work
    }

    /// About the bytes of memory that the query holds.
    pub fn memory(&self) -> usize {
        self.memory
    }

    /// The bytes of the answer, if they are known before it is computed.
    pub fn answer_len(&self) -> Option<u64> {
        self.answer_len
    }

    /// Computes the answer, and hands its bytes to `sink` as they are ready. The first error of `sink` ends the work.
    pub fn run(&self, sink: &mut dyn FnMut(&[u8]) -> Result<(), Failure>) -> Result<(), Failure> {
        self.run_until(sink, &|| false)
    }

    /// Like [`run`](Self::run), but an encrypted query, which may work for long before it has any bytes, also ends
    /// once `cancel` returns true.
    pub fn run_until(
        &self,
        sink: &mut dyn FnMut(&[u8]) -> Result<(), Failure>,
        cancel: &(dyn Fn() -> bool + Sync),
    ) -> Result<(), Failure> {
        (self.run)(sink, cancel)
    }
}

impl std::fmt::Debug for Job<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Job").field("work", &self.work).finish_non_exhaustive()
    }
}

/// A backend without its field.
pub(super) trait AnyBackend: Send + Sync {
    fn admit(&self, version: u32, query: Vec<u8>, table: TableId, budget: usize) -> privlin::Result<Job<'_>>;

    #[cfg(feature = "encrypt")]
    fn answer_encrypted(
        &self,
        request: &privlin_lattice::Request,
        sink: Sink<'_>,
        cancel: Cancel<'_>,
    ) -> Result<(), Failure>;
}

struct Erased<F, B> {
    backend: B,
    length: usize,
    planes: usize,
    field: PhantomData<F>,
}

pub(super) fn erase<F: Field>(backend: impl Backend<F>, length: usize, planes: usize) -> Arc<dyn AnyBackend> {
    Arc::new(Erased { backend, length, planes, field: PhantomData })
}

impl<F: Field, B: Backend<F>> AnyBackend for Erased<F, B> {
    fn admit(&self, version: u32, query: Vec<u8>, table: TableId, budget: usize) -> privlin::Result<Job<'_>> {
        if version == packed::VERSION {
            let request = packed::Request::decode(query, table, self.planes, budget)?;
            let work = request.work() / self.planes as u128;
            let memory = request.memory();
            let run: Run<'_> = Box::new(move |sink, _| self.backend.answer_packed(&request, table, sink));
            return Ok(Job { work, memory, answer_len: None, run });
        }
        let request = Request::<F>::decode_within(query, table, budget)?;
        let terms = request.query().blocks().iter().map(|block| {
            let rows = block.rows() as u128;
            let cols = block.messages().len() as u128;
            rows * (cols - rows + 1)
        });
        let work = terms.sum::<u128>().saturating_mul(self.length as u128);
        let memory = request.memory();
        let answer_len = Some(request.answer_len());
        Ok(Job {
            work,
            memory,
            answer_len,
            run: Box::new(move |sink, _| self.backend.answer(&request, table, sink)),
        })
    }

    #[cfg(feature = "encrypt")]
    fn answer_encrypted(
        &self,
        request: &privlin_lattice::Request,
        sink: Sink<'_>,
        cancel: Cancel<'_>,
    ) -> Result<(), Failure> {
        self.backend.answer_encrypted(request, sink, cancel)
    }
}
