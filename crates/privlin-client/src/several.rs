//! Asking several servers: a share of the whole demand to each.

use std::sync::Arc;

use privlin::servers::{MultiServerScheme, Secret, Servers, Shares};
use privlin::{Answer, Matrix};
use privlin_table::{Output, TableField, Weights};
use rand::rngs::StdRng;

use crate::client::Client;
use crate::download::Download;
use crate::error::{Error, Result};
use crate::prepared::Exchange;
use crate::prices::plain_row;
use crate::report::{Fault, Promise, Report};
use crate::request::{Outgoing, Request};

pub(crate) struct Several<'a, F> {
    client: &'a Client,
    servers: Servers,
    secret: Secret<F>,
    requests: Vec<Option<Request<F>>>,
    report: Report,
}

impl<'a, F: TableField> Several<'a, F> {
    pub fn new(client: &'a Client, servers: Servers, weights: &Weights, rng: &mut StdRng) -> Result<Self> {
        let table = client.description();
        // A row for every output, or L would show D. A name that the table lacks has no column, and fails later.
        let matrix = weights.all_outputs::<F>(table)?;
        let mut demand = Matrix::try_from_fn(matrix.rows(), table.messages(), |_, _| F::zero())?;
        for (column, message) in weights.locate(table.names()).into_iter().enumerate() {
            let Some(message) = message else { continue };
            (0..matrix.rows()).for_each(|row| demand[(row, message)] = matrix[(row, column)]);
        }
        let (queries, secret) = Shares::new(servers).queries(&demand, rng)?;

        let (mut requests, mut report) = (Vec::new(), Report::new(client, weights, matrix.rows()));
        report.promise = Promise::Shares { servers };
        for (member, query) in client.members.iter().zip(queries) {
            let request =
                member.listing.as_ref().ok().map(|listing| Request::new(listing, query)).transpose()?;
            if let Some(request) = &request {
                report.rows += request.rows();
                report.query_bytes += request.bytes().len() as u64;
                report.answer_bytes += (request.rows() * table.planes().len()) as u64 * plain_row(table);
            }
            requests.push(request);
        }
        Ok(Self { client, servers, secret, requests, report })
    }
}

impl<F: TableField> Exchange for Several<'_, F> {
    fn report(&self) -> &Report {
        &self.report
    }

    fn requests(&self) -> Vec<Option<&dyn Outgoing>> {
        self.requests.iter().map(|request| request.as_ref().map(|request| request as &dyn Outgoing)).collect()
    }

    fn recover(
        &self,
        weights: &Weights,
        downloads: Vec<Option<Result<Download<'_>>>>,
    ) -> Result<(Vec<Output>, Vec<Fault>)> {
        let (table, members) = (self.client.description(), &self.client.members);
        let plan = weights.resolve(table)?;
        let (planes, length) = (table.planes().len(), table.length());

        // The planes go side by side, so that one set of servers must be right on all of them.
        let (mut faults, mut answers) = (self.client.faults(), Vec::new());
        for ((member, request), download) in members.iter().zip(&self.requests).zip(downloads) {
            let answer = request.as_ref().zip(download).map(|(request, download)| -> Result<Answer<F>> {
                let rows = request.all_rows(download?)?;
                let joined = Matrix::try_from_fn(request.rows(), planes * length, |i, j| {
                    rows[j / length][(i, j % length)]
                });
                Ok(Answer::new(joined?)?)
            });
            answers.push(
                answer.and_then(|answer| answer.map_err(|error| faults.push(member.fault(error))).ok()),
            );
        }
        let recovered = match Shares::new(self.servers).recover(&self.secret, &answers) {
            Err(privlin::Error::TooFewAnswers { needed, .. }) => {
                return Err(Error::Servers { needed, faults });
            }
            recovered => recovered?,
        };
        drop(answers);
        let outvoted = Arc::new(Error::Outvoted);
        faults.extend(recovered.wrong().iter().map(|&at| members[at].fault(Arc::clone(&outvoted))));

        let plane = |plane: usize| {
            recovered.matrix().select_columns(&Vec::from_iter(plane * length..(plane + 1) * length))
        };
        let planes = (0..planes).map(plane).collect::<privlin::Result<Vec<_>>>()?;
        Ok((plan.results_of_all_outputs(&planes)?.into_outputs(), faults))
    }
}
