//! The list of options, against the two things that cannot be made from it.

use std::collections::BTreeSet;

use privlin_table::{OPTIONS, Options};

#[test]
fn every_field_of_the_options_is_in_the_list() {
    let printed = format!("{:#?}", Options::default());
    let fields: BTreeSet<String> =
        printed.lines().filter_map(|line| Some(line.split_once(':')?.0.trim().replace('_', "-"))).collect();
    assert_eq!(fields, OPTIONS.iter().map(|option| option.name.to_owned()).collect());
}

#[test]
fn every_option_has_a_type_hint_in_python() {
    let path = concat!(env!("CARGO_MANIFEST_DIR"), "/../privlin-python/python/privlin/_options.py");
    let hints = std::fs::read_to_string(path).unwrap();
    for option in OPTIONS {
        let keyword = option.name.replace('-', "_");
        assert!(hints.contains(&format!("\n    {keyword}: ")), "{keyword}");
        if option.help.weights.is_some() {
            assert!(hints.contains(&format!("\n    weights_{keyword}: ")), "weights_{keyword}");
        }
    }
}
