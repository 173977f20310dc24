//! How many planes a table takes, and to which digit each message is kept.
//!
//! One scale cannot serve a table whose columns differ much in size: it would round the small ones away. So the first
//! plane holds each value to the table's scale, and each later plane holds some more digits of what the planes before
//! it left over.
//!
//! A *series* is a run of cells that must keep its own digits: a message or, where rows are the messages, also a
//! column of the file. Each series gets a unit. A cell is rounded once, to the finest unit of the series that it is
//! in.

use super::survey::{Reach, Spans};
use crate::model::decimal::{Decimal, POWERS, Span};
use crate::model::description::{MAX_PLANES, Plane};
use crate::model::error::{Cause, Error, Quoted, Result};
use crate::model::options::Options;
use crate::model::scale::{FieldKind, Scale};

/// Every series keeps this many digits of its own largest value.
const KEPT_DIGITS: i32 = 15;
/// The digits that fit in 1, 2, 4 and 8 bytes. The last is 17 and not 18, so that no later plane has larger integers
/// than a rounded first plane. Weights that cannot overflow on the first plane then suit all planes.
const PLANE_DIGITS: [i32; 4] = [2, 4, 9, 17];
/// A message that keeps enough digits in the first plane may still put its further digits in the later planes. That
/// is done if all such messages have at most this many cells, or are at most an eighth of the messages.
const EXTRA_CELLS: usize = 1 << 20;
/// No message gets such extra digits if the table would then take more planes than this.
const EXTRA_PLANES: usize = 4;

/// The most digits that `--digits` takes. A rounded table keeps no more.
const MOST_DIGITS: u32 = 18;

/// The option `--digits`, checked.
pub(super) fn given_digits(options: &Options) -> Result<Option<i32>> {
    match options.digits {
        Some(digits) if !(1..=MOST_DIGITS).contains(&digits) => {
            let expected = "a number of digits from 1 to 18";
            Err(Cause::BadOption { value: digits.to_string(), expected }.into())
        }
        digits => Ok(digits.map(|digits| digits as i32)),
    }
}

/// How an error refers to the column of this name.
pub(super) fn column_called(name: &str) -> String {
    format!("column {}", Quoted(name))
}

/// The field and the planes of a table, and the unit to which each series is rounded.
pub(super) struct Precision<'a> {
    pub scale: Scale,
    pub planes: Vec<Plane>,
    /// The unit of each message, and then of each crossing column.
    units: Vec<i32>,
    spans: &'a [Span],
    /// Whether `--digits` set the units.
    given: bool,
}

/// A message or a crossing column, as far as its precision goes.
#[derive(Clone, Copy)]
struct Series {
    reach: Reach,
    /// The coarsest unit in which it keeps enough digits.
    need: i32,
    /// Whether it also uses finer planes, though it already keeps enough digits.
    takes_extra_digits: bool,
}

impl Series {
    fn new(reach: Reach, digits: Option<i32>) -> Self {
        let need = reach.finest.max(reach.top - digits.unwrap_or(KEPT_DIGITS));
        Self { reach, need, takes_extra_digits: false }
    }

    /// Whether it takes a plane whose unit is finer than 10^`unit`.
    fn goes_below(self, unit: i32) -> bool {
        self.need < unit || (self.takes_extra_digits && self.reach.finest < unit)
    }
}

impl<'a> Precision<'a> {
    /// Chooses from a survey. `called` says how an error refers to a series, given its position: the messages come
    /// first, and then the crossing columns.
    pub fn choose(spans: &'a Spans, digits: Option<i32>, called: impl Fn(usize) -> String) -> Result<Self> {
        let count = spans.messages.len();
        if spans.length == 0 || count == 0 {
            return Err(Cause::NoRows.into());
        }
        spans.check_room()?;
        let too_many = || Cause::Description { reason: format!("no field has room for {count} messages") };

        let reaches = spans.messages.iter().map(|&span| Reach::of(span));
        let reaches = reaches.chain(spans.crossing.iter().flatten().copied());
        let mut series: Vec<Series> = reaches.map(|reach| Series::new(reach, digits)).collect();
        let lowest = series.iter().map(|series| series.need).min().unwrap_or(0);

        let served = match digits {
            None => spans.messages.iter().fold(Span::default(), |whole, &span| whole.union(span)),
            Some(_) => largest_after_rounding(spans, &series).down_to(lowest),
        };
        let mut scale = Scale::choose(served, count).ok_or_else(too_many)?;
        let first = Plane { unit: scale.unit, largest: scale.largest };

        // These messages keep enough digits in the first plane, but not all that they have.
        let could_gain = |series: &&Series| series.need >= first.unit && series.reach.finest < first.unit;
        let could_gain = series[..count].iter().filter(could_gain).count();
        let is_cheap = could_gain.saturating_mul(spans.length) <= EXTRA_CELLS || could_gain <= count / 8;
        for message in &mut series[..count] {
            message.takes_extra_digits = is_cheap && digits.is_none();
        }
        let mut planes = choose_planes(first, &series, lowest, digits.is_some());
        if planes.len() > EXTRA_PLANES {
            for message in &mut series[..count] {
                message.takes_extra_digits = false;
            }
            planes = choose_planes(first, &series, lowest, digits.is_some());
        }
        if planes.len() > MAX_PLANES {
            return Err(too_wide_a_range(&series, called));
        }

        let last = planes[planes.len() - 1].unit;
        let unit = |&series: &Series| match digits {
            Some(_) => series.need.max(last),
            None => {
                planes.iter().map(|plane| plane.unit).find(|&unit| !series.goes_below(unit)).unwrap_or(last)
            }
        };
        let units: Vec<i32> = series.iter().map(unit).collect();
        scale.rounded |= series[..count].iter().zip(&units).any(|(series, &unit)| series.reach.finest < unit);
        let widest = planes.iter().fold(0, |widest, plane| plane.largest.max(widest));
        scale.field = FieldKind::holding(count, widest).ok_or_else(too_many)?;
        Ok(Self { scale, planes, units, spans: &spans.messages, given: digits.is_some() })
    }

    pub fn messages(&self) -> usize {
        self.spans.len()
    }

    /// The unit to which a message is kept.
    pub fn unit(&self, message: usize) -> i32 {
        self.units[message]
    }

    /// The units of the file's columns, if rows are the messages.
    pub fn crossing(&self) -> &[i32] {
        &self.units[self.messages()..]
    }

    /// The unit to which a message is rounded, if that drops a digit.
    pub fn rounding(&self, message: usize) -> Option<i32> {
        Some(self.units[message]).filter(|&unit| !self.spans[message].is_exact_in(unit))
    }

    /// Whether `--digits` rounds some message to a coarser unit than the first plane's.
    pub fn rounds_above_scale(&self) -> bool {
        (0..self.messages()).filter_map(|message| self.rounding(message)).any(|unit| unit > self.scale.unit)
    }

    /// The smallest of the messages' largest magnitudes, apart from zeros.
    pub fn least_largest(&self) -> Decimal {
        let largest = self.spans.iter().filter(|span| span.top().is_some());
        largest.min_by_key(|span| span.order()).map_or(Decimal::ZERO, |span| span.largest().rounded_down())
    }

    /// Whether a message may have negative integers in a plane. What rounding leaves over can have either sign.
    pub fn is_signed(&self, plane: usize, message: usize) -> bool {
        plane > 0 || self.spans[message].is_signed()
    }

    /// The largest magnitude that a message can have in a plane, in that plane's units.
    pub fn bound(&self, plane: usize, message: usize) -> u128 {
        let Plane { unit, largest } = self.planes[plane];
        let span = self.spans[message];
        let own = self.units[message];
        let crossed = !self.crossing().is_empty();
        let Some(before) = plane.checked_sub(1).map(|before| self.planes[before].unit) else {
            let rounded = match self.given && own > unit {
                true if crossed => span.largest().beyond(own),
                true => span.largest().nearest(own),
                false => span.largest(),
            };
            return rounded.in_units(unit).map_or(largest, |rounded| largest.min(rounded.units as u128));
        };
        match span.top() {
            Some(top) if !span.is_exact_in(before) && (crossed || own < before) => {
                largest.min(left_over(before, top, unit))
            }
            _ => 0,
        }
    }
}

/// The span of the messages' largest values, once `--digits` has rounded them.
fn largest_after_rounding(spans: &Spans, series: &[Series]) -> Span {
    let rounded = |(span, series): (&Span, &Series)| match spans.crossing {
        None => span.largest().nearest(series.need),
        // A cell may be rounded to its column's finer unit instead, so the bound must not fall below it.
        Some(_) => span.largest().beyond(series.need),
    };
    spans.messages.iter().zip(series).map(rounded).collect()
}

/// The error for a table that would take too many planes. It names the smallest series and the largest.
fn too_wide_a_range(series: &[Series], called: impl Fn(usize) -> String) -> Error {
    let nonzero = || (0..series.len()).filter(|&i| series[i].reach.finest < series[i].reach.top);
    let top = |&i: &usize| series[i].reach.top;
    let smallest = called(nonzero().min_by_key(top).unwrap_or(0));
    let largest = called(nonzero().rev().max_by_key(top).unwrap_or(0));
    Cause::Range { smallest, largest }.into()
}

/// The most, in units of 10^`unit`, that is left of values below 10^`top` after rounding to 10^`before`.
fn left_over(before: i32, top: i32, unit: i32) -> u128 {
    let power = |exponent: i32| POWERS[(exponent - unit).min(38) as usize];
    match top {
        _ if top < unit => 0,
        _ if top < before => power(top),
        _ => power(before) / 2,
    }
}

/// Adds planes after `first` until one reaches the unit `lowest`, or there are too many. `given` says whether
/// `--digits` set that unit.
fn choose_planes(first: Plane, series: &[Series], lowest: i32, given: bool) -> Vec<Plane> {
    let mut planes = vec![first];
    let mut before = first.unit;
    while lowest < before && planes.len() <= MAX_PLANES {
        let pending = || series.iter().filter(|series| series.goes_below(before)).map(|series| series.reach);
        let top = pending().map(|reach| reach.top).max().unwrap_or(before).min(before);
        let finest = if given { lowest } else { pending().map(|reach| reach.finest).min().unwrap_or(lowest) };
        let digits =
            PLANE_DIGITS.into_iter().find(|&digits| top - digits <= lowest).unwrap_or(PLANE_DIGITS[3]);
        let unit = finest.max(top - digits);
        planes.push(Plane { unit, largest: left_over(before, top, unit) });
        before = unit;
    }
    planes
}
