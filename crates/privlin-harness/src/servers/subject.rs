//! A scheme with its type erased, so that the laws are compiled once for each field.

use std::fmt;

use privlin::servers::{Demands, Fraction, MultiServerScheme, Recovered, Servers};
use privlin::{Answer, Coins, Field, Matrix, Query};

use super::{Outcome, shown};

/// What the servers may know of a demand.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Shape {
    /// K.
    pub(super) messages: usize,
    /// L.
    pub(super) dimension: usize,
}

impl Shape {
    pub(super) const fn new(messages: usize, dimension: usize) -> Self {
        Self { messages, dimension }
    }
}

impl fmt::Display for Shape {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "K = {}, L = {}", self.messages, self.dimension)
    }
}

/// The scheme's recovery, with the secret of one set of queries.
pub(super) type Recover<'a, F> = Box<dyn Fn(&[Option<Answer<F>>]) -> privlin::Result<Recovered<F>> + 'a>;

/// A query for each server, and the way back from their answers.
pub(super) struct Asked<'a, F> {
    pub(super) queries: Vec<Query<F>>,
    pub(super) recover: Recover<'a, F>,
}

/// The methods of [`MultiServerScheme`].
pub(super) trait Subject<F> {
    fn servers(&self) -> Servers;
    fn checks_answers(&self) -> bool;
    fn rows(&self, shape: Shape) -> usize;
    fn pieces(&self, shape: Shape) -> usize;
    fn expected_rows(&self, shape: Shape) -> Option<Fraction>;

    /// `Unsupported` also where the scheme names a kind of demand of which this shape has none.
    fn demands(&self, shape: Shape) -> Demands;

    /// The queries for a demand that the scheme says it takes. So a refusal is a fault.
    fn ask(&self, demand: &Matrix<F>, coins: &mut dyn Coins) -> Outcome<Asked<'_, F>>;
}

pub(super) struct Erased<'a, S>(pub(super) &'a S);

impl<F: Field, S: MultiServerScheme<F>> Subject<F> for Erased<'_, S> {
    fn servers(&self) -> Servers {
        self.0.servers()
    }

    fn checks_answers(&self) -> bool {
        self.0.checks_answers()
    }

    fn rows(&self, shape: Shape) -> usize {
        self.0.rows(shape.dimension)
    }

    fn pieces(&self, shape: Shape) -> usize {
        self.0.pieces(shape.messages)
    }

    fn expected_rows(&self, shape: Shape) -> Option<Fraction> {
        self.0.expected_rows(shape.messages, shape.dimension)
    }

    fn demands(&self, Shape { messages, dimension }: Shape) -> Demands {
        if messages == 0 || dimension == 0 {
            return Demands::Unsupported;
        }
        match self.0.demands(messages, dimension) {
            Demands::Retrieval if dimension > messages => Demands::Unsupported,
            Demands::SupportOf(size) if size > messages => Demands::Unsupported,
            demands => demands,
        }
    }

    fn ask(&self, demand: &Matrix<F>, coins: &mut dyn Coins) -> Outcome<Asked<'_, F>> {
        let shape = Shape::new(demand.cols(), demand.rows());
        let (queries, secret) = self.0.queries(demand, coins).map_err(|error| {
            format!("at {shape} it refuses {}, though its `demands` include that: {error}", shown(demand))
        })?;
        let count = self.0.servers().count();
        if queries.len() != count {
            return Err(format!("{} queries for {count} servers", queries.len()));
        }
        let columns = shape.messages.saturating_mul(self.0.pieces(shape.messages));
        if let Some(query) = queries.iter().find(|query| query.messages() != columns) {
            return Err(format!(
                "at {shape} a query is on {} messages or pieces, not {columns}",
                query.messages()
            ));
        }
        Ok(Asked { queries, recover: Box::new(move |answers| self.0.recover(&secret, answers)) })
    }
}

/// Those of `shapes` that the scheme takes, without repeats.
pub(super) fn taken<F>(subject: &dyn Subject<F>, shapes: impl IntoIterator<Item = Shape>) -> Vec<Shape> {
    let mut taken = Vec::new();
    for shape in shapes {
        if subject.demands(shape) != Demands::Unsupported && !taken.contains(&shape) {
            taken.push(shape);
        }
    }
    taken
}

/// Every shape up to this K and L = 3, for a scheme that is made for few.
fn shapes_up_to(messages: usize) -> impl Iterator<Item = Shape> {
    (2..=messages).flat_map(|messages| (1..=3).map(move |dimension| Shape::new(messages, dimension)))
}

/// The `usual` shapes that the scheme takes, or else its two smallest, and then the `added` ones.
pub(super) fn shapes<F>(subject: &dyn Subject<F>, usual: &[Shape], added: &[Shape]) -> Vec<Shape> {
    let mut own = taken(subject, usual.iter().copied());
    if own.is_empty() {
        own = taken(subject, shapes_up_to(24));
        own.truncate(2);
    }
    taken(subject, own.into_iter().chain(added.iter().copied()))
}
