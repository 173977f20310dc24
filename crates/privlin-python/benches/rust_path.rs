//! What `calls.py` compares Python with: the same table and query, in Rust alone.
//!
//! It loads the table and the weights that it is given. For each line of standard input it then prints the seconds
//! that one query takes, up to its results as doubles, and the first of those.

use std::time::Instant;
use std::{env, io};

use privlin_client::{Client, Failure, QueryOptions, Service};
use privlin_table::{Options, Source, Table, Weights};

fn main() -> Result<(), Failure> {
    let [table, weights] = &Vec::from_iter(env::args().skip(1).filter(|argument| argument != "--bench"))[..]
    else {
        eprintln!("benches/calls.py runs this, with a table and its weights");
        return Ok(());
    };
    let options = Options::default();
    let weights = Weights::read(Source::open(weights)?, &options)?;
    let client = Client::new(Service::from(Table::load(Source::open(table)?, &options)?))?;
    for line in io::stdin().lines() {
        line?;
        let start = Instant::now();
        let outputs = client.query(&weights, &QueryOptions::default())?.into_parts().0.into_outputs();
        let doubles: Vec<Vec<f64>> = outputs.into_iter().map(|output| output.doubles().collect()).collect();
        println!("{} {}", start.elapsed().as_secs_f64(), doubles[0][0]);
    }
    Ok(())
}
