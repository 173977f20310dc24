//! `privlin compare`: what each scheme downloads, at one point or along a range of D.

mod plot;
mod print;
mod sweep;

use std::path::PathBuf;

use anyhow::{Result, bail};
use privlin::{Params, bounds};

use self::plot::Axis;
use self::sweep::{Share, Sweep};
use crate::catalog::{AnyField, Entry, entries};
use crate::{files, note, progress};

#[derive(clap::Args)]
#[command(group = clap::ArgGroup::new("dimension").args(["l", "ratio"]).required(true))]
pub struct Args {
    /// The number of messages
    #[arg(short)]
    k: usize,
    /// The number of messages that are combined, or a range of them, ends included, such as 10..1000:10
    #[arg(short)]
    d: Sweep,
    /// The number of combinations
    #[arg(short)]
    l: Option<usize>,
    /// The number of combinations as a share of D, such as 0.4; L is rounded, and at least 1
    #[arg(long)]
    ratio: Option<Share>,
    /// Print JSON, not a table or CSV
    #[arg(long)]
    json: bool,
    /// Draw the range
    #[arg(long, value_name = "FILE.svg")]
    plot: Option<PathBuf>,
    /// What the plot shows [default: rate with --ratio, else rows]
    #[arg(long, requires = "plot")]
    show: Option<Axis>,
}

/// The downloads at one choice of K, D and L.
struct Comparison {
    params: Params,
    converse: usize,
    /// Each scheme that takes the parameters, with its rows.
    rows: Vec<(Entry<AnyField>, usize)>,
}

impl Comparison {
    fn at(params: Params) -> Self {
        let rows = entries().into_iter().filter_map(|entry| Some((entry, entry.scheme().rows(params).ok()?)));
        Self { params, converse: bounds::converse_rows(params), rows: rows.collect() }
    }

    /// The schemes that take all parameters, and so have a value all along a range.
    fn general(&self) -> &[(Entry<AnyField>, usize)] {
        &self.rows[..4]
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
    if !args.d.is_range() {
        let comparison = Comparison::at(last);
        return files::write_stdout(|out| {
            if args.json { print::json(out, &comparison) } else { print::table(out, &comparison) }
        });
    }

    let range: Vec<Params> = args.d.values().filter_map(|d| params(d).ok()).collect();
    if args.d.values().len() > range.len() {
        note(format_args!("the range starts at D = {}, since D is at least L", range[0].support_size()));
    }
    let mut bar = progress::bar("planning");
    let total = range.len() as u64;
    let planned = range.into_iter().zip(1..).map(move |(params, done)| {
        bar(done, total);
        Comparison::at(params)
    });
    let comparisons: Vec<Comparison> = planned.collect();

    if let Some(path) = &args.plot {
        let (axis, dimension) = match args.ratio {
            Some(ratio) => (Axis::Rate, format!("L/D = {ratio}")),
            None => (Axis::Rows, format!("L = {}", last.dimension())),
        };
        let svg =
            plot::draw(&comparisons, args.show.unwrap_or(axis), &format!("K = {}, {dimension}", args.k))?;
        files::write_file(path, |file| file.write_all(svg.as_bytes()))?;
    }
    files::write_stdout(|out| {
        if args.json { print::json_list(out, &comparisons) } else { print::csv(out, &comparisons) }
    })
}
