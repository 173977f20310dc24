use std::fs::{self, File};

use privlin_table::{Options, Source, Table};

use crate::{assert_refused, npy_file};

#[test]
fn a_file_that_is_rewritten_while_it_loads_is_refused() {
    let text = |header: &str, row: &str| format!("{header}\n{}", row.repeat(50_000)).into_bytes();
    let array = |row: [u8; 2]| npy_file(1, "'|u1'", false, "(100000, 2)", &row.repeat(100_000));
    // The same size, the same largest values and the same time: only the bytes differ.
    for (before, after) in
        [(text("a,b", "1,2\n2,1\n"), text("b,a", "2,1\n1,2\n")), (array([2, 2]), array([1, 2]))]
    {
        for moment in [1, 2] {
            let file = tempfile::NamedTempFile::new().unwrap();
            fs::write(&file, &before).unwrap();
            let (time, mut waiting) = (fs::metadata(&file).unwrap().modified().unwrap(), true);
            let rewrite = |done, total| {
                if 4 * done >= moment * total && std::mem::take(&mut waiting) {
                    fs::write(&file, &after).unwrap();
                    File::options().write(true).open(&file).unwrap().set_modified(time).unwrap();
                }
            };
            assert_refused(
                Table::load_with_progress(Source::open(&file).unwrap(), &Options::default(), rewrite),
                &["changed"],
            );
        }
    }
}
