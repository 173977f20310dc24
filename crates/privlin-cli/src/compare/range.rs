//! The values of `-d` and `--ratio`.

use std::fmt;
use std::str::FromStr;

const MOST_VALUES: usize = 100_000;

/// One number, or `first..last` with an optional `:step`.
#[derive(Clone, Copy)]
pub struct Sizes {
    first: usize,
    step: usize,
    count: usize,
    is_range: bool,
}

impl Sizes {
    pub fn is_range(self) -> bool {
        self.is_range
    }

    pub fn values(self) -> impl ExactSizeIterator<Item = usize> {
        (0..self.count).map(move |index| self.first + index * self.step)
    }

    pub fn last(self) -> usize {
        self.first + (self.count - 1) * self.step
    }
}

impl FromStr for Sizes {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let number = |part: &str| {
            part.trim()
                .parse::<usize>()
                .map_err(|_| "give a whole number, or a range such as 10..1000:10".to_owned())
        };
        let Some((first, rest)) = text.split_once("..") else {
            return Ok(Self { first: number(text)?, step: 1, count: 1, is_range: false });
        };
        let (last, step) = rest.split_once(':').unwrap_or((rest, "1"));
        let (first, last, step) = (number(first)?, number(last.trim_start_matches('='))?, number(step)?);
        let span =
            last.checked_sub(first).ok_or(format!("the range runs backwards, from {first} to {last}"))?;
        let steps = span.checked_div(step).ok_or("the step must be at least 1")?;
        if steps >= MOST_VALUES {
            return Err(format!(
                "a range has at most {MOST_VALUES} values; take a step of {}",
                span / MOST_VALUES + 1
            ));
        }
        Ok(Self { first, step, count: steps + 1, is_range: true })
    }
}

/// A number above 0 and at most 1.
#[derive(Clone, Copy)]
pub struct Share(f64);

impl Share {
    pub fn of(self, whole: usize) -> usize {
        ((self.0 * whole as f64).round() as usize).min(whole).max(1)
    }
}

impl FromStr for Share {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let share = text.parse().ok().filter(|&share| share > 0.0 && share <= 1.0);
        share.map(Self).ok_or("give a number above 0 and at most 1, such as 0.4")
    }
}

impl fmt::Display for Share {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}
