//! Several servers, honest or not, of either version.

use std::sync::{Arc, Mutex};

use privlin_client::transport::{Download, Listing, Location};
use privlin_client::{Client, Error, QueryOptions, Result, Service, Source};
use privlin_table::Weights;

use crate::{csv, load, weights};

const TABLE: &str = "id,a,b,c,d,e\nx,1.5,2,3,4,5\ny,-1,20,30,NA,50\n";
/// The same description, and one other value.
const STALE: &str = "id,a,b,c,d,e\nx,1.5,2,3,4,6\ny,-1,20,30,NA,50\n";
const RENAMED: &str = "id,b,a,c,d,e\nx,1.5,2,3,4,5\ny,-1,20,30,NA,50\n";
/// It takes two planes.
const WIDE: &str = "a,b,c\n1e30,0.25,7\n";

#[derive(Clone)]
struct Mock {
    service: Service,
    version: u32,
    is_down: bool,
    queries: Arc<Mutex<Vec<Vec<u8>>>>,
}

fn server(table: &str, version: u32) -> Mock {
    Mock { service: load(table), version, is_down: false, queries: Arc::default() }
}

impl Source for Mock {
    fn location(&self) -> Option<Location> {
        None
    }

    fn describe(&self) -> Result<Listing> {
        Listing::decode("mock", self.version, self.service.published(self.version).unwrap(), u64::MAX)
    }

    fn answer(&self, query: &[u8], download: &mut Download<'_>) -> Result<()> {
        self.queries.lock().unwrap().push(query.to_vec());
        if self.is_down {
            return Err(Error::Connect { url: "mock".into(), reason: "it is down".into() });
        }
        let job = self.service.admit(self.version, query.to_vec(), usize::MAX)?;
        job.run(&mut |bytes| Ok(download.append(bytes)?)).map_err(|cause| Error::Service { cause })
    }
}

/// The results, and the servers that were left out.
fn ask(servers: &[Mock], spare: usize, weights: &Weights) -> Result<(String, Vec<String>)> {
    let client = Client::of_servers(servers.to_vec(), 1, spare)?;
    let outcome = client.query(weights, &QueryOptions::default())?;
    Ok((csv(&outcome), outcome.report().faults().iter().map(|fault| fault.server().to_owned()).collect()))
}

#[test]
fn servers_of_both_versions_give_more_outputs_than_chosen_columns() {
    let file = weights("name,u,v,w\na,2,0,1\nd,0,0.5,1\n");
    for versions in [&[2, 2][..], &[1, 1], &[2, 1], &[1, 2, 2], &[2, 1, 2, 1]] {
        let servers: Vec<Mock> = versions.iter().map(|&version| server(TABLE, version)).collect();
        assert_eq!(ask(&servers, 0, &file).unwrap(), ("id,u,v,w\nx,3,2,5.5\ny,-2,,\n".into(), vec![]));
    }
}

#[test]
fn each_servers_bytes_have_one_length_for_every_choice_even_an_unknown_one() {
    let servers = [server(TABLE, 2), server(TABLE, 1)];
    let choices: [&[&str]; 5] =
        [&["a"], &["b", "c"], &["a", "b", "c", "d", "e"], &["z"], &["a", "b", "c", "d", "e", "z"]];
    for choice in choices {
        assert_eq!(ask(&servers, 0, &Weights::sum(choice.iter().copied())).is_ok(), !choice.contains(&"z"));
    }
    for server in servers {
        let queries = server.queries.lock().unwrap();
        assert!(
            queries.len() == choices.len() && queries.iter().all(|query| query.len() == queries[0].len())
        );
    }
}

#[test]
fn a_stale_renamed_or_absent_server_is_an_error_and_with_a_spare_is_named() {
    let sum = Weights::sum(["a", "b"]);
    for odd in
        [server(STALE, 2), server(STALE, 1), server(RENAMED, 2), Mock { is_down: true, ..server(TABLE, 2) }]
    {
        for at in 0..3 {
            let mut servers = vec![server(TABLE, 2), server(TABLE, 1)];
            servers.insert(at, odd.clone());
            assert!(ask(&servers, 0, &sum).is_err());
            let named = vec![format!("server {}", at + 1)];
            assert_eq!(ask(&servers, 1, &sum).unwrap(), ("id,sum\nx,3.5\ny,19\n".into(), named));
        }
    }
}

#[test]
fn two_tables_that_each_have_enough_servers_are_an_error() {
    for other in [STALE, RENAMED] {
        let servers = [other, other, TABLE, TABLE].map(|table| server(table, 2));
        assert!(ask(&servers, 2, &Weights::sum(["a", "e"])).is_err());
    }
}

#[test]
fn later_planes_count_only_where_enough_servers_have_them() {
    let sum = Weights::sum(["b", "c"]);
    assert_eq!(ask(&[server(WIDE, 2), server(WIDE, 2)], 0, &sum).unwrap().0, "sum\n7.25\n");
    let with_an_old_spare = ask(&[server(WIDE, 1), server(WIDE, 2), server(WIDE, 2)], 1, &sum).unwrap();
    assert_eq!(with_an_old_spare, ("sum\n7.25\n".into(), vec!["server 1".into()]));

    let error = Client::of_servers([server(WIDE, 2), server(WIDE, 1)], None, 0).unwrap_err().to_string();
    assert!(error.contains("server 2 is wrong: it speaks only version 1"), "{error}");
}

#[test]
fn a_liar_that_comes_first_cannot_bring_in_details_of_its_own() {
    // The same first plane, and another second one.
    let servers = [server("a,b,c\n1e30,0.025,0.7\n", 2), server(WIDE, 2), server(WIDE, 2)];
    let sum = Weights::sum(["b", "c"]);
    assert_eq!(ask(&servers, 1, &sum).unwrap(), ("sum\n7.25\n".into(), vec!["server 1".into()]));
    assert!(ask(&servers[..2], 0, &sum).is_err());
}
