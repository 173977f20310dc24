//! The statistical audit: attackers guess, and their hit rates are held against the prior.

use privlin::{Params, Privacy, Result};

use super::audited::Audited;
use super::meter::Meter;
use super::report::{Finding, Leak};
use super::session::Settings;
use crate::classifier::Classifier;
use crate::evidence::Evidence;
use crate::walk::rng;

/// One of `among` audits that share the false-alarm rate. An error is the scheme's refusal of the parameters.
pub(super) fn run(
    audited: &dyn Audited,
    params: Params,
    settings: &Settings,
    among: usize,
    meter: &mut Meter<'_>,
) -> Result<Finding> {
    let mut trials = audited.trials(params)?;
    let names = trials.names();
    // The classifier guesses twice: who is in the support, and who is not.
    let guessers = names.len() + 2 * usize::from(settings.has_classifier);
    let blank = blank_evidence(params, audited.scheme().privacy(), guessers * among);
    let mut classifier = settings.has_classifier.then(|| Classifier::new(blank[0].1.expected));
    let mut evidence = vec![blank.clone(); guessers];
    if settings.time_limit.is_some() {
        meter.needed = (1..1000).find(|&guesses| blank[0].1.smallest_visible(guesses).is_some()).unwrap_or(0);
    }
    let rng = &mut rng(settings.seed);
    while meter.take() {
        let support = match trials.advance(rng) {
            Ok(support) => support,
            Err(error) => {
                if meter.done == 1 {
                    audited.admits(params)?;
                }
                return Ok(Leak::Refusal(error).into());
            }
        };
        let (fixed, learnt) = evidence.split_at_mut(names.len());
        for ((suspects, name), tests) in trials.guesses().iter().zip(&names).zip(fixed) {
            if let Some((messages, found)) = score(suspects, params, &support, tests) {
                return Ok(Leak::hit_rate(name.clone(), messages, found).into());
            }
        }
        let guesses =
            classifier.as_mut().and_then(|it| Some(it.guess_then_learn(&trials.sketch()?, &support)));
        for (guess, tests) in guesses.into_iter().flatten().zip(learnt) {
            let Some((suspects, feature)) = guess else { continue };
            if let Some((messages, found)) = score(&suspects, params, &support, tests) {
                return Ok(Leak::hit_rate(format!("classifier, by {feature}"), messages, found).into());
            }
        }
    }
    let most_guesses = evidence.iter().map(|evidence| evidence[0].1.guesses).max().unwrap_or(0);
    Ok(Finding::unrefuted(
        names.len() + usize::from(settings.has_classifier),
        &blank[0].1,
        most_guesses,
        meter.done,
    ))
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
