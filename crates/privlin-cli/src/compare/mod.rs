//! `privlin compare`: what each scheme downloads, at one point or along a range of D.

mod print;
mod range;

use std::path::PathBuf;

use anyhow::{Result, bail};
use privlin::compare::{Axis, Comparison, SHIPPED, ServersComparison, Sweep};
use privlin::fields::Goldilocks;
use privlin::schemes::{GroupAndCode, Ipir, Iplc, KnownMessages};
use privlin::servers::{Servers, Shares};
use privlin::{Params, Scheme};

use self::range::{Share, Sizes};
use crate::{files, note, progress};

#[derive(clap::Args)]
#[command(group = clap::ArgGroup::new("dimension").args(["l", "ratio"]).required(true))]
pub struct Args {
    /// The number of messages
    #[arg(short)]
    k: usize,
    /// The number of messages that are combined, or a range of them, ends included, such as 10..1000:10
    #[arg(short)]
    d: Sizes,
    /// The number of combinations
    #[arg(short)]
    l: Option<usize>,
    /// The number of combinations as a share of D, such as 0.4; L is rounded, and at least 1
    #[arg(long)]
    ratio: Option<Share>,
    /// Add the schemes for a client that already has M other messages
    #[arg(long, value_name = "M")]
    known: Option<usize>,
    /// Add shares for N servers that do not collude, and the capacities for so many
    #[arg(long, value_name = "N", conflicts_with = "plot")]
    servers: Option<usize>,
    /// Print JSON, not a table or CSV
    #[arg(long)]
    json: bool,
    /// Draw the range
    #[arg(long, value_name = "FILE.svg")]
    plot: Option<PathBuf>,
    /// What the plot shows [default: rate with --ratio, else rows]
    #[arg(long, requires = "plot")]
    show: Option<Show>,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Show {
    /// The rows downloaded, on a logarithmic scale
    Rows,
    /// L over the rows downloaded
    Rate,
}

/// What `--known` and `--servers` add to each comparison.
#[derive(Clone, Copy)]
struct Extras {
    known: Option<usize>,
    servers: Option<Servers>,
}

/// The name of [`Shares`] in a comparison.
const SHARES: &str = "shares";

impl Extras {
    fn several(self, params: Params) -> Option<ServersComparison> {
        let servers = self.servers?;
        Some(
            ServersComparison::new(params, servers.count())
                .with::<Goldilocks, _>(SHARES, &Shares::new(servers)),
        )
    }
}

pub fn run(args: &Args) -> Result<()> {
    let params =
        |d| Params::new(args.k, d, args.l.or(args.ratio.map(|ratio| ratio.of(d))).unwrap_or_default());
    if let Some(path) = &args.plot {
        if !args.d.is_range() {
            bail!("--plot draws a range of D, such as -d 10..1000:10");
        }
        if !path.extension().is_some_and(|end| end.eq_ignore_ascii_case("svg")) {
            bail!("--plot writes SVG, so {} should end in .svg", path.display());
        }
        files::check_outputs([path.as_path()], &[])?;
    }
    let last = params(args.d.last())?;
    let range: Vec<Params> = args.d.values().filter_map(|d| params(d).ok()).collect();
    let (mut schemes, aided) = (SHIPPED.to_vec(), args.known.map(KnownMessages::new));
    let grouped = GroupAndCode::new(args.known.unwrap_or(0));
    if let Some(aided) = &aided {
        // The smallest D leaves the most room for the known messages.
        aided.rows(range[0])?;
        schemes.push(aided);
        schemes.push(&grouped);
    }
    let servers = args.servers.map(|count| Servers::new(count, 1, 0)).transpose()?;
    let extras = Extras { known: args.known, servers };
    if !args.d.is_range() {
        let comparison = Comparison::new(last, &schemes);
        return files::write_stdout(|out| {
            if args.json {
                print::json(out, &comparison, extras)
            } else {
                print::table(out, &comparison, extras)
            }
        });
    }

    if args.d.values().len() > range.len() {
        note(format_args!("the range starts at D = {}, since D is at least L", range[0].support_size()));
    }
    let (mut bar, total) = (progress::bar("planning"), range.len() as u64);
    let sweep = Sweep::new(&range, &schemes, move |done| bar(done as u64, total));
    // The special cases have figures at few points of a range, if at any.
    let general = sweep.clone().without(&[Iplc.name(), Ipir.name(), grouped.name()]);

    if let Some(path) = &args.plot {
        let (usual, dimension) = match args.ratio {
            Some(ratio) => (Show::Rate, format!("L/D = {ratio}")),
            None => (Show::Rows, format!("L = {}", last.dimension())),
        };
        let axis = match args.show.unwrap_or(usual) {
            Show::Rows => Axis::Rows,
            Show::Rate => Axis::Rate,
        };
        let known = args.known.map_or(String::new(), |known| format!(", M = {known}"));
        let svg = general.plot(axis, format!("K = {}, {dimension}{known}", args.k))?;
        files::write_file(path, |file| file.write_all(svg.as_bytes()))?;
    }
    files::write_stdout(|out| {
        if args.json { print::json_list(out, &sweep, extras) } else { print::csv(out, &general, extras) }
    })
}
