//! A scheme of one's own: it recovers the right answer, an audit finds that it leaks, and a few lines fix it.
//!
//! `cargo run --example custom_scheme`

use privlin::fields::Goldilocks as F;
use privlin::{Block, Coins, Demand, Matrix, Params, Privacy, PrivacyScheme, Query, Result, Scheme, shuffle};
use privlin_harness::{Auditor, SchemeLaw, Verdict};

/// Deals the messages into groups of D, one of them the support, and asks for V on each group.
struct Groups {
    is_fixed: bool,
}

impl Scheme for Groups {
    fn name(&self) -> &str {
        "groups"
    }

    fn privacy(&self) -> Privacy {
        Privacy::Individual
    }

    fn rows(&self, params: Params) -> Result<usize> {
        if params.remainder() > 0 {
            return Err(params.unsupported(self.name(), "D to divide K"));
        }
        Ok(params.messages() / params.support_size() * params.dimension())
    }
}

impl PrivacyScheme<F, Matrix<F>> for Groups {
    fn query(&self, demand: &Demand<F, Matrix<F>>, coins: &mut dyn Coins) -> Result<Query<F>> {
        let (params, support, v) = (demand.params(), demand.support(), demand.coefficients());
        self.rows(params)?;
        let mut others: Vec<usize> = (0..params.messages()).filter(|m| !support.contains(m)).collect();
        shuffle(&mut others, coins);

        let mut blocks = vec![Block::new(support, v)?];
        for group in others.chunks(support.len()) {
            let mut group = group.to_vec();
            if self.is_fixed {
                // In a shuffled group the weights land in any order, and a server that knows V sees in which group
                // they do not. So each weight goes to the message of the same rank as in the support.
                group.sort_unstable();
                let rank = |message| support.iter().filter(|&other| other < message).count();
                group = support.iter().map(|message| group[rank(message)]).collect();
            }
            blocks.push(Block::new(&group, v)?);
        }
        Query::new(params.messages(), blocks)
    }
}

fn main() -> Result<()> {
    for (is_fixed, expected) in [(false, Verdict::Leak), (true, Verdict::Pass)] {
        println!("{}", if is_fixed { "\nWith the fix:" } else { "The first attempt:" });
        let scheme = Groups { is_fixed };
        let mut auditor = Auditor::new(&scheme);
        auditor.check(SchemeLaw::Recovery).assert();
        // The first is small enough for the exact audit, and the second goes to the attackers.
        for params in [Params::new(4, 2, 1)?, Params::new(60, 6, 2)?] {
            let audit = auditor.audit(params)?;
            println!("{audit}");
            assert_eq!(audit.verdict(), expected);
        }
    }
    Ok(())
}
