//! `privlin audit`: the exact audit in the smallest field that the scheme takes, or else the statistical one.

// arkworks' derive tests an `asm` feature of the calling crate.
#![allow(unexpected_cfgs)]

use std::process::ExitCode;

use anyhow::{Context, Result, bail};
use clap::builder::PossibleValuesParser;
use privlin::ark_ff::{self, Fp64, MontBackend, MontConfig};
use privlin::fields::Goldilocks;
use privlin::{Field, Knowledge, Params, Privacy};
use privlin_harness::{Verdict, audit, fits_exactly};

use crate::catalog::{Entry, entries, names};
use crate::{files, progress};

#[derive(clap::Args)]
#[command(after_help = "The exit status is 0 for a pass, 3 for a leak and 4 if the audit is inconclusive.")]
pub struct Args {
    /// The scheme to audit
    #[arg(long, value_name = "NAME", ignore_case = true)]
    #[arg(value_parser = PossibleValuesParser::new(names()))]
    scheme: String,
    /// The number of messages
    #[arg(short)]
    k: usize,
    /// The number of messages that are combined
    #[arg(short)]
    d: usize,
    /// The number of combinations
    #[arg(short)]
    l: usize,
    /// The number of messages that the client knows, for side-information, known-combination and group-and-code
    #[arg(long, value_name = "M")]
    known: Option<usize>,
}

#[derive(MontConfig)]
#[modulus = "3"]
#[generator = "2"]
struct Three;

#[derive(MontConfig)]
#[modulus = "5"]
#[generator = "2"]
struct Five;

pub fn run(args: &Args) -> Result<ExitCode> {
    let params = Params::new(args.k, args.d, args.l)?;
    let (three, five) =
        (find::<Fp64<MontBackend<Three, 1>>>(args)?, find::<Fp64<MontBackend<Five, 1>>>(args)?);
    match (three.scheme().knowledge(), args.known) {
        (Knowledge::Nothing, Some(_)) => bail!("{} uses no side information: leave out --known", args.scheme),
        (Knowledge::Nothing, None) | (_, Some(_)) => three.scheme().rows(params)?,
        (_, None) => bail!("{} needs --known M, the number of messages that the client knows", args.scheme),
    };
    if fits(&three, params) {
        report(&three, params)
    } else if fits(&five, params) {
        report(&five, params)
    } else {
        report(&find::<Goldilocks>(args)?, params)
    }
}

fn find<F: Field>(args: &Args) -> Result<Entry<F>> {
    let named = |entry: &Entry<F>| entry.scheme().name().eq_ignore_ascii_case(&args.scheme);
    entries(args.known.unwrap_or(0))
        .into_iter()
        .find(named)
        .with_context(|| format!("no scheme is called {}", args.scheme))
}

fn fits<F: Field>(entry: &Entry<F>, params: Params) -> bool {
    let fits = match entry {
        Entry::RandomWeights(scheme) => fits_exactly(scheme.as_ref(), params),
        Entry::AnyWeights(scheme) => fits_exactly(scheme.as_ref(), params),
    };
    // An error here is a field too small, and a larger one is tried next.
    fits == Ok(true)
}

fn report<F: Field>(entry: &Entry<F>, params: Params) -> Result<ExitCode> {
    const STEPS: u64 = 1000;
    let mut bar = progress::bar("auditing");
    let progress = move |fraction: f64| bar((fraction * STEPS as f64) as u64, STEPS);
    let (audit, weights) = match entry {
        Entry::RandomWeights(scheme) => (audit(scheme.as_ref(), params, progress)?, "a random GRS code"),
        Entry::AnyWeights(scheme) => {
            (audit(scheme.as_ref(), params, progress)?, "fixed and known to the server")
        }
    };
    let printed = files::write_stdout(|out| {
        writeln!(out, "{} over GF({}), with V {weights}\n{audit}", entry.scheme().name(), F::order())?;
        for (privacy, about) in [(Privacy::Individual, "one message"), (Privacy::Joint, "the whole support")]
        {
            if let Some(leakage) = audit.leakage(privacy) {
                writeln!(out, "about {about}: {leakage}")?;
            }
        }
        Ok(())
    });
    match audit.verdict() {
        Verdict::Pass => printed.map(|()| ExitCode::SUCCESS),
        Verdict::Leak => Ok(ExitCode::from(3)),
        Verdict::Inconclusive => Ok(ExitCode::from(4)),
    }
}
