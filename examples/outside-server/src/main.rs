//! Serves a dataset over a prime of one's own, and queries it with the paper's scheme.
#![allow(unexpected_cfgs)] // ark-ff's derive tests a feature that this crate does not have

use ark_ff::{Fp64, MontBackend, MontConfig};
use privlin::{Dataset, Demand, Grs, Matrix, MdsCode, PrivacyScheme, rand::rngs::OsRng, schemes::GpcPia};
use privlin_http::{Access, Client, Server};

#[derive(MontConfig)]
#[modulus = "65537"]
#[generator = "3"]
struct Config;
type F = Fp64<MontBackend<Config, 1>>;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let messages = Matrix::from_fn(24, 100, |i, j| F::from((i * i + j) as u64));
    let server = Server::bind("127.0.0.1:0", Access::Local)?.start(Dataset::new(messages.clone())?)?;

    let remote = Client::new(&server.url())?.dataset::<F>()?;
    let support = vec![1, 3, 4, 6, 7, 9, 10, 17, 22];
    let demand = Demand::new(remote.messages(), support, Grs::<F>::sample(2, 9, &mut OsRng)?)?;
    let query = GpcPia.query(&demand, &mut OsRng)?;
    let recovered = query.recover(&demand, &remote.answer(&query)?)?;

    assert_eq!(recovered, demand.matrix().mul(&messages.select_rows(demand.support())?)?);
    println!("{} of {} rows came over HTTP, and give the two combinations.", query.rows(), remote.messages());
    server.stop();
    Ok(())
}
