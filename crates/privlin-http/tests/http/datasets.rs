//! A server takes a bare dataset, or a function, as it takes a table.

use privlin::fields::{Goldilocks, Mersenne127};
use privlin::{Block, Dataset, Matrix, Query};
use privlin_http::{Access, Client, Error, Running, Server, Service};

fn start(service: impl Into<Service>) -> (Client, Running) {
    let server = Server::bind("127.0.0.1:0", Access::Local).unwrap().start(service).unwrap();
    (Client::new(&server.url()).unwrap(), server)
}

#[test]
fn a_dataset_and_a_function_answer_alike_and_only_in_their_own_field() {
    let dataset = Dataset::new(Matrix::<Goldilocks>::from_rows([[1, 2], [30, 40], [5, 6]]).unwrap()).unwrap();
    let query =
        Query::new(3, vec![Block::new(&[0, 1], &Matrix::from_rows([[1, 2]]).unwrap()).unwrap()]).unwrap();
    let copy = dataset.clone();
    for service in [dataset.into(), Service::from_fn(3, 2, move |query| Ok(copy.answer(query)?))] {
        let (client, _server) = start(service);
        let remote = client.clone().dataset::<Goldilocks>().unwrap();
        assert_eq!((remote.messages(), remote.length()), (3, 2));
        assert_eq!(remote.answer(&query).unwrap().matrix(), Matrix::from_rows([[61, 82]]).unwrap());
        assert!(
            client.clone().dataset::<Mersenne127>().unwrap_err().to_string().contains("18446744069414584321")
        );
        assert!(matches!(privlin_client::Client::new(client), Err(Error::Description { .. })));
    }
}

#[test]
fn the_failure_of_a_function_reaches_the_client_with_its_cause() {
    let (client, _server) = start(Service::from_fn::<Goldilocks>(3, 2, |_| Err("the disk is gone".into())));
    let query = Query::new(3, vec![Block::whole(&[0]).unwrap()]).unwrap();
    let error = client.dataset::<Goldilocks>().unwrap().answer(&query).unwrap_err();
    assert!(
        matches!(error, Error::Refused { status: 500, message, .. } if message.contains("the disk is gone"))
    );
}

#[test]
fn errors_of_the_library_name_no_flags() {
    let exposed = Server::bind("0.0.0.0:0", Access::Local).unwrap_err();
    let (client, _server) = start(Service::from_fn::<Goldilocks>(3, 2, |_| Err("unused".into())));
    let too_large = client.max_download(1).dataset::<Goldilocks>().unwrap_err();
    for error in [exposed, too_large, Error::NotCovered] {
        assert!(error.to_string().contains("the option") && !error.to_string().contains("--"), "{error}");
    }
}
