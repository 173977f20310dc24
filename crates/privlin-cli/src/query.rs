//! `privlin query`: what `run` does, against one server or several.

use anyhow::Result;
use privlin_client::{Client, QueryOptions, State};

use crate::ask::{Party, PrivacyArgs, TrustArgs, ask};
use crate::input::WeightArgs;
use crate::network::Connection;
use crate::output::OutputArgs;
use crate::summary;

#[derive(clap::Args)]
#[command(
    after_help = "One server is kept from your choice only if that is as good as random, or with --encrypt. Two or \
                  more that do not all pool what they see learn nothing of any choice.\n\n\
                  The sets of each query to one server are kept, so that asking again for the same columns shows \
                  it nothing new. PRIVLIN_STATE names the folder, in place of the platform's own."
)]
pub struct Args {
    /// The server, as `privlin serve` printed it or as its proxy offers it, or several that hold the same table
    #[arg(value_name = "URL", required = true)]
    urls: Vec<String>,

    #[command(flatten)]
    weights: WeightArgs,
    #[command(flatten)]
    privacy: PrivacyArgs,
    /// On a terminal, send a query that has a warning without asking
    #[arg(long, conflicts_with = "strict", help_heading = "Privacy")]
    yes: bool,
    /// Draw new sets for columns that were asked for before, which lets the server tell them
    #[arg(long, help_heading = "Privacy")]
    fresh: bool,
    #[command(flatten)]
    trust: TrustArgs,
    #[command(flatten)]
    output: OutputArgs,
    #[command(flatten)]
    connection: Connection,
}

pub fn run(args: &Args) -> Result<()> {
    // All that can fail without the server fails before it hears anything.
    args.output.check(args.weights.paths().chain(args.connection.paths()))?;
    let weights = args.weights.read()?;
    let state = match (args.urls.len() == 1 && args.privacy.uses_sets(), args.privacy.dry_run) {
        (true, false) => Some(State::open_default()?),
        (true, true) => Some(State::at(State::default_folder()?)),
        (false, _) => None,
    };
    summary::section("weights", weights.notes());
    let client = Client::of_servers(args.connection.to(&args.urls)?, args.trust.collude, args.trust.spare)?;
    let options = QueryOptions::default().state(state).fresh(args.fresh);
    let outcome =
        ask(&client, Party::Real { agreed: args.yes }, &weights, (&args.privacy, options), &args.output)?;
    outcome.map_or(Ok(()), |outcome| args.output.write_results(outcome.results()))
}
