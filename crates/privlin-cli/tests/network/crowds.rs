//! Good clients among bad ones.

use std::io::Read;
use std::thread;

use crate::fixture::{COLUMNS, Fixture, ROWS, Ran, assert_refused, post, post_head, response, sums, whole};

#[test]
fn eight_clients_get_right_answers_while_others_send_rubbish_and_hang_up() {
    let fixture = Fixture::new();
    let server = fixture.serve("table.csv");
    let good = post(whole(COLUMNS, &[&[3, 4]], server.table((COLUMNS, ROWS))).bytes());
    let mut clients = [0, 1, 2, 3, 4, 5, 6, 7].map(|i| {
        fixture.command(&format!("query {} --sum c{i},c{},c{}", server.url(), i + 8, i + 16)).spawn().unwrap()
    });
    for round in 0..2000 {
        drop(server.send(&good[..round * 7 % good.len()]));
        assert_refused(server.send(&post_head(1 << 40)), 413, "limit");
        assert_refused(server.send(&post(b"PLTQ\x01")), 400, "missing");
        server.send(&good).read_exact(&mut [0]).unwrap();
        if round >= 20 && clients.iter_mut().all(|client| client.try_wait().unwrap().is_some()) {
            break;
        }
    }
    for (i, client) in clients.into_iter().enumerate() {
        assert_eq!(Ran::of(client).succeeded().out, sums(&[i, i + 8, i + 16]));
    }
}

#[test]
fn stalled_clients_give_up_their_connections_memory_and_workers_to_others() {
    let fixture = Fixture::with_big_table();
    thread::scope(|scope| {
        let serve = |words: &str| fixture.serve(&format!("{words} --idle-timeout 1000"));
        for (limit, sent, stalling) in [("--max-connections 2", 0, 2), ("--max-query-bytes 1000", 999, 4)] {
            let server = serve(&format!("table.csv {limit}"));
            scope.spawn(move || {
                let good = post(whole(COLUMNS, &[&[3]], server.table((COLUMNS, ROWS))).bytes());
                let _stalled: Vec<_> =
                    (0..stalling).map(|_| server.send(&[post_head(1000), vec![0; sent]].concat())).collect();
                assert_eq!(response(server.send(&good)).0, 200);
            });
        }
        let server = serve("big.npy --max-answers 2");
        let _stalled = [server.start_download(), server.start_download()];
        let ran = fixture.run(&format!("query {} --sum 1,2", server.url())).succeeded();
        assert!(ran.out.starts_with("sum\n2\n"));
    });
}
