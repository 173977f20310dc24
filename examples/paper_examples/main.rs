//! The worked examples of *Single-Server Private Linear Transformation: The Individual Privacy Case*, by Anoosheh
//! Heidarzadeh, Nahid Esmati and Alex Sprintson: first with the paper's own queries, then with fresh ones.

// arkworks' derive tests an `asm` feature of the calling crate.
#![allow(unexpected_cfgs)]

mod printed;

use ark_ff::{Fp64, MontBackend, MontConfig};
use privlin::rand::rngs::OsRng;
use privlin::schemes::GpcPia;
use privlin::{Block, Dataset, Demand, Field, Grs, Matrix, PrivacyScheme, Query, Result, bounds};

#[derive(MontConfig)]
#[modulus = "17"]
#[generator = "3"]
struct Config;
type F = Fp64<MontBackend<Config, 1>>;

fn from_paper((messages, rows): printed::Weighted) -> Result<(Vec<usize>, Matrix<F>)> {
    let matrix = Matrix::from_rows(rows.iter().map(|row| row.iter().copied()))?;
    Ok((messages.iter().map(|message| message - 1).collect(), matrix))
}

fn main() -> Result<()> {
    let dataset = Dataset::new(Matrix::from_fn(24, 4, |_, _| F::sample(&mut OsRng)))?;
    for (example, number) in printed::EXAMPLES.iter().zip(1..) {
        // The paper's V is printed, so it is not secret; here it stands in for a random one.
        let (support, v) = from_paper(example.demand)?;
        let direct = v.mul(&dataset.select(&support)?)?;
        let demand = Demand::new(24, support, Grs::recognize_assuming_random(&v, &mut OsRng)?)?;
        println!("Example {number}: {}, V =\n{v:2}", demand.params());

        let blocks = example
            .blocks
            .iter()
            .map(|&block| from_paper(block).and_then(|(on, rows)| Block::new(&on, &rows)));
        let printed = Query::new(24, blocks.collect::<Result<_>>()?)?;
        for (whose, query) in [("the paper's", printed), ("a fresh", GpcPia.query(&demand, &mut OsRng)?)] {
            assert_eq!(query.recover(&demand, &dataset.answer(&query)?)?, direct);
            println!("{whose} query gives V·X_W from {} rows", query.rows());
        }
        let rates = [bounds::capacity_lower_bound, bounds::capacity_upper_bound, bounds::jplt_rate];
        let [rate, converse, joint] = rates.map(|rate| rate(demand.params()));
        println!("rate {rate}; at most {converse} is possible, and {joint} with joint privacy\n");
    }
    Ok(())
}
