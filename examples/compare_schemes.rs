//! A scheme of one's own beside the shipped ones: in a table, along a range of D, and in a real query.

use privlin::compare::{Comparison, SHIPPED, Sweep};
use privlin::fields::Goldilocks as F;
use privlin::prelude::*;
use privlin::rand::{rngs::OsRng, seq::index};

/// Plain parts, and a Euclid part for the remainder, with no search for a better split.
struct OnePart;

fn layout(params: Params) -> privlin::Result<Layout> {
    Layout::plain_then(params, [Part::euclid(params.support_size() + params.remainder(), 0)])
}

impl Scheme for OnePart {
    fn name(&self) -> &str {
        "one-part"
    }

    fn privacy(&self) -> Privacy {
        Privacy::Individual
    }

    fn rows(&self, params: Params) -> privlin::Result<usize> {
        Ok(layout(params)?.rows())
    }
}

impl PrivacyScheme<F, Grs<F>> for OnePart {
    fn query(&self, demand: &Demand<F, Grs<F>>, coins: &mut dyn Coins) -> privlin::Result<Query<F>> {
        layout(demand.params())?.query(demand, coins)
    }
}

fn main() -> privlin::Result<()> {
    let (k, d, l) = (1000, 251, 4);
    let schemes = [SHIPPED, &[&OnePart]].concat();
    println!("{}", Comparison::new(Params::new(k, d, l)?, &schemes));

    // With the feature `plot`, `sweep.plot(Axis::Rows, "a title")` draws this as SVG.
    let range = (l..=500).map(|d| Params::new(k, d, l)).collect::<Result<Vec<_>, _>>()?;
    let sweep = Sweep::new(&range, &schemes, |_done| {}).without(&["iplc", "ipir"]);
    println!("\nRows over the converse, as a geometric mean for D from {l} to 500:");
    for name in sweep.names() {
        let excess = |at: &Comparison| Some((at.rows_of(name)? as f64 / at.converse() as f64).ln());
        let sum: f64 = sweep.comparisons().iter().filter_map(excess).sum();
        println!("{name:<9}{:>6.2}", (sum / range.len() as f64).exp());
    }

    let dataset = Dataset::new(Matrix::from_fn(k, 100, |_, _| F::sample(&mut OsRng)))?;
    let demand = Demand::new(k, index::sample(&mut OsRng, k, d).into_vec(), Grs::sample(l, d, &mut OsRng)?)?;
    let query = OnePart.query(&demand, &mut OsRng)?;
    let answer = dataset.answer(&query)?;
    assert_eq!(query.recover(&demand, &answer)?, demand.matrix().mul(&dataset.select(demand.support())?)?);
    println!("\nA query of one-part at {} downloaded {} rows.", demand.params(), answer.rows());
    Ok(())
}
