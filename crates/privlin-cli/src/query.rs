//! `privlin query`: what `run` does, against a server.

use anyhow::Result;
use privlin::fields::{Goldilocks, Mersenne127};
use privlin_http::{Remote, State};
use privlin_table::{FieldKind, TableField, Weights};

use crate::input::WeightArgs;
use crate::network::ServerArgs;
use crate::output::OutputArgs;
use crate::{note, progress, summary};

#[derive(clap::Args)]
#[command(
    after_help = "The sets of each query are kept, so that asking again for the same columns shows the server \
                        nothing new. PRIVLIN_STATE names the folder, in place of the platform's own."
)]
pub struct Args {
    /// Draw new sets for columns that were asked for before, which lets the server tell them
    #[arg(long)]
    fresh: bool,

    #[command(flatten)]
    weights: WeightArgs,
    #[command(flatten)]
    output: OutputArgs,
    #[command(flatten)]
    server: ServerArgs,
}

pub fn run(args: &Args) -> Result<()> {
    // All that can fail without the server fails before it hears anything.
    args.output.check(args.weights.path().into_iter().chain(args.server.paths()))?;
    let (weights, state) = (args.weights.read()?, State::open_default()?);
    summary::guesses("weights", weights.notes());
    let remote = args.server.connect()?;
    match remote.description().field() {
        FieldKind::Goldilocks => exchange::<Goldilocks>(args, &remote, &weights, &state),
        FieldKind::Mersenne127 => exchange::<Mersenne127>(args, &remote, &weights, &state),
    }
}

fn exchange<F: TableField>(args: &Args, remote: &Remote, weights: &Weights, state: &State) -> Result<()> {
    let prepared =
        if args.fresh { remote.prepare_fresh::<F>(weights, state) } else { remote.prepare(weights, state) }?;
    prepared.warnings().iter().for_each(|warning| note(format_args!("warning: {warning}")));
    let request = prepared.request();
    args.output.write_query(request.query())?;
    let results = prepared.send(progress::bar("downloading"))?;
    summary::transformation(remote.description(), prepared.params(), request.query().rows(), &results);
    note(format_args!(
        "network:    {} bytes of query, {} of answer",
        request.bytes().len(),
        request.answer_len()
    ));
    args.output.write_results(&results)
}
