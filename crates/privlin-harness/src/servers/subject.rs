//! A scheme with its type erased, so that the laws are compiled once for each field.

use std::fmt;

use privlin::servers::{Demands, Fraction, MultiServerScheme, Recovered, Servers};
use privlin::{Answer, Coins, Error, Field, Matrix, Query};

use super::{Outcome, demands, shown};
use crate::laws::is_refusal;
use crate::walk::rng;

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

    /// The error with which it refuses several demands of a shape alike, if that says that the shape or the field does
    /// not suit. Such a refusal tells nothing of the demand.
    fn refusal(&self, shape: Shape) -> Option<Error>;

    /// The queries for a demand that the scheme says it takes. So any other refusal is a fault.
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

    fn refusal(&self, shape: Shape) -> Option<Error> {
        let coins = &mut rng(0);
        let pairs = demands::pairs::<F>(self.demands(shape), shape, coins);
        let mut errors = pairs.iter().flatten().map(|demand| self.0.queries(demand, coins).err());
        let first = errors.next()??;
        let is_even = errors.all(|error| error.as_ref() == Some(&first));
        (is_even && (is_refusal(&first) || matches!(first, Error::TooLarge { .. }))).then_some(first)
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

/// The shapes at which a law is checked.
pub(super) struct Shapes {
    pub(super) taken: Vec<Shape>,
    /// The first shape that the scheme's `demands` include and its `queries` refuse, with the error.
    pub(super) refused: Option<(Shape, Error)>,
}

impl Shapes {
    /// The `usual` shapes that the scheme takes, or else its two smallest, and then the `added` ones.
    pub(super) fn new<F>(subject: &dyn Subject<F>, usual: &[Shape], added: &[Shape]) -> Self {
        let mut shapes = Self { taken: Vec::new(), refused: None };
        for &shape in usual {
            shapes.offer(subject, shape);
        }
        if shapes.taken.is_empty() {
            for shape in (2..=24).flat_map(|k| (1..=3).map(move |l| Shape::new(k, l))) {
                if shapes.taken.len() < 2 {
                    shapes.offer(subject, shape);
                }
            }
        }
        for &shape in added {
            shapes.offer(subject, shape);
        }
        shapes
    }

    fn offer<F>(&mut self, subject: &dyn Subject<F>, shape: Shape) {
        if subject.demands(shape) == Demands::Unsupported || self.taken.contains(&shape) {
            return;
        }
        match subject.refusal(shape) {
            Some(error) => self.refused = self.refused.take().or(Some((shape, error))),
            None => self.taken.push(shape),
        }
    }
}
