//! Formats by their content, and the limits on text.

use privlin_table::Options;

use crate::{assert_refused, gzip, load_with};

#[test]
fn other_formats_are_named() {
    let tar = [&b"t.csv"[..], &[0; 252], b"ustar\x0000"].concat();
    for (start, name) in [
        (&b"<stata_dta><header>"[..], "Stata"),
        (b"\x72\x02\x01\0\x05\0", "Stata"),
        (b"\x80\x04\x95", "pickle"),
        (&tar, "tar"),
        (&gzip(&tar), "tar"),
        (b"version https://git-lfs.github.com/spec/v1\noid sha256:00\nsize 12\n", "Git LFS"),
        (&gzip(b"X\n\0\0\0\x03"), "R data"),
        (b"BZh51AY&SY", "bzip2"),
        (b"<!DOCTYPE html>\n<p>Not found</p>\n", "HTML"),
        (b"[{\"a\": 1, \"b\": 2}]", "JSON"),
    ] {
        assert_refused(load_with(start, &Options::default()), &[name]);
    }
    assert_refused(
        load_with("a\n1\n", &Options::default().sheet("x".to_owned())),
        &["--sheet does not apply"],
    );
}

#[test]
fn a_small_gzip_of_a_huge_row_is_refused_by_a_limit() {
    let repeated = |byte: u8, mebibytes: usize| gzip(&vec![byte; 1 << 20]).repeat(mebibytes);
    assert_refused(load_with(repeated(b',', 2), &Options::default()), &["line 1", "limit of 2000000 cells"]);
    let cell = [gzip(b"t,a\n"), repeated(b'x', 2000)].concat();
    assert_refused(load_with(cell, &Options::default()), &["line 2", "limit of 67108864 bytes"]);
}

#[test]
fn a_load_stops_at_whichever_report_its_callback_says() {
    use privlin_table::{Cause, Options, Source, Table};
    let files = [
        format!("a,b\n{}", "1.5,2\n".repeat(30_000)).into_bytes(),
        crate::npy_file(1, "'|u1'", false, "(1000, 150)", &[7; 150_000]),
        #[cfg(feature = "parquet")]
        include_bytes!("files/codecs-1.parquet").to_vec(),
    ];
    for file in files {
        let load = |stop_at: usize| {
            let mut reports = 0;
            let table =
                Table::load_while(Source::from_bytes("table", &file[..]), &Options::default(), |_, _| {
                    reports += 1;
                    reports != stop_at
                });
            (table, reports)
        };
        let (table, all) = load(usize::MAX);
        assert!(table.is_ok() && all >= 3, "{all} reports");
        for stop_at in [1, all / 2, all - 1, all] {
            let (table, reports) = load(stop_at);
            assert!(matches!(table.unwrap_err().cause(), Cause::Cancelled));
            assert_eq!(reports, stop_at);
        }
    }
}
