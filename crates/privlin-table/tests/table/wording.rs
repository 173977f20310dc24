//! One refusal, in the words of each kind of reader.

use privlin_table::{Options, Style, Worded};

use crate::{load_with, read_weights};

#[test]
fn options_are_named_in_the_style_of_the_reader() {
    let error = load_with("a;b\n1,234;2\n", &Options::default()).unwrap_err();
    let remedy = |text: String| text.split_once("; use ").unwrap().1.to_owned();
    assert_eq!(
        remedy(error.to_string()),
        "the option decimal set to point or the option decimal set to comma"
    );
    assert_eq!(remedy(error.worded(Style::Flags)), "--decimal point or --decimal comma");
    assert_eq!(remedy(error.worded(Style::Keywords)), r#"decimal="point" or decimal="comma""#);

    let error = read_weights("column;w\npH;1,234\n").unwrap_err();
    assert_eq!(remedy(error.worded(Style::Flags)), "--weights-decimal point or --weights-decimal comma");
    assert_eq!(
        remedy(error.worded(Style::Keywords)),
        r#"weights_decimal="point" or weights_decimal="comma""#
    );
}

#[test]
fn a_cell_that_looks_like_a_flag_is_left_as_it_is() {
    let error = load_with("a,b\n1,2\n3,4\n5,--skip\n", &Options::default()).unwrap_err();
    assert!(error.worded(Style::Keywords).contains(r#"missing="--skip""#), "{error}");
}
