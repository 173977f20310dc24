//! What it costs to plan and build a query, and how near the plans come to the converse.
//!
//! `cargo bench -p privlin --bench query`

use std::hint::black_box;
use std::time::Instant;

use privlin::fields::Goldilocks;
use privlin::rand::{SeedableRng, rngs::StdRng, seq::index};
use privlin::schemes::{Cover, Euclid, GpcPia, Jplt};
use privlin::{Demand, Field, Grs, MdsCode, Params, PrivacyScheme, RandomCode, Result, Scheme, bounds};

/// The best of a few runs, in milliseconds.
fn milliseconds<T>(mut work: impl FnMut() -> Result<T>) -> Result<f64> {
    (0..3).try_fold(f64::INFINITY, |best, _| {
        let start = Instant::now();
        black_box(work()?);
        Ok(best.min(start.elapsed().as_secs_f64() * 1e3))
    })
}

fn query_time<F: Field, C: MdsCode<F>>(
    scheme: &dyn PrivacyScheme<F, C>,
    [k, d, l]: [usize; 3],
) -> Result<f64> {
    let rng = &mut StdRng::seed_from_u64(1);
    let demand = Demand::new(k, index::sample(rng, k, d).into_vec(), C::sample(l, d, rng)?)?;
    milliseconds(|| scheme.query(&demand, rng))
}

fn large_queries<F: Field, C: MdsCode<F>>(label: &str) -> Result<()> {
    for scheme in [&GpcPia as &dyn PrivacyScheme<F, C>, &Euclid, &Cover] {
        let (tenth, full) =
            (query_time(scheme, [100_003, 1000, 4])?, query_time(scheme, [1_000_003, 1000, 4])?);
        println!(
            "  {label:<24}{:<8}{full:>6.0} ms, {:.1} times that of a tenth of K",
            scheme.name(),
            full / tenth
        );
    }
    Ok(())
}

/// The most memory that the process has held, where Linux tells it.
fn peak_memory() -> Option<String> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    let kilobytes: u64 = status.split_once("VmHWM:")?.1.split_whitespace().next()?.parse().ok()?;
    Some(format!("{} MB", kilobytes * 1024 / 1_000_000))
}

fn main() -> Result<()> {
    // First, while the peak is its own.
    let time = query_time::<Goldilocks, Grs<_>>(&Jplt, [20_000, 301, 8])?;
    let peak = peak_memory().unwrap_or("not measured on this system".into());
    println!("jplt at K = 20,000, D = 301, L = 8 (Goldilocks, Grs): {time:.0} ms, peak memory {peak}");

    println!("a query at K = 2,000, where the remainder is nearly D (Goldilocks, Grs)");
    for [d, l] in [[701, 1], [702, 2]] {
        for scheme in [&GpcPia as &dyn PrivacyScheme<Goldilocks, Grs<_>>, &Euclid] {
            println!("  D = {d}, L = {l}  {:<8}{:>6.0} ms", scheme.name(), query_time(scheme, [2000, d, l])?);
        }
    }

    println!("a query at K = 1,000,003, D = 1000, L = 4");
    large_queries::<Goldilocks, Grs<_>>("Goldilocks, Grs")?;
    large_queries::<Goldilocks, RandomCode<_>>("Goldilocks, RandomCode")?;
    large_queries::<ark_bn254::Fr, Grs<_>>("BN254, Grs")?;

    println!("the slowest plan of euclid at K = 1,000,000, D = 9,900…10,100, L = 1, 4 and 64");
    let cases = (9_900..=10_100).flat_map(|d| [1, 4, 64].map(|l| Params::new(1_000_000, d, l)));
    let mut times = cases.map(|params| milliseconds(|| Euclid.rows(params.clone()?)));
    println!("  {:.1} ms", times.try_fold(0.0, |most, time| time.map(|t| t.max(most)))?);

    // A thread remembers its searches, so each plan gets a new one.
    println!("the slowest first plan of a cover, for L = 1 and 64, at K up to 1,000,000");
    let awkward = [[999_999, 499_999], [832_040, 317_811], [806_539, 583_232]];
    let mut slowest = (0.0, Params::new(1, 1, 1)?);
    for [k, d] in awkward.into_iter().chain((1..50).map(|step| [1_000_000, step * 20_011])) {
        for params in [Params::new(k, d, 1)?, Params::new(k, d, 64)?] {
            let first_plan =
                || std::thread::spawn(move || Cover.rows(params)).join().expect("planning does not panic");
            let time = milliseconds(first_plan)?;
            if time > slowest.0 {
                slowest = (time, params);
            }
        }
    }
    println!("  {:.1} ms, at {}", slowest.0, slowest.1);

    println!("geometric mean of rows over the converse at K = 1000, L = 4, D = 4…500");
    for scheme in [&Jplt as &dyn Scheme, &GpcPia, &Cover, &Euclid] {
        let mut sum = 0.0;
        for d in 4..=500 {
            let params = Params::new(1000, d, 4)?;
            sum += (scheme.rows(params)? as f64 / bounds::converse_rows(params) as f64).ln();
        }
        println!("  {:<8}{:>6.3}", scheme.name(), (sum / 497.0).exp());
    }
    Ok(())
}
