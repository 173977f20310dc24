//! The limits of a description, and lists that are refused before they take much memory.

use std::fmt;
use std::marker::PhantomData;

use serde::de::{self, Deserialize, DeserializeSeed, Deserializer, SeqAccess, Visitor};

use super::Description;
use crate::model::error::{Cause, Result};
use crate::model::names::MAX_NAME_BYTES;

/// The most cells that a description may claim, so that products of its sizes cannot overflow.
pub(super) const MAX_CELLS: usize = if usize::BITS < 64 { usize::MAX >> 5 } else { (1u64 << 40) as usize };
/// The most names and labels together. However short, each takes a client about 60 bytes.
pub(super) const MAX_LABELS: usize = 10_000_000;
pub(super) const MAX_TEXT_COLUMNS: usize = 1_000_000;
pub(crate) const MAX_PLANES: usize = 8;

pub(super) const LABELS: &str = "names and labels";
const NAME_BYTES: &str = "bytes in a name";
const TEXT_COLUMNS: &str = "text columns";

pub(super) fn within(count: usize, limit: usize, what: &'static str) -> Result<()> {
    if count <= limit { Ok(()) } else { Err(Cause::DescriptionSize { what, limit }.into()) }
}

impl Description {
    /// Fails if no client would read this description: if it has more than 10,000,000 names and labels together,
    /// more than 1,000,000 text columns, or a message's name of more than 4096 bytes. A table that stays in this
    /// process has no such limit.
    pub fn check_size(&self) -> Result<()> {
        let names = self.names.iter().chain(self.detail.file_names.values());
        within(names.map(String::len).max().unwrap_or(0), MAX_NAME_BYTES, NAME_BYTES)?;
        within(self.text.len(), MAX_TEXT_COLUMNS, TEXT_COLUMNS)?;
        let labels = self.text.len().saturating_mul(self.length);
        within(labels.saturating_add(self.messages() + self.detail.file_names.len()), MAX_LABELS, LABELS)
    }
}

/// Strings, end to end. They take less memory than their JSON, until all of them have been counted.
#[derive(Default)]
pub(super) struct Strings {
    text: String,
    lengths: Vec<u32>,
}

impl Strings {
    pub fn len(&self) -> usize {
        self.lengths.len()
    }

    pub fn bytes(&self) -> usize {
        self.text.len()
    }

    pub fn into_vec(self) -> Vec<String> {
        let mut rest = &self.text[..];
        let next = |&length: &u32| {
            let string;
            (string, rest) = rest.split_at(length as usize);
            string.to_owned()
        };
        self.lengths.iter().map(next).collect()
    }
}

/// Appends one string.
struct Append<'a>(&'a mut Strings);

impl<'de> DeserializeSeed<'de> for Append<'_> {
    type Value = ();

    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<(), D::Error> {
        deserializer.deserialize_str(self)
    }
}

impl Visitor<'_> for Append<'_> {
    type Value = ();

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a string")
    }

    fn visit_str<E: de::Error>(self, string: &str) -> Result<(), E> {
        self.0.lengths.push(string.len().try_into().map_err(E::custom)?);
        self.0.text.push_str(string);
        within(self.0.len(), MAX_LABELS, LABELS).map_err(E::custom)
    }
}

impl<'de> Visitor<'de> for Strings {
    type Value = Self;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a list of strings")
    }

    fn visit_seq<A: SeqAccess<'de>>(mut self, mut list: A) -> Result<Self, A::Error> {
        while list.next_element_seed(Append(&mut self))?.is_some() {}
        Ok(self)
    }
}

impl<'de> Deserialize<'de> for Strings {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_seq(Self::default())
    }
}

/// An entry of a list whose length has a limit.
pub(super) trait Limited {
    const LIMIT: usize;
    const WHAT: &'static str;

    /// The labels in it, which have a limit for the whole list.
    fn labels(&self) -> usize {
        0
    }
}

impl Limited for super::stored::StoredText {
    const LIMIT: usize = MAX_TEXT_COLUMNS;
    const WHAT: &'static str = TEXT_COLUMNS;

    fn labels(&self) -> usize {
        self.cells.len()
    }
}

/// For `deserialize_with`.
pub(super) fn limited<'de, D: Deserializer<'de>, T: Limited + Deserialize<'de>>(
    deserializer: D,
) -> Result<Vec<T>, D::Error> {
    struct List<T>(PhantomData<T>);

    impl<'de, T: Limited + Deserialize<'de>> Visitor<'de> for List<T> {
        type Value = Vec<T>;

        fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
            write!(f, "a list of {}", T::WHAT)
        }

        fn visit_seq<A: SeqAccess<'de>>(self, mut list: A) -> Result<Vec<T>, A::Error> {
            let (mut entries, mut labels) = (Vec::new(), 0);
            while let Some(entry) = list.next_element::<T>()? {
                labels += entry.labels();
                within(labels, MAX_LABELS, LABELS).map_err(de::Error::custom)?;
                within(entries.len() + 1, T::LIMIT, T::WHAT).map_err(de::Error::custom)?;
                entries.push(entry);
            }
            Ok(entries)
        }
    }

    deserializer.deserialize_seq(List(PhantomData))
}
