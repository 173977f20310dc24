//! The statistical audit: attackers guess, and their hit rates are held against the prior.

use privlin::{Field, Matrix, Params, Privacy, Result};

use super::meter::Meter;
use super::report::{Finding, Leak};
use crate::attackers::{Attacker, View};
use crate::evidence::Evidence;
use crate::subject::Subject;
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
    meter.needed = (1..1000).find(|&guesses| blank[0].1.smallest_visible(guesses).is_some()).unwrap_or(0);
    let scenarios = subject.scenarios(params)?;
    let known: Vec<_> = scenarios.iter().map(|scenario| scenario.known().map(Matrix::into_echelon)).collect();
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
            if let Some((messages, found)) = score(&attacker.guess(&view), params, &support, evidence) {
                let (attacker, &Evidence { hits, guesses, expected, .. }) = (attacker.name().into(), found);
                return Ok(Leak::HitRate { attacker, messages, hits, guesses, expected }.into());
            }
        }
    }
    let most_guesses = evidence.iter().map(|evidence| evidence[0].1.guesses).max().unwrap_or(0);
    Ok(match blank[0].1.smallest_visible(most_guesses) {
        Some(smallest_leak) => Finding::Unrefuted { attackers: attackers.len(), smallest_leak },
        None => Finding::Inconclusive(format!(
            "{most_guesses} guesses in {} queries are too few to be sure of seeing even a gross leak",
            meter.done
        )),
    })
}

/// How many of an attacker's first suspects must all be right for a hit, and the test of that hit rate.
type Test = (usize, Evidence);

/// The test of one message and, under a claim of joint privacy, those of two and of the whole support.
fn blank_evidence(params: Params, claim: Privacy, attackers: usize) -> Vec<Test> {
    let (k, d) = (params.messages(), params.support_size());
    let mut sizes = if claim == Privacy::Individual { vec![1] } else { vec![1, d.min(2), d] };
    sizes.dedup();
    let test = |&size: &usize| {
        let expected: f64 = (0..size).map(|i| (d - i) as f64 / (k - i) as f64).product();
        (size, Evidence::new(expected.max(f64::MIN_POSITIVE), attackers * sizes.len()))
    };
    sizes.iter().map(test).collect()
}

/// Records a guess, and returns the test that has become alarming.
fn score<'t>(
    suspects: &[usize],
    params: Params,
    support: &[usize],
    tests: &'t mut [Test],
) -> Option<(usize, &'t Evidence)> {
    for (size, evidence) in tests {
        let mut guess = suspects.get(..*size)?.to_vec();
        guess.sort_unstable();
        // A guess that is not of distinct messages has another hit rate, and would raise a false alarm.
        if guess[*size - 1] >= params.messages() || !guess.is_sorted_by(|a, b| a < b) {
            break;
        }
        evidence.record(guess.iter().all(|message| support.binary_search(message).is_ok()));
        if evidence.is_alarming() {
            return Some((*size, evidence));
        }
    }
    None
}
