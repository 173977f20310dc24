//! What a server publishes about its table.

mod check;
mod limits;
mod repeats;
mod stored;

use std::collections::BTreeMap;
use std::ops::Range;

pub(crate) use limits::MAX_PLANES;
use serde::{Deserialize, Serialize};
pub use stored::{Unchecked, Version2};

use crate::model::decimal::{Decimal, POWERS, digits};
use crate::model::missing::Runs;
use crate::model::options::Messages;
use crate::model::scale::{FieldKind, Scale};

/// The most digits of a published sum.
pub(crate) const SUM_DIGITS: usize = 20;
/// The digits of a mean that does not end sooner.
const MEAN_DIGITS: i32 = 18;

/// Labels, one for each position of a message. Results carry them in front of the outputs.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct TextColumn {
    pub(crate) name: String,
    pub(crate) cells: Vec<String>,
}

impl TextColumn {
    /// The column's name, which may be empty.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The labels.
    pub fn cells(&self) -> &[String] {
        &self.cells
    }
}

/// One of the datasets that a table's values are spread over. A value is the sum of its integers in all planes,
/// each in that plane's unit.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Plane {
    pub(crate) unit: i32,
    pub(crate) largest: u128,
}

impl Plane {
    /// An integer of this plane counts units of 10 to this power.
    pub fn unit(&self) -> i32 {
        self.unit
    }

    /// No integer of this plane has a greater magnitude.
    pub fn largest(&self) -> u128 {
        self.largest
    }
}

/// What version 2 of a description has, and version 1 lacks.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Detail {
    /// All the planes, the first included.
    pub planes: Vec<Plane>,
    /// For each message, the unit to which it was rounded, if that dropped a digit.
    pub roundings: Vec<Option<i32>>,
    /// See [`Description::least_largest`].
    pub least_largest: Decimal,
    /// The sum of each message that has missing cells. Its mean is worked out from that.
    pub sums: BTreeMap<usize, Decimal>,
    /// For each message that was renamed, the name that it has in the file.
    pub file_names: BTreeMap<usize, String>,
}

impl Detail {
    /// The detail that can be inferred from a description of version 1.
    pub fn implied(scale: Scale, messages: usize) -> Self {
        Self {
            planes: vec![Plane { unit: scale.unit, largest: scale.largest }],
            roundings: vec![scale.rounded.then_some(scale.unit); messages],
            least_largest: Decimal::new(scale.largest.min(1) as i128, scale.unit),
            sums: BTreeMap::new(),
            file_names: BTreeMap::new(),
        }
    }
}

/// All that a client needs to know of a table. It is the same for every client, whatever its weights.
///
/// Deserialising checks it, and refuses one beyond the limits of [`check_size`](Self::check_size) before it takes
/// much more memory than its input.
///
/// # Store and compare it through [`Version2`]
///
/// On its own, a description is stored and compared as version 1 of the format has it. That is only its
/// [`first_plane`](Self::first_plane): no later planes, no errors of single messages and no means. Programs that
/// read version 1 rely on that form, and on a description being equal to what they read back.
///
/// ```
/// use privlin_table::{Options, Source, Table, Version2};
///
/// let file = "large,small\n1e30,1e-10\n";
/// let table = Table::load(Source::from_bytes("table.csv", file), &Options::default())?;
/// let whole = table.description();
/// assert_eq!(whole.planes().len(), 2);
///
/// assert!(*whole == whole.first_plane());
/// assert!(Version2(whole) != Version2(&whole.first_plane()));
///
/// let Version2(read) = serde_json::from_str(&serde_json::to_string(&Version2(whole))?)?;
/// assert!(Version2(&read) == Version2(whole));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct Description {
    pub(crate) scale: Scale,
    pub(crate) orientation: Messages,
    pub(crate) length: usize,
    pub(crate) names: Vec<String>,
    pub(crate) text: Vec<TextColumn>,
    pub(crate) missing: BTreeMap<usize, Runs>,
    pub(crate) detail: Detail,
}

/// Compares the first planes alone. Compare [`Version2`]s to take in everything.
impl PartialEq for Description {
    fn eq(&self, other: &Self) -> bool {
        let Self { scale, orientation, length, names, text, missing, detail: _ } = self;
        (scale, orientation, length) == (&other.scale, &other.orientation, &other.length)
            && (names, text, missing) == (&other.names, &other.text, &other.missing)
    }
}

impl Eq for Description {}

impl Description {
    /// The field of the dataset.
    pub fn field(&self) -> FieldKind {
        self.scale.field
    }

    /// The number of messages: K in the paper.
    pub fn messages(&self) -> usize {
        self.names.len()
    }

    /// The number of values in a message: N in the paper.
    pub fn length(&self) -> usize {
        self.length
    }

    /// Whether the messages were the file's columns or its rows.
    pub fn orientation(&self) -> Messages {
        self.orientation
    }

    /// The decimal places kept: the first plane holds each value times 10 to this power, which may be negative.
    pub fn scale(&self) -> i32 {
        -self.scale.unit
    }

    /// The largest magnitude in the table.
    pub fn largest(&self) -> Decimal {
        Decimal::new(self.scale.largest as i128, self.scale.unit)
    }

    /// Whether the first plane lacks a digit of any value.
    pub fn is_rounded(&self) -> bool {
        self.scale.rounded
    }

    /// The names of the messages, all different.
    pub fn names(&self) -> &[String] {
        &self.names
    }

    /// The text columns.
    pub fn text_columns(&self) -> &[TextColumn] {
        &self.text
    }

    /// The positions at which a message has no value, in ascending runs. The dataset holds zeros there.
    pub fn missing(&self, message: usize) -> impl Iterator<Item = Range<usize>> {
        self.missing.get(&message).into_iter().flat_map(Runs::iter)
    }

    /// The number of missing cells in the whole table.
    pub fn missing_cells(&self) -> usize {
        self.missing.values().flat_map(Runs::iter).map(|run| run.len()).sum()
    }

    /// The planes, from the coarsest unit down. There are 1 to 8.
    pub fn planes(&self) -> &[Plane] {
        &self.detail.planes
    }

    /// The most by which the planes together differ from a value of this message. Zero if they are exact.
    pub fn error(&self, message: usize) -> Decimal {
        let rounding = self.detail.roundings.get(message).copied().flatten();
        rounding.map_or(Decimal::ZERO, |unit| Decimal::new(5, unit - 1))
    }

    /// A lower bound on each message's largest magnitude, leaving out messages that are all zeros. With
    /// [`largest`](Self::largest) it gives the table's range. In version 1 it is just one unit.
    pub fn least_largest(&self) -> Decimal {
        self.detail.least_largest
    }

    /// The mean of a message's values, to 18 digits. `None` unless the message has both values and missing cells, and
    /// always in version 1.
    pub fn mean(&self, message: usize) -> Option<Decimal> {
        Some(self.divided_sum(message)?.0)
    }

    /// The most by which [`mean`](Self::mean) differs from the mean of the file's numbers.
    pub fn mean_error(&self, message: usize) -> Decimal {
        let Some((mean, false)) = self.divided_sum(message) else { return self.error(message) };
        let of_division = Decimal::new(1, mean.exponent);
        let of_values = self.error(message);
        // The sum of the two errors, rounded up to one digit.
        if of_values.is_zero() {
            of_division
        } else if of_values.exponent >= of_division.exponent {
            Decimal::new(6, of_values.exponent)
        } else {
            Decimal::new(2, of_division.exponent)
        }
    }

    /// The mean, and whether it is exact. If not, it is within one unit of its last place.
    fn divided_sum(&self, message: usize) -> Option<(Decimal, bool)> {
        let sum = self.detail.sums.get(&message)?.reduced();
        let count = (self.length - self.missing(message).map(|run| run.len()).sum::<usize>()) as u128;
        // The sum is scaled up to 37 digits, so that the quotient has enough.
        let shift = 37 - digits(sum.magnitude);
        let scaled = sum.magnitude * POWERS[shift as usize];
        let quotient =
            Decimal { magnitude: scaled.checked_div(count)?, exponent: sum.exponent - shift, ..sum };
        let mean = quotient.nearest(quotient.exponent + digits(quotient.magnitude) - MEAN_DIGITS);
        let whole_sum = digits(sum.magnitude) < SUM_DIGITS as i32;
        let exact = whole_sum && scaled.is_multiple_of(count) && mean == quotient;
        Some((if exact { mean.reduced() } else { mean }, exact))
    }

    /// A message's name as the file has it, which others may share. It differs from its entry in
    /// [`names`](Self::names) only where a name is repeated.
    ///
    /// # Panics
    ///
    /// If there is no such message.
    pub fn file_name(&self, message: usize) -> &str {
        self.detail.file_names.get(&message).unwrap_or(&self.names[message])
    }

    /// The description as version 1 has it: of the first plane alone.
    pub fn first_plane(&self) -> Self {
        self.clone().into_first_plane()
    }

    pub(crate) fn into_first_plane(self) -> Self {
        Self { detail: Detail::implied(self.scale, self.messages()), ..self }
    }
}
