use super::*;

#[test]
fn small_cases_get_the_exact_audit_in_the_smallest_field_that_serves() {
    for (args, field, verdict) in [
        ("gpc-pia -k 4 -d 3 -l 1", "GF(3)", "the posterior 3/4"),
        ("cover -k 5 -d 3 -l 1", "GF(3)", "the posterior 3/5"),
        ("JPLT -k 3 -d 1 -l 1", "GF(3)", "all supports have the same posterior"),
        ("side-information -k 4 -d 1 -l 1 --known 1", "GF(3)", "the posterior 1/4"),
        ("group-and-code -k 6 -d 2 -l 2 --known 2", "GF(3)", "the posterior 1/3"),
    ] {
        let (stdout, _) = Folder::with(&[]).succeeds(&format!("audit --scheme {args}"));
        assert!(
            stdout.contains(field) && stdout.contains("pass: exact") && stdout.contains(verdict),
            "{stdout}"
        );
    }
}

#[test]
fn a_case_too_large_to_judge_is_inconclusive_and_no_success() {
    let output =
        Folder::with(&[]).command("audit --scheme jplt -k 1000000000 -d 1000000 -l 9").output().unwrap();
    assert_eq!(output.status.code(), Some(4));
    assert!(String::from_utf8_lossy(&output.stdout).contains("inconclusive: statistical"));
}

#[test]
fn unknown_schemes_and_refused_parameters_are_named() {
    let folder = Folder::with(&[]);
    folder.fails_with("audit --scheme euclyd -k 4 -d 3 -l 1", "euclid");
    folder.fails_with("audit --scheme iplc -k 4 -d 3 -l 2", "iplc needs L = 1");
    folder.fails_with("audit --scheme known-combination -k 4 -d 1 -l 1", "needs --known M");
    folder.fails_with("audit --scheme cover -k 4 -d 1 -l 1 --known 1", "leave out --known");
    folder.fails_with("audit --scheme cover -k 2 -d 3 -l 2", "D must not exceed K");
}

/// The query is one of three pairings, which tells log₂3 bits of the support.
#[test]
fn an_exact_audit_prints_the_leak_as_numbers() {
    let (stdout, _) = Folder::with(&[]).succeeds("audit --scheme cover -k 4 -d 2 -l 1");
    for line in [
        "about one message: largest ratio of posterior to prior 1, mutual information 0.000000 bits",
        "about the whole support: largest ratio of posterior to prior 3, mutual information 1.584963 bits",
    ] {
        assert!(stdout.contains(line), "{stdout}");
    }
}
