use privlin_table::{Column, Columns, Element, Messages, Numbers, Options, Result, Sink, Table, Weights};

use crate::cells::Grid;
use crate::{assert_refused, messages};

/// Columns whose cells come from a closure. A name that starts with `t` is that of a text column.
struct Given<F>(&'static str, F);

impl<F: FnMut(&mut Sink<'_>) -> Result<()>> Columns for Given<F> {
    fn columns(&self) -> Vec<Column> {
        let column = |name: &str| match name {
            "-" => Column::unused(),
            _ if name.starts_with('t') => Column::text(name),
            _ => Column::numbers(name),
        };
        self.0.split(',').map(column).collect()
    }

    fn read(&mut self, sink: &mut Sink<'_>) -> Result<()> {
        self.1(sink)
    }
}

fn build(
    names: &'static str,
    options: &Options,
    mut read: impl FnMut(&mut Sink<'_>) -> Result<()>,
) -> Result<Table> {
    let read: &mut dyn FnMut(&mut Sink<'_>) -> Result<()> = &mut read;
    Table::from_columns(&mut Given(names, read), options)
}

fn one(numbers: Numbers<'_>, names: &'static str, options: &Options) -> Result<String> {
    build(names, options, |sink| sink.numbers(0, numbers)).map(|table| messages(&table))
}

#[test]
fn every_layout_of_the_same_numbers_gives_the_same_table() {
    let reversed: Vec<u8> = [9i16, 6, 5, 9, 4, 3, 9, 2, 1].into_iter().flat_map(i16::to_be_bytes).collect();
    let decimals = [1, 2, 3, 4, 5, 6].map(|n| Some(n.into()));
    for numbers in [
        Numbers::rows(&[1u8, 2, 3, 4, 5, 6], 2),
        Numbers::column(&[1f32, 3.0, 5.0, 2.0, 4.0, 6.0]).in_columns(2),
        Numbers::rows(&[100i128, 200, 300, 400, 500, 600], 2).places(2),
        Numbers::from_bytes(&reversed, Element::I16).big_endian(true).strided([3, 2], 16, [-6, -2]),
        Numbers::decimals(&decimals).in_rows(2),
    ] {
        assert_eq!(one(numbers, "a,b", &Options::default()).unwrap(), "a: 1 3 5; b: 2 4 6");
        assert_eq!(one(numbers, "a,b", &Options::default().missing(["4.0"])).unwrap(), "a: 1 3 5; b: 2 _ 6");
        let (numbers, by_rows) =
            (numbers.validity(&[0b1011_1000], 2), Options::default().messages(Messages::Rows));
        assert_eq!(one(numbers, "a,b", &by_rows).unwrap(), "1: _ 2; 2: 3 4; 3: _ 6");
    }
}

#[test]
fn the_ends_of_each_type_are_read() {
    for (numbers, expected) in [
        (Numbers::column(&[true, false]), "a: 1 0"),
        (Numbers::column(&[i16::MIN, i16::MAX]), "a: -32768 32767"),
        (Numbers::column(&[u64::MAX, 1]), "a: 18446744073709551615 1"),
        (Numbers::column(&[i128::MIN]).places(21), "a: -170141183460469232"),
        (Numbers::column(&[f64::INFINITY, -0.0, f64::NAN]).validity(&[0b110], 0), "a: _ 0 _"),
    ] {
        assert_eq!(one(numbers, "a", &Options::default()).unwrap(), expected);
    }
}

fn in_batches(sink: &mut Sink<'_>) -> Result<()> {
    sink.numbers(0, Numbers::rows(&[7i64, 1], 2))?;
    sink.numbers(0, Numbers::column(&[8.5, 9.0]))?;
    sink.numbers(3, Numbers::column(&[2u32, 3]))?;
    sink.numbers(4, Numbers::column(&[4i8, 5, 6]))?;
    ["x", "y", "z"].into_iter().try_for_each(|label| sink.label(1, label))
}

#[test]
fn options_choose_the_messages_and_labels_of_typed_columns() {
    let table = |options: &Options| build("id,t,-,,b", options, in_batches).unwrap();
    assert_eq!(messages(&table(&Options::default())), "id: 7 8.5 9; 4: 1 2 3; b: 4 5 6");
    let labelled = table(&Options::default().text(["ID"]).missing(["9"]));
    assert_eq!(labelled.description().text_columns()[0].cells(), ["7", "8.5", "9"]);
    let rows = Options::default().messages(Messages::Rows);
    assert_eq!(messages(&table(&rows)), "x: 7 1 4; y: 8.5 2 5; z: 9 3 6");
    let named = table(&rows.names("4".to_owned()));
    assert_eq!(messages(&named), "1: 7 4; 2: 8.5 5; 3: 9 6");
    assert_eq!(named.description().text_columns()[0].cells(), ["id", "b"]);
}

#[test]
fn cells_that_make_no_table_are_refused() {
    let (options, three) = (Options::default(), Numbers::column(&[1, 2, 3]));
    for (numbers, part) in [
        (three, "column 2 has 0 cells, not 3"),
        (three.in_rows(2), "do not fit"),
        (three.in_columns(2), "do not fit"),
        (three.in_rows(3), "not 3 columns"),
        (three.strided([2, 2], 0, [8, 4]), "do not fit"),
        (three.strided([2, 2], 0, [-4, 4]), "do not fit"),
        (three.strided([usize::MAX, 2], 0, [isize::MAX, 0]), "do not fit"),
        (three.validity(&[0], 6), "too few bits"),
        (three.places(i32::MIN), "places"),
        (Numbers::rows(&[0i8; 0], 2), "no rows"),
        (Numbers::rows(&[1.0, f32::INFINITY], 2), "row 1, column 2 is infinite"),
    ] {
        assert_refused(one(numbers, "a,b", &options), &[part]);
    }
    assert_refused(build("t", &options, |sink| sink.label(0, "x")), &["holds numbers"]);
    assert_refused(build("a", &options, |sink| sink.label(0, "x")), &["not one of text"]);
    assert_refused(build("a,t", &options, |sink| sink.numbers(0, three)), &["column 2 has 0"]);
    assert_refused(
        build("a,b", &options.messages(Messages::Rows), |sink| sink.numbers(1, three)),
        &["out of order"],
    );
}

#[test]
fn columns_that_outgrow_their_survey_are_refused() {
    for later in [&[1.0, 3.0][..], &[1.0, 1.5], &[1.0], &[1.0, 2.0, 2.0]] {
        let read = |sink: &mut Sink<'_>| {
            sink.numbers(0, Numbers::column(if sink.is_last_pass() { later } else { &[1.0, 2.0] }))
        };
        assert_refused(build("a", &Options::default(), read), &["changed"]);
    }
}

#[test]
fn a_repeated_name_leads_a_client_of_version_1_to_no_column() {
    let names = ["a", "b", "a", "A", "A (column 1)"].map(String::from).to_vec();
    let table = Grid { names, ..Grid::parse("1,2,3,4,5") }.table(&Options::default()).unwrap();
    let description = table.description();
    assert_eq!(description.names(), ["a (column 1)'", "b", "a (column 3)", "A (column 4)", "A (column 1)"]);
    assert_eq!([0, 1, 2, 3].map(|message| description.file_name(message)), ["a", "b", "a", "A"]);
    let first = description.first_plane();
    assert_refused(Weights::sum(["a"]).resolve(&first), &["\"a\""]);
    assert_eq!(Weights::sum(["b", "a (column 3)"]).resolve(&first).unwrap().support(), [1, 2]);
}
