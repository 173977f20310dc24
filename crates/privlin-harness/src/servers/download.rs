//! The mean of a random download, against the one that the scheme states.

use num_traits::ToPrimitive;
use privlin::servers::Fraction;
use privlin::{Field, Query};

use super::exact::Walker;
use super::subject::{Shape, Subject};
use super::{Outcome, demands, shown};
use crate::FALSE_ALARM_RATE;
use crate::walk::rng;

/// The shapes that are tried by default.
pub(super) const SHAPES: [Shape; 5] =
    [Shape::new(1, 1), Shape::new(2, 1), Shape::new(3, 1), Shape::new(4, 2), Shape::new(24, 1)];

/// The sets of queries that are drawn for a demand whose outcomes cannot be walked.
const SAMPLES: usize = 4000;

fn rows<F: Field>(queries: &[Query<F>]) -> usize {
    queries.iter().map(Query::rows).sum()
}

/// Checks the stated mean for two demands of each shape, exactly if each has at most `budget` outcomes.
pub(super) fn check<F: Field>(subject: &dyn Subject<F>, shapes: &[Shape], budget: u64, seed: u64) -> Outcome {
    let coins = &mut rng(seed);
    let mut checked = Vec::new();
    for &shape in shapes {
        let Some(stated) = subject.expected_rows(shape) else { continue };
        let mut how = format!("exactly {stated} rows at {shape}");
        for demand in &demands::pairs::<F>(subject.demands(shape), shape, coins)[0] {
            let fault = |mean: String| {
                format!(
                    "at {shape} the demand {} downloads a mean of {mean} rows, not {stated}",
                    shown(demand)
                )
            };
            let mut walker = Walker::new(subject, budget);
            let mut mean = Fraction::default();
            let mut add = |queries: &[Query<F>], (outcomes, odds): (u128, u128)| {
                mean += Fraction::new(outcomes.into(), odds.into())
                    * Fraction::from_integer(rows(queries).into());
            };
            if walker.fits(demand, 1.0)? && walker.walk(demand, &mut add)? {
                if mean != stated {
                    return Err(fault(mean.to_string()));
                }
                continue;
            }

            let mut total = 0;
            for _ in 0..SAMPLES {
                total += rows(&subject.ask(demand, coins)?.queries);
            }
            let mean = total as f64 / SAMPLES as f64;
            // Hoeffding's bound, on both sides, for each of two demands of each shape.
            let most = subject.servers().count() as f64 * subject.rows(shape) as f64;
            let margin =
                most * ((4.0 * shapes.len() as f64 / FALSE_ALARM_RATE).ln() / (2 * SAMPLES) as f64).sqrt();
            let stated = stated.to_f64().unwrap_or(f64::INFINITY);
            if (mean - stated).abs() > margin {
                return Err(fault(format!("about {mean:.3}")));
            }
            how = format!("{stated:.3} ± {margin:.3} rows at {shape}");
        }
        checked.push(how);
    }
    Ok(if checked.is_empty() { "the scheme states no mean download".into() } else { checked.join("; ") })
}
