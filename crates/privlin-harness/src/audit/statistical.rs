//! The statistical audit: attackers guess, and their hit rates are held against the prior.

use privlin::{Coefficients, Echelon, Field, Params, Privacy, Result};

use super::meter::Meter;
use super::report::{Finding, Leak};
use crate::attackers::{Attacker, View};
use crate::evidence::Evidence;
use crate::subject::{Scenario, Subject};
use crate::walk::rng;

/// One of `cases` audits that share the false-alarm rate. An error is the scheme's refusal of the parameters.
pub(super) fn run<F: Field>(
    subject: &Subject<'_, F>,
    params: Params,
    mut attackers: Vec<Box<dyn Attacker<F> + '_>>,
    (seed, cases): (u64, usize),
    meter: &mut Meter<'_>,
) -> Result<Finding> {
    let blank = blank_evidence(params, subject.scheme.privacy(), attackers.len() * cases);
    let mut evidence = vec![blank.clone(); attackers.len()];
    let scenarios = subject.scenarios(params)?;
    let known = scenarios.iter().map(|scenario| subject.is_known.then(|| row_space(scenario)).transpose());
    let known = known.collect::<Result<Vec<_>>>()?;
    let rng = &mut rng(seed);
    for (scenario, known) in scenarios.iter().zip(&known).cycle() {
        if !meter.take() {
            break;
        }
        let (support, query) = match subject.ask(params, scenario, rng) {
            (support, Ok(query)) => (support, query),
            (_, Err(error)) => {
                if meter.done == 1 {
                    subject.admits(params)?;
                }
                return Ok(Leak::Refusal(error).into());
            }
        };
        let view = View::new(params, &query, known.as_ref());
        for (attacker, evidence) in attackers.iter_mut().zip(&mut evidence) {
            if let Some((privacy, found)) = score(&attacker.guess(&view), params, &support, evidence) {
                let (attacker, &Evidence { hits, guesses, expected, .. }) = (attacker.name().into(), found);
                return Ok(Leak::HitRate { privacy, attacker, hits, guesses, expected }.into());
            }
        }
    }
    let most_guesses = evidence.iter().map(|evidence| evidence[0].guesses).max().unwrap_or(0);
    Ok(match blank[0].smallest_visible(most_guesses) {
        Some(smallest_leak) => Finding::Unrefuted { attackers: attackers.len(), smallest_leak },
        None => Finding::Inconclusive(format!(
            "{most_guesses} guesses in {} queries are too few to be sure of seeing even a gross leak",
            meter.done
        )),
    })
}

/// The test of an attacker's first suspect and, under a claim of joint privacy, of its first two together.
fn blank_evidence(params: Params, claim: Privacy, attackers: usize) -> Vec<Evidence> {
    let (k, d) = (params.messages() as f64, params.support_size() as f64);
    if claim == Privacy::Individual || params.support_size() == 1 {
        return vec![Evidence::new(d / k, attackers)];
    }
    [d / k, d / k * (d - 1.0) / (k - 1.0)].map(|expected| Evidence::new(expected, 2 * attackers)).into()
}

/// Records a guess, and returns the evidence that has become alarming.
fn score<'e>(
    suspects: &[usize],
    params: Params,
    support: &[usize],
    evidence: &'e mut [Evidence],
) -> Option<(Privacy, &'e Evidence)> {
    let mut hit = true;
    let promises = [Privacy::Individual, Privacy::Joint].into_iter().zip(evidence);
    for (rank, (suspect, (privacy, evidence))) in suspects.iter().zip(promises).enumerate() {
        // A guess that is not of distinct messages has another hit rate, and would raise a false alarm.
        if *suspect >= params.messages() || suspects[..rank].contains(suspect) {
            break;
        }
        hit &= support.binary_search(suspect).is_ok();
        evidence.record(hit);
        if evidence.is_alarming() {
            return Some((privacy, evidence));
        }
    }
    None
}

/// The row space of V, with its columns in ascending order of their messages.
fn row_space<F: Field>(scenario: &Scenario<F>) -> Result<Echelon<F>> {
    let mut order: Vec<usize> = (0..scenario.weights.cols()).collect();
    order.rotate_right(scenario.rotation);
    scenario.weights.echelon(&order)
}
