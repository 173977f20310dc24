//! `privlin info`: what a server publishes about its table.

use anyhow::Result;
use privlin_table::Description;

use crate::network::ServerArgs;
use crate::summary::counted;
use crate::{files, note};

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    server: ServerArgs,
}

pub fn run(args: &Args) -> Result<()> {
    let remote = args.server.connect()?;
    let table = remote.description();
    summarise(table);
    files::write_stdout(|out| table.names().iter().try_for_each(|name| writeln!(out, "{}", escaped(name))))
}

/// The shape, the field and the scale, on standard error.
pub fn summarise(table: &Description) {
    let (messages, field) = (table.orientation(), table.field());
    note(format_args!(
        "shape:      K = {} {messages} of {}",
        table.messages(),
        counted(table.length(), "value")
    ));
    note(format_args!(
        "numbers:    up to {} in size, {} in units of 1e{}; {}-bit field ({field})",
        table.largest(),
        if table.is_rounded() { "rounded" } else { "exact" },
        -table.scale(),
        8 * field.element_bytes(),
    ));
    let labels: Vec<String> =
        table.text_columns().iter().map(|column| format!("\"{}\"", escaped(column.name()))).collect();
    if !labels.is_empty() {
        note(format_args!("labels:     {}", labels.join(", ")));
    }
    if table.missing_cells() > 0 {
        note(format_args!("missing:    {}", counted(table.missing_cells(), "cell")));
    }
}

/// A server's name for something, on one line and unable to command the terminal.
fn escaped(name: &str) -> String {
    name.chars()
        .map(|c| if c.is_control() { c.escape_default().to_string() } else { c.to_string() })
        .collect()
}
