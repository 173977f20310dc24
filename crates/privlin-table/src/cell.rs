//! What one cell holds: a number, nothing, or a word.

use std::ops::Range;

use crate::decimal::Decimal;
use crate::number::{plain, short};
use crate::options::DecimalMark;

const MISSING: [&str; 9] = ["", "?", "NA", "N/A", "#N/A", "<NA>", "NaN", "-NaN", "null"];

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Cell {
    Number(Decimal),
    /// A number with separators between its thousands.
    Grouped(Decimal),
    Missing,
    Word,
}

impl Cell {
    #[inline]
    pub fn number(self) -> Option<Decimal> {
        match self {
            Self::Number(number) | Self::Grouped(number) => Some(number),
            Self::Missing | Self::Word => None,
        }
    }
}

/// How a file spells its numbers and its missing cells.
#[derive(Clone, Debug)]
pub(crate) struct Spelling {
    pub mark: DecimalMark,
    missing_words: Vec<String>,
    missing_numbers: Vec<Decimal>,
}

impl Spelling {
    /// `missing` adds to the usual words for a missing cell.
    pub fn new(mark: DecimalMark, missing: &[String]) -> Self {
        Self {
            mark,
            missing_words: missing.iter().map(|word| word.trim().to_owned()).collect(),
            missing_numbers: missing.iter().filter_map(|word| plain(word.as_bytes(), mark.byte())).collect(),
        }
    }

    pub fn read(&self, cell: &[u8]) -> Cell {
        match plain(cell, self.mark.byte()) {
            Some(number) => self.unless_missing(number),
            None => self.read_unusual(cell),
        }
    }

    /// The fast way to the commonest cells: the number at `cell` of `line`, if it is plain and not missing.
    #[inline(always)]
    pub fn quick(&self, line: &[u8], cell: Range<usize>) -> Option<Decimal> {
        if !self.missing_numbers.is_empty() {
            return None;
        }
        match short(line, cell.clone(), self.mark.byte()) {
            Some(number) => Some(number),
            None => plain(&line[cell], self.mark.byte()),
        }
    }

    #[inline(always)]
    pub fn unless_missing(&self, number: Decimal) -> Cell {
        if !self.missing_numbers.is_empty() && self.missing_numbers.contains(&number) {
            Cell::Missing
        } else {
            Cell::Number(number)
        }
    }

    fn read_unusual(&self, cell: &[u8]) -> Cell {
        let text = String::from_utf8_lossy(cell);
        let text = text.trim();
        let mut missing = MISSING.into_iter().chain(self.missing_words.iter().map(String::as_str));
        if missing.any(|word| word.eq_ignore_ascii_case(text)) {
            return Cell::Missing;
        }
        if !text.starts_with(|c: char| c.is_ascii_digit() || "+-\u{2212}.,".contains(c)) {
            return Cell::Word;
        }
        let text = text.replace('\u{2212}', "-");
        let ungrouped = without_groups(&text, self.mark);
        match plain(ungrouped.as_ref().unwrap_or(&text).as_bytes(), self.mark.byte()) {
            Some(number) if self.missing_numbers.contains(&number) => Cell::Missing,
            Some(number) if ungrouped.is_some() => Cell::Grouped(number),
            Some(number) => Cell::Number(number),
            None => Cell::Word,
        }
    }
}

/// `text` without its thousands separators, if it has some and all are in their places.
fn without_groups(text: &str, mark: DecimalMark) -> Option<String> {
    let unsigned = text.strip_prefix(['+', '-']).unwrap_or(text);
    let (whole, fraction) = unsigned.split_once(char::from(mark.byte())).unwrap_or((unsigned, ""));
    let separator = whole.chars().find(|c| !c.is_ascii_digit())?;
    let all_digits = |group: &str| group.bytes().all(|byte| byte.is_ascii_digit());
    let mut groups = whole.split(separator);
    let first = groups.next()?;
    let regular = ".,' \u{a0}\u{202f}\u{2019}".contains(separator)
        && (1..=3).contains(&first.len())
        && !first.starts_with('0')
        && groups.all(|group| group.len() == 3 && all_digits(group))
        && all_digits(fraction);
    regular.then(|| text.replace(separator, ""))
}
