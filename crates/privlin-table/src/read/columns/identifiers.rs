//! Columns of numbers that look like labels: IDs and dates.
//!
//! Such a column stays numbers, with a note. One case is refused: the rows are the messages, they are named by their
//! positions, and a column of IDs overlaps those positions. A user who asked for a cohort by ID would then silently
//! get other rows.

use std::collections::HashSet;

use super::{Columns, Pass, Roles, Strip, read_through};
use crate::model::decimal::Decimal;
use crate::model::error::{Cause, Quoted, Result};
use crate::model::notes::Notes;
use crate::model::options::Options;
use crate::model::wording::Setting;

/// Words that mark a column of IDs, wherever they stand in its name.
const IDS: [&str; 10] = ["id", "ids", "iid", "fid", "eid", "uid", "pid", "seqn", "identifier", "subjid"];
/// Things that are often numbered. Such a word marks a column of IDs if it is the whole name, or is followed by one
/// of `NUMBERS`.
const THINGS: [&str; 18] = [
    "subject",
    "patient",
    "participant",
    "respondent",
    "person",
    "sample",
    "user",
    "customer",
    "student",
    "employee",
    "household",
    "account",
    "record",
    "station",
    "gene",
    "proband",
    "fips",
    "zip",
];
const NUMBERS: [&str; 7] = ["id", "no", "nr", "num", "number", "code", "key"];
const DATES: [&str; 5] = ["date", "datum", "fecha", "datetime", "timestamp"];

/// The most columns that are looked at.
const MOST_WATCHED: usize = 4;
/// A note is based on this many rows. A refusal is based on all of them.
const SAMPLE: usize = 1000;

/// Looks for columns of IDs and dates, reading some of the cells if it must.
pub(crate) fn review(
    columns: &mut dyn Columns,
    roles: &Roles,
    options: &Options,
    notes: &mut Notes,
) -> Result<()> {
    if !columns.has_header() {
        return Ok(());
    }
    if let Some((_, name)) = roles.numbers.iter().find(|(_, name)| is_any(name, &DATES)) {
        let note = format_args!("column {} holds numbers, so it labels nothing", Quoted(name));
        notes.guess(note, Setting::new("text").text(name));
    }
    let is_told = options.number_rows || options.names.is_some();
    if is_told || !(roles.labels.is_empty() || (roles.by_rows && roles.row_count.is_some())) {
        return Ok(());
    }

    let watch = |(position, (_, name)): (usize, &(usize, String))| Watch::new(position, is_id_name(name));
    let watched =
        roles.numbers.iter().enumerate().map(watch).filter(|watch| watch.is_named || watch.position == 0);
    let mut peek =
        Peek { watched: watched.take(MOST_WATCHED).collect(), by_rows: roles.by_rows, is_done: false };
    let rows = match read_through(columns, roles, &mut peek) {
        Err(error) if !peek.is_done => return Err(error),
        outcome => outcome.map_or(0, |(rows, _)| rows as u64),
    };
    let Some(id) = peek.watched.iter().filter(|watch| watch.is_id()).min_by_key(|watch| !watch.is_named)
    else {
        return Ok(());
    };
    let name = &roles.numbers[id.position].1;
    if !roles.by_rows {
        let note = format_args!("the results have no labels, and column {} looks like IDs", Quoted(name));
        notes.guess(note, Setting::new("text").text(name));
    } else if id.is_mistakable(rows, roles.row_count.unwrap_or(true)) {
        return Err(Cause::RowsOrIds { column: name.clone() }.into());
    } else {
        let note = format_args!("column {} looks like IDs, and does not name the rows", Quoted(name));
        notes.guess(note, Setting::new("names").text(name));
    }
    Ok(())
}

fn is_any(word: &str, words: &[&str]) -> bool {
    words.iter().any(|other| other.eq_ignore_ascii_case(word))
}

/// Whether a name suggests IDs. `patient_id`, `PatientID`, `subjectid`, `Sample No.` and `IID` do, and `lipid` does
/// not.
fn is_id_name(name: &str) -> bool {
    let dense: String =
        name.chars().filter(char::is_ascii_alphanumeric).map(|c| c.to_ascii_lowercase()).collect();
    let is_numbered = |thing: &&str| {
        dense.strip_prefix(thing).is_some_and(|rest| rest.is_empty() || is_any(rest, &NUMBERS))
    };
    let in_camel_case = name
        .strip_suffix("ID")
        .or(name.strip_suffix("Id"))
        .is_some_and(|rest| rest.ends_with(char::is_lowercase));
    name.split(|c: char| !c.is_alphanumeric()).any(|word| is_any(word, &IDS))
        || is_any(&dense, &NUMBERS)
        || THINGS.iter().any(is_numbered)
        || in_camel_case
}

/// What has been seen so far of a column that may hold IDs.
struct Watch {
    /// Its place among the columns of numbers.
    position: usize,
    /// Whether its name suggests IDs.
    is_named: bool,
    /// Whether every number so far is whole and not negative, as an ID is.
    is_whole: bool,
    is_rising: bool,
    /// Its first [`SAMPLE`] numbers.
    first: Vec<u64>,
    rows: u64,
    largest: u64,
    least: u64,
    /// Whether any number differs from the position of its row, counted from 1.
    differs_from_rows: bool,
}

impl Watch {
    fn new(position: usize, is_named: bool) -> Self {
        Self {
            position,
            is_named,
            is_whole: true,
            is_rising: true,
            first: Vec::new(),
            rows: 0,
            largest: 0,
            least: u64::MAX,
            differs_from_rows: false,
        }
    }

    fn add(&mut self, cell: Option<Decimal>) {
        self.rows += 1;
        let Some(number) = cell else { return };
        let id =
            number.in_units(0).filter(|whole| whole.exact).and_then(|whole| u64::try_from(whole.units).ok());
        let Some(id) = id else {
            self.is_whole = false;
            return;
        };
        self.is_rising &= self.first.is_empty() || id > self.largest;
        if self.first.len() < SAMPLE {
            self.first.push(id);
        }
        self.least = self.least.min(id);
        self.largest = self.largest.max(id);
        self.differs_from_rows |= id != self.rows;
    }

    fn is_distinct(&self) -> bool {
        self.first.iter().collect::<HashSet<_>>().len() == self.first.len()
    }

    /// Whether the column looks like IDs. If its name suggests so, it need only come first or have no repeats.
    /// Otherwise it must rise, or have distinct numbers of one length of at least three digits.
    fn is_id(&self) -> bool {
        let are_long =
            self.first.len() >= 2 && self.least >= 100 && self.least.ilog10() == self.largest.ilog10();
        self.is_whole
            && !self.first.is_empty()
            && match self.is_named {
                true => self.position == 0 || self.is_distinct(),
                false => (self.is_rising && self.first.len() >= 3) || (are_long && self.is_distinct()),
            }
    }

    /// Whether an ID could be mistaken for the number of another row: the column almost surely holds IDs, and they
    /// overlap the rows' numbers without being the same.
    fn is_mistakable(&self, rows: u64, count_from_one: bool) -> bool {
        let steps: HashSet<_> = self.first.windows(2).map(|pair| pair[1].wrapping_sub(pair[0])).collect();
        let is_count_with_gaps =
            self.is_rising && self.first.len() >= 5 && steps.len() > 1 && self.largest <= 2 * rows;
        (self.is_named || is_count_with_gaps)
            && (self.differs_from_rows || !count_from_one)
            && self.least <= rows
    }
}

/// A pass that watches some columns. Once it has seen enough it sets `is_done`, and returns an error to end the
/// reading.
struct Peek {
    watched: Vec<Watch>,
    by_rows: bool,
    is_done: bool,
}

impl Pass for Peek {
    fn is_last(&self) -> bool {
        false
    }

    fn strip(&mut self, message: usize, offset: usize, strip: Strip<'_>) -> Result<()> {
        for watch in &mut self.watched {
            if !self.by_rows && watch.position == message {
                for i in 0..strip.len() {
                    watch.add(strip.get(i));
                }
            } else if self.by_rows && (offset..offset + strip.len()).contains(&watch.position) {
                watch.add(strip.get(watch.position - offset));
            }
        }
        let is_sampled = |watch: &Watch| {
            watch.rows >= SAMPLE as u64 && !(self.by_rows && (watch.is_named || watch.is_rising))
        };
        self.is_done = self.watched.iter().all(|watch| !watch.is_whole || is_sampled(watch));
        if self.is_done { Err(Cause::NoRows.into()) } else { Ok(()) }
    }
}
