//! Every field, code, scheme and kind of part through the harness, and the broken ones that it must catch.
//!
//! The longer sweeps: `cargo test --release -p privlin-tests --test audits -- --ignored`.

mod attackers;
mod blind_slips;
mod broken;
mod budgets;
mod caught;
mod codes;
mod fields;
mod parts;
mod schemes;
mod servers;
mod side;
mod slips;

use privlin::{Coins, Demand, Field, Params, PrivacyScheme, shuffle};
use privlin_harness::{Audit, Auditor, Method, Verdict, WeightSource};

fn params(k: usize, d: usize, l: usize) -> Params {
    Params::new(k, d, l).unwrap()
}

/// The messages outside the support, shuffled.
fn others<F: Field, C: privlin::Coefficients<F>>(demand: &Demand<F, C>, coins: &mut dyn Coins) -> Vec<usize> {
    let mut others: Vec<usize> = (0..demand.params().messages()).collect();
    others.retain(|message| !demand.support().contains(message));
    shuffle(&mut others, coins);
    others
}

fn exact<F: Field, C: WeightSource<F, Kind>, Kind>(
    scheme: &dyn PrivacyScheme<F, C>,
    params: Params,
) -> Audit {
    Auditor::new(scheme).outcomes(100_000_000).exact(params).unwrap()
}

#[track_caller]
fn assert_proved(audit: Audit) {
    println!("{audit}");
    assert!(
        audit.verdict() == Verdict::Pass && audit.method() == Method::Exact && audit.queries() > 0,
        "{audit}"
    );
}
