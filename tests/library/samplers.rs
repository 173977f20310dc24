//! The public samplers, and coins that are broken.

use privlin::rand::{CryptoRng, rngs::mock::StepRng};
use privlin::sample::{distinct, distinct_elements, weighted};
use privlin::{Coins, Error, Grs};
use privlin_tests::fields::{Bn254, F17};

use super::*;

#[test]
fn distinct_elements_avoid_those_taken_and_say_what_field_would_do() -> Result<()> {
    let (rng, taken) = (&mut rng(1), [3, 16, 3].map(F17::from));
    let mut drawn = distinct_elements(&taken, 15, rng)?;
    drawn.sort();
    assert_eq!(drawn, (0..16).filter(|&n| n != 3).map(F17::from).collect::<Vec<_>>());
    assert_eq!(distinct_elements(&taken, 16, rng), Err(Error::FieldTooSmall { order: 17, needed: 18 }));
    Ok(())
}

#[test]
fn impossible_draws_are_errors() {
    let rng = &mut rng(2);
    assert_eq!(distinct(4, &[1], 4, rng), Err(Error::TooFewToDraw { count: 4, free: 3 }));
    assert!(
        [&[][..], &[0, 0]].iter().all(|weights| matches!(weighted(weights, rng), Err(Error::Zero { .. })))
    );
    assert!(matches!(weighted(&[usize::MAX, 2], rng), Err(Error::TooLarge { .. })));
}

/// Coins that always give their lowest outcome, or always their highest.
struct Stuck(bool);

impl Coins for Stuck {
    fn below(&mut self, n: u64) -> u64 {
        if self.0 { n - 1 } else { 0 }
    }
}

/// A generator that always gives one word.
struct Constant(StepRng);

impl CryptoRng for Constant {}

impl privlin::rand::RngCore for Constant {
    fn next_u32(&mut self) -> u32 {
        self.0.next_u32()
    }

    fn next_u64(&mut self) -> u64 {
        self.0.next_u64()
    }

    fn fill_bytes(&mut self, bytes: &mut [u8]) {
        self.0.fill_bytes(bytes);
    }

    fn try_fill_bytes(&mut self, bytes: &mut [u8]) -> std::result::Result<(), privlin::rand::Error> {
        self.0.try_fill_bytes(bytes)
    }
}

#[test]
#[cfg(feature = "exhaustive")]
fn stuck_coins_end_in_an_error_over_a_wide_field() {
    let stuck: [&mut dyn Coins; 3] = [&mut Stuck(false), &mut Stuck(true), &mut Constant(StepRng::new(0, 0))];
    for coins in stuck {
        assert_ne!(Bn254::sample_nonzero(coins), Bn254::from(0));
        assert_eq!(Grs::<Bn254>::sample(2, 3, coins).err(), Some(Error::StuckCoins));
        assert_eq!(distinct_elements::<Bn254>(&[], 2, coins), Err(Error::StuckCoins));
    }
}
