//! From digits to a [`Decimal`]. Loading spends most of its time here.
//!
//! [`plain`] reads any number. [`short`] is a faster path for the commonest cells, which treats eight bytes at a time
//! as one machine word.

use std::ops::Range;

use crate::model::decimal::{Decimal, POWERS, digits};

/// Numbers lie between 10^-RANGE and 10^RANGE, which takes in every double.
pub(crate) const RANGE: i32 = 400;

/// A one in every byte.
const EACH: u64 = u64::MAX / 0xff;
/// The character `0` in every byte. An exclusive or with it turns digits into their values.
const ZEROS: u64 = EACH * b'0' as u64;

/// Sets the top bit of every byte that is above 9, and clears all other bits. A byte above 0x89 may also set the top
/// bit of the next.
#[inline(always)]
fn not_digits(bytes: u64) -> u64 {
    (bytes.wrapping_add(EACH * 0x76) | bytes) & (EACH * 0x80)
}

/// The number whose digits are the bytes, the lowest byte first.
#[inline(always)]
fn eight_digits(bytes: u64) -> u64 {
    let pairs = (bytes.wrapping_mul(10 << 8 | 1) >> 8) & 0x00ff_00ff_00ff_00ff;
    let fours = (pairs.wrapping_mul(100 << 16 | 1) >> 16) & 0x0000_ffff_0000_ffff;
    fours.wrapping_mul(10_000 << 32 | 1) >> 32
}

/// Reads the number in the last `length` bytes of `line`, from 1 to 8, with no branch that depends on its digits.
/// Returns its digits and its decimal places. It always loads eight bytes, so it gives up on a shorter `line`.
#[inline(always)]
fn few_digits(line: &[u8], length: usize, mark: u8) -> Option<(u128, usize)> {
    let window = u64::from_le_bytes(*line.last_chunk()?);
    let bytes = (window ^ ZEROS) & (u64::MAX << (64 - 8 * length));
    // The lowest bit of each byte that is no digit. A number has at most one such byte: its decimal mark.
    let stray = not_digits(bytes) >> 7;
    let marked = stray != 0;
    let below = stray.wrapping_sub(1);
    let cleared = bytes ^ (stray * u64::from(mark ^ b'0'));
    // Give up on a second such byte, on one that is not the mark, and on a mark without digits.
    if (stray & below != 0) | (cleared & (stray * 0xff) != 0) | (length == usize::from(marked)) {
        return None;
    }
    // The digits before the mark move up by a byte, which closes the gap that it leaves.
    let whole = if marked { cleared & below } else { 0 };
    let places = 7usize.saturating_sub(stray.trailing_zeros() as usize / 8);
    Some((eight_digits((cleared ^ whole) | whole << 8).into(), places))
}

/// Like [`few_digits`], for up to 7 digits before the mark and 24 after it, as a printed double has.
#[inline(always)]
fn many_digits(line: &[u8], length: usize, mark: u8) -> Option<(u128, usize)> {
    /// The 24 bytes from index n on are a mask that keeps the last n of 24 bytes.
    const MASKS: [[u8; 24]; 2] = [[0; 24], [0xff; 24]];
    let first: &[u8; 8] = line[line.len() - length..].first_chunk()?;
    let head = u64::from_le_bytes(*first) ^ ZEROS;
    let whole = not_digits(head).trailing_zeros() as usize / 8;
    if *first.get(whole)? != mark {
        return None;
    }
    let places = length - whole - 1;
    let masks = MASKS.as_flattened().get(places..)?.first_chunk::<24>()?.as_chunks().0;
    let last = line.last_chunk::<24>()?.as_chunks().0;
    let word = |i: usize| (u64::from_le_bytes(last[i]) ^ ZEROS) & u64::from_le_bytes(masks[i]);
    let high = word(0);
    let middle = word(1);
    let low = word(2);
    if not_digits(high) | not_digits(middle) | not_digits(low) != 0 {
        return None;
    }
    let before = u128::from(eight_digits(head << (56 - 8 * whole) << 8)) * POWERS[places];
    let after = u128::from(eight_digits(high)) * POWERS[16]
        + u128::from(eight_digits(middle) * 100_000_000 + eight_digits(low));
    Some((before + after, places))
}

/// Reads the number at `cell` of `line`, if it has one of the common shapes without an exponent. It agrees with
/// [`plain`], which must be tried after `None`.
#[inline(always)]
pub(crate) fn short(line: &[u8], cell: Range<usize>, mark: u8) -> Option<Decimal> {
    let line = line.get(..cell.end)?;
    let negative = *line.get(cell.start)? == b'-';
    let (magnitude, places) = match cell.end - cell.start - usize::from(negative) {
        0 => return None,
        length @ 1..=8 => few_digits(line, length, mark)?,
        length => many_digits(line, length, mark)?,
    };
    Some(Decimal { magnitude, exponent: -(places as i32), negative })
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
        let eight = u64::from_le_bytes(eight) ^ ZEROS;
        if not_digits(eight) != 0 {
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

/// Reads a sign, digits around an optional decimal `mark`, and an optional exponent. `None` for any other text.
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

/// The value of an exponent such as `e-5`. Empty text is an exponent of zero.
fn exponent(text: &[u8]) -> Option<i64> {
    let Some((letter, rest)) = text.split_first() else { return Some(0) };
    let (negative, rest) = split_sign(rest);
    let mut value = 0;
    let valid = letter.eq_ignore_ascii_case(&b'e')
        && (1..=9).contains(&rest.len())
        && take_digits(rest, &mut value) == rest.len();
    valid.then(|| if negative { -(value as i64) } else { value as i64 })
}

/// The first 36 significant digits, and the power of ten to multiply them by.
///
/// If a later digit is not zero, a 37th digit of 1 is added. No scale keeps that many, so the number still rounds as
/// it should, and is known to be inexact.
fn long_digits(text: &[u8]) -> (u128, i64) {
    let mut magnitude = 0;
    let mut dropped = 0;
    let mut inexact = false;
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
        let rng = &mut StdRng::seed_from_u64(0);
        let mut quick = 0;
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
