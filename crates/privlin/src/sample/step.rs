//! Steps of a randomised function whose equal results an exact audit may merge.

use core::hash::{Hash, Hasher};

use super::Coins;
use crate::error::Result;

/// `draw(inputs, coins)`, marked as a step that passes on nothing but its result.
///
/// It changes nothing for a real generator. An exact audit walks the step's outcomes once for each value of `inputs`,
/// and then goes on once for each distinct result. So a decoy that takes a thousand outcomes to give one of four blocks
/// costs the audit a factor of four. `draw` cannot capture anything; the two types must hash all that they hold, as a
/// derived `Hash` does.
///
/// ```
/// use privlin::rand::rngs::OsRng;
/// use privlin::sample::{shuffle, step};
///
/// // 720 orders, but only 20 halves.
/// let half = step(&6, &mut OsRng, |&count: &usize, coins| {
///     let mut numbers: Vec<usize> = (0..count).collect();
///     shuffle(&mut numbers, coins);
///     numbers.truncate(count / 2);
///     numbers.sort();
///     Ok(numbers)
/// })?;
/// assert_eq!(half.len(), 3);
/// # Ok::<(), privlin::Error>(())
/// ```
pub fn step<I: Hash + ?Sized, T: Hash>(
    inputs: &I,
    coins: &mut dyn Coins,
    draw: fn(&I, &mut dyn Coins) -> Result<T>,
) -> Result<T> {
    match coins.choose_path(&Call { inputs, draw }) {
        Some(path) => draw(inputs, &mut Replay(path.iter())),
        None => draw(inputs, coins),
    }
}

/// A call of [`step`], as an audit's [`Coins`] see it.
pub trait Step {
    /// Writes the function and its inputs. Steps that write the same bytes have the same outcomes.
    fn identify(&self, out: &mut dyn Hasher);

    /// Runs the step on these coins, and writes its result.
    fn run(&self, coins: &mut dyn Coins, out: &mut dyn Hasher) -> Result<()>;
}

struct Call<'a, I: ?Sized, T> {
    inputs: &'a I,
    draw: fn(&I, &mut dyn Coins) -> Result<T>,
}

impl<I: Hash + ?Sized, T: Hash> Step for Call<'_, I, T> {
    fn identify(&self, mut out: &mut dyn Hasher) {
        (self.draw as usize, self.inputs).hash(&mut out);
    }

    fn run(&self, coins: &mut dyn Coins, mut out: &mut dyn Hasher) -> Result<()> {
        (self.draw)(self.inputs, coins).map(|result| result.hash(&mut out))
    }
}

/// Coins that give the listed outcomes in turn, and then zeros. A draw from one number takes none.
pub(super) struct Replay<'a>(pub(super) core::slice::Iter<'a, u64>);

impl Coins for Replay<'_> {
    fn below(&mut self, n: u64) -> u64 {
        if n <= 1 { 0 } else { self.0.next().map_or(0, |outcome| outcome % n) }
    }
}
