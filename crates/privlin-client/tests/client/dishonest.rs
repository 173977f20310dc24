//! What a dishonest server can record of a client that hides its weights, whatever it publishes or answers.

use std::io::Read;
use std::num::NonZeroU32;
use std::sync::{Arc, Mutex};

use privlin_client::transport::{Download, Listing, Location};
use privlin_client::{Client, Error, QueryOptions, Result, Service, Source, Warning};
use privlin_table::{IfMissing, Options, Table, Weights};
use rand::rngs::StdRng;
use rand::seq::{SliceRandom, index};
use rand::{Rng, SeedableRng};
use serde_json::Value;

use crate::{csv, names, weights};

const COLUMNS: usize = 24;

/// What a server can do to its description.
#[derive(Clone, Copy, Debug)]
enum Edit {
    None,
    /// Publishes this as the least of the columns' largest values.
    Least(&'static str),
    /// Gives so many columns other names, the first of them those that a weights file might have.
    Rename(usize),
}

/// What a server can do to its answer.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Reply {
    Honest,
    Refuse,
    BreakOff,
    Garble,
}

/// All that a server sees, apart from the time and the values in a request.
#[derive(Clone, Debug, PartialEq)]
enum Seen {
    Describe,
    /// A request's length, and whether the client took all of the answer.
    Request(usize, bool),
}

#[derive(Clone)]
struct Server {
    service: Service,
    version: u32,
    edit: Edit,
    reply: Reply,
    seen: Arc<Mutex<Vec<Seen>>>,
}

impl Server {
    fn honest(service: &Service) -> Self {
        Self {
            service: service.clone(),
            version: 2,
            edit: Edit::None,
            reply: Reply::Honest,
            seen: Arc::default(),
        }
    }

    fn listing(&self) -> Vec<u8> {
        let published = self.service.published(self.version).unwrap();
        let mut json = published.to_vec();
        if self.version == 2 {
            json.clear();
            flate2::read::GzDecoder::new(published).read_to_end(&mut json).unwrap();
        }
        let mut listing: Value = serde_json::from_slice(&json).unwrap();
        let table = if self.version == 2 { &mut listing["table"] } else { &mut listing };
        match self.edit {
            Edit::None => return json,
            Edit::Least(least) => table["least"] = least.into(),
            Edit::Rename(count) => {
                let others = ["u", "v", "PC1", "const"].map(String::from).into_iter().chain(names(100..200));
                for (at, name) in others.take(count).enumerate() {
                    table["names"][at] = name.into();
                }
            }
        }
        serde_json::to_vec(&listing).unwrap()
    }
}

impl Source for Server {
    fn location(&self) -> Option<Location> {
        None
    }

    fn describe(&self) -> Result<Listing> {
        self.seen.lock().unwrap().push(Seen::Describe);
        Listing::decode("server", self.version, &self.listing(), u64::MAX)
    }

    fn answer(&self, query: &[u8], download: &mut Download<'_>) -> Result<()> {
        let mut answer = Vec::new();
        // The service refuses a query for an edited description, which then gets an empty answer.
        if let Ok(job) =
            self.service.admit(privlin::wire::version(query).unwrap(), query.to_vec(), usize::MAX)
        {
            job.run(&mut |bytes| Ok(std::io::Write::write_all(&mut answer, bytes)?)).unwrap();
        }
        match self.reply {
            Reply::Honest => {}
            Reply::Refuse | Reply::BreakOff => answer.truncate(20),
            Reply::Garble => answer.iter_mut().skip(40).for_each(|byte| *byte ^= 1),
        }
        let taken = answer.chunks(16).try_for_each(|piece| download.append(piece));
        self.seen.lock().unwrap().push(Seen::Request(query.len(), taken.is_ok()));
        match self.reply {
            Reply::Refuse => Err(Error::Refused { url: "server".into(), status: 500, message: "no".into() }),
            _ => taken,
        }
    }
}

/// A table with a missing cell in some columns. Its kind decides whether it has several planes or rounded columns.
fn table(kind: usize, rng: &mut StdRng) -> Service {
    let mut cell = |row: usize, column: usize| match kind {
        _ if row == 1 && column.is_multiple_of(5) => "NA".to_owned(),
        0 => rng.gen_range(-127..=127).to_string(),
        1 => format!("{:.4}", rng.gen_range(-30.0..30.0)),
        2 => format!("{}e{}", rng.gen_range(1000..9999), [-12, -3, 0, 20][column % 4]),
        // One plane, in which each column is rounded to a unit of its own.
        _ => format!("{}e{}", rng.gen_range(100_000..999_999), [-6, 0][column % 2]),
    };
    let rows = (0..3).map(|row| Vec::from_iter((0..COLUMNS).map(|column| cell(row, column))).join(","));
    let file = format!("{}\n{}\n", names(0..COLUMNS).join(","), Vec::from_iter(rows).join("\n"));
    let options = Options::default().digits((kind == 3).then_some(3));
    Table::load(privlin_table::Source::from_bytes("table.csv", file), &options).unwrap().into()
}

/// Weights with two outputs, of many sizes and kinds, on names that the honest table has.
fn varied_weights(rng: &mut StdRng) -> Vec<Weights> {
    let mut all = Vec::new();
    for size in [2, 3, 9, COLUMNS] {
        for kind in 0..4 {
            let chosen = names(index::sample(rng, COLUMNS, size));
            let mut weight = |at: usize| match kind {
                0 => 1.0,
                1 => rng.gen_range(-1.0..1.0),
                2 => f64::from(rng.gen_range(1..10_000_000)) * 10f64.powi(rng.gen_range(-20..0)),
                // The second output is all zeros.
                _ => f64::from(u8::from(at.is_multiple_of(2))) * 1e30,
            };
            let values: Vec<f64> = (0..2 * size).map(&mut weight).collect();
            all.push(Weights::new(&chosen, ["u", "v"], &values).unwrap());
            // This file can also be read by rows, with `u` and `v` for its names.
            let line = |(name, row): (&String, &[f64])| format!("{name},{:e},{:e}\n", row[0], row[1]);
            all.push(weights(&format!(
                ",u,v\n{}",
                String::from_iter(chosen.iter().zip(values.chunks(2)).map(line))
            )));
        }
    }
    all
}

/// Results as CSV, and each output's bound on its error.
type Answered = (String, Vec<f64>);

/// What each server recorded, and the results if there are any.
fn ask(servers: &[Server], spare: usize, weights: &Weights) -> (Vec<Vec<Seen>>, Option<Answered>) {
    let results = Client::of_servers(servers.to_vec(), 1, spare).ok().and_then(|client| {
        let outcome = client.query(weights, &QueryOptions::default().strict(true)).ok()?;
        let bounds = outcome.results().outputs().iter().map(|output| output.error_bound());
        Some((csv(&outcome), bounds.map(|bound| bound.map_or(0.0, |bound| bound.to_f64())).collect()))
    });
    (servers.iter().map(|server| std::mem::take(&mut *server.seen.lock().unwrap())).collect(), results)
}

#[test]
fn whatever_a_server_does_it_records_the_same_for_all_weights_and_lowers_no_precision() {
    let (mut sent, mut answered) = (0, 0);
    // The bits of the seed go through every kind of table, version, number of spares and rule for missing cells: first
    // with a version as the only lie, and then with others at random.
    for seed in 0..64 {
        let bit = |at: u32| (seed as usize >> at) & 1;
        let lies_further = bit(5) == 1;
        let rng = &mut StdRng::seed_from_u64(seed);
        let service = table(seed as usize % 4, rng);
        let spare = bit(3);
        let honest = vec![Server::honest(&service); 2 + spare];

        // An edit counts only if all servers make it, as where one party gives them the table.
        let edits = [Edit::Least("1e-30"), Edit::Least("1e25"), Edit::Rename(4), Edit::Rename(COLUMNS)];
        let edit = if lies_further && rng.r#gen() { *edits.choose(rng).unwrap() } else { Edit::None };
        let mut servers = Vec::from_iter(honest.iter().map(|_| Server { edit, ..Server::honest(&service) }));
        let liar = servers.choose_mut(rng).unwrap();
        liar.version = 1 + bit(2) as u32;
        if lies_further {
            liar.reply = *[Reply::Honest, Reply::Refuse, Reply::BreakOff, Reply::Garble].choose(rng).unwrap();
        }

        let if_missing = [IfMissing::Empty, IfMissing::Mean][bit(4)];
        let digits = NonZeroU32::new(*[0, 0, 4, 15].choose(rng).unwrap());
        let ignore_unknown = rng.r#gen();
        let mut first = None;
        for weights in varied_weights(rng) {
            let weights = weights.if_missing(if_missing).digits(digits).ignore_unknown(ignore_unknown);
            let (seen, results) = ask(&servers, spare, &weights);
            sent += usize::from(seen[0].len() > 1);
            // A failure shows in what the user does next. One for a name that was taken away cannot be helped.
            let failed = matches!(edit, Edit::None) && results.is_none();
            let record = (seen, failed);
            assert_eq!(first.get_or_insert_with(|| record.clone()), &record, "seed {seed}: {weights:?}");
            if let Some((results, bounds)) = results {
                // Version 1 does not tell the table's range, so the client may keep more digits than it needs.
                // On a rounded table, a smaller bound would be a false one.
                let (right, right_bounds) = ask(&honest, spare, &weights).1.unwrap();
                let is_finer = seed % 4 < 2
                    && bounds != right_bounds
                    && bounds.iter().zip(&right_bounds).all(|(a, b)| a <= b);
                assert!(is_finer || (results, bounds) == (right, right_bounds), "seed {seed}: {weights:?}");
                answered += 1;
            }
        }
    }
    assert!(sent > 1200 && answered > 400, "{sent} were sent and {answered} answered");
}

#[test]
fn a_share_has_the_rows_that_any_weights_could_need_unless_the_user_declares_less() {
    // 24 columns up to 127 leave room for 15 digits in a row, and digits down to the 16th can matter.
    let service = table(0, &mut StdRng::seed_from_u64(1));
    let client = Client::of_servers([service.clone(), service], None, 0).unwrap();
    let report =
        |weights: Weights| client.prepare(&weights, &QueryOptions::default()).unwrap().report().clone();
    let ones = || weights("column,w\nc1,1\nc2,1\n");
    let [any, short, sum] =
        [ones(), ones().digits(NonZeroU32::new(6)), Weights::sum(["c1", "c2"])].map(report);
    assert_eq!([&any, &short, &sum].map(|report| report.dimension()), [2, 1, 1]);

    let moved = |report: &privlin_client::Report| report.query_bytes() + report.answer_bytes();
    let saved = moved(&any) - moved(&short);
    assert!(any.saving_by_short_weights().abs_diff(saved) < saved / 10, "{any:?} against {saved}");
    assert_eq!([short.saving_by_short_weights(), sum.saving_by_short_weights()], [0, 0]);
}

#[test]
fn a_file_whose_outputs_the_table_must_decide_gets_a_warning_and_one_that_it_turns_round_keeps_its_size() {
    let service = table(0, &mut StdRng::seed_from_u64(1));
    let client = Client::of_servers([service.clone(), service], None, 0).unwrap();
    let query = |file: &str| client.query(&weights(file), &QueryOptions::default());
    let wide = query(",c1,c2,c3\ngrowth,1,2,3\nvalue,4,5,6\n").unwrap();
    assert_eq!((wide.results().outputs().len(), wide.report().warnings()), (2, &[Warning::EitherWay][..]));
    assert!(query(",c1,c2,c3\nPC1,1,2,3\nPC2,4,5,6\n").unwrap().report().warnings().is_empty());

    // Read by rows it has three outputs, and there is room for two. The query asks for its two columns instead.
    let file = ",c1,c2\ngrowth,1,2\nvalue,3,4\nsize,5,6\n";
    let turned = query(file).unwrap();
    let alone = Client::new(table(0, &mut StdRng::seed_from_u64(1))).unwrap();
    assert_eq!(
        csv(&turned),
        csv(&alone.query(&weights(file), &QueryOptions::default().whole(true)).unwrap())
    );
    assert_eq!(
        turned.report().query_bytes(),
        query(",u,v\nc1,1,2\nc2,3,4\nc3,5,6\n").unwrap().report().query_bytes()
    );

    // The pause before a download of the whole table counts the fewer of a file's rows and columns, beyond four.
    let whole_warnings = |names: usize| {
        let rows = String::from_iter((0..names).map(|at| format!("c{at}{}\n", ",1".repeat(9))));
        let file = weights(&format!(",q,r,s,t,u,v,x,y,z\n{rows}"));
        alone.prepare(&file, &QueryOptions::default().whole(true)).unwrap().report().warnings().to_vec()
    };
    assert_eq!([4, 6, 9].map(whole_warnings), [vec![], vec![Warning::EitherWay], vec![]]);

    // Without labels, the first column is a name too, and the three do not fit in the two rows of short weights.
    let unlabelled = weights("c1,c2,c3\n101,1,2\n102,3,4\n103,5,6\n104,7,8\n").digits(NonZeroU32::new(4));
    let error = client.query(&unlabelled, &QueryOptions::default()).unwrap_err().to_string();
    assert!(error.contains("4 outputs") && error.contains("which way it runs"), "{error}");
}
