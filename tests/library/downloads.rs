//! How many rows the schemes download.

use privlin::{Grs, Layout, Part, Scheme, bounds};
use privlin_tests::fields::Goldilocks;

use super::*;

/// K, D, L; the converse, GPC-PIA and JPLT; and Euclid and Cover with one or two parts and no further search.
const REFERENCE: [[usize; 8]; 21] = [
    [1, 1, 1, 1, 1, 1, 1, 1],
    [5, 3, 1, 2, 3, 3, 3, 4],
    [8, 5, 1, 2, 4, 4, 3, 5],
    [12, 5, 2, 6, 6, 9, 6, 9],
    [24, 8, 2, 6, 6, 18, 6, 6],
    [24, 9, 2, 6, 8, 17, 8, 10],
    [24, 7, 2, 8, 9, 19, 9, 14],
    [24, 7, 7, 24, 24, 24, 24, 24],
    [24, 24, 3, 3, 3, 3, 3, 3],
    [55, 34, 1, 2, 22, 22, 5, 9],
    [60, 7, 2, 18, 20, 55, 20, 25],
    [1000, 53, 2, 38, 82, 949, 46, 60],
    [1000, 111, 2, 19, 19, 891, 19, 52],
    [1000, 127, 1, 8, 118, 874, 13, 30],
    [1000, 251, 4, 16, 259, 753, 44, 120],
    [1000, 250, 100, 400, 400, 850, 400, 400],
    [1000, 250, 150, 600, 600, 900, 600, 600],
    [1000, 510, 204, 408, 694, 694, 694, 1000],
    [2504, 100, 3, 78, 78, 2407, 78, 108],
    [20000, 301, 8, 536, 662, 19707, 557, 664],
    [1000003, 1000, 4, 4003, 4003, 999007, 4003, 4076],
];

#[test]
fn the_reference_downloads_hold() -> Result<()> {
    for [k, d, l, converse, gpc_pia, jplt, euclid_at_most, cover_at_most] in REFERENCE {
        let params = params(k, d, l);
        assert_eq!(bounds::converse_rows(params), converse);
        assert_eq!([bounds::achievable_rows(params), GpcPia.rows(params)?], [gpc_pia; 2]);
        assert_eq!([bounds::jplt_rows(params), Jplt.rows(params)?], [jplt; 2]);
        assert!((converse..=euclid_at_most).contains(&Euclid.rows(params)?), "at {params}");
        assert!((converse..=cover_at_most).contains(&Cover.rows(params)?), "at {params}");
    }
    Ok(())
}

#[test]
#[cfg(feature = "exhaustive")]
fn up_to_200_messages_euclid_lies_between_the_converse_and_gpc_pia() -> Result<()> {
    for params in (1..=200).flat_map(all_params) {
        let range = bounds::converse_rows(params)..=bounds::achievable_rows(params);
        assert!(range.contains(&Euclid.rows(params)?), "at {params}");
    }
    Ok(())
}

#[test]
#[cfg(feature = "exhaustive")]
fn real_queries_of_up_to_200_messages_recover_within_their_planned_rows() -> Result<()> {
    let rng = &mut rng(3);
    for params in (25..=200).flat_map(all_params).filter(|params| params.dimension() <= 4).step_by(131) {
        let demand = random_demand::<Goldilocks, Grs<_>>(params, rng)?;
        let messages = random_matrix(params.messages(), 1, rng);
        for scheme in [&Euclid as &dyn PrivacyScheme<_, _>, &Cover] {
            let query = scheme.query(&demand, rng)?;
            assert!(query.rows() <= scheme.rows(params)?, "{} at {params}", scheme.name());
            assert_recovers(&query, &demand, &messages);
        }
    }
    Ok(())
}

#[test]
#[cfg(feature = "exhaustive")]
fn the_planners_stay_near_the_converse() {
    let mean_excess = |scheme: &dyn Scheme| {
        let excess = |params| scheme.rows(params).unwrap() as f64 / bounds::converse_rows(params) as f64;
        ((4..=500).map(|d| excess(params(1000, d, 4)).ln()).sum::<f64>() / 497.0).exp()
    };
    assert_eq!(format!("{:.2}", mean_excess(&GpcPia)), "4.02");
    assert!(mean_excess(&Euclid) < 1.36);
    assert!(mean_excess(&Cover) < 2.42);
}

/// The sets that Euclid's algorithm gives: the sum of its quotients.
fn sum_of_quotients(k: usize, d: usize) -> usize {
    k.checked_div(d).map_or(0, |quotient| quotient + sum_of_quotients(d, k % d))
}

#[test]
#[cfg(feature = "exhaustive")]
fn a_cover_has_about_k_over_d_plus_log_d_sets_and_never_more_than_euclids_algorithm_gives() -> Result<()> {
    let sets = |k, d| Layout::plain_then(params(k, d, 1), [Part::covered(k)]).map(|layout| layout.rows());
    let large = [(10_001, 5000), (832_040, 317_811), (1_000_003, 1000), (usize::MAX, usize::MAX / 2)];
    for (k, d) in (1..1000).map(|d| (1000, d)).chain(large) {
        let (s, found) = (d.min(k - d), sets(k, d)?);
        let proved = k / s - 2 + 3 * (s.ilog2() as usize + 1);
        let measured = if k <= 2_000_000 { k / s + s.ilog2() as usize + 5 } else { proved };
        assert!(found <= sum_of_quotients(k, d).min(proved).min(measured), "{found} at K = {k}, D = {d}");
    }
    assert_eq!([Cover.rows(params(1000, 499, 4))?, Cover.rows(params(999_999, 499_999, 1))?], [48, 24]);
    Cover::layout(params(999_999, 499_999, 1)).certificate::<Goldilocks>().map(drop)
}

#[test]
fn planning_takes_any_size_without_overflow() -> Result<()> {
    let most = usize::MAX;
    for (k, d) in
        [(most, 1), (most, 2), (most, most), (most, most - 1), (most, most / 2 + 2), (most, most / 5 * 2 - 9)]
    {
        for params in [1, 2.min(d), d].map(|l| params(k, d, l)) {
            let converse = bounds::converse_rows(params);
            assert!((converse..=GpcPia.rows(params)?).contains(&Euclid.rows(params)?), "at {params}");
            assert!((converse..=k).contains(&Cover.rows(params)?), "at {params}");
            assert!(Cover::layout_by_bytes::<Goldilocks>(params, most).rows() >= converse);
        }
    }
    Ok(())
}

#[test]
fn the_layout_by_bytes_gives_up_overlapping_sets_where_indices_outweigh_rows() {
    let params = params(1000, 999, 1);
    let rows = |params, length| Cover::layout_by_bytes::<Goldilocks>(params, length).rows();
    assert_eq!(rows(params, 1), 1000);
    // 9 sets of 34 indices and an element each take over 1296 bytes; all 55 messages, with their indices, 660.
    let params = super::params(55, 34, 1);
    assert_eq!([rows(params, 1), rows(params, 1000)], [55, Cover.rows(params).unwrap()]);
}
