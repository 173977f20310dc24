use privlin_table::{Cause, DecimalMark, Delimiter, Encoding, Messages, Options, Source, Table, Weights};

use crate::{assert_refused, csv, gzip, load, load_with, messages, run};

const PLAIN: &str = "town,a,b\nZoë,1.5,-2\nRio,1234.25,\nUlm,0.125,7\n";

fn options() -> Options {
    Options::default()
}

fn read(file: &str, options: Options) -> String {
    messages(&load_with(file, &options).unwrap())
}

#[track_caller]
fn refused(file: impl AsRef<[u8]>, parts: &[&str]) {
    assert_refused(load_with(file, &options()), parts);
}

#[test]
fn every_way_of_saving_a_table_gives_the_same_values_and_labels() {
    let utf16 =
        |text: &str, bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect::<Vec<_>>();
    let marked = format!("\u{feff}{PLAIN}");
    let mut files: Vec<Vec<u8>> = vec![
        utf16(&marked, u16::to_le_bytes),
        utf16(&marked, u16::to_be_bytes),
        utf16(PLAIN, u16::to_le_bytes),
        PLAIN.chars().map(|c| c as u8).collect(),
        gzip(marked.as_bytes()),
        [gzip(PLAIN.as_bytes()), vec![0; 1]].concat(),
        [gzip(&PLAIN.as_bytes()[..20]), vec![0; 100_000], gzip(&PLAIN.as_bytes()[20..]), vec![0; 512]]
            .concat(),
        [gzip(&PLAIN.as_bytes()[..20]), gzip(&PLAIN.as_bytes()[20..])].concat(),
    ];
    let texts = [
        marked.clone(),
        PLAIN.replace(',', ";"),
        PLAIN.replace(',', "\t"),
        PLAIN.replace(',', "|"),
        PLAIN.replace(',', " , "),
        PLAIN.replace(',', ";").replace('.', ","),
        PLAIN.replace(',', "\t").replace('.', ","),
        PLAIN.replace(',', ";").replace('.', ",").replace("1234", "1.234"),
        PLAIN.replace(',', ";").replace('.', ",").replace("1234", "1\u{a0}234"),
        PLAIN.replace("1234.25", "\"1,234.25\""),
        PLAIN.replace("1234.25", "+1.23425E+03").replace("0.125", ".125").replace('-', "\u{2212}"),
        PLAIN.replace('\n', "\r\n"),
        PLAIN.replace('\n', "\r"),
        PLAIN.replace('\n', ",\n"),
        PLAIN.replace('\n', "\n\n  \n,,\n"),
        PLAIN.replace(",\n", ",n/a\n"),
        PLAIN.trim_end().to_owned(),
        format!("Report\n\n{PLAIN}"),
        format!("Report,,\n,,\nYear,2020,\n{PLAIN}"),
        format!("# made today, by us, here\n# at 12 30\n{PLAIN}"),
        format!("# {PLAIN}"),
        format!("sep=;\n{}", PLAIN.replace(',', ";")),
        "\"town\", \"a\", \"b\"\n\"Zoë\", \"1.5\", \"-2\"\n\"Rio\", \"1234.25\", \"\"\n\"Ulm\", \"0.125\", \"7\"".into(),
        "  town   a  b\n  Zoë  1.5 -2 \n \"Rio\" 1234.25 NA\nUlm \t 0.125 7\n".into(),
        "town a b\nZoë 1,5 -2\nRio 1234,25 ?\nUlm 0,125 7\n".into(),
        "a,town,b\n1.5,Zoë,-2\n1234.25,Rio,NaN\n0.125,Ulm,7\n".into(),
        "\"a\" \"b\"\n\"Zoë\" 1.5 -2\n\"Rio\" 1234.25 NA\n\"Ulm\" 0.125 7\n".into(),
        "Report\na;b\nZoë;1,5;-2\nRio;1234,25;NA\nUlm;0,125;7\n".into(),
    ];
    files.extend(texts.map(String::into_bytes));
    for file in files {
        let (table, shown) = (load(&file), String::from_utf8_lossy(&file));
        assert_eq!(messages(&table), "a: 1.5 1234.25 0.125; b: -2 _ 7", "{shown:?}");
        assert_eq!(table.description().text_columns()[0].cells(), ["Zoë", "Rio", "Ulm"], "{shown:?}");
    }
}

#[test]
fn headers_are_told_from_data() {
    for (file, expected) in [
        ("1,2,3\n4,5,6\n", "1: 1 4; 2: 2 5; 3: 3 6"),
        ("1,?,R\n4,5,M\n", "1: 1 4; 2: _ 5"),
        ("NA,NA\n4,5\n", "1: _ 4; 2: _ 5"),
        ("x,1,,\ny,2,3,4\n", "2: 1 2; 3: _ 3; 4: _ 4"),
        ("Sample 1,20\nSample 2,30\n", "2: 20 30"),
        ("#1,20\n#2,30\n", "2: 20 30"),
        ("7\n", "1: 7"),
        ("x\n7\n\"\"\n8\n", "x: 7 _ 8"),
        ("unit price\n7\n8\n", "unit price: 7 8"),
        ("land,2019,2020\nPeru,1.5,2\n", "2019: 1.5; 2020: 2"),
        ("Ann,1990,1991\nBob,1985,1999\n", "2: 1990 1985; 3: 1991 1999"),
        (",0,1\n0,5,6\n1,7,8\n", "0: 5 7; 1: 6 8"),
        ("id,400,410,420\n1,5,6,9\n", "id: 1; 400: 5; 410: 6; 420: 9"),
        ("a,b\n1,5,6\n2,7,8\n", "a: 5 7; b: 6 8"),
        ("# a b\n1 2\n3 4\n", "a: 1 3; b: 2 4"),
        ("# made today, by us, here\n1,2\n3,4\n", "1: 1 3; 2: 2 4"),
        ("a,b,\n1,2,3\n", "a: 1; b: 2; 3: 3"),
        ("a,b,c\n1,2,\n3,4,\n", "a: 1 3; b: 2 4; c: _ _"),
        (
            "Source,Bank,,,\nUpdated,2018,,,\nland,code,2001,2002,2003\nPeru,PE,,,\nChad,TD,1,2,4\n",
            "2001: _ 1; 2002: _ 2; 2003: _ 4",
        ),
    ] {
        assert_eq!(messages(&load(file)), expected, "{file:?}");
    }
}

#[test]
fn an_unclear_first_row_is_refused_and_flags_settle_it() {
    for file in [
        "1,x\n2,3\n4,5\n",
        "0,1,2\n0.5,3,1\n",
        "x\n1,5\n2,5\n",
        "nm,10,20,30\nA,0.5,0.1,0.7\n",
        "900,903.5,907,911,914.2,918,921,925\n3,1,4,1,5,9,2,6\n",
        "Report,,\n1,2,3\n",
        "gene,10,25\nA,1,2\n",
    ] {
        refused(file, &["line 1", "--header", "--no-header", "--skip 1"]);
    }
    assert_eq!(read("0,1,2\n0.5,3,1\n", options().header(true)), "0: 0.5; 1: 3; 2: 1");
    assert_eq!(read("0,1,2\n0.5,3,1\n", options().header(false)), "1: 0 0.5; 2: 1 3; 3: 2 1");
    assert_eq!(read("Report,,\n1,2,3\n", options().skip(1)), "1: 1; 2: 2; 3: 3");
    assert_eq!(read("\"open\n\nx\n1\n", options().skip(2)), "x: 1");
    assert_eq!(read("x\n1,5\n2,5\n", options().delimiter(";".parse::<Delimiter>().unwrap())), "x: 1.5 2.5");
}

#[test]
fn a_mark_that_could_group_thousands_needs_a_flag() {
    let file = "a;b\n1,234;5\n7;12,500\n";
    refused(file, &["line 2, column 1", "\"1,234\"", "--decimal"]);
    refused(file.replace(',', "."), &["\"1.234\"", "--decimal"]);
    assert_eq!(read(file, options().decimal(DecimalMark::Comma)), "a: 1.234 7; b: 5 12.5");
    assert_eq!(read(file, options().decimal(DecimalMark::Point)), "a: 1234 7; b: 5 12500");
    assert_eq!(messages(&load("a,b\n1.234,5\n")), "a: 1.234; b: 5");
    refused("a;b\n1,5;2.5\n", &["\"1,5\"", "\"2.5\"", "--decimal"]);
}

#[test]
fn what_follows_the_sampled_rows_counts_too() {
    let head = format!("a;b\n{}", "1;2\n".repeat(1500));
    assert!(messages(&load(format!("{head}3;4,5\n"))).ends_with("2 4.5"));
    refused(format!("{head}3;oops\n"), &["line 1502, column 2"]);
    refused(format!("{head}3;4;5\n"), &["line 1502 has 3"]);
    let latin = [b"a;t\n", "1;x\n".repeat(20_000).as_bytes(), b"2;caf\xe9\n"].concat();
    assert_eq!(load(latin).description().text_columns()[0].cells()[20_000], "café");
}

#[test]
fn a_stray_word_gets_its_place_and_flags_settle_it() {
    let file = "a,b\r\n\r\n1,2\r\n3,n.d.\r\n5,-999.0\r\n";
    let error = load_with(file, &options()).unwrap_err();
    assert!(
        matches!(error.cause(), Cause::StrayWord { place, .. } if (place.line(), place.column()) == (4, 2))
    );
    refused(file, &["table: line 4, column 2", "--missing \"n.d.\"", "--text \"b\""]);
    assert_eq!(read(file, options().missing(["n.d.", "-999"])), "a: 1 3 5; b: 2 _ _");
    assert_eq!(read(file, options().text(["B"])), "a: 1 3 5");
    assert_eq!(read(file, options().text(["2"])), "a: 1 3 5");
    for word in ["inf", "1e", "1e999", "1.2.3", "--1", "0x10", "5%", "12 34", "-", "."] {
        refused(format!("a,b\n1,2\n3,{word}\n"), &["line 3, column 2", word]);
    }
}

#[test]
fn damaged_files_are_refused_with_their_cause() {
    refused("", &["no rows"]);
    refused("a,b\n", &["no rows"]);
    refused("land,2019,2020\n", &["no rows"]);
    refused("1,oops,3\n4,5,7\n", &["line 1", "column 2", "oops"]);
    refused("a,b\nx,y\n", &["holds numbers", "--delimiter"]);
    refused("a,b,c\n1,2,3\n4,5\n6,7,8\n", &["line 3 has 2", "has 3"]);
    refused("a,b\n1,2\n\nc,d,e,f\n1,2,3,4\n5,6,7,9\n", &["line 2 has 2"]);
    refused("1,2\n3,4,5\n6,7,8\n", &["line 1 has 2"]);
    refused("t,a\n\"x,1\ny,2\n", &["line 2, column 1", "quote"]);
    refused("t,a\nw,0\n\"x,1\ny,2\n\"z,3\n", &["line 3, column 1", "quote"]);
    refused(b"PK\x03\x04 and more", &[".xlsx"]);
    refused(b"a,b\n1,2\n\0\0\0", &["line 3", "NUL"]);
    refused(&gzip(PLAIN.as_bytes())[..30], &["gzip"]);
    for garbage in [&b"x"[..], b"\0\0\0x", b"\0\0\0 and then some other bytes"] {
        refused([&gzip(PLAIN.as_bytes()), garbage].concat(), &["gzip"]);
    }
    refused(b"t,a\nZo\xc3\xab,1\nZo\xeb,2\n", &["line 3", "--encoding"]);
    assert_refused(Source::open("no/such/file.csv"), &["no/such/file.csv"]);
}

#[test]
fn a_repeated_name_is_refused_only_when_it_is_chosen() {
    let table = load("a,b, a\n1,2,3\n");
    assert_eq!(csv(&run(&table, &Weights::sum(["b"]))), "sum\n2\n");
    assert_refused(Weights::sum(["a"]).resolve(table.description()), &["\"a\"", "column 3"]);
}

#[test]
fn another_code_page_needs_its_flag() {
    let file = b"t,a\n\xcc\xee\xf1\xea\xe2\xe0,1\n";
    refused(file, &["line 2", "--encoding"]);
    let table = load_with(file, &options().encoding("cp1251".parse::<Encoding>().unwrap())).unwrap();
    assert_eq!(table.description().text_columns()[0].cells(), ["Москва"]);
}

#[test]
fn notes_name_every_guess_and_none_that_a_flag_replaced() {
    let file = b"Prices\nt;a\nZo\xeb;1,5\n";
    let notes = load(file).notes().join("\n");
    for flag in ["--encoding", "--delimiter", "--skip", "--no-header", "--decimal", "text columns"] {
        assert!(notes.contains(flag), "{notes}");
    }
    let told = options().skip(1).header(true).decimal(DecimalMark::Comma).text(["t"]);
    let told =
        told.delimiter(";".parse::<Delimiter>().unwrap()).encoding("latin1".parse::<Encoding>().unwrap());
    assert_eq!(load_with(file, &told).unwrap().notes(), [""; 0]);
    assert!(load("a,b\n1,2\n,\n3,4\n").notes().join("\n").contains("blank rows"));
    assert!(load("a,b\n1,-\n2,-\n3,4\n").notes().join("\n").contains("\"b\" with \"-\" on line 2"));
}

#[test]
fn rows_can_be_the_messages() {
    let rows = || options().messages(Messages::Rows);
    let file = "name,id,site,height,mass\nAnn,17,x,1.5,60\nBob,23,x,1.75,\n";
    assert_eq!(read(file, rows().text(["id"])), "Ann: 1.5 60; Bob: 1.75 _");
    assert_eq!(read(file, rows().number_rows(true)), "1: 17 1.5 60; 2: 23 1.75 _");
    let table = load_with(file, &rows().names("id".to_owned())).unwrap();
    assert_eq!(csv(&run(&table, &Weights::mean(["17", "23"]))), "column,mean\nheight,1.625\nmass,\n");
    let repeated = load_with(file, &rows().names("site".to_owned())).unwrap();
    assert_refused(Weights::sum(["x"]).resolve(repeated.description()), &["\"x\""]);
    assert_refused(load_with(file, &rows().names("nmae".to_owned())), &["nearest name is \"name\""]);
    assert_refused(load_with(file, &options().names("id".to_owned())), &["--messages rows"]);
}

#[test]
fn labels_that_look_like_formulas_stay_text() {
    let table = load("=t,a\n=1+1,1\n@x,2\n-5,3\n\"+\"\"a\"\",b\",4\nNA,5\n\"Big\" Joe,6\n");
    let expected = "'=t,sum\n'=1+1,1\n'@x,2\n-5,3\n\"'+\"\"a\"\",b\",4\nNA,5\n\"\"\"Big\"\" Joe\",6\n";
    assert_eq!(csv(&run(&table, &Weights::sum(["a"]))), expected);
}

#[test]
fn progress_rises_to_its_total() {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, format!("a,b\n{}", "1.5,2\n".repeat(50_000))).unwrap();
    let mut calls = Vec::new();
    let table = Table::load_with_progress(Source::open(&file).unwrap(), &options(), |done, total| {
        calls.push((done, total))
    });
    assert_eq!(table.unwrap().description().length(), 50_000);
    assert!(calls.len() > 4 && calls.is_sorted());
    assert_eq!(calls.last(), Some(&(600_008, 600_008)));
}

#[cfg(unix)]
#[test]
fn a_pipe_loads() {
    use std::io::Write;
    use std::os::fd::AsRawFd;

    let (reader, mut writer) = std::io::pipe().unwrap();
    writer.write_all(&gzip(PLAIN.as_bytes())).unwrap();
    drop(writer);
    let source = Source::open(format!("/dev/fd/{}", reader.as_raw_fd())).unwrap();
    assert_eq!(messages(&Table::load(source, &options()).unwrap()), "a: 1.5 1234.25 0.125; b: -2 _ 7");
}

#[test]
fn an_unquoted_comma_in_a_number_is_not_taken_for_the_short_header_of_r() {
    for file in ["day,price\nMon,10,50\nTue,-10,75\n", "who,salary\nAnn,52,000.5\nBo,61,500\n"] {
        assert_refused(load_with(file, &options()), &["line 1", "unquoted comma", "--header"]);
    }
    assert_refused(crate::read_weights("what,value\nelm,0,75\nteak,0,25\n"), &["unquoted comma"]);
    assert_eq!(read("day,price\nMon,10,50\nTue,9,75\n", options().header(true)), "day: 10 9; price: 50 75");
    let table = load("a,b\nMon,10,50\nTue,9,75\n");
    assert_eq!(messages(&table), "a: 10 9; b: 50 75");
    assert!(table.notes().iter().any(|note| note.contains("one cell short")));
}
