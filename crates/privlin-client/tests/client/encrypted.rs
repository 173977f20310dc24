//! Encrypted queries: their results, their fixed shape, and what a server gets by refusing or by lying.

use std::io::Read;
use std::num::NonZeroU32;
use std::sync::{Arc, Mutex};

use num_bigint::BigInt;
use privlin_client::transport::{Download, EncryptedLimits, Listing, Location, Rejection};
use privlin_client::{Client, Error, Promise, QueryOptions, Result, Service, Source};
use privlin_table::{IfMissing, Options, Table, Weights};
use rand::rngs::StdRng;
use rand::seq::SliceRandom;
use rand::{Rng, RngCore, SeedableRng};
use twox_hash::XxHash64;

use crate::{csv, load, names, weights};

const TABLE: &str = "id,a,b,c,d\nx,1.5,2,3,4\ny,-1,20,NA,40\n";

fn encrypted() -> QueryOptions {
    QueryOptions::default().always_encrypt()
}

/// What a server does with a request, given the right answer.
type Reply = fn(Vec<u8>) -> Result<Vec<u8>>;

#[derive(Clone)]
struct Mock {
    service: Service,
    version: u32,
    /// Takes the place of the description's `least`.
    least: Option<&'static str>,
    reply: Reply,
    requests: Arc<Mutex<Vec<Vec<u8>>>>,
}

fn mock(reply: Reply) -> Mock {
    Mock { service: load(TABLE), version: 2, least: None, reply, requests: Arc::default() }
}

impl Mock {
    fn ask(&self, weights: &Weights, options: &QueryOptions) -> Result<String> {
        Ok(csv(&Client::new(self.clone())?.query(weights, options)?))
    }

    fn take_requests(&self) -> Vec<Vec<u8>> {
        std::mem::take(&mut self.requests.lock().unwrap())
    }
}

impl Source for Mock {
    fn location(&self) -> Option<Location> {
        None
    }

    fn describe(&self) -> Result<Listing> {
        let published = self.service.published(self.version).unwrap();
        let Some(least) = self.least else {
            return Listing::decode("mock", self.version, published, u64::MAX);
        };
        let mut json = String::new();
        flate2::read::GzDecoder::new(published).read_to_string(&mut json).unwrap();
        let mut listing: serde_json::Value = serde_json::from_str(&json).unwrap();
        listing["table"]["least"] = least.into();
        Listing::decode("mock", 2, listing.to_string().as_bytes(), u64::MAX)
    }

    fn answer(&self, query: &[u8], download: &mut Download<'_>) -> Result<()> {
        self.requests.lock().unwrap().push(query.to_vec());
        let mut answer = Vec::new();
        if let Ok(job) = self.service.admit_encrypted(query.to_vec()) {
            job.run(&mut |bytes| Ok(std::io::Write::write_all(&mut answer, bytes)?)).unwrap();
        }
        download.append(&(self.reply)(answer)?)
    }
}

/// A decimal as a whole number of units of 10^-200.
fn units(text: &str) -> BigInt {
    let (digits, exponent) =
        text.split_once('e').map_or((text, 0), |(digits, e)| (digits, e.parse().unwrap()));
    let (whole, places) = digits.split_once('.').unwrap_or((digits, ""));
    let shift: i32 = 200 + exponent - places.len() as i32;
    format!("{whole}{places}").parse::<BigInt>().unwrap() * BigInt::from(10).pow(shift.try_into().unwrap())
}

/// A number of up to so many digits, and as often as not the largest or the least of them.
fn number(rng: &mut StdRng, digits: u32, exponent: i32) -> String {
    let largest = 10i128.pow(digits) - 1;
    let any = rng.gen_range(-largest..=largest);
    format!("{}e{exponent}", [largest, -largest, any, any, 0].choose(rng).unwrap())
}

#[test]
fn results_are_those_of_the_whole_table_and_equal_exact_fractions() {
    let tables = if cfg!(feature = "exhaustive") { 300 } else { 16 };
    let mut exact = 0;
    let mut with_planes = 0;
    for seed in 0..tables {
        let rng = &mut StdRng::seed_from_u64(seed);
        let (columns, rows, outputs) = (rng.gen_range(1..12), rng.gen_range(1..20), rng.gen_range(1..4));
        let digits = *[1, 3, 9, 15, 23].choose(rng).unwrap();
        let spread = if seed % 4 == 0 { 30 } else { 0 };
        let exponents: Vec<i32> = (0..columns).map(|_| rng.gen_range(-spread..=spread) - 2).collect();
        let mut row = |_| Vec::from_iter(exponents.iter().map(|&exponent| number(rng, digits, exponent)));
        let mut cells: Vec<Vec<String>> = (0..rows).map(&mut row).collect();
        if rows > 1 && columns > 1 {
            cells[1][0] = "NA".into();
        }
        let lines = Vec::from_iter(cells.iter().map(|row| row.join(",")));
        let file = format!("{}\n{}\n", names(0..columns).join(","), lines.join("\n"));
        let options = Options::default().header(true).digits((seed % 7 == 3).then_some(4));
        let table = Table::load(privlin_table::Source::from_bytes("table.csv", file), &options).unwrap();
        with_planes += usize::from(table.planes().len() > 1);

        let digits = *[1, 4, 9, 17, 30].choose(rng).unwrap();
        let spread = if seed % 3 == 0 { 4 } else { 0 };
        let mut weight = |_| {
            let exponent = rng.gen_range(-spread..=spread);
            number(rng, digits, exponent)
        };
        let mut given: Vec<Vec<String>> =
            (0..columns).map(|_| (0..outputs).map(&mut weight).collect()).collect();
        given[0][0] = "7".into();
        let lines = given.iter().enumerate().map(|(at, row)| format!("c{at},{}\n", row.join(",")));
        let header = Vec::from_iter((0..outputs).map(|at| format!("w{at}"))).join(",");
        let weights = weights(&format!("column,{header}\n{}", String::from_iter(lines)));
        let weights =
            weights.if_missing(IfMissing::Skip).digits(NonZeroU32::new([0, 0, 4, 12][seed as usize % 4]));

        let client = Client::new(Service::from(table)).unwrap();
        let outcome = client.query(&weights, &encrypted()).unwrap();
        assert_eq!(outcome.report().promise(), Promise::Encrypted);
        let whole = client.query(&weights, &QueryOptions::default().whole(true)).unwrap();
        assert_eq!(csv(&outcome), csv(&whole), "seed {seed}");
        for (at, output) in outcome.results().outputs().iter().enumerate() {
            let one = units("1");
            let bound = output.error_bound().map_or(BigInt::ZERO, |bound| units(&bound.to_string()) * &one);
            exact += usize::from(output.error_bound().is_none());
            for (row, value) in cells.iter().zip(output.values()) {
                let terms = row.iter().zip(&given).filter(|(cell, _)| *cell != "NA");
                let right: BigInt = terms.map(|(cell, weights)| units(cell) * units(&weights[at])).sum();
                let found = value.map_or(BigInt::ZERO, |value| units(&value.to_string()) * &one);
                assert!((found - right).magnitude() <= bound.magnitude(), "seed {seed}");
            }
        }
    }
    assert!(2 * exact > tables as usize && with_planes > 0, "{exact} were exact, {with_planes} had planes");
}

#[test]
fn requests_differ_only_in_their_ciphertext_whatever_the_weights_and_the_description() {
    let files = [
        "a,1,1\nb,1,1",
        "a,0,0",
        "d,1e-300,0\nb,1e300,0",
        "a,0.123456789012345678,9\nc,1e-13,1",
        "z,1,2\nq,3,4",
    ];
    let mut all = Vec::from(files.map(|rows| weights(&format!("column,u,v\n{rows}\n"))));
    all.push(Weights::new(names(0..9), ["u", "v"], &[0.5; 18]).unwrap());
    for (least, digits) in [(None, 0), (Some("1e-40"), 0), (Some("1e40"), 0), (None, 4)] {
        let server = Mock { least, ..mock(Ok) };
        for weights in &all {
            let _ = server.ask(&weights.clone().digits(NonZeroU32::new(digits)), &encrypted().strict(true));
        }
        let requests = server.take_requests();
        assert_eq!(requests.len(), all.len());
        // The header and the plane's bound, which the public seed follows.
        let shape = |request: &Vec<u8>| (request.len(), request[..47 + 16].to_vec());
        assert!(requests.iter().all(|request| shape(request) == shape(&requests[0])), "{least:?}, {digits}");
    }
}

#[test]
fn a_server_that_offers_no_encryption_gets_no_query_at_all() {
    let mut little_work = EncryptedLimits::default();
    little_work.work = 1000;
    let servers = [
        Mock { version: 1, ..mock(Ok) },
        Mock { service: load(TABLE).offering(None), ..mock(Ok) },
        Mock { service: load(TABLE).offering(Some(little_work)), ..mock(Ok) },
    ];
    for server in servers {
        let error = server.ask(&Weights::sum(["a", "b"]), &encrypted()).unwrap_err();
        assert!(matches!(error, Error::Encryption { .. }) && error.to_string().contains("whole"), "{error}");
        assert!(server.take_requests().is_empty());
    }
}

#[test]
fn no_other_query_follows_a_refusal_a_broken_connection_or_a_damaged_answer() {
    let replies: [Reply; 4] = [
        |_| Err(Error::Refused { url: "mock".into(), status: 404, message: "no".into() }),
        |_| Err(Error::Broken { url: "mock".into(), received: 0, reason: "reset".into() }),
        |answer| Ok(answer[..answer.len() / 2].to_vec()),
        |answer| Ok(answer.into_iter().rev().collect()),
    ];
    for reply in replies {
        let server = mock(reply);
        assert!(server.ask(&Weights::sum(["a", "b"]), &encrypted()).is_err());
        assert!(matches!(&server.take_requests()[..], [only] if only.starts_with(b"PLEQ")));
    }
}

#[test]
fn garbage_with_valid_checksums_gives_results_and_no_failure_whatever_the_weights() {
    // This table's answer has one piece: 16 bytes of header, 12 of positions, the layers, a checksum and the end.
    let server = mock(|mut answer| {
        let seed = u64::from_le_bytes(answer[8..16].try_into().unwrap());
        let end = answer.len() - 12;
        StdRng::seed_from_u64(1).fill_bytes(&mut answer[28..end]);
        let checksum = XxHash64::oneshot(seed, &answer[16..end]);
        answer[end..end + 8].copy_from_slice(&checksum.to_le_bytes());
        Ok(answer)
    });
    let tiny = weights("column,w\na,1e-300\n(Intercept),1e300\n");
    for weights in
        [Weights::sum(["a"]), Weights::mean(["a", "b", "c"]), tiny, weights("column,w\nb,1\nd,1e-15\n")]
    {
        let garbage = server.ask(&weights, &encrypted()).unwrap();
        assert_eq!((garbage.lines().count(), server.take_requests().len()), (3, 1));
    }
    assert_ne!(server.ask(&Weights::sum(["a", "b"]), &encrypted()).unwrap(), "id,sum\nx,3.5\ny,19\n");
}

#[test]
fn a_small_table_is_downloaded_whole_and_several_servers_need_no_encryption() {
    let options = QueryOptions::default().encrypt(true).strict(true);
    let client = Client::new(load(TABLE)).unwrap();
    let report = client.query(&Weights::sum(["a", "b"]), &options).unwrap().report().clone();
    assert!(report.promise() == Promise::Whole && report.privacy().contains("fewer bytes than an encrypted"));
    let several = Client::of_servers([load(TABLE), load(TABLE)], None, 0).unwrap();
    assert!(matches!(several.query(&Weights::sum(["a"]), &options), Err(Error::Inapplicable { .. })));
}

#[test]
fn a_service_checks_a_request_against_its_offer_before_any_work() {
    let server = mock(Ok);
    server.ask(&Weights::sum(["a"]), &encrypted()).unwrap();
    let request = server.take_requests().remove(0);
    let admit = |service: Service, request: &[u8]| service.admit_encrypted(request.to_vec()).map(drop);
    assert_eq!(admit(load(TABLE), &request), Ok(()));
    assert_eq!(admit(load(TABLE).offering(None), &request), Err(Rejection::NotOffered));
    assert!(matches!(admit(load(TABLE.replace('a', "e")), &request), Err(Rejection::OtherTable(_))));
    assert!(matches!(admit(load(TABLE), &request[..request.len() - 1]), Err(Rejection::Malformed(_))));
}

#[test]
fn a_query_that_was_stored_before_the_listing_had_an_offer_is_still_answered() {
    let before = Mock { service: load(TABLE).offering(None), ..mock(Ok) };
    let _ = before.ask(&Weights::sum(["a", "b"]), &QueryOptions::default());
    let stored = before.take_requests().remove(0);
    let answer = |service: &Service| {
        let mut answer = Vec::new();
        let job = service.admit(2, stored.clone(), usize::MAX).unwrap();
        job.run(&mut |bytes| Ok(std::io::Write::write_all(&mut answer, bytes)?)).unwrap();
        answer
    };
    assert_ne!(before.service.published(2), load(TABLE).published(2));
    assert_eq!(answer(&load(TABLE)), answer(&before.service));
}
