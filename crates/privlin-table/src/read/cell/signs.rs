//! The signs that people write around a number: `60%`, `$10`, `(2.5)`, `2.5-`.

const SYMBOLS: &str = "$€£¥₹₩₽₺₪฿₫₴₦₱￥";
/// These count only beside a space, since `CAD1` is a name.
const CODES: [&str; 16] = [
    "USD", "EUR", "GBP", "JPY", "CHF", "CAD", "AUD", "CNY", "INR", "SEK", "NOK", "DKK", "kr", "kr.", "zł",
    "Kč",
];

/// What a number is counted in, as far as its cell says.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Unit {
    /// Only its sign is written in an unusual way.
    Unsaid,
    Percent,
    /// A checksum of the currency's sign.
    Currency(u32),
    /// `True` or `False`.
    Truth,
}

pub(super) struct Signs<'a> {
    /// What is left, which has no sign.
    pub digits: &'a str,
    pub negative: bool,
    pub unit: Unit,
    /// Whether `$`, `£` or `¥` stands before the digits.
    pub prefixed: bool,
}

impl<'a> Signs<'a> {
    /// Takes off at most one sign and one unit, in any order. `None` if there is nothing to take off.
    pub fn of(text: &'a str) -> Option<Self> {
        let (mut signs, mut signed) =
            (Self { digits: text, negative: false, unit: Unit::Unsaid, prefixed: false }, false);
        loop {
            if let Some((negative, rest)) = sign(signs.digits).filter(|_| !signed) {
                (signs.negative, signs.digits, signed) = (negative, rest.trim(), true);
            } else if let Some((unit, rest, prefixed)) =
                unit(signs.digits).filter(|_| signs.unit == Unit::Unsaid)
            {
                (signs.unit, signs.digits, signs.prefixed) = (unit, rest.trim(), prefixed);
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

/// Whether the sign is negative, and the rest.
fn sign(text: &str) -> Option<(bool, &str)> {
    let bracketed = text.strip_prefix('(').and_then(|rest| rest.strip_suffix(')'));
    let negative = bracketed.or_else(|| text.strip_prefix('-')).or_else(|| text.strip_suffix('-'));
    negative.map(|rest| (true, rest)).or_else(|| Some((false, text.strip_prefix('+')?)))
}

/// The unit, the rest, and whether it is [`prefixed`](Signs::prefixed).
fn unit(text: &str) -> Option<(Unit, &str, bool)> {
    if let Some(rest) = text.strip_suffix(['%', '％']) {
        return Some((Unit::Percent, rest, false));
    }
    let is_symbol = |c: char| SYMBOLS.contains(c);
    // As in US$ and R$.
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
    Some((
        Unit::Currency(crc32fast::hash(sign.trim().as_bytes())),
        rest,
        before.is_some() && ["$", "US$", "£", "¥"].contains(&sign),
    ))
}
