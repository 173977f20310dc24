//! `privlin demo`: `run` on a generated table, checked against the direct product.

use anyhow::{Context, Result, ensure};
use privlin::rand::{Rng, SeedableRng, rngs::StdRng, seq::index};
use privlin_client::{Client, QueryOptions, Service};
use privlin_table::{Options, Source, Table, Weights};

use crate::ask::{Party, PrivacyArgs, ask};
use crate::output::OutputArgs;
use crate::{files, note, summary};

const PEOPLE: usize = 1000;
const ATTRIBUTES: usize = 250;
const CHOSEN: usize = 45;
const SHOWN: usize = 5;

pub fn run() -> Result<()> {
    // The data is the same every time; the query's randomness is the operating system's.
    let rng = &mut StdRng::seed_from_u64(1);
    let hundredths: Vec<Vec<i64>> =
        (0..PEOPLE).map(|_| (0..ATTRIBUTES).map(|_| rng.gen_range(0..10_000)).collect()).collect();
    let thousandths: Vec<(usize, [i64; 2])> = index::sample(rng, ATTRIBUTES, CHOSEN)
        .into_iter()
        .map(|column| (column, [rng.gen_range(1..1000), rng.gen_range(-999..1000)]))
        .collect();

    let header: String = (0..ATTRIBUTES).map(|column| format!(",attribute{column}")).collect();
    let mut table = format!("person{header}\n");
    for (person, values) in hundredths.iter().enumerate() {
        table +=
            &format!("p{person}{}\n", values.iter().map(|value| format!(",{value}e-2")).collect::<String>());
    }
    let rows = thousandths.iter().map(|(column, [a, b])| format!("attribute{column},{a}e-3,{b}e-3\n"));
    let weights = format!("column,score1,score2\n{}", rows.collect::<String>());

    note(format_args!(
        "A server holds {ATTRIBUTES} attributes of {PEOPLE} made-up people. A client wants two scores for each \
         person,\nfrom {CHOSEN} of the attributes, without showing which.\n"
    ));
    let table = Table::load(Source::from_bytes("the table", table), &Options::default())?;
    let weights = Weights::read(Source::from_bytes("the weights", weights), &Options::default())?;
    let client = Client::new(Service::from(table))?;
    let options = (&PrivacyArgs::default(), QueryOptions::default());
    let outcome = ask(&client, Party::Played, &weights, options, &OutputArgs::default())?;
    let (results, report) = outcome.context("the demo is no dry run")?.into_parts();

    for (which, output) in results.outputs().iter().enumerate() {
        // Both sides are the double nearest to an exact number of at most ten digits, so they can be compared.
        let direct = hundredths.iter().map(|values| {
            Some(
                thousandths.iter().map(|(column, weights)| weights[which] * values[*column]).sum::<i64>()
                    as f64
                    / 1e5,
            )
        });
        let private = output.values().map(|value| value.map(|value| value.to_f64()));
        ensure!(private.eq(direct), "{} differs from the direct product", output.name());
    }

    let mut csv = Vec::new();
    results.write_csv(&mut csv)?;
    note("");
    files::write_stdout(|out| {
        String::from_utf8_lossy(&csv).lines().take(1 + SHOWN).try_for_each(|line| writeln!(out, "{line}"))?;
        writeln!(out, "…\n\nAll {} scores match the direct product.", PEOPLE * results.outputs().len())?;
        let (moved, whole) = (report.query_bytes() + report.answer_bytes(), report.whole_bytes());
        let saving = summary::percent(whole.saturating_sub(moved), whole);
        writeln!(out, "Moving {moved} bytes in place of the packed table's {whole} is a saving of {saving}.")
    })
}
