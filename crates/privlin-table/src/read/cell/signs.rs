//! The signs that people write around a number: `60%`, `$10`, `(2.5)`, `2.5-`.

const SYMBOLS: &str = "$€£¥₹₩₽₺₪฿₫₴₦₱￥";
/// Codes of currencies. They count only with a space between them and the number, since `CAD1` is a name.
const CODES: [&str; 16] = [
    "USD", "EUR", "GBP", "JPY", "CHF", "CAD", "AUD", "CNY", "INR", "SEK", "NOK", "DKK", "kr", "kr.", "zł",
    "Kč",
];

/// What a number is counted in, as far as its cell says.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Unit {
    /// No unit: only the sign is written in an unusual way.
    None,
    Percent,
    /// A currency, known by a checksum of its symbol or code.
    Currency(u32),
    /// `True` or `False`.
    Truth,
}

/// A cell taken apart into its sign, its unit and the rest.
pub(super) struct Signs<'a> {
    /// The text without its sign and unit.
    pub digits: &'a str,
    pub negative: bool,
    pub unit: Unit,
    /// Whether `$`, `£` or `¥` stands before the digits.
    pub prefixed: bool,
}

impl<'a> Signs<'a> {
    /// Takes off at most one sign and one unit, in any order. `None` if there is nothing to take off.
    pub fn of(text: &'a str) -> Option<Self> {
        let mut signs = Self { digits: text, negative: false, unit: Unit::None, prefixed: false };
        let mut signed = false;
        loop {
            if let Some((negative, rest)) = sign(signs.digits).filter(|_| !signed) {
                signs.negative = negative;
                signs.digits = rest.trim();
                signed = true;
            } else if let Some((unit, rest, prefixed)) =
                unit(signs.digits).filter(|_| signs.unit == Unit::None)
            {
                signs.unit = unit;
                signs.digits = rest.trim();
                signs.prefixed = prefixed;
            } else {
                break;
            }
        }
        // The accounting format of spreadsheets shows zero as `$ -`.
        if signs.digits.is_empty() && text.contains('-') && matches!(signs.unit, Unit::Currency(_)) {
            return Some(Self { digits: "0", negative: false, ..signs });
        }
        (signs.digits.len() < text.len() && !signs.digits.starts_with(['+', '-'])).then_some(signs)
    }
}

/// Takes off a sign. Returns whether it is negative, and the rest.
fn sign(text: &str) -> Option<(bool, &str)> {
    let bracketed = text.strip_prefix('(').and_then(|rest| rest.strip_suffix(')'));
    let negative = bracketed.or_else(|| text.strip_prefix('-')).or_else(|| text.strip_suffix('-'));
    negative.map(|rest| (true, rest)).or_else(|| Some((false, text.strip_prefix('+')?)))
}

/// Takes off a unit. Returns the unit, the rest, and whether the cell is [`prefixed`](Signs::prefixed).
fn unit(text: &str) -> Option<(Unit, &str, bool)> {
    if let Some(rest) = text.strip_suffix(['%', '％']) {
        return Some((Unit::Percent, rest, false));
    }
    let is_symbol = |c: char| SYMBOLS.contains(c);
    // A symbol may follow a country's letters, as in US$ and R$.
    let country = text.bytes().take(2).take_while(u8::is_ascii_uppercase).count();
    let before = text[country..].strip_prefix(is_symbol).or_else(|| {
        text.split_once(char::is_whitespace).filter(|(code, _)| CODES.contains(code)).map(|(_, rest)| rest)
    });
    let after = || {
        let coded = text.rsplit_once(char::is_whitespace).filter(|(_, code)| CODES.contains(code));
        text.strip_suffix(is_symbol).or(coded.map(|(rest, _)| rest))
    };
    let (sign, rest) = match before {
        Some(rest) => (&text[..text.len() - rest.len()], rest),
        None => after().map(|rest| (&text[rest.len()..], rest))?,
    };
    let prefixed = before.is_some() && ["$", "US$", "£", "¥"].contains(&sign);
    Some((Unit::Currency(crc32fast::hash(sign.trim().as_bytes())), rest, prefixed))
}
