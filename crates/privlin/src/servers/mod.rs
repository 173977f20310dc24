//! Schemes for several servers that hold one dataset.
//!
//! A single server is kept from the support only if that is uniformly random. With two or more that do not all pool
//! what they see, the support, its size and the weights are hidden whatever they are, and for any number of queries.
//!
//! ```
//! use privlin::rand::{SeedableRng, rngs::StdRng};
//! use privlin::servers::{MultiServerScheme, Servers, Shares};
//! use privlin::{Dataset, Demand, Matrix, fields::Goldilocks as F};
//!
//! let mut rng = StdRng::seed_from_u64(1); // a real client seeds from the operating system
//! let dataset = Dataset::new(Matrix::from_fn(100, 3, |i, j| F::from((i * j) as u64)))?;
//! let demand = Demand::new(100, vec![20, 21, 22], Matrix::<F>::from_rows([[1, 1, 1]])?)?;
//!
//! let scheme = Shares::new(Servers::new(3, 1, 1)?); // any one may be curious, and one down or wrong
//! let (queries, secret) = scheme.queries(&demand.dense()?, &mut rng)?;
//! let answers = [Some(dataset.answer(&queries[0])?), None, Some(dataset.answer(&queries[2])?)];
//! assert_eq!(*scheme.recover(&secret, &answers)?.matrix(), Matrix::from_rows([[0, 63, 126]])?);
//! # Ok::<(), privlin::Error>(())
//! ```

mod shares;

use ark_std::vec::Vec;
use num_bigint::BigUint;

pub use self::shares::{Secret, Shares, subsets};
use crate::{Answer, Coefficients, Coins, Demand, Error, Field, Matrix, Params, Query, Ratio, Result};

/// The most ways to leave out the spare servers. Recovery may have to try each.
const MOST_SUBSETS: u128 = 100_000;

/// How many servers there are, and how far they are trusted.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Servers {
    count: usize,
    colluding: usize,
    spare: usize,
}

impl Servers {
    /// `count` servers, of which up to `colluding` may pool what they see, and up to `spare` may be down or wrong.
    /// At least one must be left beyond both.
    pub fn new(count: usize, colluding: usize, spare: usize) -> Result<Self> {
        if colluding == 0 || colluding.saturating_add(spare) >= count {
            return Err(Error::TooFewServers { count, colluding, spare });
        }
        let subsets = (0..spare.min(count - spare)).try_fold(1u128, |subsets, taken| {
            Some(subsets * (count - taken) as u128 / (taken + 1) as u128).filter(|&n| n <= MOST_SUBSETS)
        });
        subsets.map(|_| Self { count, colluding, spare }).ok_or(Error::TooManySpares { count, spare })
    }

    /// The number of servers; n.
    pub fn count(self) -> usize {
        self.count
    }

    /// The most that may pool what they see, and lie; T.
    pub fn colluding(self) -> usize {
        self.colluding
    }

    /// The most that may be down or wrong without stopping the client; S.
    pub fn spare(self) -> usize {
        self.spare
    }

    /// The number of right answers that the client needs: n − S.
    pub fn needed(self) -> usize {
        self.count - self.spare
    }
}

/// An exact fraction of any size, such as a mean download.
pub type Fraction = Ratio<BigUint>;

/// The demands of one shape, L × K, that a scheme takes. It hides which of them is asked for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Demands {
    /// None: the scheme is not for this K and L.
    Unsupported,
    /// Every matrix.
    Any,
    /// L whole messages: each row is a single 1, further to the right than that of the row above.
    Retrieval,
    /// Every matrix with exactly this many columns that are not zero; D in the paper.
    SupportOf(usize),
}

impl Demands {
    /// Whether they include demands on D messages, given that they are those for this K and L.
    pub(crate) fn includes(self, params: Params) -> bool {
        match self {
            Self::Unsupported => false,
            Self::Any => true,
            Self::Retrieval => params.support_size() == params.dimension(),
            Self::SupportOf(size) => params.support_size() == size,
        }
    }
}

/// A scheme that sends a query to each of several servers.
///
/// It promises that the queries of any [`colluding`](Servers::colluding) servers together have one distribution for
/// all [demands](Self::demands) of one shape that it takes. So K and L show, and which of those demands it is does not.
///
/// `examples/tian_sun_chen` implements a scheme for retrieval, with pieces and a random download.
pub trait MultiServerScheme<F: Field> {
    /// What the client keeps between its queries and their answers.
    type Secret;

    /// The servers that it is for.
    fn servers(&self) -> Servers;

    /// The most rows that it downloads from one server, for a demand of `dimension` rows.
    /// A scheme whose rows depend on K is made for one K, and takes no [demands](Self::demands) at any other.
    fn rows(&self, dimension: usize) -> usize;

    /// Which demands of `dimension` rows on `messages` messages it takes; by default, all.
    fn demands(&self, _messages: usize, _dimension: usize) -> Demands {
        Demands::Any
    }

    /// Into how many pieces s it cuts each of `messages` messages; by default, 1.
    ///
    /// The servers' dataset then has K·s rows, with piece i of message m in row m·s + i, and the queries are on those.
    /// The demand stays L × K, and the result has each of its rows in s pieces likewise.
    fn pieces(&self, _messages: usize) -> usize {
        1
    }

    /// If the download is random: the mean number of rows from all servers together, for any demand of this shape.
    fn expected_rows(&self, _messages: usize, _dimension: usize) -> Option<Fraction> {
        None
    }

    /// Whether [`recover`](Self::recover) also promises to notice wrong answers, and to outvote as many as there
    /// are spare servers. Otherwise it only does without answers that are missing.
    fn checks_answers(&self) -> bool {
        false
    }

    /// A query for each server, in order. `demand` has L rows and a column for each of the K messages, as
    /// [`Demand::dense`] gives it. Under [`Demands::Any`] it may be zero, and L may exceed K.
    fn queries(&self, demand: &Matrix<F>, coins: &mut dyn Coins) -> Result<(Vec<Query<F>>, Self::Secret)>;

    /// The demand times the dataset, from each server's answer, or `None` for one that gave none.
    fn recover(&self, secret: &Self::Secret, answers: &[Option<Answer<F>>]) -> Result<Recovered<F>>;
}

/// What several servers' answers come to.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Recovered<F> {
    matrix: Matrix<F>,
    wrong: Vec<usize>,
}

impl<F> Recovered<F> {
    /// The result, and the servers whose answers disagree with it.
    pub fn new(matrix: Matrix<F>, wrong: Vec<usize>) -> Self {
        Self { matrix, wrong }
    }

    /// The demand times the dataset: Z in the paper.
    pub fn matrix(&self) -> &Matrix<F> {
        &self.matrix
    }

    /// As [`matrix`](Self::matrix), without a copy.
    pub fn into_matrix(self) -> Matrix<F> {
        self.matrix
    }

    /// The servers that answered, and disagree with the answers that were accepted. They count from 0.
    pub fn wrong(&self) -> &[usize] {
        &self.wrong
    }
}

impl<F: Field, C: Coefficients<F>> Demand<F, C> {
    /// The L × K matrix that is V on the support and zero elsewhere.
    pub fn dense(&self) -> Result<Matrix<F>> {
        let weights = self.matrix();
        let mut dense = Matrix::zeros(weights.rows(), self.params().messages())?;
        for row in 0..weights.rows() {
            for (&message, &weight) in self.support().iter().zip(weights.row(row)) {
                dense[(row, message)] = weight;
            }
        }
        Ok(dense)
    }
}
