//! What one cell holds: a number, nothing, or a word.

use crate::decimal::{Decimal, POWERS, digits};
use crate::options::DecimalMark;

/// Numbers lie between 10^-RANGE and 10^RANGE, which takes in every double.
pub(crate) const RANGE: i32 = 400;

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

    #[inline(always)]
    pub fn read(&self, cell: &[u8]) -> Cell {
        match plain(cell, self.mark.byte()) {
            Some(number) => self.unless_missing(number),
            None => self.read_unusual(cell),
        }
    }

    #[inline(always)]
    pub fn unless_missing(&self, number: Decimal) -> Cell {
        if self.missing_numbers.contains(&number) { Cell::Missing } else { Cell::Number(number) }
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

#[inline(always)]
fn split_sign(text: &[u8]) -> (bool, &[u8]) {
    let first = text.first().copied().unwrap_or(0);
    (first == b'-', &text[usize::from(first == b'-' || first == b'+')..])
}

/// Appends the leading digits of `text` to `value`, and counts them.
#[inline(always)]
fn take_digits(text: &[u8], value: &mut u64) -> usize {
    let mut count = 0;
    while let Some(digit) = text.get(count).map(|byte| byte.wrapping_sub(b'0')).filter(|&digit| digit < 10) {
        *value = value.wrapping_mul(10).wrapping_add(digit.into());
        count += 1;
    }
    count
}

/// A sign, digits around an optional `mark`, and an optional exponent.
#[inline(always)]
pub(crate) fn plain(text: &[u8], mark: u8) -> Option<Decimal> {
    let (negative, text) = split_sign(text);
    let mut value = 0;
    let whole = take_digits(text, &mut value);
    let marked = text.get(whole) == Some(&mark);
    let places = if marked { take_digits(&text[whole + 1..], &mut value) } else { 0 };
    let end = whole + usize::from(marked) + places;
    match whole + places {
        0 => None,
        1..=19 if end == text.len() => {
            Some(Decimal { magnitude: value.into(), exponent: -(places as i32), negative })
        }
        count => {
            let (magnitude, dropped) =
                if count <= 19 { (value.into(), 0) } else { long_digits(&text[..end]) };
            let exponent = exponent(&text[end..])? + dropped - places as i64;
            let exponent = if magnitude == 0 { 0 } else { i32::try_from(exponent).ok()? };
            let in_range = (-RANGE..=RANGE).contains(&exponent.saturating_add(digits(magnitude)));
            in_range.then_some(Decimal { magnitude, exponent, negative })
        }
    }
}

fn exponent(text: &[u8]) -> Option<i64> {
    let Some((letter, rest)) = text.split_first() else { return Some(0) };
    let (negative, rest) = split_sign(rest);
    let mut value = 0;
    let valid = letter.eq_ignore_ascii_case(&b'e')
        && (1..=9).contains(&rest.len())
        && take_digits(rest, &mut value) == rest.len();
    valid.then(|| if negative { -(value as i64) } else { value as i64 })
}

/// The first 36 significant digits, and how many places they moved. If a later digit is not zero, a 37th
/// digit of 1 stands for it: no scale keeps that many, so rounding goes the same way and is known to be inexact.
fn long_digits(text: &[u8]) -> (u128, i64) {
    let (mut magnitude, mut dropped, mut inexact) = (0, 0, false);
    for digit in text.iter().filter(|byte| byte.is_ascii_digit()).map(|byte| byte - b'0') {
        if magnitude < POWERS[35] {
            magnitude = magnitude * 10 + u128::from(digit);
        } else {
            dropped += 1;
            inexact |= digit != 0;
        }
    }
    if inexact { (magnitude * 10 + 1, dropped - 1) } else { (magnitude, dropped) }
}
