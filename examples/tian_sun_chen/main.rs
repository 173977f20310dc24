//! A published scheme for several servers, over GF(2): through the harness, with a slip, and beside the capacity.

mod scheme;

use privlin::Params;
use privlin::compare::ServersComparison;
use privlin::fields::Gf2;
use privlin::servers::Shares;
use privlin_harness::{ServersAuditor, ServersLaw, Verdict};

use self::scheme::TianSunChen;

fn main() -> privlin::Result<()> {
    let scheme = TianSunChen::new(2)?;
    let auditor = ServersAuditor::<Gf2>::new(&scheme);
    auditor.check(ServersLaw::Recovery).assert();
    auditor.check(ServersLaw::Download).assert();
    for messages in 2..=3 {
        let audit = auditor.exact(messages, 1);
        assert_eq!(audit.verdict(), Verdict::Pass);
        println!("{audit}");
    }

    println!("\nWith a coin that shows 1 once in four tosses:");
    let biased = TianSunChen { draw: |coins, _| u64::from(coins.below(4) == 0), ..scheme };
    let audit = ServersAuditor::<Gf2>::new(&biased).exact(2, 1);
    assert_eq!(audit.verdict(), Verdict::Leak);
    println!("{audit}\n");

    let comparison = ServersComparison::new(Params::new(3, 1, 1)?, 2)
        .with::<Gf2, _>("tian-sun-chen", &scheme)
        .with::<Gf2, _>("shares", &Shares::new(scheme.servers));
    println!("{comparison}");
    Ok(())
}
