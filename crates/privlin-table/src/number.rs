//! From digits to a [`Decimal`]. Loading spends most of its time here.

use std::ops::Range;

use crate::decimal::{Decimal, POWERS, digits};

/// Numbers lie between 10^-RANGE and 10^RANGE, which takes in every double.
pub(crate) const RANGE: i32 = 400;

/// A one in every byte.
const EACH: u128 = u128::MAX / 0xff;

/// The top bit of every byte that is above 9. A byte above 0x89 may also set that of the next.
#[inline(always)]
fn not_digits(bytes: u128) -> u128 {
    (bytes.wrapping_add(EACH * 0x76) | bytes) & (EACH * 0x80)
}

/// The number whose digits are the bytes, the lowest byte first.
#[inline(always)]
fn eight_digits(bytes: u64) -> u64 {
    let pairs = (bytes.wrapping_mul(10 << 8 | 1) >> 8) & 0x00ff_00ff_00ff_00ff;
    let fours = (pairs.wrapping_mul(100 << 16 | 1) >> 16) & 0x0000_ffff_0000_ffff;
    fours.wrapping_mul(10_000 << 32 | 1) >> 32
}

/// What [`plain`] gives for up to 16 digits and marks, with no branch that depends on the sign or the length.
/// It loads the 16 bytes of `line` that end with the cell, and gives up where there are not that many.
#[inline(always)]
pub(crate) fn short(line: &[u8], cell: Range<usize>, mark: u8) -> Option<Decimal> {
    let negative = *line.get(cell.start)? == b'-';
    let length = cell.len().wrapping_sub(negative.into());
    if !(1..=16).contains(&length) {
        return None;
    }
    let window = u128::from_le_bytes(*line.get(..cell.end)?.last_chunk()?);
    let bytes = (window ^ (EACH * u128::from(b'0'))) & (u128::MAX << (128 - 8 * length));
    // A one in the byte of the mark, or zero if there is none.
    let odd = not_digits(bytes) >> 7;
    let (marked, below, cleared) = (odd != 0, odd.wrapping_sub(1), bytes ^ (odd * u128::from(mark ^ b'0')));
    if odd & below != 0 || cleared & (odd * 0xff) != 0 || length == usize::from(marked) {
        return None;
    }
    let whole = if marked { cleared & below } else { 0 };
    let closed = (cleared ^ whole) | whole << 8;
    let magnitude = eight_digits(closed as u64) * 100_000_000 + eight_digits((closed >> 64) as u64);
    let places = 15u32.saturating_sub(odd.trailing_zeros() / 8) as i32;
    Some(Decimal { magnitude: magnitude.into(), exponent: -places, negative })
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
    while let Some(&eight) = text[count..].first_chunk() {
        let eight = u64::from_le_bytes(eight) ^ (EACH as u64 * u64::from(b'0'));
        if not_digits(eight.into()) != 0 {
            break;
        }
        *value = value.wrapping_mul(100_000_000).wrapping_add(eight_digits(eight));
        count += 8;
    }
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

#[cfg(test)]
mod tests {
    use rand::rngs::StdRng;
    use rand::seq::SliceRandom;
    use rand::{Rng, SeedableRng};

    use super::*;

    #[test]
    fn both_parsers_agree_with_the_standard_library() {
        let (rng, mut quick) = (&mut StdRng::seed_from_u64(0), 0);
        for _ in 0..100_000 {
            let line: Vec<u8> = (0..48)
                .map(|_| {
                    *if rng.gen_bool(0.9) { &b"0123456789"[..] } else { b"...--+,/:\xba\xff" }
                        .choose(rng)
                        .unwrap()
                })
                .collect();
            let start = rng.gen_range(0..24);
            let cell = start..start + rng.gen_range(0..24);
            let expected = str::from_utf8(&line[cell.clone()]).ok().and_then(|text| text.parse::<f64>().ok());
            let number = plain(&line[cell.clone()], b'.');
            assert_eq!(number.map(Decimal::to_f64), expected);
            if let Some(found) = short(&line, cell, b'.') {
                assert_eq!(Some(found), number);
                quick += 1;
            }
        }
        assert!(quick > 10_000, "{quick}");
    }
}
