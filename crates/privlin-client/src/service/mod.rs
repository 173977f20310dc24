//! The server's side: whatever answers queries, for a client in this process or for a transport to serve.
//!
//! This room imports `protocol`.

mod backend;
mod measures;
pub mod shards;

use std::fmt;
use std::sync::{Arc, OnceLock};

use privlin::wire::TableId;
use privlin::{Answer, Dataset, Field, Query};
use privlin_table::{Description, Table};

pub use self::backend::Job;
use self::backend::{Admit, Backend, Callback, Planes, TablePlanes};
use self::measures::Measures;
use crate::protocol::{
    DatasetListing, Download, Error, Failure, Listing, Location, Result, Sizes, Source, gzipped, to_json,
};

/// Anything that answers: a [`Table`], a [`Dataset`] over any field, or a function. Its clones share the data.
#[derive(Clone)]
pub struct Service(Arc<Inner>);

struct Inner {
    shape: Shape,
    /// The listing and the JSON of version 2. Only a table has them.
    table: Option<(Listing, Vec<u8>)>,
    /// The description in each version as it is sent, and what queries name the table by.
    published: [OnceLock<(Vec<u8>, TableId)>; 2],
    backend: Box<dyn Admit>,
}

/// The size of what a [`Service`] holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Shape {
    /// K in the paper.
    pub messages: usize,
    /// N in the paper.
    pub length: usize,
    /// The bytes of a field element.
    pub element_bytes: usize,
}

impl Service {
    /// A service that hands each query to `answer`, for a dataset of `messages` messages of `length` elements that
    /// is kept elsewhere. Clients see it as they see a [`Dataset`].
    pub fn from_fn<F: Field>(
        messages: usize,
        length: usize,
        answer: impl Fn(&Query<F>) -> std::result::Result<Answer<F>, Failure> + Send + Sync + 'static,
    ) -> Self {
        Self::bare(messages, length, Callback(answer))
    }

    fn bare<F: Field>(messages: usize, length: usize, backend: impl Backend<F>) -> Self {
        let json = to_json(&DatasetListing::new::<F>(messages, length));
        let table = TableId::new(messages, length, &json);
        let shape = Shape { messages, length, element_bytes: F::byte_len() };
        let published = [OnceLock::from((json, table)), OnceLock::new()];
        Self(Arc::new(Inner { shape, table: None, published, backend: backend::erase(backend, length, 1) }))
    }

    fn of_table<F: Field>(description: Description, sizes: Sizes, backend: impl Backend<F>) -> Self {
        let (messages, length) = (description.messages(), description.length());
        let shape = Shape { messages, length, element_bytes: F::byte_len() };
        let backend = backend::erase(backend, length, description.planes().len());
        let table = Some(Listing::publish(description, sizes));
        Self(Arc::new(Inner { shape, table, published: Default::default(), backend }))
    }

    fn of_planes<F: Field>(description: Description, planes: Planes<F>) -> Self {
        Self::of_table(description, Measures::of(&planes.0).sizes(), planes)
    }

    /// K, N and the size of an element.
    pub fn shape(&self) -> Shape {
        self.0.shape
    }

    /// The description, if it serves a table.
    pub fn description(&self) -> Option<&Description> {
        self.0.table.as_ref().map(|(listing, _)| listing.description())
    }

    /// The bytes of the description in a version of the routes, if it speaks that one. They are made on first use.
    #[doc(hidden)]
    pub fn published(&self, version: u32) -> Option<&[u8]> {
        self.publish(version).map(|(bytes, _)| &bytes[..])
    }

    fn publish(&self, version: u32) -> Option<&(Vec<u8>, TableId)> {
        let Inner { shape, table, published: [first, second], .. } = &*self.0;
        match (version, table) {
            (1, None) => first.get(),
            (1, Some((listing, _))) => Some(first.get_or_init(|| {
                let json = to_json(&listing.description.first_plane());
                let table = TableId::new(shape.messages, shape.length, &json);
                (json, table)
            })),
            (2, Some((listing, json))) => Some(second.get_or_init(|| (gzipped(json), listing.table))),
            _ => None,
        }
    }

    /// Decodes the bytes of a query in a `version` of the format, within a `budget` of memory.
    #[doc(hidden)]
    pub fn admit(&self, version: u32, query: Vec<u8>, budget: usize) -> privlin::Result<Job<'_>> {
        let table = match (version, &self.0.table) {
            (2, Some((listing, _))) => Some(listing.table),
            _ => self.publish(version).map(|&(_, table)| table),
        };
        let table = table.ok_or(privlin::wire::Fault::Version { found: version })?;
        self.0.backend.admit(version, query, table, budget)
    }
}

impl From<Table> for Service {
    fn from(table: Table) -> Self {
        let (description, planes) = table.into_planes();
        match planes.into() {
            TablePlanes::Goldilocks(planes) => Self::of_planes(description, planes),
            TablePlanes::Mersenne127(planes) => Self::of_planes(description, planes),
        }
    }
}

impl<F: Field> From<Dataset<F>> for Service {
    fn from(dataset: Dataset<F>) -> Self {
        Self::bare(dataset.messages(), dataset.length(), Planes(vec![dataset]))
    }
}

impl Source for Service {
    fn location(&self) -> Option<Location> {
        None
    }

    fn describe(&self) -> Result<Listing> {
        let reason = "it is a bare dataset, which has no names".to_owned();
        let listing = self.0.table.as_ref().map(|(listing, _)| listing.clone());
        listing.ok_or(Error::Description { url: "the service".to_owned(), reason })
    }

    fn answer(&self, query: &[u8], download: &mut Download<'_>) -> Result<()> {
        let job = self.admit(2, query.to_vec(), usize::MAX)?;
        let done = job.run(&mut |bytes| Ok(download.append(bytes)?));
        done.map_err(|cause| cause.downcast().map_or_else(|cause| Error::Service { cause }, |error| *error))
    }
}

impl fmt::Debug for Service {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Service").field("shape", &self.0.shape).finish_non_exhaustive()
    }
}
