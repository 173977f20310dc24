//! Times `Dataset::answer` on real queries beside its peers, and prints the tables of `docs/speed.md`.
//!
//! Arguments keep only the rows whose name contains one of them: `cargo bench -- Goldilocks`, or `-- growth`.
//! The environment variable `ROUNDS` sets how many turns each contender gets.

// ark-ff's derive tests a feature of the calling crate, which this one does not have.
#![allow(unexpected_cfgs)]

mod ark;
mod bandwidth;
mod peer;

use std::alloc::System;
use std::num::NonZeroUsize;
use std::time::Instant;

use privlin::ark_ff::{self, Fp64, MontBackend, MontConfig, PrimeField};
use privlin::fields::{Goldilocks, Mersenne127};
use privlin::rand::{SeedableRng, rngs::StdRng, seq::index};
use privlin::schemes::GpcPia;
use privlin::{Backend, Dataset, Demand, Field, Grs, MdsCode, PrivacyScheme, Query};
use privlin_peers::seconds;
use rayon::{ThreadPool, ThreadPoolBuilder};
use stats_alloc::{INSTRUMENTED_SYSTEM, Region, StatsAlloc};

use crate::peer::Peer;

type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;

#[global_allocator]
static ALLOCATOR: &StatsAlloc<System> = &INSTRUMENTED_SYSTEM;

#[derive(MontConfig)]
#[modulus = "2013265921"]
#[generator = "31"]
struct BabyBearConfig;
type BabyBear = Fp64<MontBackend<BabyBearConfig, 1>>;

/// K, D and L.
type Shape = (usize, usize, usize);
const SHAPES: [(&str, Shape); 3] =
    [("scan", (4096, 64, 1)), ("thin", (4096, 64, 8)), ("dense", (1000, 250, 100))];

/// Contenders take turns, so that drift in the machine falls on all alike. Each counts with its best pass.
const ROUNDS: NonZeroUsize = NonZeroUsize::new(5).unwrap();
/// A turn lasts this long, or one pass.
const TURN_SECONDS: f64 = 0.4;

/// A name, the share of the query that a pass covers, and a pass, which returns its seconds.
type Contender<'a> = (&'static str, f64, Box<dyn FnMut() -> Result<f64> + 'a>);

/// The seconds that each contender needs for the whole query.
fn race(mut contenders: Vec<Contender<'_>>) -> Result<Vec<(&'static str, f64)>> {
    let mut best: Vec<_> = contenders.iter().map(|&(name, ..)| (name, f64::INFINITY)).collect();
    let rounds = std::env::var("ROUNDS").map_or(Ok(ROUNDS), |rounds| rounds.parse());
    for _ in 0..rounds.or(Err("ROUNDS must be a whole number, at least 1"))?.get() {
        for ((_, share, pass), (_, best)) in contenders.iter_mut().zip(&mut best) {
            let turn = Instant::now();
            while turn.elapsed().as_secs_f64() < TURN_SECONDS {
                *best = best.min(pass()? / *share);
            }
        }
    }
    Ok(best)
}

fn pool(threads: usize) -> Result<ThreadPool> {
    Ok(ThreadPoolBuilder::new().num_threads(threads).build()?)
}

fn answering<'a, F: Field>(
    name: &'static str,
    threads: usize,
    dataset: &'a Dataset<F>,
    query: &'a Query<F>,
) -> Result<Contender<'a>> {
    let pool = pool(threads)?;
    let pass = move || {
        let (start, mut answer) = (Instant::now(), None);
        let spent = seconds(|| answer = Some(pool.install(|| dataset.answer(query).map(drop))));
        answer.transpose()?;
        // Only the clock on the wall shows what more threads gain.
        Ok(if threads == 1 { spent } else { start.elapsed().as_secs_f64() })
    };
    Ok((name, 1.0, Box::new(pass)))
}

fn random_dataset<F: Field>(messages: usize, length: usize) -> Result<Dataset<F>> {
    let rng = &mut StdRng::seed_from_u64(1);
    let (mut dataset, mut row) = (Dataset::zeros(messages, length)?, vec![F::ZERO; length]);
    for message in 0..messages {
        row.fill_with(|| F::sample(rng));
        dataset.write(message, 0, &row)?;
    }
    Ok(dataset)
}

fn random_query<F: Field>((k, d, l): Shape) -> Result<Query<F>> {
    let rng = &mut StdRng::seed_from_u64(2);
    let demand = Demand::new(k, index::sample(rng, k, d).into_vec(), Grs::<F>::sample(l, d, rng)?)?;
    Ok(GpcPia.query(&demand, rng)?)
}

/// Prints one row: each contender's rate, and how many times as fast privlin is on one thread.
fn compare<F: PrimeField>(name: &str, shape: Shape, length: usize, peers: &[Peer]) -> Result<()> {
    let (k, d, l) = shape;
    let (dataset, query) = (random_dataset::<F>(k, length)?, random_query::<F>(shape)?);
    let mut slower = Vec::new();
    for (name, backend) in [("privlin, AVX2", Backend::Avx2), ("privlin, portable", Backend::Portable)] {
        if backend != dataset.backend() && Backend::available().any(|other| other == backend) {
            let mut copy = dataset.clone();
            copy.set_backend(backend)?;
            slower.push((name, copy));
        }
    }
    let mut expected = Vec::new();
    dataset.answer(&query)?.write_entries(&mut expected);

    let blocks = query.blocks();
    let share = |count: usize| count as f64 / blocks.len() as f64;
    let mut contenders = vec![
        answering("privlin", 1, &dataset, &query)?,
        answering("privlin, two threads", 2, &dataset, &query)?,
    ];
    for (name, dataset) in &slower {
        contenders.push(answering(name, 1, dataset, &query)?);
    }
    for peer in peers {
        let count = (peer.blocks)(F::byte_len(), blocks.len());
        if count == 0 {
            continue;
        }
        let mut running = peer.start(&dataset, &blocks[..count], &expected)?;
        contenders.push((peer.name, share(count), Box::new(move || running.time())));
    }
    let mut ark = ark::Ark::new(&dataset, &blocks[0], &expected)?;
    contenders.push(("ark-ff", share(1), Box::new(move || Ok(ark.time()))));
    if l == 1 {
        let memory = bandwidth::Memory::new(k * length * F::byte_len())?;
        contenders.push(("reading the dataset", 1.0, Box::new(move || Ok(memory.time()))));
    }

    let times = race(contenders)?;
    let products = (blocks.len() * l * (d - l) * length) as f64;
    println!("\n{name}: K = {k}, D = {d}, L = {l}, N = {length}");
    for (contender, time) in &times {
        let (rate, ratio) = (products / time / 1e9, time / times[0].1);
        println!("  {contender:22}{:10.1} ms{rate:9.3} G/s{ratio:9.2} times privlin's time", time * 1e3);
    }
    Ok(())
}

/// Prints what ten times K, and ten times N, cost. Even the smallest dataset is larger than the caches.
fn growth() -> Result<()> {
    let build = |(k, length)| -> Result<_> {
        let query = random_query::<Goldilocks>((k, 64, 8))?;
        let (pool, region) = (pool(1)?, Region::new(ALLOCATOR));
        let dataset = random_dataset(k, length)?;
        pool.install(|| dataset.answer(&query))?;
        Ok((dataset, query, region.change().bytes_allocated as f64))
    };
    let cases = [build((1024, 8192))?, build((10240, 8192))?, build((1024, 81920))?];
    let names = ["K = 1024, N = 8192", "ten times K", "ten times N"];
    let contenders =
        names.iter().zip(&cases).map(|(name, (dataset, query, _))| answering(name, 1, dataset, query));
    let times = race(contenders.collect::<Result<_>>()?)?;
    println!(
        "\ngrowth: Goldilocks, D = 64, L = 8; the bytes are all that the dataset and the answer allocate"
    );
    for ((name, time), (_, _, bytes)) in times.iter().zip(&cases) {
        let (slower, larger) = (time / times[0].1, bytes / cases[0].2);
        println!(
            "  {name:22}{:10.1} ms{slower:7.2} times{:9.1} MB{larger:7.2} times",
            time * 1e3,
            bytes / 1e6
        );
    }
    Ok(())
}

fn main() -> Result<()> {
    let filters: Vec<String> =
        std::env::args().skip(1).filter(|argument| !argument.starts_with('-')).collect();
    let wanted = |name: &str| filters.is_empty() || filters.iter().any(|filter| name.contains(filter));
    println!(
        "Building the peers. G/s is 10^9 multiply-adds a second; privlin's back end is {}.",
        Backend::best()
    );
    let peers = peer::build_all()?;
    type Compare = fn(&str, Shape, usize, &[Peer]) -> Result<()>;
    let fields: [(&str, Compare, usize); 4] = [
        ("BabyBear", compare::<BabyBear>, 16384),
        ("Goldilocks", compare::<Goldilocks>, 16384),
        ("Mersenne127", compare::<Mersenne127>, 4096),
        ("BN254", compare::<ark_bn254::Fr>, 2048),
    ];
    for (field, compare, length) in fields {
        for (name, shape) in SHAPES.map(|(name, shape)| (format!("{field} {name}"), shape)) {
            if wanted(&name) {
                compare(&name, shape, length, &peers)?;
            }
        }
    }
    if wanted("growth") { growth() } else { Ok(()) }
}
