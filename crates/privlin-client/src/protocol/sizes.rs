//! What a table takes when it is packed. A server of version 2 publishes it, and clients work out prices from it.

use std::collections::BTreeMap;

use privlin_table::Description;
use serde::de::{self, SeqAccess, Visitor};
use serde::{Deserialize, Deserializer, Serialize};

/// More planes than any table has.
const TOO_MANY_PLANES: usize = 64;
const MISFIT: &str = "its sizes do not fit its table";

/// Figures of the whole packed table. None is about one message.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Sizes {
    /// The bytes of all rows of the answer that is the whole table.
    pub bytes: u64,
    /// For each plane, how many messages have each width in bits. A message's width is that of its widest stretch.
    #[serde(deserialize_with = "few_maps")]
    pub widths: Vec<BTreeMap<u32, u64>>,
    /// For each plane, the bits of its largest magnitude.
    pub bits: Vec<u32>,
}

impl Sizes {
    /// Fails unless they can be those of `table`.
    pub fn check(&self, table: &Description) -> Result<(), &'static str> {
        let fits = |widths: &BTreeMap<u32, u64>| {
            widths.keys().all(|&bits| bits <= u128::BITS)
                && widths.values().map(|&count| u128::from(count)).sum::<u128>() == table.messages() as u128
        };
        let is_sound = [self.widths.len(), self.bits.len()] == [table.planes().len(); 2]
            && self.bits.iter().all(|&bits| bits <= u128::BITS)
            && self.widths.iter().all(fits);
        is_sound.then_some(()).ok_or(MISFIT)
    }
}

/// Reads a list of maps, and stops at a long one. A small map takes many times the memory of its JSON.
fn few_maps<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Vec<BTreeMap<u32, u64>>, D::Error> {
    struct Maps;

    impl<'de> Visitor<'de> for Maps {
        type Value = Vec<BTreeMap<u32, u64>>;

        fn expecting(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
            f.write_str("a map of widths for each plane")
        }

        fn visit_seq<A: SeqAccess<'de>>(self, mut list: A) -> Result<Self::Value, A::Error> {
            let mut maps = Vec::new();
            while let Some(map) = list.next_element()? {
                maps.push(map);
                if maps.len() == TOO_MANY_PLANES {
                    return Err(de::Error::custom(MISFIT));
                }
            }
            Ok(maps)
        }
    }

    deserializer.deserialize_seq(Maps)
}
