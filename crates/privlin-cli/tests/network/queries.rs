//! What users do with a server that works.

use privlin::CoverSets;
use privlin::fields::Goldilocks;
use privlin::wire::{Request, packed};
use privlin_client::transport::Listing;

use crate::fixture::{COLUMNS, Fixture, ROWS, Ran, get, response, sets_in, sums};
use crate::front::Front;

const AWKWARD: &str = "id;a;b;\"c\x1b[2J\";d\n=x;1,5;NA;123456789012345,678;1\ny;-2;0,25;7;2\n";

#[test]
fn query_prints_what_run_does_in_both_fields() {
    let fixture = Fixture::new();
    fixture.write("awkward.csv", AWKWARD);
    fixture.write("w.csv", "name,u,v\nA,2,0.5\nb,0,-4\n");
    let cases = [
        ("table.csv", "--sum c1,c7", sums(&[1, 7])),
        ("awkward.csv", "--weights w.csv", "id,u,v\n'=x,3,\ny,-4,-2\n".into()),
    ];
    for ((table, weights, expected), bits) in cases.into_iter().zip(["64-bit", "128-bit"]) {
        let server = fixture.serve(table);
        let remote = fixture.run(&format!("query {} {weights}", server.url())).succeeded();
        let local = fixture.run(&format!("run {table} {weights}")).succeeded();
        assert_eq!((&remote.out, &local.out), (&expected, &expected));
        // The bytes of packed rows depend on the sets that were drawn.
        let summary = local.err.lines().skip_while(|line| !line.starts_with("demand:"));
        let mut lines = summary
            .map(|line| if line.starts_with("download:") { line.split('(').next().unwrap() } else { line });
        assert!(local.err.contains(bits) && lines.all(|line| remote.err.contains(line)), "{}", remote.err);
    }
}

#[test]
fn info_lists_the_names_and_the_route_gives_field_shape_and_scale() {
    let fixture = Fixture::new();
    fixture.write("awkward.csv", AWKWARD);
    let server = fixture.serve("awkward.csv");
    let info = fixture.run(&format!("info localhost:{}/", server.port)).succeeded();
    assert_eq!(info.out, "a\nb\nc\\u{1b}[2J\nd\n");
    assert!(info.err.contains("K = 4 columns of 2 values") && info.err.contains("1 cell"), "{}", info.err);

    let json: serde_json::Value = serde_json::from_slice(&response(server.send(&get(""))).1).unwrap();
    let found = ["field", "messages", "length", "scale"].map(|key| json[key].to_string());
    assert_eq!(found, ["\"Mersenne127\"", "4", "2", "3"]);
}

#[test]
fn twenty_queries_with_changing_weights_show_the_server_the_same_sets() {
    let fixture = Fixture::new();
    let server = fixture.serve("table.csv");
    let front = Front::before_version_1(&server, |_| {});
    for round in 0..20 {
        let outputs = 1 + round % 5;
        let header: String = (0..outputs).map(|i| format!(",o{i}")).collect();
        let row = |j: usize| {
            (0..outputs).map(|i| format!(",{}", (j + round).pow(i as u32 + 1))).collect::<String>()
        };
        let rows: String = [2, 3, 11, 20].map(|j| format!("c{j}{}\n", row(j))).concat();
        fixture.write("w.csv", format!("name{header}\n{rows}"));
        let ran = fixture.run(&format!("query {} --weights w.csv", front.url())).succeeded();
        let first: f64 = [2, 3, 11, 20].map(|j| (j + round) as f64 * (j as f64 + 0.5)).iter().sum();
        assert_eq!(ran.out.lines().nth(1).unwrap().split(',').nth(1).unwrap(), first.to_string());
        assert!(!ran.err.contains("warning"), "{}", ran.err);
    }
    let (table, mut queries) = (server.table((COLUMNS, ROWS)), front.queries());
    let sets =
        |bytes: &Vec<u8>| CoverSets::of(Request::<Goldilocks>::decode(bytes.clone(), table).unwrap().query());
    assert_eq!(queries.len(), 20);
    assert!(
        sets(&queries[0]).sets().len() > 5 && queries.iter().all(|query| sets(query) == sets(&queries[0]))
    );
    queries.dedup();
    assert!(queries.len() > 10);
}

#[test]
fn the_shown_query_is_the_one_sent_and_the_log_has_none_of_it() {
    let fixture = Fixture::new();
    let server = fixture.serve("table.csv");
    let front = Front::before(&server, |_| {});
    fixture.run(&format!("query {} --sum c1,c7 --out z.csv --show-query q.json", front.url())).succeeded();
    assert_eq!(fixture.read("z.csv"), sums(&[1, 7]));

    let listing =
        Listing::decode("", 2, &response(server.send(b"GET /v2/info HTTP/1.1\r\n\r\n")).1, u64::MAX);
    let table = listing.unwrap().table();
    let sent =
        packed::Request::<Goldilocks>::decode(front.queries().remove(0), table, 1, usize::MAX).unwrap();
    let shown: serde_json::Value = serde_json::from_str(&fixture.read("q.json")).unwrap();
    let sets: Vec<_> = shown["blocks"].as_array().unwrap().iter().map(|block| &block["messages"]).collect();
    assert_eq!(
        serde_json::json!(sets),
        serde_json::json!(Vec::from_iter(sent.blocks().map(|block| block.messages())))
    );

    #[cfg(unix)]
    {
        let mut server = server;
        server.terminate();
        assert!(server.child.wait().unwrap().success());
        let log = fixture.read("server.log").replace(|c: char| c.is_ascii_digit(), "");
        let lines: Vec<_> = log.lines().skip_while(|line| !line.starts_with("serving:")).skip(1).collect();
        let line = |route| format!("/v/{route} :  bytes in,  bytes out, . s");
        assert_eq!(lines, ["info", "answer", "info"].map(line));
    }
}

#[test]
fn overlaps_changed_shapes_and_fresh_sets_are_warned_of() {
    let fixture = Fixture::new();
    let warning = |table: &str, words: &str| {
        let server = fixture.serve(table);
        let ran = fixture.run(&format!("query {} {words}", server.url())).succeeded();
        ran.err.lines().filter(|line| line.starts_with("warning: ")).collect::<String>()
    };
    assert_eq!(warning("table.csv", "--sum c1,c7"), "");
    assert!(warning("table.csv", "--mean c7,c9").contains("the server may learn the shared names"));
    let changed = warning("table.csv --text c24", "--sum c1,c7");
    assert!(changed.contains("from 25 × 30 to 24 × 30") && changed.contains("may learn"), "{changed}");
    assert!(warning("table.csv", "--sum c1,c7 --fresh").contains("intersection"));
}

#[test]
#[cfg(target_os = "linux")]
fn query_keeps_its_state_in_the_platforms_folder_and_run_keeps_none() {
    let fixture = Fixture::new();
    let server = fixture.serve("table.csv");
    let at_home = |words: &str| {
        let mut command = fixture.command(words);
        Ran::of(command.env_remove("PRIVLIN_STATE").env("HOME", fixture.path("home")).spawn().unwrap())
            .succeeded();
    };
    at_home("run table.csv --sum c1,c7");
    assert!(!fixture.path("home").exists());
    at_home(&format!("query {} --sum c1,c7", server.url()));
    assert_eq!(sets_in(&fixture.path("home/.local/state/privlin")).len(), 1);
}

#[test]
fn a_closed_pipe_is_no_failure() {
    let fixture = Fixture::new();
    let server = fixture.serve("table.csv");
    for words in ["query URL --sum c1,c7", "info URL"] {
        let (_, writer) = std::io::pipe().unwrap();
        let mut command = fixture.command(&words.replace("URL", &server.url()));
        Ran::of(command.stdout(writer.try_clone().unwrap()).stderr(writer).spawn().unwrap()).succeeded();
    }
}
