//! `privlin serve`: a table on the network.

use std::path::PathBuf;
use std::time::Duration;

use anyhow::{Context, Result, bail};
use clap::value_parser;
use privlin_http::{Access, Limits, Server, tokens};
use privlin_table::Style;

use crate::input::TableArgs;
use crate::network::seconds;
use crate::{files, info, note, summary};

#[derive(clap::Args)]
pub struct Args {
    /// HOST:PORT, or a port of 127.0.0.1; port 0 picks a free one. Beyond loopback it needs a token or --public
    #[arg(long, value_name = "ADDR", default_value = "127.0.0.1:7878")]
    listen: String,
    /// Answer only clients that have the token in this file; PRIVLIN_TOKEN may hold one instead
    #[arg(long, value_name = "FILE")]
    token_file: Option<PathBuf>,
    /// Let everyone who can connect read the whole table
    #[arg(long)]
    public: bool,
    /// Answer no encrypted queries, which take far more work than others
    #[arg(long)]
    no_encrypt: bool,

    #[command(flatten)]
    limits: LimitArgs,
    #[command(flatten)]
    table: TableArgs,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Limits")]
struct LimitArgs {
    /// The size of a query [default: 32 MiB more than the table]
    #[arg(long, value_name = "BYTES", value_parser = value_parser!(u64).range(1..))]
    max_query_bytes: Option<u64>,
    /// The multiply-adds of an answer [default: by the table's shape]
    #[arg(long, value_name = "COUNT", value_parser = value_parser!(u64).range(1..))]
    max_work: Option<u64>,
    /// The steps of an encrypted answer; a core does some billions a second [default: 2^42]
    #[arg(long, value_name = "STEPS", value_parser = value_parser!(u64).range(1..))]
    max_encrypted_work: Option<u64>,
    /// The answers under way at once [default: 32]
    #[arg(long, value_name = "COUNT", value_parser = value_parser!(u64).range(1..))]
    max_answers: Option<u64>,
    /// The connections open at once [default: 512]
    #[arg(long, value_name = "COUNT", value_parser = value_parser!(u64).range(1..))]
    max_connections: Option<u64>,
    /// How long a client may stall [default: 30]
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    idle_timeout: Option<Duration>,
}

pub fn run(args: &Args) -> Result<()> {
    let file = args.token_file.clone().map(|file| vec![tokens::Given::File(file)]);
    let token = tokens::for_servers(file, 1)?.pop().flatten();
    let (access, who) = match (token, args.public) {
        (Some(_), true) => {
            bail!("--public admits everyone, and --token-file or PRIVLIN_TOKEN only some: drop one")
        }
        (Some(token), false) => (Access::Token(token), "whoever has the token"),
        (None, true) => (Access::Public, "everyone who can connect"),
        (None, false) => (Access::Local, "every program on this machine"),
    };
    let limits = Limits::default()
        .query_bytes(args.limits.max_query_bytes)
        .work(args.limits.max_work)
        .encrypted_work(args.limits.max_encrypted_work)
        .answers(args.limits.max_answers)
        .connections(args.limits.max_connections)
        .idle(args.limits.idle_timeout);
    let address = args.listen.parse::<u16>().map_or(args.listen.clone(), |port| format!("127.0.0.1:{port}"));
    let server = Server::bind(&address, access)?
        .limits(limits)
        .encrypt(!args.no_encrypt)
        .wording(Style::Flags)
        .log(note)
        .stop_on_signals();
    // Otherwise the first large answer would start them, and panic if the system had none to give.
    privlin_kernel::process::start_threads(None).context("cannot start the threads that compute answers")?;

    let table = args.table.load()?;
    summary::section("table", table.notes());
    info::summarise(table.description());
    let running = server.start(table)?;
    note(format_args!("serving:    {}, where {who} can read the whole table", running.url()));
    match files::write_stdout(|out| writeln!(out, "{}", running.url())) {
        Err(error) if !error.is::<files::StdoutClosed>() => return Err(error),
        _ => running.wait(),
    }
    Ok(())
}
