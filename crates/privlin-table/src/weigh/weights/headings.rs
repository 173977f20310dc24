//! What the words that label weights tell about them.

use crate::model::names::folded;

const INTERCEPTS: [&str; 4] = ["intercept", "const", "constant", "cons"];

const OF_NAMES: [&str; 30] = [
    "column",
    "name",
    "feature",
    "variable",
    "term",
    "predictor",
    "key",
    "label",
    "sample",
    "subject",
    "patient",
    "participant",
    "individual",
    "gene",
    "marker",
    "snp",
    "variant",
    "probe",
    "ticker",
    "symbol",
    "code",
    "wavelength",
    "wavenumber",
    "band",
    "channel",
    "pixel",
    "year",
    "maturity",
    "item",
    "country",
];

const OF_WEIGHTS: [&str; 22] = [
    "w",
    "weight",
    "coef",
    "coefficient",
    "beta",
    "estimate",
    "loading",
    "score",
    "output",
    "pc",
    "pca",
    "comp",
    "component",
    "dim",
    "factor",
    "ld",
    "lda",
    "ic",
    "svd",
    "truncatedsvd",
    "nmf",
    "class",
];

const OF_IDS: [&str; 6] = ["id", "iid", "eid", "rsid", "uid", "identifier"];

/// The folded words of a label: `PatientID` and `patient_id` both have two.
fn words(label: &str) -> Vec<String> {
    let split = |word: &str| match word.strip_suffix("ID").or_else(|| word.strip_suffix("Id")) {
        Some(stem) if stem.ends_with(char::is_lowercase) => vec![folded(stem), "id".to_owned()],
        _ => vec![folded(word)],
    };
    label.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty()).flat_map(split).collect()
}

fn is_among(word: &str, list: &[&str]) -> bool {
    list.contains(&word) || word.strip_suffix('s').is_some_and(|one| list.contains(&one))
}

/// `(Intercept)`, `const`, Stata's `_cons` and the like.
pub(super) fn is_intercept(name: &str) -> bool {
    let name = folded(name);
    name != "cons" && INTERCEPTS.contains(&name.trim_matches(['(', ')', '_']))
}

/// `id`, `patient_id`, `SampleID`: a column that nobody means as weights.
pub(super) fn heads_ids(heading: &str) -> bool {
    words(heading).last().is_some_and(|word| is_among(word, &OF_IDS))
}

/// A heading that is usual above names, such as `feature`, `gene_name` or `wavelength (nm)`.
pub(super) fn heads_names(heading: &str) -> bool {
    let words = words(heading);
    let is_of_names = |word: Option<&String>| word.is_some_and(|word| is_among(word, &OF_NAMES));
    let is_output = || words.iter().any(|word| is_among(word, &OF_WEIGHTS));
    heads_ids(heading) || ((is_of_names(words.first()) || is_of_names(words.last())) && !is_output())
}

/// A first line of a list that is its heading, such as `patient_id` or `Sample name`, and unlike `sample_1`.
pub(super) fn heads_list(line: &str) -> bool {
    let is_of_names = |word: &String| is_among(word, &OF_IDS) || is_among(word, &OF_NAMES);
    words(line).last().is_some_and(is_of_names) && !line.contains(char::is_numeric)
}

/// A label that is usual for an output, such as `weight`, `PC1` or `Comp.2`.
pub(super) fn heads_weights(label: &str) -> bool {
    let words = words(label);
    let stems = words.iter().map(|word| word.trim_end_matches(|c: char| c.is_ascii_digit()));
    let mut stems = stems.filter(|stem| !stem.is_empty());
    stems.next_back().is_some_and(|stem| is_among(stem, &OF_WEIGHTS))
}

/// One that [`heads_weights`], and could not stand above numbered messages as `component` or `factor` could.
pub(super) fn only_heads_weights(label: &str) -> bool {
    let could_be_counted =
        ["pc", "comp", "component", "dim", "factor", "class"].contains(&folded(label).as_str());
    heads_weights(label) && !could_be_counted
}
