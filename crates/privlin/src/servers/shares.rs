//! Secret shares of the demand, with a row that checks the answers.

use ark_std::{vec, vec::Vec};

use super::{MultiServerScheme, Recovered, Servers};
use crate::code::{check_line_holds, evaluation};
use crate::error::{check_nonzero, check_shape};
use crate::matrix::add_multiple;
use crate::{Answer, Block, Coins, Error, Field, Matrix, Point, Query, Result};

/// Hides the whole demand from any T of n servers, and catches wrong answers. It is this project's own use of packed
/// secret sharing, and not peer-reviewed.
///
/// With S spare servers, let g = n − T − S.
///
/// 1. Append to the L × K demand A the check row r·A, for a uniform and secret r.
/// 2. Take the rows g at a time, padding with zeros. For each group draw a polynomial f of degree below g + T, with
///    values in F^K: the group's rows at g fixed points, and uniform vectors at T more. Its values are a word of a
///    generalised Reed–Solomon code.
/// 3. Server i gets one block on all messages, with the row f(αᵢ) of each group. No αᵢ is one of the g points.
/// 4. Any g + T answers give A·X and r·A·X by interpolation. Accept the first such subset for which the second is r
///    times the first in every column.
///
/// Any T values of f beside the g rows fix f, so any T shares are uniform whatever A and r are. Up to T liars thus
/// do not know r: a wrong result passes with probability at most 1/q for each subset tried, and whether the check
/// fails does not depend on A. The download is n·⌈(L + 1)/g⌉ rows, whatever K is. The field needs n + g − 1 elements.
#[derive(Clone, Copy, Debug)]
pub struct Shares {
    servers: Servers,
}

/// What the client keeps of its [`Shares`]. It holds r, so no server may see it, and `Debug` does not show it.
#[derive(Clone)]
pub struct Secret<F> {
    /// r, a weight for each row of the demand.
    check: Vec<F>,
    /// For each server, the matrix that turns its answer, which is in the echelon basis, into that of its share.
    bases: Vec<Matrix<F>>,
}

impl<F> core::fmt::Debug for Secret<F> {
    fn fmt(&self, f: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
        f.write_str("Secret(..)")
    }
}

/// A server, and its share times the dataset: a row for each group.
type Reply<F> = (usize, Matrix<F>);

/// A result, and the replies that disagree with it.
type Accepted<'a, F> = (Matrix<F>, Vec<&'a Reply<F>>);

impl Shares {
    /// The scheme for these servers.
    pub fn new(servers: Servers) -> Self {
        Self { servers }
    }

    /// The rows in a group; g.
    fn group_size(self) -> usize {
        self.servers.needed() - self.servers.colluding()
    }

    /// The rows of a group stand at the points 0 to g − 1, and the servers at those after them.
    fn point_of(self, server: usize) -> usize {
        self.group_size() + server
    }

    /// Entry (i, j) is the weight of a polynomial's value at `known[i]` in its value at `wanted[j]`.
    fn interpolation<F: Field>(self, known: &[usize], wanted: &[usize]) -> Result<Matrix<F>> {
        check_line_holds::<F>(self.point_of(self.servers.count()))?;
        let points: Vec<_> = known.iter().chain(wanted).filter_map(|&at| Point::nth(at as u64)).collect();
        let multipliers = vec![F::ONE; points.len()];
        Ok(evaluation::echelon(known.len(), (points, multipliers))?.free().clone())
    }

    /// The first `rows` rows that stand at `points`, group by group, times the dataset.
    fn evaluate<F: Field>(self, replies: &[&Reply<F>], points: &[usize], rows: usize) -> Result<Matrix<F>> {
        let known: Vec<usize> = replies.iter().map(|(server, _)| self.point_of(*server)).collect();
        let weights = self.interpolation(&known, points)?;
        let mut values = Matrix::zeros(rows, replies[0].1.cols())?;
        for row in 0..rows {
            let (group, point) = (row / points.len(), row % points.len());
            for (i, (_, reply)) in replies.iter().enumerate() {
                add_multiple(values.row_mut(row), weights[(i, point)], reply.row(group));
            }
        }
        Ok(values)
    }

    /// Step 4: the result of the first subset of `replies` that passes the check, with the replies that disagree.
    fn accept<'a, F: Field>(self, check: &[F], replies: &[&'a Reply<F>]) -> Result<Option<Accepted<'a, F>>> {
        let (dimension, row_points) = (check.len(), Vec::from_iter(0..self.group_size()));
        for subset in subsets(replies.len(), self.servers.needed()) {
            let trusted: Vec<_> = subset.iter().map(|&at| replies[at]).collect();
            if trusted.iter().any(|(_, reply)| reply.cols() != trusted[0].1.cols()) {
                continue;
            }
            let rows = self.evaluate(&trusted, &row_points, dimension + 1)?;
            let mut residue = rows.row(dimension).to_vec();
            check
                .iter()
                .enumerate()
                .for_each(|(i, &weight)| add_multiple(&mut residue, -weight, rows.row(i)));
            if !residue.iter().all(F::is_zero) {
                continue;
            }
            let mut dissenters = Vec::new();
            for (_, &other) in replies.iter().enumerate().filter(|(at, _)| !subset.contains(at)) {
                let (server, reply) = other;
                if self.evaluate(&trusted, &[self.point_of(*server)], reply.rows())? != *reply {
                    dissenters.push(other);
                }
            }
            return Ok(Some((rows.select_rows(&Vec::from_iter(0..dimension))?, dissenters)));
        }
        Ok(None)
    }
}

impl<F: Field> MultiServerScheme<F> for Shares {
    type Secret = Secret<F>;

    fn servers(&self) -> Servers {
        self.servers
    }

    fn rows(&self, dimension: usize) -> usize {
        (dimension + 1).div_ceil(self.group_size())
    }

    fn checks_answers(&self) -> bool {
        true
    }

    fn queries(&self, demand: &Matrix<F>, coins: &mut dyn Coins) -> Result<(Vec<Query<F>>, Secret<F>)> {
        F::self_check()?;
        check_nonzero("the number of combinations L", demand.rows())?;
        check_nonzero("the number of messages K", demand.cols())?;
        let (dimension, messages, group_size) = (demand.rows(), demand.cols(), self.group_size());
        let groups = MultiServerScheme::<F>::rows(self, dimension);
        // The uniform vectors stand at the points of the first T servers.
        let server_points: Vec<usize> = (0..self.servers.count()).map(|i| self.point_of(i)).collect();
        let weights = self.interpolation(&Vec::from_iter(0..self.servers.needed()), &server_points)?;

        let check: Vec<F> = (0..dimension).map(|_| F::sample(coins)).collect();
        let check_row = Matrix::from_rows([check.iter().copied()])?.mul(demand)?;
        let mut shares = vec![Matrix::zeros(groups, messages)?; self.servers.count()];
        for group in 0..groups {
            let values = Matrix::try_from_fn(self.servers.needed(), messages, |point, message| {
                match group * group_size + point {
                    _ if point >= group_size => F::sample(coins),
                    row if row < dimension => demand[(row, message)],
                    row if row == dimension => check_row[(0, message)],
                    _ => F::ZERO,
                }
            })?;
            for (server, share) in shares.iter_mut().enumerate() {
                for point in 0..values.rows() {
                    add_multiple(share.row_mut(group), weights[(point, server)], values.row(point));
                }
            }
        }

        let (all, mut queries, mut bases) = (Vec::from_iter(0..messages), Vec::new(), Vec::new());
        for share in shares {
            let block = Block::new(&all, &share)?;
            // A row's coefficients in the echelon basis are its own entries at the pivots, whatever the rank.
            bases.push(share.select_columns(block.echelon().pivots())?);
            queries.push(Query::new(messages, vec![block])?);
        }
        Ok((queries, Secret { check, bases }))
    }

    fn recover(&self, secret: &Secret<F>, answers: &[Option<Answer<F>>]) -> Result<Recovered<F>> {
        check_shape("the number of answers", self.servers.count(), answers.len())?;
        check_shape("the number of shares of the secret", self.servers.count(), secret.bases.len())?;
        let (needed, found) = (self.servers.needed(), answers.iter().flatten().count());
        if found < needed {
            return Err(Error::TooFewAnswers { needed, found });
        }
        let (mut replies, mut wrong) = (Vec::new(), Vec::new());
        for (server, (answer, basis)) in answers.iter().zip(&secret.bases).enumerate() {
            match answer {
                Some(answer) if answer.rows() == basis.cols() => {
                    replies.push((server, basis.mul(&answer.matrix())?));
                }
                Some(_) => wrong.push(server),
                None => {}
            }
        }
        let disagreement = Error::AnswersDisagree { needed, found };
        let Some((matrix, dissenters)) = self.accept(&secret.check, &Vec::from_iter(&replies))? else {
            return Err(disagreement);
        };
        // With many spares, the servers with an old copy of the dataset may be enough to pass by themselves.
        if self.accept(&secret.check, &dissenters)?.is_some_and(|(other, _)| other != matrix) {
            return Err(disagreement);
        }
        wrong.extend(dissenters.iter().map(|(server, _)| server));
        wrong.sort_unstable();
        Ok(Recovered::new(matrix, wrong))
    }
}

/// Every `size` of `0..len`, each ascending, in lexicographic order.
#[doc(hidden)] // The harness walks supports and coalitions with it.
pub fn subsets(len: usize, size: usize) -> impl Iterator<Item = Vec<usize>> {
    core::iter::successors((size <= len).then(|| (0..size).collect()), move |last: &Vec<usize>| {
        let at = (0..size).rfind(|&at| last[at] < len - size + at)?;
        Some(last[..at].iter().copied().chain(last[at] + 1..).take(size).collect())
    })
}
