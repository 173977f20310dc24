//! The laws of a scheme.

use std::cell::RefCell;

use privlin::bounds::best_converse_rows;
use privlin::{Dataset, Demand, Error, Field, Matrix, Params, Query, Scheme};
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed, TestError, TestRunner};

use super::{Outcome, Report, require, text};
use crate::audit::{Audit, Auditor, Method, Verdict, all_up_to, large, shapes};
use crate::subject::{Scenario, Subject, random_support};
use crate::walk::rng;

/// What [`test_scheme!`](crate::test_scheme) tests, by [`Auditor::check`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum SchemeLaw {
    /// The answer to a query gives V·X_W.
    Recovery,
    /// A query's rows, and so its rank, are at most the scheme's `rows()`.
    Rows,
    /// `rows()` is not below the converse bound, which no private scheme beats. With side information the bound is
    /// the one that [`best_converse_rows`] gives.
    Converse,
    /// A query fails for every demand with one error, or for none. It fails wherever `rows()` does, and elsewhere only
    /// as unsupported or for a field that is too small.
    Refusal,
    /// Neither audit finds a leak, and at least one comes to a verdict.
    Privacy,
}

impl SchemeLaw {
    /// Every law.
    pub const ALL: &[Self] = &[Self::Recovery, Self::Rows, Self::Converse, Self::Refusal, Self::Privacy];
}

/// Checks a law on the demand that a seed gives. `false` if the scheme refuses the parameters.
type Property<'a> = &'a dyn Fn(Params, u64) -> Outcome<bool>;

impl<F: Field> Auditor<'_, F> {
    /// Checks one law, at the harness's own choice of parameters and at each added [`case`](Self::case).
    pub fn check(&mut self, law: SchemeLaw) -> Report {
        if let Err(error) = F::self_check() {
            return Report::new(&law, Err(text(error)));
        }
        let (subject, known) = (&self.subject, self.subject.scheme.knowledge().messages());
        let property: Property<'_> = match law {
            SchemeLaw::Recovery => &|params, seed| recovers(subject, params, seed),
            SchemeLaw::Rows => &|params, seed| keeps_to_its_rows(subject, params, seed),
            SchemeLaw::Converse => &|params, _| respects_the_converse(subject.scheme, params),
            SchemeLaw::Refusal => &|params, seed| refuses_evenly(subject, params, seed),
            SchemeLaw::Privacy => return Report::of_audits(self.session().all_cases(), known),
        };
        Report::new(&law, search(property, &self.settings.cases, self.settings.seed, known))
    }
}

impl Report {
    fn of_audits(audits: Vec<Audit>, known: usize) -> Self {
        let passes = |method| {
            let passed =
                audits.iter().filter(|audit| audit.method() == method && audit.verdict() == Verdict::Pass);
            let mut cases: Vec<Params> = passed.map(Audit::params).collect();
            cases.sort_by_key(|params| (params.messages(), params.support_size(), params.dimension()));
            cases.dedup();
            cases
        };
        let (proved, unrefuted) = (passes(Method::Exact), passes(Method::Statistical));
        let outcome = if audits.iter().any(|audit| audit.leak().is_some()) {
            Err("an audit found a leak".into())
        } else if proved.is_empty() && unrefuted.is_empty() {
            Err("no audit could judge it: add a case that it takes, or raise the budgets".into())
        } else {
            Ok(format!(
                "proved in {} cases, and unrefuted in {} more{}{}",
                proved.len(),
                unrefuted.len(),
                shapes::clause("no proof reached", &shapes::unreached(&proved, known)),
                shapes::clause(
                    "no audit reached",
                    &shapes::unreached(&[&proved[..], &unrefuted].concat(), known)
                ),
            ))
        };
        Self { audits, ..Self::new(&SchemeLaw::Privacy, outcome) }
    }
}

/// Random cases, shrunk if one fails; then every small case, a few large ones, and the added ones.
fn search(property: Property<'_>, added: &[Params], seed: u64, known: usize) -> Outcome {
    let taken = RefCell::new(Vec::new());
    let check = |params: Params, seed| {
        let is_taken = property(params, seed).map_err(|failure| format!("at {params}, {failure}"))?;
        taken.borrow_mut().extend(is_taken.then_some(params));
        Ok::<(), String>(())
    };
    // Independent numbers shrink well, and taking minima puts weight on L = D and on the largest remainder.
    let up_to = |most: usize| prop_oneof![1..=3usize, 1..=most];
    let cases = (up_to(16), prop_oneof![Just(0), 0..16usize], up_to(4), up_to(16), any::<u64>());
    let config =
        Config { cases: 128, rng_seed: RngSeed::Fixed(seed), failure_persistence: None, ..Config::default() };
    let searched = TestRunner::new(config).run(&cases, |(l, remainder, quotient, d, seed)| {
        check(Params::new(quotient * d + remainder.min(d - 1), d, l.min(d))?, seed)
            .map_err(TestCaseError::fail)
    });
    if let Err(TestError::Fail(reason, _) | TestError::Abort(reason)) = searched {
        return Err(reason.to_string());
    }
    for (params, offset) in
        all_up_to(7).chain(large()).chain(added.iter().flat_map(|&params| [params; 6])).zip(0..)
    {
        check(params, seed.wrapping_add(offset))?;
    }
    let taken = taken.into_inner();
    require!(!taken.is_empty(), "it refuses all parameters that were tried: add a case that it takes");
    Ok(format!(
        "checked in {} cases{}",
        taken.len(),
        shapes::clause("not reached", &shapes::unreached(&taken, known))
    ))
}

/// A demand, with plain weights, and its query.
type Asked<F> = (Demand<F, Matrix<F>>, Query<F>);

fn ask<F: Field>(subject: &Subject<'_, F>, params: Params, seed: u64) -> privlin::Result<Asked<F>> {
    let (scenarios, rng) = (subject.scenarios(params)?, &mut rng(seed));
    let mut scenario: Scenario<F> = scenarios.into_iter().nth(seed as usize % 4).unwrap_or_else(|| {
        // Half the entries are zero, so that V may lack rank, or be zero altogether.
        let rows = if subject.is_known { params.dimension() } else { 0 };
        let entry = |_, _| F::sample(rng) * F::from(privlin::Coins::below(rng, 2));
        Scenario { weights: Matrix::from_fn(rows, params.support_size(), entry), rotation: 0 }
    });
    scenario.rotation = 0;
    let mut support = random_support(params, rng);
    privlin::shuffle(&mut support, rng);
    let client = (subject.client)(params, &scenario, &support, rng)?;
    let query = client.query(rng)?;
    Ok((client.demand()?, query))
}

fn recovers<F: Field>(subject: &Subject<'_, F>, params: Params, seed: u64) -> Outcome<bool> {
    let Ok((demand, query)) = ask(subject, params, seed) else { return Ok(false) };
    let (v, support, rng) = (demand.coefficients(), demand.support(), &mut rng(!seed));
    let x = Matrix::from_fn(params.messages(), 3, |_, _| F::sample(rng));
    let wanted = x.select_rows(support).and_then(|selected| v.mul(&selected)).map_err(text)?;
    let side = demand.side_information();
    let mut known = x.select_rows(side.messages()).map_err(text)?;
    if let Some(coefficients) = side.coefficients() {
        known = Matrix::from_fn(1, coefficients.len(), |_, j| coefficients[j]).mul(&known).map_err(text)?;
    }
    let answer = Dataset::new(x).and_then(|x| x.answer(&query));
    let found = answer.and_then(|answer| query.recover_knowing(&demand, &answer, &known));
    let found = found.map_err(|error| format!("on the support {support:?}, {error}"))?;
    require!(found == wanted, "on the support {support:?}, it recovers\n{found}\nin place of\n{wanted}");
    Ok(true)
}

fn keeps_to_its_rows<F: Field>(subject: &Subject<'_, F>, params: Params, seed: u64) -> Outcome<bool> {
    let (Ok(most), Ok((_, query))) = (subject.scheme.rows(params), ask(subject, params, seed)) else {
        return Ok(false);
    };
    let rows = query.rows();
    require!(rows <= most, "a query has {rows} rows, and `rows()` promises {most}");
    Ok(true)
}

fn respects_the_converse(scheme: &dyn Scheme, params: Params) -> Outcome<bool> {
    let Ok(rows) = scheme.rows(params) else { return Ok(false) };
    let converse = best_converse_rows(params, scheme.knowledge().messages());
    require!(rows >= converse, "`rows()` is {rows}, and no private scheme downloads fewer than {converse}");
    Ok(true)
}

fn refuses_evenly<F: Field>(subject: &Subject<'_, F>, params: Params, seed: u64) -> Outcome<bool> {
    let error = |number: u64| ask(subject, params, seed.wrapping_add(number)).err();
    let describe =
        |error: &Option<Error>| error.as_ref().map_or("a query".into(), |error| format!("\"{error}\""));
    let first = error(0);
    if let Some(other) = (1..4).map(error).find(|other| *other != first) {
        return Err(format!("one demand gives {}, and another {}", describe(&first), describe(&other)));
    }
    match (subject.scheme.rows(params), first) {
        (Err(error), None) => Err(format!("it makes a query, though `rows()` says \"{error}\"")),
        (Ok(_), Some(error)) if !is_refusal(&error) => Err(format!("every query fails with \"{error}\"")),
        _ => Ok(true),
    }
}

/// Whether an error says that the parameters or the field do not suit, rather than that something went wrong.
pub(crate) fn is_refusal(error: &Error) -> bool {
    matches!(
        error,
        Error::Unsupported { .. } | Error::FieldTooSmall { .. } | Error::FieldTooSmallForOuterCode { .. }
    )
}
