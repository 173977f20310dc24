//! Asking one server: a [`Cover`](privlin::schemes::Cover) query over kept or new sets, or the whole table.

use privlin::{Layout, Matrix, Params};
use privlin_table::{Description, Output, TableField, Weights};
use rand::rngs::StdRng;

use crate::client::Client;
use crate::download::Download;
use crate::error::{Error, Result};
use crate::listing::Listing;
use crate::pattern;
use crate::prepared::{Exchange, QueryOptions};
use crate::prices::Prices;
use crate::report::{Fault, Promise, Report};
use crate::request::{Outgoing, Request};
use crate::state::{Choice, QueryContext, State};
use crate::warning::Warning;

pub(crate) struct Single<'a, F> {
    client: &'a Client,
    listing: &'a Listing,
    /// What is still to be stored, if there is a state.
    pending: Option<Pending>,
    request: Request<F>,
    report: Report,
}

struct Pending {
    state: State,
    host: String,
    given: u64,
    layout: Option<Layout>,
    fresh: bool,
    clue: Option<String>,
    draft: Choice,
}

/// The weights as a query has them, with its K, D and L. It looks up no name.
pub(crate) fn matrix<F: TableField>(table: &Description, weights: &Weights) -> Result<(Matrix<F>, Params)> {
    // No query exists for D = 0 or D > K, and D is no secret. The look-up has the better words for both.
    let matrix = weights.matrix(table).map_err(|error| weights.resolve(table).err().unwrap_or(error))?;
    let params = Params::new(table.messages(), matrix.cols(), matrix.rows())?;
    Ok((matrix, params))
}

impl<'a, F: TableField> Single<'a, F> {
    pub fn new(
        client: &'a Client,
        weights: &Weights,
        given: u64,
        options: &QueryOptions,
        rng: &mut StdRng,
    ) -> Result<Self> {
        let (member, table) = (&client.members[0], client.description());
        let listing = member.listing.as_ref().expect("a single server has sent its description");
        if options.whole {
            // The query does not depend on the weights, so it goes even where they make no sense.
            let dimension = matrix::<F>(table, weights).map_or(0, |(matrix, _)| matrix.rows());
            let (request, mut report) = (Request::whole(listing)?, Report::new(client, weights, dimension));
            (report.rows, report.query_bytes) = (request.rows(), request.bytes().len() as u64);
            report.answer_bytes = report.whole_bytes;
            return Ok(Self { client, listing, pending: None, request, report });
        }

        let (matrix, params) = matrix::<F>(table, weights)?;
        let (layout, fresh) = (Prices::new(listing, params, &matrix).layout(), options.fresh);
        let location = member.source.location();
        let state = match (&options.state, &location) {
            (None, Some(_)) => Some(State::at(State::default_folder()?)),
            (state, _) => state.clone(),
        };
        let host = location.map_or("localhost".to_owned(), |location| location.host);
        let context = QueryContext { host: &host, table, weights, given, layout: layout.as_ref(), fresh };
        let draft = match &state {
            Some(state) => state.choose(&context, rng),
            None => Choice::first(&context, rng),
        }?;
        let clue = options.clue.clone();
        let (request, report) = build(client, listing, weights, &(matrix, params), &draft, clue.as_deref())?;
        let pending = state.map(|state| Pending { state, host, given, layout, fresh, clue, draft });
        Ok(Self { client, listing, pending, request, report })
    }
}

fn build<F: TableField>(
    client: &Client,
    listing: &Listing,
    weights: &Weights,
    (matrix, params): &(Matrix<F>, Params),
    choice: &Choice,
    clue: Option<&str>,
) -> Result<(Request<F>, Report)> {
    let (request, prices) =
        (Request::cover(listing, &choice.placement, matrix)?, Prices::new(listing, *params, matrix));
    let mut report = Report::new(client, weights, matrix.rows());
    (report.promise, report.exposed) = (choice.promise, choice.exposed);
    (report.rows, report.query_bytes) = (request.rows(), request.bytes().len() as u64);
    report.answer_bytes = prices.answer(&choice.placement);
    report.warnings.clone_from(&choice.warnings);
    if choice.promise != Promise::Whole {
        // A query that stands in is warned of too, from the names that were found. Otherwise any missing name
        // would let a strict client send. One that breaks a short pattern still can.
        let names = client.description().names();
        report
            .warnings
            .extend(pattern::warnings(weights.locate(names).into_iter().flatten().collect(), names));
        report.warnings.extend(weights.is_scaled().then_some(Warning::Scaled));
        report.warnings.extend(clue.map(|reason| Warning::Clue { reason: reason.to_owned() }));
        report.warnings.extend(weights.ignores_unknown().then_some(Warning::IgnoresUnknown));
        report
            .warnings
            .extend(weights.expected_name().map(|name| Warning::ExpectedName { name: name.to_owned() }));
    }
    if weights.significant_digits() > Report::SHORT_DIGITS {
        let shortened = prices.with_digits(Report::SHORT_DIGITS).answer_of_new_sets();
        report.saving_by_short_weights = prices.answer_of_new_sets().saturating_sub(shortened);
    }
    Ok((request, report))
}

impl<F: TableField> Exchange for Single<'_, F> {
    fn report(&self) -> &Report {
        &self.report
    }

    fn commit(&mut self, weights: &Weights, rng: &mut StdRng) -> Result<()> {
        let Some(Pending { state, host, given, layout, fresh, clue, draft }) = &self.pending else {
            return Ok(());
        };
        let table = self.client.description();
        let context =
            QueryContext { host, table, weights, given: *given, layout: layout.as_ref(), fresh: *fresh };
        if let Some(other) = state.keep(&context, draft, rng)? {
            (self.request, self.report) =
                build(self.client, self.listing, weights, &matrix(table, weights)?, &other, clue.as_deref())?;
        }
        self.pending = None;
        Ok(())
    }

    fn requests(&self) -> Vec<Option<&dyn Outgoing>> {
        vec![Some(&self.request)]
    }

    fn recover(
        &self,
        weights: &Weights,
        answers: Vec<Option<Result<Download<'_>>>>,
    ) -> Result<(Vec<Output>, Vec<Fault>)> {
        let plan = weights.resolve(self.client.description())?;
        let answer = answers.into_iter().flatten().next().ok_or(Error::Cancelled)??;
        let planes = self.request.recover(&plan.demand::<F>()?, answer)?;
        Ok((plan.results_of_planes(&planes)?.into_outputs(), Vec::new()))
    }
}
