//! One query, from its weights to its results.

use std::io::{self, Write};
use std::sync::Mutex;

use privlin::fields::{Goldilocks, Mersenne127};
use privlin_table::{FieldKind, Output, Results, Weights};
use rand::SeedableRng;
use rand::rngs::StdRng;

use crate::client::{Client, at_once};
use crate::download::Download;
use crate::error::{Error, Result};
use crate::report::{Fault, Report};
use crate::request::Outgoing;
use crate::several::Several;
use crate::single::Single;
use crate::state::{State, names_key};

/// How to ask. Several servers need none of it but [`strict`](Self::strict).
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct QueryOptions {
    pub(crate) state: Option<State>,
    pub(crate) fresh: bool,
    pub(crate) whole: bool,
    pub(crate) clue: Option<String>,
    strict: bool,
}

impl QueryOptions {
    /// Where a single server's sets are kept. Two fresh queries for one choice give it away, so a server that is
    /// not in this process always gets one: by default that in [`State::default_folder`].
    pub fn state(self, state: impl Into<Option<State>>) -> Self {
        Self { state: state.into(), ..self }
    }

    /// Draws new sets in place of any that are kept. A server that has seen both can tell the choice.
    pub fn fresh(self, fresh: bool) -> Self {
        Self { fresh, ..self }
    }

    /// Downloads every message from a single server, which hides everything.
    pub fn whole(self, whole: bool) -> Self {
        Self { whole, ..self }
    }

    /// Says how the weights give a single server a clue to the choice, where only the caller can know: they may be
    /// the loadings of the chosen messages. It becomes a [warning](crate::Warning::Clue).
    pub fn clue(self, reason: impl Into<Option<String>>) -> Self {
        Self { clue: reason.into(), ..self }
    }

    /// Refuses to send a query that has a warning of a [risk](crate::Warning::is_risk).
    pub fn strict(self, strict: bool) -> Self {
        Self { strict, ..self }
    }
}

/// One way to ask, over the table's field.
pub(crate) trait Exchange: Send + Sync {
    /// The facts so far.
    fn report(&self) -> &Report;

    /// Stores what must be on the disk before the queries go. That may change them.
    fn commit(&mut self, _weights: &Weights, _rng: &mut StdRng) -> Result<()> {
        Ok(())
    }

    /// The request for each server, unless it takes no part.
    fn requests(&self) -> Vec<Option<&dyn Outgoing>>;

    /// The outputs, and the servers that did not contribute to them.
    fn recover(
        &self,
        weights: &Weights,
        answers: Vec<Option<Result<Download<'_>>>>,
    ) -> Result<(Vec<Output>, Vec<Fault>)>;
}

/// A query that is ready to send.
pub struct Prepared<'a> {
    client: &'a Client,
    weights: Weights,
    strict: bool,
    exchange: Box<dyn Exchange + 'a>,
    rng: StdRng,
}

/// The results of a query, and its report.
#[derive(Debug)]
pub struct Outcome<'a> {
    results: Results<'a>,
    report: Report,
}

impl<'a> Prepared<'a> {
    pub(crate) fn new(client: &'a Client, weights: &Weights, options: &QueryOptions) -> Result<Self> {
        let given = names_key(weights.chosen());
        let (weights, mut rng) = (weights.settled(client.description()), StdRng::from_entropy());
        let exchange = match client.description().field() {
            FieldKind::Goldilocks => exchange::<Goldilocks>(client, &weights, given, options, &mut rng),
            FieldKind::Mersenne127 => exchange::<Mersenne127>(client, &weights, given, options, &mut rng),
        }?;
        Ok(Self { client, weights, strict: options.strict, exchange, rng })
    }

    /// What the query would hide and cost, with its warnings.
    pub fn report(&self) -> &Report {
        self.exchange.report()
    }

    /// The weights as they are read for this table, with their notes.
    pub fn weights(&self) -> &Weights {
        &self.weights
    }

    /// The error that a name would give after the download, or that strictness would give before it. It is for a
    /// query that will not be sent: one that is held back on its word shows the server that a name is missing.
    pub fn check(&self) -> Result<()> {
        self.weights.resolve(self.client.description())?;
        self.check_warnings()
    }

    fn check_warnings(&self) -> Result<()> {
        let risks = self.report().warnings().iter().filter(|warning| self.strict && warning.is_risk());
        let warnings: Vec<_> = risks.cloned().collect();
        if warnings.is_empty() { Ok(()) } else { Err(Error::Strict { warnings }) }
    }

    /// Puts the query's sets on the disk, as [`send`](Self::send) does first. If another client has added to the
    /// state meanwhile, the query and its warnings may change here, and no more afterwards.
    pub fn commit(&mut self) -> Result<()> {
        self.check_warnings()?;
        self.exchange.commit(&self.weights, &mut self.rng)?;
        self.check_warnings()
    }

    /// Writes all that the servers see as JSON: one server's query, or a list with that of each. A server that
    /// takes no part has `null`.
    pub fn write_query(&self, mut out: impl Write) -> io::Result<()> {
        let is_list = self.client.servers.is_some();
        for (at, request) in self.exchange.requests().into_iter().enumerate() {
            out.write_all(if !is_list {
                b""
            } else if at == 0 {
                b"["
            } else {
                b","
            })?;
            match request {
                Some(request) => request.write_json(&mut out)?,
                None => out.write_all(b"null")?,
            }
        }
        out.write_all(if is_list { b"]\n" } else { b"\n" })
    }

    /// Sends the queries at the same time, waits for every answer or its time-out, and recovers the results.
    /// `progress` gets the bytes received and about how many to expect, and says whether to go on.
    pub fn send(mut self, progress: impl FnMut(u64, u64) -> bool + Send) -> Result<Outcome<'a>> {
        self.commit()?;
        let (members, mut report) = (&self.client.members, self.report().clone());
        let (expected, tally) = (report.answer_bytes, Mutex::new((vec![0; members.len()], progress)));
        let requests = members.iter().zip(self.exchange.requests()).enumerate();
        let answers = at_once(requests, |(at, (member, request))| {
            let (request, tally) = (request?, &tally);
            let mut download = Download::new(request.answer_size(), move |bytes| {
                let Ok(mut tally) = tally.lock() else { return false };
                let (received, progress) = &mut *tally;
                received[at] = bytes;
                let total = received.iter().sum();
                progress(total, expected.max(total))
            });
            Some(member.source.answer(request.bytes(), &mut download).map(|()| download))
        });
        if answers.iter().any(|answer| matches!(answer, Some(Err(Error::Cancelled)))) {
            return Err(Error::Cancelled);
        }
        report.answer_bytes = answers.iter().flatten().flatten().map(Download::received).sum();
        let outputs;
        (outputs, report.faults) = self.exchange.recover(&self.weights, answers)?;
        Ok(Outcome { results: Results::new(self.client.description(), outputs)?, report })
    }
}

fn exchange<'a, F: privlin_table::TableField>(
    client: &'a Client,
    weights: &Weights,
    given: u64,
    options: &QueryOptions,
    rng: &mut StdRng,
) -> Result<Box<dyn Exchange + 'a>> {
    Ok(match client.servers {
        Some(_) if options.whole => {
            return Err(Error::Inapplicable {
                option: "whole",
                reason: "it downloads the table from one server",
            });
        }
        Some(servers) => Box::new(Several::<F>::new(client, servers, weights, rng)?),
        None => Box::new(Single::<F>::new(client, weights, given, options, rng)?),
    })
}

impl std::fmt::Debug for Prepared<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Prepared").field("report", self.report()).finish_non_exhaustive()
    }
}

impl<'a> Outcome<'a> {
    /// The outputs, beside the table's labels.
    pub fn results(&self) -> &Results<'a> {
        &self.results
    }

    /// What was hidden, and what it cost.
    pub fn report(&self) -> &Report {
        &self.report
    }

    /// Both, without a copy.
    pub fn into_parts(self) -> (Results<'a>, Report) {
        (self.results, self.report)
    }
}
