//! Checking a description that was read. It comes from a server, so nothing in it is trusted.

use std::collections::BTreeMap;

use base64::prelude::{BASE64_STANDARD, Engine};

use super::limits::{LABELS, MAX_CELLS, MAX_LABELS, Strings, within};
use super::stored::{Places, Stored, StoredRuns, StoredText};
use super::{Description, Detail, Plane, SUM_DIGITS, TextColumn};
use crate::model::decimal::{Decimal, POWERS};
use crate::model::error::{Cause, Error, Quoted, Result};
use crate::model::limits::check_room;
use crate::model::missing::Runs;
use crate::model::names::{first_repeat, numbered};
use crate::model::number::RANGE;
use crate::model::scale::{EXACT_DIGITS, FieldKind, Scale};

/// The largest scale of the first plane, positive or negative.
const MAX_SCALE: i32 = RANGE + EXACT_DIGITS;
/// The same limit for later planes, and for the exponent of a published sum or magnitude.
const MAX_PLACES: i32 = MAX_SCALE + 2 * SUM_DIGITS as i32;

fn invalid<T>(reason: impl Into<String>) -> Result<T> {
    Err(Cause::Description { reason: reason.into() }.into())
}

impl<const VERSION: u64> Stored<VERSION> {
    pub fn check(mut self) -> Result<Description> {
        self.check_shape()?;
        self.check_room()?;
        let messages = self.messages;
        let length = self.length;
        let field = self.check_field()?;
        let first = self.check_plane(field, self.scale, MAX_SCALE, &self.largest)?;
        let scale = Scale { field, unit: first.unit, largest: first.largest, rounded: self.rounded };
        let orientation = self.orientation.parse().or_else(|error: Error| invalid(error.to_string()))?;
        let missing = self.check_missing()?;
        let detail = match VERSION {
            1 => Detail::implied(scale, messages),
            _ => self.check_detail(field, first, &missing)?,
        };
        let names = self.names.map_or_else(|| numbered(messages), Strings::into_vec);
        if let Some((first, _)) = first_repeat(&names) {
            return invalid(format!("two messages are named {}", Quoted(&names[first])));
        }
        let column = |StoredText { name, cells }| TextColumn { name, cells: cells.into_vec() };
        let text = self.text.into_iter().map(column).collect();
        Ok(Description { scale, orientation, length, names, text, missing, detail })
    }

    fn check_shape(&self) -> Result<()> {
        let messages = self.messages;
        let length = self.length;
        if !(1..=MAX_CELLS).contains(&messages.saturating_mul(length)) {
            return invalid(format!(
                "its shape is {messages} × {length}, and a table has 1 to {MAX_CELLS} cells"
            ));
        }
        let names = self.names.as_ref().map_or(if VERSION == 1 { 0 } else { messages }, Strings::len);
        if names != messages {
            return invalid(format!("it has {names} names for {messages} messages"));
        }
        let labels: usize = self.text.iter().map(|column| column.cells.len()).sum();
        within(labels + names + self.originals.len(), MAX_LABELS, LABELS)?;
        match self.text.iter().find(|column| column.cells.len() != length) {
            Some(StoredText { name, cells }) => {
                invalid(format!("the text column {} has {} cells, not {length}", Quoted(name), cells.len()))
            }
            None => Ok(()),
        }
    }

    /// Fails unless the process has the memory to make a `String` of each name and label.
    fn check_room(&self) -> Result<()> {
        // A name is also hashed, to find repeats.
        let names = self.names.as_ref().map_or(0, Strings::bytes) + 112 * self.messages;
        let names = names + self.originals.bytes() + 96 * (self.originals.len() + self.missing.len());
        let labels = self.text.iter().map(|column| column.cells.bytes() + 80 * column.cells.len());
        check_room((names + labels.sum::<usize>()) as u64, "the table's names and labels")
    }

    fn check_field(&self) -> Result<FieldKind> {
        let named = |field: &FieldKind| {
            let modulus =
                self.modulus.as_ref().map_or(VERSION > 1, |given| *given == field.modulus().to_string());
            field.to_string() == self.field && modulus
        };
        if let Some(field) = FieldKind::ALL.into_iter().find(named) {
            return Ok(field);
        }
        let modulus = self.modulus.as_ref().map(|given| format!(" with modulus {}", Quoted(given)));
        invalid(format!("the field {}{} is unknown", Quoted(&self.field), modulus.unwrap_or_default()))
    }

    fn check_plane(&self, field: FieldKind, scale: i32, limit: i32, largest: &str) -> Result<Plane> {
        if !(-limit..=limit).contains(&scale) {
            return invalid(format!("its scale is {scale}, beyond ±{limit}"));
        }
        let fits =
            |&largest: &u128| largest < POWERS[EXACT_DIGITS as usize] && field.holds(self.messages, largest);
        match largest.parse().ok().filter(fits) {
            Some(largest) => Ok(Plane { unit: -scale, largest }),
            None => invalid(format!(
                "{field} cannot hold {} messages with values up to {}",
                self.messages,
                Quoted(largest)
            )),
        }
    }

    fn check_missing(&mut self) -> Result<BTreeMap<usize, Runs>> {
        let messages = self.messages;
        let length = self.length;
        let mut missing = BTreeMap::new();
        for StoredRuns { message, runs } in std::mem::take(&mut self.missing) {
            let runs = BASE64_STANDARD.decode(&*runs).ok().and_then(|bytes| Runs::from_bytes(bytes, length));
            let runs = runs.filter(|_| message < messages && !missing.contains_key(&message));
            let Some(runs) = runs else {
                return invalid(format!(
                    "the missing cells of message {message} do not fit {messages} × {length}"
                ));
            };
            missing.insert(message, runs);
        }
        Ok(missing)
    }

    fn check_detail(
        &mut self,
        field: FieldKind,
        first: Plane,
        missing: &BTreeMap<usize, Runs>,
    ) -> Result<Detail> {
        let mut planes = vec![first];
        for plane in &self.planes {
            planes.push(self.check_plane(field, plane.scale, MAX_PLACES, &plane.largest)?);
        }
        if !planes.is_sorted_by(|a, b| a.unit > b.unit) {
            return invalid("the scales of its planes do not rise");
        }
        let least_largest = parse_figure(self.least.as_deref().unwrap_or_default())?;
        if least_largest.negative {
            return invalid("its least magnitude is negative");
        }
        // A description that came from version 1 has no sums.
        if ![0, missing.len()].contains(&self.sums.len()) {
            return invalid(format!(
                "it has {} sums for {} messages with missing cells",
                self.sums.len(),
                missing.len()
            ));
        }
        let sums = missing.keys().zip(std::mem::take(&mut self.sums).into_vec());
        let sums = sums.map(|(&message, sum)| Ok((message, parse_figure(&sum)?))).collect::<Result<_>>()?;
        let renamed = self.renamed.iter().map(|renamed| renamed.0);
        if renamed.len() != self.originals.len()
            || !renamed.clone().chain([self.messages]).is_sorted_by(|a, b| a < b)
        {
            return invalid("its renamed messages do not fit");
        }
        let file_names = renamed.zip(std::mem::take(&mut self.originals).into_vec()).collect();
        Ok(Detail { planes, roundings: self.check_places()?, least_largest, sums, file_names })
    }

    fn check_places(&self) -> Result<Vec<Option<i32>>> {
        if self.places.is_empty() {
            return Ok(vec![None; self.messages]);
        }
        let total = self.places.iter().try_fold(0usize, |total, run| total.checked_add(run.0));
        let sane = |run: &Places| run.1.is_none_or(|places| (-MAX_PLACES..=MAX_PLACES).contains(&places));
        if total != Some(self.messages) || !self.places.iter().all(sane) {
            return invalid(format!("its decimal places do not fit {} messages", self.messages));
        }
        let run = |&Places(count, places): &Places| std::iter::repeat_n(places.map(|places| -places), count);
        Ok(self.places.iter().flat_map(run).collect())
    }
}

/// Parses a published sum or magnitude: an integer with an optional exponent. A sum may lie beyond the range of a
/// cell, so the parser of cells will not do.
fn parse_figure(text: &str) -> Result<Decimal> {
    let (units, exponent) = text.split_once('e').unwrap_or((text, "0"));
    let units = units.parse::<i128>().ok().filter(|units| units.unsigned_abs() < POWERS[SUM_DIGITS]);
    match (units, exponent.parse::<i32>()) {
        (Some(units), Ok(exponent)) if (-MAX_PLACES..=MAX_PLACES).contains(&exponent) => {
            Ok(Decimal::new(units, exponent))
        }
        _ => invalid(format!("{} is not a number of at most {SUM_DIGITS} digits", Quoted(text))),
    }
}
