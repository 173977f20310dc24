//! What standard error says about a transformation.

use privlin::{Params, bounds};
use privlin_client::{Promise, Report};
use privlin_table::{Description, Results, Style, Worded};

use crate::ask::Party;
use crate::note;

/// Fewer bytes than this get no hint.
const WORTH_SAVING: u64 = 4096;

/// Lines under one heading, such as what the reader of a file guessed or left out.
pub fn section(heading: &str, lines: &[String]) {
    if !lines.is_empty() {
        note(format_args!("{:<12}{}", format!("{heading}:"), lines.join("\n            ")));
    }
}

/// The parameters, the privacy and the bytes of a query. One that has no `results` has not been sent.
pub fn query(table: &Description, report: &Report, party: Party, results: Option<&Results<'_>>) {
    let (k, d, l) = (report.messages(), report.support_size(), report.dimension());
    note(format_args!(
        "demand:     K = {k} {} of {}, D = {d} used, L = {}; {}-bit field",
        table.orientation(),
        counted(table.length(), "value"),
        counted(l, "combination"),
        8 * table.field().element_bytes(),
    ));
    note(format_args!("privacy:    {}", report.privacy()));
    report.faults().iter().for_each(|fault| note(format_args!("servers:    {}", fault.worded(Style::Flags))));

    let (answer, whole) = (report.answer_bytes(), report.whole_bytes());
    let about = if results.is_none() { "about " } else { "" };
    note(format_args!(
        "download:   {} ({about}{answer} bytes); the whole table is {} ({whole} bytes)",
        counted(report.rows(), "row"),
        counted(k, "row")
    ));
    let is_single = !matches!(report.promise(), Promise::Shares { .. });
    let has_fixed_shape = !is_single || report.promise() == Promise::Encrypted;
    if let Some(params) = Params::new(k, d, l).ok().filter(|_| !has_fixed_shape) {
        let rows = counted(bounds::converse_rows(params), "row");
        note(format_args!(
            "converse:   {rows}, the least possible from one server for weights in general position"
        ));
    }
    if answer > whole && report.promise() != Promise::Whole {
        let from = if is_single { "" } else { " from one server" };
        note(format_args!("hint:       --whole{from} would move fewer bytes, and hide everything"));
    }
    let saving = report.saving_by_short_weights();
    let is_worth_it = saving > (answer / 5).max(WORTH_SAVING) && answer <= whole;
    // The rows of a fixed shape are paid for whatever the weights, so the user always hears of those.
    if is_worth_it || (has_fixed_shape && saving > 0) {
        let cause = if has_fixed_shape { "there is room for any weights" } else { "the weights are long" };
        let digits = Report::SHORT_DIGITS;
        note(format_args!("hint:       {cause}: --weights-digits {digits} would save about {saving} bytes"));
    }
    results.inspect(|results| precision(results));
    if party != Party::Played {
        let (description, query) = (report.description_bytes(), report.query_bytes());
        note(format_args!(
            "network:    {description} bytes of description, {query} of query, {about}{answer} of answer"
        ));
    }
}

fn precision(results: &Results<'_>) {
    let bounds = results.outputs().iter().filter_map(|output| Some((output.name(), output.error_bound()?)));
    let bounds: Vec<String> = bounds.map(|(name, bound)| format!("{bound} in {name}")).collect();
    if bounds.is_empty() {
        note("precision:  exact");
    } else {
        note(format_args!("precision:  digits were dropped; the error is at most {}", bounds.join(", ")));
    }
    let empty: usize =
        results.outputs().iter().map(|output| output.values().filter(Option::is_none).count()).sum();
    if empty > 0 {
        note(format_args!("missing:    {} left empty for a missing cell", counted(empty, "result")));
    }
}

/// "1 row", "2 rows".
pub fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// A share, to two digits at least.
pub fn percent(part: u64, whole: u64) -> String {
    let percent = 100.0 * part as f64 / whole as f64;
    let digits = if percent > 0.0 { (1.0 - percent.log10().floor()).max(0.0) } else { 0.0 };
    format!("{percent:.*}%", digits as usize)
}
