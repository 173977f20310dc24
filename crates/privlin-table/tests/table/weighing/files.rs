//! The ways in which weights files are laid out.

use privlin_table::{Options, Source, WeightLayout, Weights};

use super::{TABLE, answer, load_rows, printed, read_with};
use crate::{assert_refused, load, load_with, read_weights};

const SPECTRA: &str = "sample,900.0,902.5,1e3\ns,1,10,100\n";

fn spectra() -> privlin_table::Table {
    load_with(SPECTRA, &Options::default().header(true)).unwrap()
}

#[test]
fn the_names_are_found_in_any_column() {
    for file in [
        "Company,Ticker,w\n3M Co,a,0.5\nBeta Inc,b,-2\n",
        "w,ISIN,since,Ticker\n0.5,US88579Y1010,2020-01-02,a\n-2,US0378331005,2021-03-04,b\n",
        "no,gene,w\n7,a,0.5\n3,b,-2\n",
        ",feature,w\n7,a,0.5\n3,b,-2\n",
        "Unnamed: 0,name,w\n7,a,0.5\n3,b,-2\n",
        "name,entrez_id,w,notes\na,7157,0.5,\nb,672,-2,\n",
        "name,w,checked\na,0.5,True\nb,-2,False\n",
    ] {
        assert_eq!(printed(&load(TABLE), read_weights(file)), "day,w\nMon,-19.5\nTue,-39\n", "{file:?}");
    }
}

#[test]
fn names_that_are_numbers_are_found_in_any_column_and_any_spelling() {
    for file in [
        "wavelength,w\n900,0.5\n1000.00,-2\n",
        "w,wavelength (nm)\n0.5,900\n-2,1000\n",
        "w,x\n0.5,9e+02\n-2,01000\n",
        ",band,w\n0,900,0.5\n1,1000,-2\n",
        "nm;w\n900,0;0,5\n1000,0;-2\n",
    ] {
        assert_eq!(printed(&spectra(), read_weights(file)), "sample,w\ns,-199.5\n", "{file:?}");
    }
    assert_refused(Weights::sum(["900", "900.00"]).resolve(spectra().description()), &["twice"]);
}

#[test]
fn numbers_match_only_where_nothing_matches_better_and_only_if_all_digits_agree() {
    let long = "1234567890".repeat(4);
    let table = load_with(format!("1.1,1.10,{long}1\n1,2,3\n"), &Options::default().header(true)).unwrap();
    assert_eq!(printed(&table, Ok(Weights::sum(["1.10"]))), "sum\n2\n");
    assert_refused(Weights::sum(["1.100"]).resolve(table.description()), &["could be \"1.1\" or \"1.10\""]);
    assert_refused(Weights::sum([format!("{long}2")]).resolve(table.description()), &["nothing is named"]);
}

#[test]
fn ids_are_not_taken_for_positions() {
    let file = "patient_id,age\n1,30\n2,40\n4,50\n5,70\n";
    let numbered = Options::default().messages(privlin_table::Messages::Rows).number_rows(true);
    let (table, weights) =
        (load_with(file, &numbered).unwrap(), read_weights("Patient_ID,w\n2,1\n4,1\n").unwrap());
    assert_refused(answer(&table, &weights), &["named by their position", "--names \"patient_id\""]);
    assert_refused(answer(&table, &Weights::sum(["5"])), &["numbered", "--names"]);

    let named = numbered.number_rows(false).names("patient_id".to_owned());
    for file in ["patient_id,w\n2,1\n4,1\n", ",patient_id,w\n0,2,1\n1,4,1\n", "w,PatientID\n1,2\n1,4\n"] {
        let table = load_with("patient_id,age\n1,30\n2,40\n4,50\n5,70\n", &named).unwrap();
        assert_eq!(printed(&table, read_weights(file)), "column,w\nage,90\n", "{file:?}");
    }
}

#[test]
fn outputs_may_be_rows() {
    for (file, outputs) in [
        (",a,b\nPC1,0.5,0.5\nPC2,1,-0.25\n", "PC1,PC2"),
        (",a,b\n0,0.5,0.5\n1,1,-0.25\n", "0,1"),
        ("name,a,b,remark\nsafe,0.5,0.5,old\nbold,1,-0.25,new\n", "safe,bold"),
        ("a,b\n0.5,0.5\n1,-0.25\n", "output1,output2"),
    ] {
        let expected = format!("day,{outputs}\nMon,5.5,-1.5\nTue,11,-3\n");
        assert_eq!(printed(&load(TABLE), read_weights(file)), expected, "{file:?}");
    }
    let typo = read_weights(",a,bb\nPC1,0.5,0.5\n").unwrap();
    assert_refused(answer(&load(TABLE), &typo), &["line 1, column 3", "\"bb\""]);
}

#[test]
fn a_file_that_fits_both_ways_is_read_by_columns_and_says_so() {
    let (table, file) = (load(TABLE), ",a,b\na,1,2\nb,3,4\n");
    assert_eq!(printed(&table, read_weights(file)), "day,a,b\nMon,31,42\nTue,62,84\n");
    let notes = read_weights(file).unwrap().settled(table.description()).notes().join("\n");
    assert!(notes.contains("--weights-rows"), "{notes}");

    let by_rows = read_with(file, &WeightLayout::default().rows(true));
    assert_eq!(printed(&table, by_rows), "day,a,b\nMon,21,43\nTue,42,86\n");
    assert_refused(
        answer(&table, &read_weights(",a,b\na,1,2\ne,3,4\n").unwrap()),
        &["\"e\"", "--weights-rows"],
    );
    let by_columns = read_with(",a,b\nPC1,1,2\n", &WeightLayout::default().rows(false)).unwrap();
    assert_refused(answer(&table, &by_columns), &["\"PC1\""]);
}

#[test]
fn outputs_are_picked_in_the_order_asked_and_other_columns_may_hold_anything() {
    let layout = WeightLayout::default().outputs(["v", "u"]);
    for file in ["name,u,p,v\na,1,<0.001,2\nb,3,\"1,5\",4\n", ",a,b\nu,1,3\nt,9,9\nv,2,4\n"] {
        assert_eq!(printed(&load(TABLE), read_with(file, &layout)), "day,v,u\nMon,42,31\nTue,84,62\n");
    }
    assert_refused(read_with("name,u,vv\na,1,2\n", &layout), &["\"v\"", "nearest"]);
}

#[test]
fn only_the_effect_weight_of_a_pgs_catalog_file_is_a_weight() {
    let file = "###PGS CATALOG SCORING FILE\n#pgs_id=toy\n\
                rsID\tchr_name\tchr_position\teffect_allele\teffect_weight\tOR\thm_rsID\thm_inferOtherAllele\n\
                rs1\t1\t1000\tA\t0.5\t1.65\trs11\t\nrs2\tX\t2000\tC\t-0.25\t0.78\trs22\t\n";
    for names in ["rs1,rs2", "rs11,rs22", "1:1000,X:2000"] {
        let table = load(format!("iid,{names},other\np,2,1,0\n"));
        assert_eq!(printed(&table, read_weights(file)), "iid,effect_weight\np,0.75\n", "{names}");
    }
    let table = load("iid,rs1,X:2000\np,2,1\n");
    let unnamed = file.replace("rs2\t", "\t").replace("rs22", "");
    assert_eq!(printed(&table, read_weights(unnamed)), "iid,effect_weight\np,0.75\n");

    let dominant = "rsID\teffect_allele\teffect_weight\tis_dominant\nrs1\tA\t0.5\tTrue\n";
    assert_refused(read_weights(dominant), &["line 2", "is_dominant", "--weights-outputs effect_weight"]);
    let insisted = read_with(dominant, &WeightLayout::default().outputs(["effect_weight"]));
    assert_eq!(printed(&table, insisted), "iid,effect_weight\np,1\n");
}

#[test]
fn a_name_that_the_table_repeats_matters_only_when_it_is_chosen() {
    let table = load_rows("sample,x\ns1,1\ns2,3\ns1,7\nS1,20\n");
    assert_eq!(printed(&table, read_weights("name,w\ns1,0\ns2,1\n")), "column,w\nx,3\n");
    let chosen = Weights::sum(["s1", "s2"]).ignore_unknown(true);
    assert_refused(answer(&table, &chosen), &["\"s1 (row 1)\" or \"s1 (row 3)\""]);
    assert_eq!(printed(&table, Ok(Weights::sum(["s1 (row 3)"]))), "column,sum\nx,7\n");
}

#[test]
fn rows_cannot_be_outputs_without_a_header() {
    let (options, layout) = (Options::default().header(false), WeightLayout::default().rows(true));
    assert_refused(
        Weights::read_with(Source::from_bytes("w", "1,2\n"), &options, &layout),
        &["--weights-rows"],
    );
}

#[test]
fn a_name_in_the_server_s_file_never_leads_to_a_message_that_is_published_under_another() {
    // A server could otherwise move a known choice to new names, for which the client has no sets.
    let table = load_rows("sample,x\ns1,1\ns1,7\nS1,20\n900,2\n900,3\n900.0,4\ns2,5\ns3,6\n");
    let settled = Weights::sum(["S1"]).settled(table.description());
    assert_eq!(
        (settled.chosen().next(), settled.locate(table.description().names())),
        (Some("S1"), vec![None])
    );
    assert_refused(answer(&table, &settled), &["\"S1 (row 3)\" or \"s1 (row 1)\""]);
    assert_refused(answer(&table, &Weights::sum(["900"])), &["\"900 (row 4)\" or \"900 (row 5)\""]);
    assert_eq!(printed(&table, Ok(Weights::sum(["900.0"]))), "column,sum\nx,4\n");
}

#[test]
fn whole_weights_before_the_names_are_not_taken_for_ids() {
    assert_eq!(printed(&load(TABLE), read_weights("total,gene\n1,a\n3,b\n")), "day,total\nMon,31\nTue,62\n");
    let two = read_weights("w,v,gene\n1,2,a\n3,4,b\n");
    assert_eq!(printed(&load(TABLE), two), "day,w,v\nMon,31,42\nTue,62,84\n");
    let unclear = read_weights("n,v,gene\n1,2,a\n3,4,b\n").unwrap().settled(load(TABLE).description());
    assert!(unclear.notes().iter().any(|note| note.ends_with("\"n\" is left out (--weights-names)")));
}

#[test]
fn outputs_may_be_rows_under_a_header_of_numbers() {
    for label in ["PC1", "0"] {
        let weights = read_weights(format!(",900,902.5,1000\n{label},0.5,0.25,0.1\n"));
        assert_eq!(printed(&spectra(), weights), format!("sample,{label}\ns,13\n"));
    }
}
