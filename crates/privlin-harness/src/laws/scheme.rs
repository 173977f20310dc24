//! The laws of a scheme.

use std::cell::Cell;

use privlin::bounds::converse_rows;
use privlin::{Dataset, Demand, Error, Field, Matrix, Params, Query};
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed, TestError, TestRunner};

use super::{Outcome, Report, require, text};
use crate::audit::{Audit, Auditor, Method, Verdict, all_up_to};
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
    /// `rows()` is not below the converse bound, which no private scheme beats.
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
        let subject = &self.subject;
        let property: Property<'_> = match law {
            SchemeLaw::Recovery => &|params, seed| recovers(subject, params, seed),
            SchemeLaw::Rows => &|params, seed| keeps_to_its_rows(subject, params, seed),
            SchemeLaw::Converse => {
                &|params, _| respects_the_converse(subject.scheme.rows(params).ok(), params)
            }
            SchemeLaw::Refusal => &|params, seed| refuses_evenly(subject, params, seed),
            SchemeLaw::Privacy => return Report::of_audits(&law, self.audit_all_cases()),
        };
        Report::new(&law, search(property, &self.cases, self.seed))
    }
}

impl Report {
    pub(super) fn of_audits(law: &dyn std::fmt::Debug, audits: Vec<Audit>) -> Self {
        let passes = |method| {
            audits.iter().filter(|audit| audit.method() == method && audit.verdict() == Verdict::Pass).count()
        };
        let outcome = match (passes(Method::Exact), passes(Method::Statistical)) {
            _ if audits.iter().any(|audit| audit.leak().is_some()) => Err("an audit found a leak".into()),
            (0, 0) => Err("no audit could judge it: add a case that it takes, or raise the budgets".into()),
            (exact, statistical) => {
                Ok(format!("proved in {exact} cases, and unrefuted in {statistical} more"))
            }
        };
        Self { audits, ..Self::new(law, outcome) }
    }
}

/// Random cases, shrunk if one fails; then every small case, and the added ones.
fn search(property: Property<'_>, added: &[Params], seed: u64) -> Outcome {
    let taken = Cell::new(0);
    let check = |params: Params, seed| {
        let is_taken = property(params, seed).map_err(|failure| format!("at {params}, {failure}"))?;
        taken.set(taken.get() + usize::from(is_taken));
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
    for (params, offset) in all_up_to(7).chain(added.iter().flat_map(|&params| [params; 6])).zip(0..) {
        check(params, seed.wrapping_add(offset))?;
    }
    require!(taken.get() > 0, "it refuses all parameters that were tried: add a case that it takes");
    Ok(format!("checked in {} cases", taken.get()))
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
    Ok((Demand::new(params.messages(), support, client.weights())?, query))
}

fn recovers<F: Field>(subject: &Subject<'_, F>, params: Params, seed: u64) -> Outcome<bool> {
    let Ok((demand, query)) = ask(subject, params, seed) else { return Ok(false) };
    let (v, support, rng) = (demand.coefficients(), demand.support(), &mut rng(!seed));
    let x = Matrix::from_fn(params.messages(), 3, |_, _| F::sample(rng));
    let wanted = x.select_rows(support).and_then(|selected| v.mul(&selected)).map_err(text)?;
    let found =
        Dataset::new(x).and_then(|x| x.answer(&query)).and_then(|answer| query.recover(&demand, &answer));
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

fn respects_the_converse(rows: Option<usize>, params: Params) -> Outcome<bool> {
    let (Some(rows), converse) = (rows, converse_rows(params)) else { return Ok(false) };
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
pub(super) fn is_refusal(error: &Error) -> bool {
    matches!(
        error,
        Error::Unsupported { .. } | Error::FieldTooSmall { .. } | Error::FieldTooSmallForOuterCode { .. }
    )
}
