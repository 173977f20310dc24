//! Version 2.

mod golden;
mod properties;
mod refusals;
mod sizes;

use privlin::wire::packed::Request;
use privlin::{Dataset, Error, Field, Matrix};

/// A narrow dataset that has widened to hold `data`.
fn narrow<F: Field>(data: &Matrix<F>) -> Dataset<F> {
    let mut dataset = Dataset::narrow(vec![0..=0; data.rows()], data.cols()).unwrap();
    (0..data.rows()).for_each(|message| dataset.write(message, 0, data.row(message)).unwrap());
    dataset
}

fn append(bytes: &mut Vec<u8>) -> impl FnMut(&[u8]) -> Result<(), Error> {
    |more| {
        bytes.extend_from_slice(more);
        Ok(())
    }
}

fn answer<F: Field>(request: &Request<F>, planes: &[&Dataset<F>]) -> Vec<u8> {
    let mut bytes = Vec::new();
    request.stream_answer(planes, append(&mut bytes)).unwrap();
    bytes
}

/// The pieces for the positions of `data` from `first` to before `end`, from a dataset that holds no others.
fn shard<F: Field>(request: &Request<F>, data: &Matrix<F>, first: usize, end: usize) -> Vec<u8> {
    let (shard, mut bytes) = (narrow(&data.select_columns(&Vec::from_iter(first..end)).unwrap()), Vec::new());
    request.stream_pieces(&[&shard], first, append(&mut bytes)).unwrap();
    bytes
}
