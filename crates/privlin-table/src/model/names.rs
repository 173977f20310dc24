//! Finding a name as a person typed it.

use std::cell::OnceCell;
use std::collections::HashMap;
use std::hash::Hash;

use unicode_normalization::UnicodeNormalization;

use crate::model::error::{Cause, Place, Result};

/// The most bytes of a message's name in a description. A client copies and stores the names that it chose, so a
/// server could time a choice by one very long name.
pub(crate) const MAX_NAME_BYTES: usize = 4096;

/// A name in a form that ignores case, spacing and how accents are encoded.
pub(crate) fn folded(name: &str) -> String {
    // A fast path for the usual name, since a client folds every name of the table.
    if name.bytes().all(|byte| byte.is_ascii_graphic()) {
        return name.to_ascii_lowercase();
    }
    // Normalising can make a text eleven times as long, and nobody types such a name in another spelling.
    if name.len() > MAX_NAME_BYTES {
        return name.to_owned();
    }
    name.nfkc().collect::<String>().to_lowercase().split_whitespace().collect::<Vec<_>>().join(" ")
}

/// A key for a name that ignores case, spacing, how accents are encoded and how a number is spelt. Two names that
/// can match have the same key.
///
/// ```
/// use privlin_table::name_key;
///
/// assert_eq!(name_key(" Unit  Price"), name_key("unit price"));
/// assert_eq!(name_key("900.0"), name_key("9e+02"));
/// assert_ne!(name_key("900"), name_key("90"));
/// ```
#[doc(hidden)]
pub fn name_key(name: &str) -> String {
    let name = folded(name);
    as_number(&name).unwrap_or(name)
}

/// If a folded name is a number, one spelling that all its spellings share, however many digits it has.
fn as_number(name: &str) -> Option<String> {
    let unsigned = name.strip_prefix(['+', '-']).unwrap_or(name);
    if !unsigned.starts_with(|c: char| c.is_ascii_digit() || c == '.') {
        return None;
    }
    let (mantissa, exponent) = unsigned.split_once('e').unwrap_or((unsigned, "0"));
    // A comma before three digits may as well separate thousands.
    let at_comma = || mantissa.split_once(',').filter(|(_, fraction)| fraction.len() != 3);
    let (whole, fraction) = mantissa.split_once('.').or_else(at_comma).unwrap_or((mantissa, ""));
    let digits = [whole, fraction].concat();
    let exponent = exponent.parse::<i32>().ok()?;
    if digits.is_empty() || !digits.bytes().all(|byte| byte.is_ascii_digit()) {
        return None;
    }
    let leading = digits.trim_end_matches('0');
    let exponent = i64::from(exponent) + whole.len() as i64 - leading.len() as i64;
    Some(match leading.trim_start_matches('0') {
        "" => "0".to_owned(),
        digits => format!("{}{digits}e{exponent}", if name.starts_with('-') { "-" } else { "" }),
    })
}

/// The names 1, 2, … `count`.
pub(crate) fn numbered(count: usize) -> Vec<String> {
    (1..=count).map(|number| number.to_string()).collect()
}

/// The positions of the first name that occurs twice.
pub(crate) fn first_repeat(names: &[String]) -> Option<(usize, usize)> {
    let mut seen = HashMap::with_capacity(names.len());
    names.iter().enumerate().find_map(|(second, name)| Some((seen.insert(name, second)?, second)))
}

/// The first position of a name, and a second if it has one.
type Matches = (usize, Option<usize>);

/// Matches a name exactly if it can, then [`folded`], then by its [`name_key`].
pub(crate) struct Index<'a> {
    names: &'a [String],
    exact: HashMap<&'a str, Matches>,
    /// Built when a name first needs it.
    loose: OnceCell<Loose>,
}

/// The names by their folded form, and those that are numbers by their value.
struct Loose {
    folded: HashMap<String, Matches>,
    numbers: HashMap<String, Matches>,
}

fn record<K: Hash + Eq>(map: &mut HashMap<K, Matches>, key: K, position: usize) {
    map.entry(key).and_modify(|found| found.1 = Some(position)).or_insert((position, None));
}

/// Whether `name` is mostly padding, such as `17.000…0`, beside the `key` that it would be found by.
///
/// Such a name matches only as it is written. A client copies and stores the server's spelling of the names that it
/// chose, so a server could pad one and tell from the client's pauses whether that one was chosen.
fn is_padded(name: &str, key: &str) -> bool {
    name.len() > 4 * key.len() + 64
}

impl<'a> Index<'a> {
    pub fn new(names: &'a [String]) -> Self {
        let mut exact = HashMap::with_capacity(names.len());
        for (position, name) in names.iter().enumerate() {
            record(&mut exact, name.as_str(), position);
        }
        Self { names, exact, loose: OnceCell::new() }
    }

    /// An index that is built in full at once. Otherwise the first inexact name takes longer, which a server can time.
    pub fn complete(names: &'a [String]) -> Self {
        let index = Self::new(names);
        index.loose();
        index
    }

    fn loose(&self) -> &Loose {
        self.loose.get_or_init(|| {
            let mut loose =
                Loose { folded: HashMap::with_capacity(self.names.len()), numbers: HashMap::new() };
            for (position, name) in self.names.iter().enumerate() {
                let key = folded(name);
                if let Some(number) = as_number(&key).filter(|number| !is_padded(name, number)) {
                    record(&mut loose.numbers, number, position);
                }
                if !is_padded(name, &key) {
                    record(&mut loose.folded, key, position);
                }
            }
            loose
        })
    }

    fn matches(&self, name: &str) -> Option<Matches> {
        let exact = self.exact.get(name.trim()).copied();
        if exact.is_some() && self.loose.get().is_none() {
            return exact;
        }
        // A complete index does the same work for a name, whether the table has it or not.
        let loose = self.loose();
        let name = folded(name);
        let as_number = as_number(&name).and_then(|number| loose.numbers.get(&number).copied());
        exact.or(loose.folded.get(&name).copied()).or(as_number)
    }

    /// The position of `name`, if it has exactly one.
    pub fn unique(&self, name: &str) -> Option<usize> {
        self.matches(name).and_then(|(first, second)| second.is_none().then_some(first))
    }

    /// Whether anything matches `name`.
    pub fn knows(&self, name: &str) -> bool {
        self.matches(name).is_some()
    }

    /// Whether anything matches `name` as text. An option's `1` is a position, though a column be named `1.0`.
    pub fn contains(&self, name: &str) -> bool {
        self.exact.contains_key(name.trim()) || self.loose().folded.contains_key(&folded(name))
    }

    /// The position of `name`, which was written at `place`.
    pub fn find(&self, name: &str, place: Option<Place>) -> Result<usize> {
        let cause = match self.matches(name) {
            Some((position, None)) => return Ok(position),
            Some((a, Some(b))) => {
                let matches = [self.names[a].clone(), self.names[b].clone()];
                Cause::AmbiguousName { name: name.to_owned(), place, matches }
            }
            None => Cause::UnknownName { name: name.to_owned(), place, nearest: self.nearest(name) },
        };
        Err(cause.into())
    }

    /// The name with the fewest letters to change. It goes through all names.
    pub fn nearest(&self, name: &str) -> Option<String> {
        // The distance takes quadratic time, and names can be of any length.
        let key = |name: &str| name.chars().take(64).collect::<String>().to_lowercase();
        let wanted = key(name);
        let named = self.names.iter().filter(|name| !name.is_empty());
        named.min_by_key(|name| strsim::osa_distance(&wanted, &key(name))).cloned()
    }
}
