//! What one cell holds: a number, nothing, or a word.

mod signs;

use std::borrow::Cow;
use std::ops::Range;

use signs::Signs;
pub(crate) use signs::Unit;

use crate::model::decimal::Decimal;
use crate::model::number::{plain, short};
use crate::model::options::DecimalMark;

/// The usual words for a missing cell, in any case.
const MISSING: [&str; 13] =
    ["", "?", "..", "...", "…", "n.a.", "NA", "N/A", "#N/A", "<NA>", "NaN", "-NaN", "null"];

/// A cell of more bytes than this is a word, unless it is a plain number.
const LONGEST: usize = 1000;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Cell {
    Number(Decimal),
    /// A number with separators between its thousands.
    Grouped(Decimal),
    /// A number with a unit, or with its sign written in an unusual way.
    Marked {
        number: Decimal,
        unit: Unit,
        grouped: bool,
    },
    Missing,
    Word,
}

impl Cell {
    #[inline]
    pub fn number(self) -> Option<Decimal> {
        match self {
            Self::Number(number) | Self::Grouped(number) | Self::Marked { number, .. } => Some(number),
            Self::Missing | Self::Word => None,
        }
    }

    pub fn unit(self) -> Option<Unit> {
        if let Self::Marked { unit, .. } = self { Some(unit) } else { None }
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
            None if cell.is_empty() => Cell::Missing,
            None => self.read_unusual(cell),
        }
    }

    /// The fast path for the commonest cells: the number at `cell` of `line`. After `None`, call
    /// [`read`](Self::read).
    #[inline(always)]
    pub fn quick(&self, line: &[u8], cell: Range<usize>) -> Option<Decimal> {
        if !self.missing_numbers.is_empty() {
            return None;
        }
        match short(line, cell.clone(), self.mark.byte()) {
            Some(number) => Some(number),
            None => self.plain(&line[cell]),
        }
    }

    /// Not inlined, so that the loops over cells stay small.
    #[inline(never)]
    fn plain(&self, cell: &[u8]) -> Option<Decimal> {
        plain(cell, self.mark.byte())
    }

    #[inline(always)]
    fn unless_missing(&self, number: Decimal) -> Cell {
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
        if let Some(truth) = ["false", "true"].iter().position(|word| word.eq_ignore_ascii_case(text)) {
            return Cell::Marked {
                number: Decimal::new(truth as i128, 0),
                unit: Unit::Truth,
                grouped: false,
            };
        }
        if text.len() > LONGEST || !text.contains(|c: char| c.is_ascii_digit() || c == '-') {
            return Cell::Word;
        }
        let text =
            if text.contains('\u{2212}') { Cow::Owned(text.replace('\u{2212}', "-")) } else { text.into() };
        let cell = match self.read_digits(&text) {
            Some((number, true)) => Cell::Grouped(number),
            Some((number, false)) => Cell::Number(number),
            None => Signs::of(&text).and_then(|signs| self.read_marked(&signs)).unwrap_or(Cell::Word),
        };
        if cell.number().is_some_and(|number| self.missing_numbers.contains(&number)) {
            Cell::Missing
        } else {
            cell
        }
    }

    /// A number, and whether it has thousands separators.
    fn read_digits(&self, text: &str) -> Option<(Decimal, bool)> {
        let ungrouped = without_groups(text, self.mark);
        Some((plain(ungrouped.as_deref().unwrap_or(text).as_bytes(), self.mark.byte())?, ungrouped.is_some()))
    }

    fn read_marked(&self, signs: &Signs<'_>) -> Option<Cell> {
        let (number, grouped) = self.read_digits(signs.digits)?;
        // Nobody writes dollars, pounds or yen with a decimal comma and three decimals, so `$1,234` is not 1.234.
        if signs.prefixed
            && self.mark == DecimalMark::Comma
            && number.exponent == -3
            && signs.digits.len() > 4
            && !signs.digits.starts_with('0')
        {
            return None;
        }
        let exponent = number.exponent - if signs.unit == Unit::Percent { 2 } else { 0 };
        let number = Decimal { exponent, negative: signs.negative && !number.is_zero(), ..number };
        Some(Cell::Marked { number, unit: signs.unit, grouped })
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
