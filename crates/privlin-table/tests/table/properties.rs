use privlin_table::{Delimiter, Description, Messages, Options, Weights};
use rand::Rng;
use rand::rngs::StdRng;
use rand::seq::SliceRandom;

use crate::{gzip, load, load_with, messages, npy_file, read_weights, rng, run};

const PIECES: [&[u8]; 24] = [
    b",",
    b",",
    b";",
    b"\t",
    b" ",
    b"\n",
    b"\n",
    b"\r",
    b"\"",
    b"1",
    b"25",
    b"0",
    b".",
    b"-",
    b"e",
    b"a",
    b"NA",
    b"#",
    b"2019",
    b"\xe9",
    b"\xc3\xa9",
    b"\0",
    b"(",
    b"99999999999999999999",
];

fn mutated(original: &[u8], rng: &mut StdRng) -> Vec<u8> {
    let mut bytes = original.to_vec();
    for _ in 0..rng.gen_range(1..if original.is_empty() { 40 } else { 4 }) {
        let start = rng.gen_range(0..=bytes.len());
        let end = (start + rng.gen_range(0..3) * rng.gen_range(0..3)).min(bytes.len());
        let byte = [rng.r#gen()];
        bytes.splice(
            start..end,
            if rng.gen_bool(0.1) { &byte } else { *PIECES.choose(rng).unwrap() }.iter().copied(),
        );
    }
    bytes
}

#[test]
fn any_bytes_are_refused_or_load_as_a_table_that_can_be_served() {
    let text = "Title\n\nname;a;b\n\"x;\"\"y\";1,5;-2e3\nz;NA;7\n";
    let originals = [
        Vec::new(),
        text.into(),
        b"1 2 3\n4 5.5 6\n".into(),
        b"column,w,v\na,1,0.5\nb,-2,0\n".into(),
        gzip(text.as_bytes()),
        text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        npy_file(1, "'<f4'", false, "(2, 2)", &[0x3f; 16]),
    ];
    let (known, mut loaded) = (load("a,b\n1,2\n"), 0);
    for seed in 0..5000 {
        let rng = &mut rng(seed);
        let bytes = mutated(&originals[seed as usize % originals.len()], rng);
        let options = Options::default()
            .header(*[None, None, Some(true), Some(false)].choose(rng).unwrap())
            .messages(*[Messages::Columns, Messages::Rows].choose(rng).unwrap());
        if let Ok(table) = load_with(&bytes, &options) {
            let json = serde_json::to_string(table.description()).unwrap();
            assert_eq!(
                &serde_json::from_str::<Description>(&json).unwrap(),
                table.description(),
                "seed {seed}"
            );
            let results = run(&table, &Weights::mean(table.description().names()));
            assert_eq!(results.outputs()[0].values().len(), table.description().length());
            loaded += 1;
        }
        if let Some(weights) =
            read_weights(&bytes).ok().filter(|weights| weights.resolve(known.description()).is_ok())
        {
            assert!(!run(&known, &weights).outputs().is_empty());
        }
    }
    assert!(loaded > 400, "only {loaded} loaded");
}

#[test]
fn a_mutated_description_is_refused_or_can_be_planned_against() {
    let json = serde_json::to_vec(load("a,b\n1.5,\n2,3\n").description()).unwrap();
    let mut planned = 0;
    for seed in 0..20_000 {
        if let Ok(description) = serde_json::from_slice::<Description>(&mutated(&json, &mut rng(seed))) {
            assert!(description.missing_cells() <= description.messages() * description.length());
            planned += usize::from(Weights::mean(description.names()).resolve(&description).is_ok());
        }
    }
    assert!(planned > 20, "only {planned} were planned against");
}

#[test]
fn what_the_csv_crate_writes_is_read_back_without_flags() {
    for seed in 0..1500 {
        let rng = &mut rng(seed);
        let (rows, columns) = (rng.gen_range(1..6), rng.gen_range(1..25));
        let delimiter = *b",;\t|".choose(rng).unwrap();
        let label = |rng: &mut StdRng| {
            let inner =
                (0..rng.gen_range(0..5)).map(|_| *["\"", ",", ";", " ", "\n", "é", "7"].choose(rng).unwrap());
            format!("x{}y", inner.collect::<String>())
        };
        let number =
            |rng: &mut StdRng| rng.gen_bool(0.9).then(|| f64::from(rng.gen_range(-9999..9999)) / 100.0);
        let labels: Vec<String> = (0..rows).map(|_| label(rng)).collect();
        let mut values: Vec<Vec<_>> =
            (0..columns).map(|_| (0..rows).map(|_| number(rng)).collect()).collect();
        values[0][0] = Some(0.5);

        let (mark, position) = (*[".", ","].choose(rng).unwrap(), rng.gen_range(0..=columns));
        let mut writer = csv::WriterBuilder::new()
            .delimiter(delimiter)
            .quote_style(*[csv::QuoteStyle::Necessary, csv::QuoteStyle::Always].choose(rng).unwrap())
            .terminator(*[csv::Terminator::CRLF, csv::Terminator::Any(b'\n')].choose(rng).unwrap())
            .from_writer(Vec::new());
        let mut write = |mut cells: Vec<String>, label: &str| {
            cells.insert(position, label.to_owned());
            writer.write_record(cells).unwrap();
        };
        write((0..columns).map(|i| format!("c {i}")).collect(), "who");
        for (row, label) in labels.iter().enumerate() {
            let cell = |column: &Vec<Option<f64>>| {
                column[row].map_or(String::new(), |v| v.to_string().replace('.', mark))
            };
            write(values.iter().map(cell).collect(), label);
        }
        let file = writer.into_inner().unwrap();

        let shown = |value: &Option<f64>| value.map_or("_".to_owned(), |value| value.to_string());
        let message = |(i, column): (_, &Vec<_>)| {
            format!("c {i}: {}", column.iter().map(shown).collect::<Vec<_>>().join(" "))
        };
        let (table, text) = (load(&file), String::from_utf8_lossy(&file));
        assert_eq!(
            messages(&table),
            values.iter().enumerate().map(message).collect::<Vec<_>>().join("; "),
            "{text}"
        );
        assert_eq!(table.description().text_columns()[0].cells(), labels, "{text}");
        let told =
            Options::default().delimiter(char::from(delimiter).to_string().parse::<Delimiter>().unwrap());
        assert_eq!(load_with(&file, &told).unwrap().description(), table.description());
    }
}
