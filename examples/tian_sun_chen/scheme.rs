//! Tian, Sun and Chen's scheme, which retrieves one of K messages from n servers at the capacity.
//!
//! Each message is cut into n − 1 pieces, numbered from 1, and "piece 0" is zero. A server is asked for the sum of one
//! piece of every message. Those of the other messages are random, and the same for all servers. That of the wanted
//! message makes the numbers add up to the server's own, modulo n. So one server is asked for its piece 0, and the
//! others' answers differ from that one's by a piece each.

use privlin::servers::{Demands, Fraction, MultiServerScheme, Recovered, Servers};
use privlin::{Answer, Coins, Error, Field, Matrix, Params, Query, Result};

pub struct TianSunChen {
    pub servers: Servers,
    /// Draws a number below n. It is `Coins::below` in the paper, and any other leaks.
    pub draw: fn(&mut dyn Coins, u64) -> u64,
}

/// What one server was asked.
pub struct Asked<F> {
    /// Its piece of the wanted message.
    piece: usize,
    row: Matrix<F>,
    query: Query<F>,
}

impl TianSunChen {
    pub fn new(servers: usize) -> Result<Self> {
        Ok(Self { servers: Servers::new(servers, 1, 0)?, draw: |coins, n| coins.below(n) })
    }
}

impl<F: Field> MultiServerScheme<F> for TianSunChen {
    type Secret = Vec<Asked<F>>;

    fn servers(&self) -> Servers {
        self.servers
    }

    fn demands(&self, _: usize, dimension: usize) -> Demands {
        if dimension == 1 { Demands::Retrieval } else { Demands::Unsupported }
    }

    fn pieces(&self, _: usize) -> usize {
        self.servers.count() - 1
    }

    fn rows(&self, _: usize) -> usize {
        1
    }

    /// Server 0 sends nothing when all K − 1 random numbers are 0.
    fn expected_rows(&self, messages: usize, _: usize) -> Option<Fraction> {
        let n = Fraction::from_integer(self.servers.count().into());
        Some(&n - n.pow(1 - i32::try_from(messages).ok()?))
    }

    fn queries(&self, demand: &Matrix<F>, coins: &mut dyn Coins) -> Result<(Vec<Query<F>>, Self::Secret)> {
        let n = self.servers.count();
        let k = demand.cols();
        let used: Vec<usize> =
            (0..demand.entries().len()).filter(|&at| !demand.entries()[at].is_zero()).collect();
        let wanted = match used[..] {
            [wanted] if demand.rows() == 1 && demand[(0, wanted)] == F::ONE => wanted,
            _ => return Err(Params::new(k, used.len(), 1)?.unsupported("tian-sun-chen", "one whole message")),
        };
        let mut pieces: Vec<usize> = (0..k)
            .map(|message| if message == wanted { 0 } else { (self.draw)(coins, n as u64) as usize })
            .collect();
        let sum = pieces.iter().sum::<usize>() % n;

        let mut secret = Vec::new();
        for server in 0..n {
            pieces[wanted] = (server + n - sum) % n;
            let is_asked = |column: usize| pieces[column / (n - 1)] == 1 + column % (n - 1);
            let row =
                Matrix::from_fn(1, k * (n - 1), |_, column| if is_asked(column) { F::ONE } else { F::ZERO });
            secret.push(Asked { piece: pieces[wanted], query: Query::from_rows(&row)?, row });
        }
        Ok((secret.iter().map(|asked| asked.query.clone()).collect(), secret))
    }

    fn recover(&self, secret: &Self::Secret, answers: &[Option<Answer<F>>]) -> Result<Recovered<F>> {
        let found = answers.iter().flatten().count();
        if found != secret.len() {
            return Err(Error::TooFewAnswers { needed: secret.len(), found });
        }
        let mut sums = Vec::new();
        for (asked, answer) in secret.iter().zip(answers.iter().flatten()) {
            sums.push((asked.piece, asked.query.answer_to(&asked.row, answer)?));
        }
        sums.sort_by_key(|&(piece, _)| piece);
        let interference = &sums[0].1;
        let mut message = Matrix::zeros(0, interference.cols())?;
        for (_, sum) in &sums[1..] {
            message = message.above(&sum.sub(interference)?)?;
        }
        Ok(Recovered::new(message, Vec::new()))
    }
}
