//! How many planes a table takes, and to which digit each message is kept.
//!
//! A *line* is a message or, where rows are the messages, also a column of the file. Each line gets a unit, and a
//! cell is rounded once, to the finer unit of its lines. The first plane holds it to the table's scale, and each
//! later plane holds some more digits of what the ones before left over.

use super::survey::{Reach, Spans};
use crate::model::decimal::{Decimal, POWERS, Span};
use crate::model::description::{MAX_PLANES, Plane};
use crate::model::scale::{FieldKind, Scale};

/// The digits of its own largest value that every line keeps.
const KEPT_DIGITS: i32 = 15;
/// The digits that 1, 2, 4 and 8 bytes take. With 17, no later plane has larger integers than a rounded first
/// one, so the weights that suit that suit all.
const PLANE_DIGITS: [i32; 4] = [2, 4, 9, 17];
/// Messages that have their digits get the later planes too if they have at most this many cells, or are at most
/// an eighth of all, and if that takes at most [`SPARE_PLANES`].
const SPARE_CELLS: usize = 1 << 20;
const SPARE_PLANES: usize = 4;

/// Why a table has no scale.
pub(super) enum Refusal {
    TooManyMessages,
    /// The planes run out between the largest line and this one, the smallest. The file's columns come after the
    /// messages.
    Range {
        smallest: usize,
        largest: usize,
    },
}

pub(super) struct Precision<'a> {
    pub scale: Scale,
    pub planes: Vec<Plane>,
    /// The unit of each message, and then of each column that crosses them.
    units: Vec<i32>,
    spans: &'a [Span],
    /// Whether `--digits` set the units.
    given: bool,
}

#[derive(Clone, Copy)]
struct Line {
    reach: Reach,
    /// The unit that it must reach.
    need: i32,
    /// Whether it takes the planes that others need, though it has its digits.
    spare: bool,
}

impl Line {
    fn goes_below(self, unit: i32) -> bool {
        self.need < unit || (self.spare && self.reach.finest < unit)
    }
}

impl<'a> Precision<'a> {
    pub fn choose(spans: &'a Spans, digits: Option<i32>) -> Result<Self, Refusal> {
        let count = spans.messages.len();
        let reaches = spans
            .messages
            .iter()
            .map(|&span| Reach::of(span))
            .chain(spans.crossing.iter().flatten().copied());
        let need = |reach: Reach| reach.finest.max(reach.top - digits.unwrap_or(KEPT_DIGITS));
        let mut lines: Vec<Line> =
            reaches.map(|reach| Line { reach, need: need(reach), spare: false }).collect();
        let lowest = lines.iter().map(|line| line.need).min().unwrap_or(0);

        let whole = spans.messages.iter().fold(Span::default(), |whole, &span| whole.union(span));
        let served = match digits {
            None => whole,
            Some(_) => {
                let largest = spans.messages.iter().zip(&lines).map(|(span, line)| {
                    if spans.crossing.is_none() {
                        span.largest().nearest(line.need)
                    } else {
                        span.largest().beyond(line.need)
                    }
                });
                largest.collect::<Span>().down_to(lowest)
            }
        };
        let mut scale = Scale::choose(served, count).ok_or(Refusal::TooManyMessages)?;
        let first = Plane { unit: scale.unit, largest: scale.largest };

        let idle = |line: &&Line| line.need >= first.unit && line.reach.finest < first.unit;
        let idle = lines[..count].iter().filter(idle).count();
        let cheap =
            digits.is_none() && (idle.saturating_mul(spans.length) <= SPARE_CELLS || idle <= count / 8);
        lines[..count].iter_mut().for_each(|line| line.spare = cheap);
        let mut planes = stack(first, &lines, lowest, digits.is_some());
        if planes.len() > SPARE_PLANES {
            lines.iter_mut().for_each(|line| line.spare = false);
            planes = stack(first, &lines, lowest, digits.is_some());
        }
        if planes.len() > MAX_PLANES {
            let tops = || (0..lines.len()).filter(|&i| lines[i].reach.finest < lines[i].reach.top);
            let top = |&i: &usize| lines[i].reach.top;
            let (smallest, largest) = (tops().min_by_key(top), tops().rev().max_by_key(top));
            return Err(Refusal::Range { smallest: smallest.unwrap_or(0), largest: largest.unwrap_or(0) });
        }

        let last = planes[planes.len() - 1].unit;
        let unit = |&line: &Line| match digits {
            Some(_) => line.need.max(last),
            None => {
                planes.iter().map(|plane| plane.unit).find(|&unit| !line.goes_below(unit)).unwrap_or(last)
            }
        };
        let units: Vec<i32> = lines.iter().map(unit).collect();
        scale.rounded |= lines[..count].iter().zip(&units).any(|(line, &unit)| line.reach.finest < unit);
        let widest = planes.iter().fold(0, |widest, plane| plane.largest.max(widest));
        scale.field = FieldKind::holding(count, widest).ok_or(Refusal::TooManyMessages)?;
        Ok(Self { scale, planes, units, spans: &spans.messages, given: digits.is_some() })
    }

    pub fn messages(&self) -> usize {
        self.spans.len()
    }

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

    /// Whether a message has negative integers in a plane, as far as is known.
    pub fn is_signed(&self, plane: usize, message: usize) -> bool {
        plane > 0 || self.spans[message].is_signed()
    }

    /// The most that a message holds in a plane.
    pub fn bound(&self, plane: usize, message: usize) -> u128 {
        let (Plane { unit, largest }, span, own) =
            (self.planes[plane], self.spans[message], self.units[message]);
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

/// The most, in units of 10^`unit`, that is left of values below 10^`top` after rounding to 10^`before`.
fn left_over(before: i32, top: i32, unit: i32) -> u128 {
    let power = |exponent: i32| POWERS[(exponent - unit).min(38) as usize];
    match top {
        _ if top < unit => 0,
        _ if top < before => power(top),
        _ => power(before) / 2,
    }
}

/// Adds planes until one reaches the unit `lowest`, or there are too many.
fn stack(first: Plane, lines: &[Line], lowest: i32, given: bool) -> Vec<Plane> {
    let (mut planes, mut before) = (vec![first], first.unit);
    while lowest < before && planes.len() <= MAX_PLANES {
        let pending = || lines.iter().filter(|line| line.goes_below(before)).map(|line| line.reach);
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
