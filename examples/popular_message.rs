//! What a popular message costs. One server's schemes assume a uniform support, and leak under any other prior.

use privlin::fields::Gf2;
use privlin::schemes::Cover;
use privlin::{Matrix, Params, Privacy};
use privlin_harness::{Auditor, Verdict};

fn main() -> privlin::Result<()> {
    let params = Params::new(6, 2, 1)?;
    println!("cover at {params}, where a support with message 0 is so many times as likely as one without:");
    for popularity in [1, 2, 10, 100] {
        let prior = move |support: &[usize]| if support.contains(&0) { popularity } else { 1 };
        let audit = Auditor::<Gf2>::new::<Matrix<Gf2>, _>(&Cover).prior(prior).exact(params)?;
        assert_eq!(audit.verdict(), if popularity == 1 { Verdict::Pass } else { Verdict::Leak });
        if let Some(leakage) = audit.leakage(Privacy::Individual) {
            println!("{popularity:>4}: {leakage}");
        }
    }
    println!("The query pairs message 0 with another, which is then likely to be wanted too.");
    Ok(())
}
