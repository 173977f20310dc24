//! What a server publishes about its table.

use std::collections::BTreeMap;
use std::ops::Range;

use base64::prelude::{BASE64_STANDARD, Engine};
use serde::{Deserialize, Deserializer, Serialize, Serializer, de};

use crate::decimal::{Decimal, POWERS};
use crate::error::{Cause, Error, Quoted};
use crate::missing::Runs;
use crate::names::first_repeat;
use crate::number::RANGE;
use crate::options::Messages;
use crate::scale::{EXACT_DIGITS, FieldKind, Scale};

const VERSION: u64 = 1;
/// The most cells that a description may claim, so that products of its sizes cannot overflow.
const MAX_CELLS: usize = if usize::BITS < 64 { usize::MAX >> 5 } else { (1u64 << 40) as usize };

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

/// All that a client needs to know of a table. It is the same for every client, whatever its weights.
///
/// Deserialising checks it, and allocates only in proportion to the input.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Description {
    pub(crate) scale: Scale,
    pub(crate) orientation: Messages,
    pub(crate) length: usize,
    pub(crate) names: Vec<String>,
    pub(crate) text: Vec<TextColumn>,
    pub(crate) missing: BTreeMap<usize, Runs>,
}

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

    /// The decimal places kept: the dataset holds each value times 10 to this power, which may be negative.
    pub fn scale(&self) -> i32 {
        -self.scale.unit
    }

    /// The largest magnitude in the table.
    pub fn largest(&self) -> Decimal {
        Decimal::new(self.scale.largest as i128, self.scale.unit)
    }

    /// Whether any value lost a digit to the scale.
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
}

/// The stored form. Numbers that a double may not hold are strings.
#[derive(Serialize, Deserialize)]
struct Stored<Names, Text> {
    #[serde(deserialize_with = "known_version")]
    version: u64,
    field: String,
    modulus: String,
    messages: usize,
    length: usize,
    orientation: String,
    scale: i32,
    largest: String,
    rounded: bool,
    names: Names,
    text: Text,
    missing: Vec<StoredRuns>,
}

#[derive(Serialize, Deserialize)]
struct StoredRuns {
    message: usize,
    runs: String,
}

/// Fails on the spot, so that a later version is not blamed for its other fields.
fn known_version<'de, D: Deserializer<'de>>(deserializer: D) -> Result<u64, D::Error> {
    match u64::deserialize(deserializer)? {
        VERSION => Ok(VERSION),
        other => Err(de::Error::custom(format_args!(
            "the table's description has version {other}, and this program reads version {VERSION}"
        ))),
    }
}

impl Serialize for Description {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let runs =
            |(&message, runs): (_, &Runs)| StoredRuns { message, runs: BASE64_STANDARD.encode(runs.bytes()) };
        let stored = Stored {
            version: VERSION,
            field: self.field().to_string(),
            modulus: self.field().modulus().to_string(),
            messages: self.messages(),
            length: self.length,
            orientation: self.orientation.to_string(),
            scale: self.scale(),
            largest: self.scale.largest.to_string(),
            rounded: self.scale.rounded,
            names: &self.names,
            text: &self.text,
            missing: self.missing.iter().map(runs).collect(),
        };
        stored.serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for Description {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        Stored::deserialize(deserializer)?
            .check()
            .map_err(|reason| de::Error::custom(Error::from(Cause::Description { reason })))
    }
}

impl Stored<Vec<String>, Vec<TextColumn>> {
    fn check(self) -> Result<Description, String> {
        let (messages, length) = (self.messages, self.length);
        if !(1..=MAX_CELLS).contains(&messages.saturating_mul(length)) {
            return Err(format!(
                "its shape is {messages} × {length}, and a table has 1 to {MAX_CELLS} cells"
            ));
        }
        if self.names.len() != messages {
            return Err(format!("it has {} names for {messages} messages", self.names.len()));
        }
        if let Some((first, _)) = first_repeat(&self.names) {
            return Err(format!("two messages are named {}", Quoted(&self.names[first])));
        }
        if let Some(TextColumn { name, cells }) = self.text.iter().find(|column| column.cells.len() != length)
        {
            return Err(format!("the text column {} has {} cells, not {length}", Quoted(name), cells.len()));
        }
        let scale = self.check_scale()?;
        let orientation = self.orientation.parse().map_err(|error: Error| error.to_string())?;
        let mut missing = BTreeMap::new();
        for StoredRuns { message, runs } in self.missing {
            let runs = BASE64_STANDARD.decode(runs).ok().and_then(|bytes| Runs::from_bytes(bytes, length));
            if runs.filter(|_| message < messages).is_none_or(|runs| missing.insert(message, runs).is_some())
            {
                return Err(format!(
                    "the missing cells of message {message} do not fit {messages} × {length}"
                ));
            }
        }
        Ok(Description { scale, orientation, length, names: self.names, text: self.text, missing })
    }

    fn check_scale(&self) -> Result<Scale, String> {
        let named = |field: &FieldKind| {
            field.to_string() == self.field && field.modulus().to_string() == self.modulus
        };
        let field = FieldKind::ALL.into_iter().find(named).ok_or_else(|| {
            format!("the field {} with modulus {} is unknown", Quoted(&self.field), Quoted(&self.modulus))
        })?;
        let limit = RANGE + EXACT_DIGITS;
        if !(-limit..=limit).contains(&self.scale) {
            return Err(format!("its scale is {}, beyond ±{limit}", self.scale));
        }
        let fits =
            |&largest: &u128| largest < POWERS[EXACT_DIGITS as usize] && field.holds(self.messages, largest);
        let largest = self.largest.parse().ok().filter(fits).ok_or_else(|| {
            format!(
                "{field} cannot hold {} messages with values up to {}",
                self.messages,
                Quoted(&self.largest)
            )
        })?;
        Ok(Scale { field, unit: -self.scale, largest, rounded: self.rounded })
    }
}
