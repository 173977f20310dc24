//! The laws of a scheme for several servers.

mod answers;
mod exact;
mod statistical;

use privlin::servers::MultiServerScheme;
use privlin::{Coins, Field, Matrix, Query};

use crate::laws::Report;

/// What was checked, or what went wrong.
type Outcome<T = String> = Result<T, String>;

/// A scheme's queries for a demand. The audits need no more of it, and so are compiled once for each field.
type Ask<'a, F> = &'a dyn Fn(&Matrix<F>, &mut dyn Coins) -> Outcome<Vec<Query<F>>>;

/// What a [`MultiServerScheme`] must do.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ServersLaw {
    /// The answers give the demand, within the stated rows, also when any spare servers are down.
    Recovery,
    /// If the scheme checks answers, up to T wrong ones never give a wrong result, and up to S are outvoted. In a
    /// field of fewer than 2^30 elements a lie may pass by luck, so only answers of the wrong shape are tried.
    WrongAnswers,
    /// Every T servers together see one distribution, whatever the demand. The audit is exact where the outcomes
    /// are few enough to walk, which takes a field of a few elements, and statistical otherwise.
    Privacy,
}

impl ServersLaw {
    /// Checks this law of a scheme.
    pub fn check<F: Field, S: MultiServerScheme<F>>(self, scheme: &S) -> Report {
        let servers = scheme.servers();
        let ask: Ask<'_, F> = &|demand, coins| match scheme.queries(demand, coins) {
            Ok((queries, _)) if queries.len() == servers.count() => Ok(queries),
            Ok((queries, _)) => Err(format!("{} queries for {} servers", queries.len(), servers.count())),
            Err(error) => Err(error.to_string()),
        };
        let outcome = match self {
            Self::Recovery => answers::recovery(scheme),
            Self::WrongAnswers => answers::wrong_answers(scheme),
            Self::Privacy => exact::audit(ask, servers).and_then(|exact| {
                let sampled = statistical::audit(ask, servers)?;
                Ok(format!("{exact}; {sampled}"))
            }),
        };
        Report::new(&self, outcome)
    }
}

/// Makes a module `$name` with a test for each [`ServersLaw`].
///
/// ```
/// use privlin::fields::Goldilocks as F;
/// use privlin::servers::{Servers, Shares};
///
/// privlin_harness::test_servers!(shares, F, Shares::new(Servers::new(3, 1, 1).unwrap()));
/// # fn main() {}
/// ```
#[macro_export]
macro_rules! test_servers {
    ($name:ident, $field:ty, $scheme:expr $(,)?) => {
        $crate::__tests! {
            $name, ServersLaw, |law| $crate::ServersLaw::check::<$field, _>(law, &$scheme);
            recovers_the_demand: Recovery,
            is_not_misled_by_wrong_answers: WrongAnswers,
            hides_the_demand_from_every_coalition: Privacy,
        }
    };
}

fn text(error: privlin::Error) -> String {
    error.to_string()
}

fn random_matrix<F: Field>(rows: usize, cols: usize, coins: &mut dyn Coins) -> Matrix<F> {
    Matrix::from_fn(rows, cols, |_, _| F::sample(coins))
}

/// A matrix on one line.
fn shown<F: Field>(matrix: &Matrix<F>) -> String {
    matrix.to_string().replace('\n', " ")
}
