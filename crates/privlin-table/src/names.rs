//! Finding a name as a person typed it.

use std::cell::OnceCell;
use std::collections::HashMap;

use unicode_normalization::UnicodeNormalization;

use crate::error::{Cause, Place, Result};

/// A name without its case, its spacing and the way its accents are stored.
pub(crate) fn folded(name: &str) -> String {
    // The usual name needs neither step, and a client folds every name of the table.
    if name.bytes().all(|byte| byte.is_ascii_graphic()) {
        return name.to_ascii_lowercase();
    }
    name.nfkc().collect::<String>().to_lowercase().split_whitespace().collect::<Vec<_>>().join(" ")
}

/// What is left of a name without its case, its spacing, the way its accents are stored and the way a number is
/// spelt. Two names that can match have the same key.
pub fn name_key(name: &str) -> String {
    folded(name)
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

fn positions<K: std::hash::Hash + Eq>(keys: impl Iterator<Item = K>) -> HashMap<K, Matches> {
    let mut map = HashMap::<K, Matches>::new();
    for (position, key) in keys.enumerate() {
        map.entry(key).and_modify(|found| found.1 = Some(position)).or_insert((position, None));
    }
    map
}

pub(crate) struct Index<'a> {
    names: &'a [String],
    exact: HashMap<&'a str, Matches>,
    folded: OnceCell<HashMap<String, Matches>>,
}

impl<'a> Index<'a> {
    pub fn new(names: &'a [String]) -> Self {
        Self { names, exact: positions(names.iter().map(String::as_str)), folded: OnceCell::new() }
    }

    /// An index that has no work left for its first inexact name.
    pub fn complete(names: &'a [String]) -> Self {
        let index = Self::new(names);
        index.loose();
        index
    }

    fn loose(&self) -> &HashMap<String, Matches> {
        self.folded.get_or_init(|| positions(self.names.iter().map(|name| folded(name))))
    }

    fn matches(&self, name: &str) -> Option<Matches> {
        self.exact.get(name.trim()).or_else(|| self.loose().get(&folded(name))).copied()
    }

    pub fn unique(&self, name: &str) -> Option<usize> {
        self.matches(name).and_then(|(first, second)| second.is_none().then_some(first))
    }

    pub fn contains(&self, name: &str) -> bool {
        self.matches(name).is_some()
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

    fn nearest(&self, name: &str) -> Option<String> {
        // The distance takes quadratic time, and names can be of any length.
        let key = |name: &str| name.chars().take(64).collect::<String>().to_lowercase();
        let wanted = key(name);
        let named = self.names.iter().filter(|name| !name.is_empty());
        named.min_by_key(|name| strsim::osa_distance(&wanted, &key(name))).cloned()
    }
}
