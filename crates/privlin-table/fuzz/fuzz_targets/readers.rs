//! Any bytes, as a table, as weights and as a description: `cargo fuzz run --sanitizer none readers`.

#![no_main]

use privlin_table::{Data, Description, Messages, Options, Source, Table, Weights};

/// Every table that loads can be described, and its description read back.
fn table(bytes: &[u8], options: &Options) {
    let table = match Table::load(Source::from_bytes("table", bytes), options) {
        Ok(table) => table,
        Err(error) => return assert!(!error.to_string().contains("changed while")),
    };
    let description = table.description();
    let json = serde_json::to_vec(description).unwrap();
    assert_eq!(&serde_json::from_slice::<Description>(&json).unwrap(), description);
    let plan = Weights::mean(description.names().last()).resolve(description).unwrap();
    let mut small = Vec::new();
    let mut large = Vec::new();
    for plane in table.planes() {
        match plane {
            Data::Goldilocks(dataset) => small.push(dataset.select(plan.support()).unwrap()),
            Data::Mersenne127(dataset) => large.push(dataset.select(plan.support()).unwrap()),
        }
    }
    let results =
        if large.is_empty() { plan.results_of_planes(&small) } else { plan.results_of_planes(&large) };
    results.unwrap().write_csv(std::io::sink()).unwrap();
}

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let Some((&flags, bytes)) = input.split_last() else { return };
    let bit = |n: u8| flags >> n & 1 == 1;
    let options = Options::default()
        .header(bit(0).then_some(bit(1)))
        .skip(bit(2).then_some(1))
        .messages(if bit(3) { Messages::Rows } else { Messages::Columns })
        .missing(bit(4).then_some("-1"))
        .text(bit(5).then_some("2"))
        .header_rows((bit(1) && !bit(0)).then_some(2))
        .keep_empty_rows(bit(6))
        .stop(bit(7).then_some(4));
    table(bytes, &options);
    if let Ok(weights) = Weights::read(Source::from_bytes("weights", bytes), &options) {
        let known = Table::load(Source::from_bytes("known", "a,b,c\n1,2.5,\n"), &Options::default()).unwrap();
        drop(weights.resolve(known.description()));
    }
    if let Ok(description) = serde_json::from_slice::<Description>(bytes) {
        drop(Weights::mean(description.names()).resolve(&description));
    }
});
