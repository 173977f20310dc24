//! One demand through every scheme, with the download that each really needed.

use privlin::fields::Goldilocks as F;
use privlin::rand::{rngs::OsRng, seq::index};
use privlin::schemes::{Cover, Euclid, GpcPia, Ipir, Iplc, Jplt};
use privlin::{Dataset, Demand, Field, Grs, Matrix, MdsCode, PrivacyScheme, bounds};

fn main() -> privlin::Result<()> {
    let (k, d, l) = (1000, 251, 4);
    let dataset = Dataset::new(Matrix::from_fn(k, 100, |_, _| F::sample(&mut OsRng)))?;
    let demand = Demand::new(k, index::sample(&mut OsRng, k, d).into_vec(), Grs::sample(l, d, &mut OsRng)?)?;
    let direct = demand.matrix().mul(&dataset.select(demand.support())?)?;

    let schemes: Vec<Box<dyn PrivacyScheme<F, Grs<F>>>> = vec![
        Box::new(Jplt),
        Box::new(GpcPia),
        Box::new(Cover),
        Box::new(Euclid),
        Box::new(Iplc),
        Box::new(Ipir),
    ];

    println!(
        "{}: no scheme downloads under {} rows",
        demand.params(),
        bounds::converse_rows(demand.params())
    );
    for scheme in schemes {
        print!("{:<8} {:<11}", scheme.name(), scheme.privacy());
        match scheme.query(&demand, &mut OsRng) {
            Ok(query) => {
                let answer = dataset.answer(&query)?;
                assert_eq!(query.recover(&demand, &answer)?, direct);
                println!(
                    "{:>4} rows {:>7} bytes",
                    answer.rows(),
                    answer.rows() * answer.cols() * F::byte_len()
                );
            }
            Err(refusal) => println!(" {refusal}"),
        }
    }
    Ok(())
}
