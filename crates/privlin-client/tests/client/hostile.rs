//! Servers that try to hold the client, to time it by a long name, or to make it run out of memory.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, Sender};
use std::time::Duration;

use privlin::fields::Goldilocks;
use privlin::wire::packed;
use privlin::{Dataset, Matrix};
use privlin_client::transport::{Download, Listing, Location};
use privlin_client::{Client, Error, QueryOptions, Result, Service, Source, Warning};
use privlin_table::Weights;

use crate::{csv, load, names, serve};

const TABLE: &str = "a,b,c\n1,2,3\n";

#[derive(Clone)]
enum Habit {
    Honest,
    /// Never finishes its description, or its answer, and tells when the client has stopped waiting.
    StallsDescription(Sender<()>),
    StallsAnswer(Sender<()>),
    /// The client cannot store its answer.
    MeetsAFullDisk,
    /// Replies at once, with another table's description or with junk for an answer.
    LiesInDescription,
    LiesInAnswer,
    /// Is honest, and takes longer for each reply than the client's patience.
    Slow,
}

struct Server(Service, Habit);

fn stall<T>(stop: &AtomicBool, given_up: &Sender<()>) -> Result<T> {
    while !stop.load(Ordering::Relaxed) {
        std::thread::sleep(Duration::from_millis(1));
    }
    given_up.send(()).unwrap();
    Err(Error::Cancelled)
}

impl Server {
    fn pace(&self) -> &Service {
        if matches!(self.1, Habit::Slow) {
            std::thread::sleep(Duration::from_millis(1500));
        }
        &self.0
    }
}

impl Source for Server {
    fn location(&self) -> Option<Location> {
        None
    }

    fn describe(&self) -> Result<Listing> {
        self.0.describe()
    }

    fn describe_until(&self, stop: Arc<AtomicBool>) -> Result<Listing> {
        match &self.1 {
            Habit::StallsDescription(given_up) => stall(&stop, given_up),
            Habit::LiesInDescription => load("x,y\n1,2\n").describe(),
            _ => self.pace().describe(),
        }
    }

    /// Short only where the test is about the deadline, so that a busy machine makes no honest server late.
    fn patience(&self) -> Duration {
        match self.1 {
            Habit::StallsDescription(_) | Habit::StallsAnswer(_) => Duration::from_secs(2),
            Habit::MeetsAFullDisk => Duration::from_secs(60),
            _ => Duration::from_millis(50),
        }
    }

    fn answer(&self, query: &[u8], download: &mut Download<'_>) -> Result<()> {
        match &self.1 {
            Habit::StallsAnswer(given_up) => stall(&download.stop_flag(), given_up),
            Habit::MeetsAFullDisk => Err(Error::Spool { cause: std::io::ErrorKind::StorageFull.into() }),
            Habit::LiesInAnswer => download.append(b"junk"),
            _ => self.pace().answer(query, download),
        }
    }
}

/// The results and the faults, with one spare.
fn ask(habits: [Habit; 3]) -> Result<(String, Vec<String>)> {
    let client = Client::of_servers(habits.map(|habit| Server(load(TABLE), habit)), None, 1)?;
    let outcome = client.query(&Weights::sum(["a", "c"]), &QueryOptions::default())?;
    Ok((csv(&outcome), outcome.report().faults().iter().map(ToString::to_string).collect()))
}

#[test]
fn a_spare_that_never_finishes_is_given_up_and_told_to_stop() {
    for habit in [Habit::StallsDescription, Habit::StallsAnswer] {
        let (given_up, heard) = mpsc::channel();
        let (results, faults) = ask([Habit::Honest, habit(given_up), Habit::Honest]).unwrap();
        assert_eq!(results, "sum\n4\n");
        assert!(
            faults.len() == 1 && faults[0].starts_with("server 2 is down: it had not finished"),
            "{faults:?}"
        );
        heard.recv().unwrap();
    }
}

#[test]
fn a_liar_that_replies_at_once_does_not_get_a_slow_server_dropped() {
    let (results, faults) = ask([Habit::LiesInDescription, Habit::Slow, Habit::Honest]).unwrap();
    assert!(
        results == "sum\n4\n" && faults.len() == 1 && faults[0].starts_with("server 1 is wrong"),
        "{faults:?}"
    );

    // Here all three describe the table in good time.
    struct SlowToAnswer(Server);
    impl Source for SlowToAnswer {
        fn location(&self) -> Option<Location> {
            None
        }

        fn describe(&self) -> Result<Listing> {
            self.0.describe()
        }

        fn patience(&self) -> Duration {
            Duration::from_secs(1)
        }

        fn answer(&self, query: &[u8], download: &mut Download<'_>) -> Result<()> {
            self.0.answer(query, download)
        }
    }
    let habits = [Habit::LiesInAnswer, Habit::Slow, Habit::Honest];
    let client =
        Client::of_servers(habits.map(|habit| SlowToAnswer(Server(load(TABLE), habit))), None, 1).unwrap();
    assert_eq!(csv(&client.query(&Weights::sum(["a", "c"]), &QueryOptions::default()).unwrap()), "sum\n4\n");
}

#[test]
fn a_full_disk_is_not_blamed_on_the_servers() {
    let full = || Habit::MeetsAFullDisk;
    assert!(matches!(ask([full(), full(), full()]), Err(Error::Spool { .. })));
    let (_, faults) = ask([Habit::Honest, Habit::Honest, full()]).unwrap();
    assert!(faults[0].contains("left out by this client") && !faults[0].contains("down"), "{faults:?}");
}

/// A server that sends this as its listing, and answers for a table of one cell that holds 1000.
struct Claims(String);

impl Source for Claims {
    fn location(&self) -> Option<Location> {
        None
    }

    fn describe(&self) -> Result<Listing> {
        Listing::decode("server", 2, self.0.as_bytes(), u64::MAX)
    }

    fn answer(&self, query: &[u8], download: &mut Download<'_>) -> Result<()> {
        if self.describe()?.description().length() > 1 {
            return Ok(());
        }
        let dataset = Dataset::new(Matrix::<Goldilocks>::from_rows([[1000]])?)?;
        let request = packed::Request::decode(query.to_vec(), self.describe()?.table(), 1, usize::MAX)?;
        request.stream_answer(&[&dataset], |bytes| download.append(bytes))
    }
}

fn claiming(name: &str, length: u64, widths: &str) -> Result<Client> {
    Client::new(Claims(format!(
        r#"{{"table":{{"version":2,"field":"Goldilocks","messages":1,"length":{length},"orientation":"columns",
        "scale":0,"largest":"9","rounded":false,"names":["{name}"],"text":[],"missing":[],"least":"9"}},
        "sizes":{{"bytes":1,"widths":[{widths}],"bits":[4]}}}}"#
    )))
}

const WIDTHS: &str = r#"{"4":1}"#;

#[test]
fn a_name_has_a_limit_and_a_padded_one_matches_only_as_it_is_written() {
    let padded = |zeros| format!("17.{}", "0".repeat(zeros));
    let error = claiming(&padded(4094), 1, WIDTHS).unwrap_err().to_string();
    assert!(error.contains("4096 bytes in a name"), "{error}");
    let is_found = |published: &str, asked: &str| {
        Weights::sum([asked]).resolve(claiming(published, 1, WIDTHS).unwrap().description()).is_ok()
    };
    assert!(is_found(&padded(18), "17") && is_found(&padded(4093), &padded(4093)));
    assert!(!is_found(&padded(4093), "17") && !is_found(&format!("a{}b", " ".repeat(500)), "a b"));
}

#[test]
fn a_value_beyond_the_description_makes_no_download_of_the_whole_table_fail() {
    // Whether it is too large for an output depends on the weights, which this way promises to hide.
    let client = claiming("a", 1, WIDTHS).unwrap();
    let outcome = client.query(&Weights::sum(["a"]), &QueryOptions::default().whole(true)).unwrap();
    assert_eq!(csv(&outcome), "sum\n1000\n");
}

#[test]
fn a_description_that_would_take_too_much_memory_is_refused_with_the_cause() {
    let error = claiming("a", 1, &[WIDTHS; 1000].join(",")).unwrap_err().to_string();
    assert!(error.contains("its sizes do not fit"), "{error}");

    // No machine has the address space for a thousand results of this length.
    let client = claiming("a", 1 << 40, WIDTHS).unwrap();
    let weights = Weights::new(["a"], names(0..1000), &[1.0; 1000]).unwrap();
    let error = client.query(&weights, &QueryOptions::default().whole(true)).unwrap_err().to_string();
    assert!(error.contains("the results") && error.contains("memory"), "{error}");
}

#[test]
fn a_query_on_all_or_nearly_all_columns_is_a_risk_unless_the_table_is_downloaded() {
    let (client, state) = (serve("a", &names(0..80)), tempfile::tempdir().unwrap());
    let options = QueryOptions::default().state(privlin_client::State::at(&state));
    let is_warned = |chosen: usize, options: &QueryOptions| {
        let prepared =
            client.prepare(&Weights::sum(names((0..chosen).map(|at| at * 7 % 80))), options).unwrap();
        prepared.report().warnings().contains(&Warning::EveryMessage)
    };
    assert!(
        is_warned(80, &options) && !is_warned(20, &options) && !is_warned(80, &options.clone().whole(true))
    );
    let small = Client::new(load(TABLE)).unwrap();
    let report =
        small.query(&Weights::sum(["a", "b", "c"]), &QueryOptions::default()).unwrap().report().clone();
    assert_eq!((report.promise(), report.warnings()), (privlin_client::Promise::Whole, &[][..]));
    let refused = client.query(&Weights::sum(names(0..80)), &options.strict(true));
    assert!(matches!(refused, Err(Error::Strict { .. })));
}
