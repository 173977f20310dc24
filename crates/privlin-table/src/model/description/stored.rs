//! The two serde forms of a description. Numbers that a double may not hold are strings.

use std::borrow::Borrow;

use base64::prelude::{BASE64_STANDARD, Engine};
use serde::{Deserialize, Deserializer, Serialize, Serializer, de};

use super::limits::{Limited, MAX_LABELS, MAX_PLANES, Strings, limited};
use super::{Description, TextColumn};
use crate::model::missing::Runs;

/// A [`Description`], or a reference to one, that is stored and compared whole: with its planes, errors and means.
/// This is the serde form of version 2.
///
/// Unknown keys are ignored. Do not read it through `#[serde(flatten)]` or a JSON value: those hold the whole input
/// before any limit applies.
#[derive(Clone, Copy, Debug)]
pub struct Version2<D = Description>(pub D);

impl<D: Borrow<Description>> PartialEq for Version2<D> {
    fn eq(&self, other: &Self) -> bool {
        let a = self.0.borrow();
        let b = other.0.borrow();
        a == b && a.detail == b.detail
    }
}

impl<D: Borrow<Description>> Eq for Version2<D> {}

/// A description as it is written. Version 1 has none of the keys after `missing`, and its bytes must not change.
#[derive(Serialize)]
struct Written<'a> {
    version: u64,
    field: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    modulus: Option<String>,
    messages: usize,
    length: usize,
    orientation: String,
    scale: i32,
    largest: String,
    rounded: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    names: Option<&'a [String]>,
    text: &'a [TextColumn],
    missing: Vec<StoredRuns>,
    #[serde(skip_serializing_if = "Option::is_none")]
    least: Option<String>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    sums: Vec<String>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    planes: Vec<StoredPlane>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    places: Vec<Places>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    renamed: Vec<Renamed>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    originals: Vec<&'a str>,
}

/// A description as it is read, before it is checked.
#[derive(Deserialize)]
pub(super) struct Stored<const VERSION: u64> {
    #[serde(rename = "version", deserialize_with = "known_version::<_, VERSION>")]
    _version: (),
    pub field: String,
    pub modulus: Option<String>,
    pub messages: usize,
    pub length: usize,
    pub orientation: String,
    pub scale: i32,
    pub largest: String,
    pub rounded: bool,
    pub names: Option<Strings>,
    #[serde(deserialize_with = "limited")]
    pub text: Vec<StoredText>,
    #[serde(deserialize_with = "limited")]
    pub missing: Vec<StoredRuns>,
    pub least: Option<String>,
    #[serde(default)]
    pub sums: Strings,
    #[serde(default, deserialize_with = "limited")]
    pub planes: Vec<StoredPlane>,
    #[serde(default, deserialize_with = "limited")]
    pub places: Vec<Places>,
    #[serde(default, deserialize_with = "limited")]
    pub renamed: Vec<Renamed>,
    #[serde(default)]
    pub originals: Strings,
}

#[derive(Deserialize)]
pub(super) struct StoredText {
    pub name: String,
    pub cells: Strings,
}

/// The missing cells of one message, as [`Runs`] in Base64.
#[derive(Serialize, Deserialize)]
pub(super) struct StoredRuns {
    pub message: usize,
    pub runs: Box<str>,
}

#[derive(Serialize, Deserialize)]
pub(super) struct StoredPlane {
    pub scale: i32,
    pub largest: String,
}

/// A run of neighbouring messages: how many they are, and the decimal places to which they were rounded, if any.
#[derive(Serialize, Deserialize)]
pub(super) struct Places(pub usize, pub Option<i32>);

/// The position of a message that was renamed because the file repeats its name.
#[derive(Serialize, Deserialize)]
pub(super) struct Renamed(pub usize);

impl Limited for StoredPlane {
    const LIMIT: usize = MAX_PLANES - 1;
    const WHAT: &'static str = "later planes";
}

macro_rules! at_most_one_for_each_message {
    ($($entry:ty),*) => {
        $(impl Limited for $entry {
            const LIMIT: usize = MAX_LABELS;
            const WHAT: &'static str = "messages";
        })*
    };
}

at_most_one_for_each_message!(StoredRuns, Places, Renamed);

/// Refuses another version as soon as its number is read, so that the error is about the version and not about some
/// key that differs in it.
fn known_version<'de, D: Deserializer<'de>, const VERSION: u64>(deserializer: D) -> Result<(), D::Error> {
    match u64::deserialize(deserializer)? {
        version if version == VERSION => Ok(()),
        other => Err(de::Error::custom(format_args!(
            "the table's description has version {other}, where version {VERSION} was expected"
        ))),
    }
}

impl<'a> Written<'a> {
    fn version1(table: &'a Description) -> Self {
        let runs = |(&message, runs): (_, &Runs)| StoredRuns {
            message,
            runs: BASE64_STANDARD.encode(runs.bytes()).into(),
        };
        Self {
            version: 1,
            field: table.field().to_string(),
            modulus: Some(table.field().modulus().to_string()),
            messages: table.messages(),
            length: table.length,
            orientation: table.orientation.to_string(),
            scale: table.scale(),
            largest: table.scale.largest.to_string(),
            rounded: table.scale.rounded,
            names: Some(&table.names),
            text: &table.text,
            missing: table.missing.iter().map(runs).collect(),
            least: None,
            sums: Vec::new(),
            planes: Vec::new(),
            places: Vec::new(),
            renamed: Vec::new(),
            originals: Vec::new(),
        }
    }

    fn version2(table: &'a Description) -> Self {
        let detail = &table.detail;
        let numbered = table.names.iter().zip(1usize..).all(|(name, number)| *name == number.to_string());
        let plane =
            |plane: &super::Plane| StoredPlane { scale: -plane.unit, largest: plane.largest.to_string() };
        let places =
            detail.roundings.chunk_by(|a, b| a == b).map(|run| Places(run.len(), run[0].map(|unit| -unit)));
        Self {
            version: 2,
            modulus: None,
            names: (!numbered).then_some(&table.names),
            least: Some(detail.least_largest.scientific()),
            sums: detail.sums.values().map(|sum| sum.scientific()).collect(),
            planes: detail.planes[1..].iter().map(plane).collect(),
            places: if detail.roundings.iter().any(Option::is_some) { places.collect() } else { Vec::new() },
            renamed: detail.file_names.keys().copied().map(Renamed).collect(),
            originals: detail.file_names.values().map(String::as_str).collect(),
            ..Self::version1(table)
        }
    }
}

/// Writes version 1, which has the first plane alone. Serialise a [`Version2`] to keep everything.
impl Serialize for Description {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        Written::version1(self).serialize(serializer)
    }
}

impl<D: Borrow<Description>> Serialize for Version2<D> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        Written::version2(self.0.borrow()).serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for Description {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        Stored::<1>::deserialize(deserializer)?.check().map_err(de::Error::custom)
    }
}

impl<'de> Deserialize<'de> for Version2 {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        Stored::<2>::deserialize(deserializer)?.check().map(Self).map_err(de::Error::custom)
    }
}

/// A description in a version of its serde form, parsed and not yet checked. Checking it apart keeps the cause of an
/// error, which serde would turn into text.
#[doc(hidden)]
#[derive(Deserialize)]
#[serde(transparent)]
pub struct Unchecked<const VERSION: u64>(Stored<VERSION>);

impl<const VERSION: u64> Unchecked<VERSION> {
    /// The description, if it is sound and there is memory for it.
    pub fn check(self) -> crate::model::error::Result<Description> {
        self.0.check()
    }
}
