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
