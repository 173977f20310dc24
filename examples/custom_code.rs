//! A code family of one's own: Reed–Solomon codes on nonzero points, with random multipliers.
//!
//! It goes through the harness's laws, and then through a scheme that knows nothing of it.

use privlin::fields::Goldilocks as F;
use privlin::prelude::*;
use privlin::rand::rngs::OsRng;
use privlin::sample::distinct_elements;
use privlin::schemes::GpcPia;
use privlin_harness::CodeLaw;

/// Row i has vⱼ·aⱼ^i in column j. It needs a field with one element more than its length.
#[derive(Clone)]
struct OnUnits {
    dimension: usize,
    points: Vec<F>,
    multipliers: Vec<F>,
}

impl Coefficients<F> for OnUnits {
    fn dimension(&self) -> usize {
        self.dimension
    }

    fn length(&self) -> usize {
        self.points.len()
    }

    fn matrix(&self) -> Matrix<F> {
        Matrix::from_fn(self.dimension, self.length(), |i, j| {
            self.multipliers[j] * self.points[j].pow([i as u64])
        })
    }
}

impl MdsCode<F> for OnUnits {
    fn sample(dimension: usize, length: usize, coins: &mut dyn Coins) -> privlin::Result<Self> {
        Params::new(length, length, dimension)?; // refuses all but 1 ≤ dimension ≤ length
        Self { dimension, points: Vec::new(), multipliers: Vec::new() }.extend(length, coins)
    }

    fn extend(&self, extra: usize, coins: &mut dyn Coins) -> privlin::Result<Self> {
        let mut code = self.clone();
        code.points.extend(distinct_elements(&[&self.points[..], &[F::ZERO]].concat(), extra, coins)?);
        code.multipliers.extend((0..extra).map(|_| F::sample_nonzero(coins)));
        Ok(code)
    }

    fn lengthen(&self, extra: usize, coins: &mut dyn Coins) -> privlin::Result<Self> {
        // The word of f becomes that of f·∏(x − b), over the new points b, so the old multipliers give up that factor.
        let mut code = Self { dimension: self.dimension + extra, ..self.extend(extra, coins)? };
        let (old, new) = code.points.split_at(self.length());
        for (multiplier, &a) in code.multipliers.iter_mut().zip(old) {
            *multiplier /= new.iter().map(|&b| a - b).product::<F>();
        }
        Ok(code)
    }
}

fn main() -> privlin::Result<()> {
    // In a test module, `privlin_harness::test_code!(on_units, F, OnUnits);` does this.
    for law in CodeLaw::ALL {
        let report = law.check::<F, OnUnits>();
        assert!(report.holds(), "{report}");
        println!("{law:?} holds");
    }

    let dataset = Dataset::new(Matrix::from_fn(24, 3, |_, _| F::sample(&mut OsRng)))?;
    let demand = Demand::new(24, vec![1, 3, 4, 6, 9, 10, 17], OnUnits::sample(2, 7, &mut OsRng)?)?;
    let query = GpcPia.query(&demand, &mut OsRng)?;
    let z = query.recover(&demand, &dataset.answer(&query)?)?;
    assert_eq!(z, demand.matrix().mul(&dataset.select(demand.support())?)?);
    println!("{}: recovered from {} rows", demand.params(), query.rows());
    Ok(())
}
