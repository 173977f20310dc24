//! What a missing cell does to an output.

use privlin_table::{IfMissing, WeightLayout, Weights};

use super::{answer, printed, read_with};
use crate::{assert_refused, load};

/// The means of a and b are 3 and 20.
const GAPS: &str = "id,a,b,c,none\nw,1,10,100,NA\nx,NA,30,200,NA\ny,5,NA,300,NA\nz,NA,NA,400,NA\n";

fn column(weights: Weights, rule: IfMissing) -> String {
    let printed = printed(&load(GAPS), Ok(weights.if_missing(rule)));
    printed.lines().skip(1).map(|line| &line[2..]).collect::<Vec<_>>().join("|")
}

#[test]
fn a_skipped_cell_leaves_a_sum_and_a_mean() {
    assert_eq!(column(Weights::sum(["a", "b"]), IfMissing::Empty), "11|||");
    assert_eq!(column(Weights::sum(["a", "b"]), IfMissing::Skip), "11|30|5|");
    assert_eq!(column(Weights::mean(["a", "b", "c"]), IfMissing::Skip), "37|115|152.5|400");
}

#[test]
fn a_message_s_own_mean_stands_in_for_its_missing_cells() {
    assert_eq!(column(Weights::sum(["a", "b"]), IfMissing::Mean), "11|33|25|23");
    assert_eq!(column(Weights::mean(["a", "b"]), IfMissing::Mean), "5.5|16.5|12.5|11.5");
}

#[test]
fn a_skipped_term_takes_its_centre_with_it_and_leaves_the_intercept() {
    let file = "name,mid,w\nconst,,1000\na,2,1\nb,15,2\nc,100,1\n";
    let weights = || read_with(file, &WeightLayout::default().center("mid".to_owned())).unwrap();
    assert_eq!(column(weights(), IfMissing::Skip), "989|1130|1203|1300");
    assert_eq!(column(weights(), IfMissing::Mean), "989|1131|1213|1311");
}

#[test]
fn a_mean_that_does_not_end_gives_an_error_bound() {
    let table = load("id,a\nw,1\nx,0\ny,0\nz,NA\n");
    let results = answer(&table, &Weights::sum(["a"]).if_missing(IfMissing::Mean)).unwrap();
    let output = &results.outputs()[0];
    assert_eq!(output.values().last().flatten().unwrap().to_string(), "0.333333333333333333");
    assert_eq!(output.error_bound().unwrap().to_string(), "0.000000000000000001");
}

#[test]
fn a_mean_that_is_not_published_is_refused_with_a_remedy() {
    let (table, with_mean) = (load(GAPS), |name| Weights::sum([name]).if_missing(IfMissing::Mean));
    assert_refused(answer(&table, &with_mean("none")), &["\"none\"", "no value", "--if-missing skip"]);
    let released = table.description().first_plane();
    assert_refused(with_mean("a").resolve(&released), &["\"a\"", "version 1"]);
    assert_eq!(with_mean("c").resolve(&released).unwrap().support(), [2]);
}
