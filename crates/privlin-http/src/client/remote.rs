//! Querying a table whose description has been fetched.

use privlin::wire::{Request, TableId};
use privlin::{Answer, Params, Query};
use privlin_table::{Description, Results, TableField, Weights};
use rand::SeedableRng;
use rand::rngs::StdRng;

use super::{Client, MAX_ANSWER};
use crate::ANSWER_PATH;
use crate::error::{Error, Result};
use crate::state::{Occasion, State, Warning};

/// How far past the expected end an answer is read, so that its trailing bytes can be counted.
const OVERRUN: u64 = 64 << 10;

/// A server's table, as far as it is public.
#[derive(Clone, Debug)]
pub struct Remote {
    pub(super) client: Client,
    pub(super) description: Description,
    pub(super) table: TableId,
}

/// A query that is ready to send, and whose sets are on disk.
#[derive(Debug)]
pub struct Prepared<'a, F> {
    remote: &'a Remote,
    weights: &'a Weights,
    params: Params,
    request: Request<F>,
    warnings: Vec<Warning>,
}

impl Remote {
    /// What the server publishes.
    pub fn description(&self) -> &Description {
        &self.description
    }

    /// The [`Cover`](privlin::schemes::Cover) query for these weights, over the sets that `state` keeps for their
    /// names. New sets are laid out for the fewest bytes both ways, and stored. `F` must be the table's field.
    ///
    /// A name that the table lacks is no error yet. A server could leave one out and watch whether a query
    /// follows, so the weights then go on a random support, and [`Prepared::send`] fails after the download.
    pub fn prepare<'a, F: TableField>(
        &'a self,
        weights: &'a Weights,
        state: &State,
    ) -> Result<Prepared<'a, F>> {
        self.prepare_with(weights, state, false)
    }

    /// As [`prepare`](Self::prepare), but new sets take the place of any that are kept. A server that has seen both
    /// can tell the support.
    pub fn prepare_fresh<'a, F: TableField>(
        &'a self,
        weights: &'a Weights,
        state: &State,
    ) -> Result<Prepared<'a, F>> {
        self.prepare_with(weights, state, true)
    }

    /// The answer to any linear query, for other schemes. It keeps no state. `progress` gets the bytes received and
    /// the bytes expected.
    pub fn answer<F: TableField>(
        &self,
        query: &Query<F>,
        progress: impl FnMut(u64, u64),
    ) -> Result<Answer<F>> {
        self.fetch(&Request::new(query.clone(), self.table)?, progress)
    }

    fn prepare_with<'a, F: TableField>(
        &'a self,
        weights: &'a Weights,
        state: &State,
        fresh: bool,
    ) -> Result<Prepared<'a, F>> {
        let table = &self.description;
        // No query exists for D = 0 or D > K, and D is no secret. The look-up has the better words for both.
        let matrix = weights.matrix(table).map_err(|error| weights.resolve(table).err().unwrap_or(error))?;
        let params = Params::new(table.messages(), matrix.cols(), matrix.rows())?;
        let occasion = Occasion { host: &self.client.address.host, table, weights, fresh };
        let (query, warnings) = state.query(&occasion, matrix, &mut StdRng::from_entropy())?;
        Ok(Prepared { remote: self, weights, params, request: Request::new(query, self.table)?, warnings })
    }

    fn fetch<F: TableField>(
        &self,
        request: &Request<F>,
        mut progress: impl FnMut(u64, u64),
    ) -> Result<Answer<F>> {
        let (expected, limit) = (request.answer_len(), self.client.max_download.unwrap_or(MAX_ANSWER));
        if expected > limit {
            return Err(Error::TooLarge { what: "the answer", bytes: expected, limit });
        }
        let (most, report) = (expected.saturating_add(OVERRUN), &mut |received| progress(received, expected));
        // All of it is in, and the connection closed, before any of it is looked at.
        let bytes = self.client.transfer(ANSWER_PATH, Some(request.bytes()), most, report)?;
        request.decode_answer(&bytes).map_err(|cause| Error::Answer { cause })
    }
}

impl<'a, F: TableField> Prepared<'a, F> {
    /// What the server may learn from this query together with earlier ones.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }

    /// K, D and L.
    pub fn params(&self) -> Params {
        self.params
    }

    /// The query and its bytes: all that the server will see.
    pub fn request(&self) -> &Request<F> {
        &self.request
    }

    /// Sends the query, reads the answer to its end, and recovers the results. `progress` gets the bytes received
    /// and the bytes expected.
    pub fn send(&self, progress: impl FnMut(u64, u64)) -> Result<Results<'a>> {
        let answer = self.remote.fetch(&self.request, progress);
        let plan = self.weights.resolve(&self.remote.description)?;
        match self.request.query().recover(&plan.demand()?, &answer?) {
            Err(privlin::Error::NotSpanned { .. }) => Err(Error::NotCovered),
            recovered => Ok(plan.results(&recovered?)?),
        }
    }
}
