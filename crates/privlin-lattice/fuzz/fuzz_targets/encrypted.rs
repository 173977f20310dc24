//! No request or answer causes a panic. A request that is admitted gets the plain server's bytes, and an answer that
//! is copied decrypts.

#![no_main]

use libfuzzer_sys::fuzz_target;
use privlin_lattice::{END, Error, Limits, Parameters, Request, Shape, Slices};
use twox_hash::XxHash64;

const MESSAGES: usize = 5;
const LENGTH: usize = 40;
const LARGEST: u128 = 1 << 20;
const TOTAL: u128 = 99;
/// Where a request's rows and settings lie, and where its bodies start.
const SETTINGS: std::ops::Range<usize> = 32..46;
const BODIES: usize = 95;

fuzz_target!(|input: &[u8]| match input {
    [0, data @ ..] => drop(Request::decode(data.to_vec(), &shape(), &limits())),
    [1, data @ ..] if data.len() >= SETTINGS.len() => serve(&data[..SETTINGS.len()], &data[SETTINGS.len()..]),
    [2, data @ ..] => receive(data),
    _ => {}
});

fn shape() -> Shape {
    Shape::new(MESSAGES, LENGTH, &[LARGEST]).unwrap().with_shards(2)
}

fn limits() -> Limits {
    let mut limits = Limits::default();
    limits.work = 1 << 27;
    limits.request_bytes = 1 << 20;
    limits
}

/// The settings and the start of the bodies come from the fuzzer. No fuzzer would guess the length or the checksum.
fn serve(settings: &[u8], bodies: &[u8]) {
    let mut bytes =
        [&b"PLEQ\x01\0\0\0"[..], &(MESSAGES as u64).to_le_bytes(), &(LENGTH as u64).to_le_bytes()].concat();
    bytes.extend([&[0; 8], settings, &[1], &LARGEST.to_le_bytes(), &[7; 32]].concat());
    assert_eq!(bytes.len(), BODIES);

    // A refusal under a limit of no bytes says how many there should be.
    let mut no_bytes = limits();
    no_bytes.request_bytes = 0;
    let Err(Error::OverLimit { needed: length @ ..=0xf_ffff, limit: 0, .. }) =
        Request::decode(bytes.clone(), &shape(), &no_bytes)
    else {
        return;
    };
    bytes.extend(bodies);
    bytes.resize(length as usize - 8, 0);
    bytes.extend(XxHash64::oneshot(0, &bytes).to_le_bytes());
    let Ok(request) = Request::decode(bytes, &shape(), &limits()) else { return };

    let values: Vec<i32> = (0..MESSAGES * LENGTH).map(|at| (at as i32 % 3 - 1) * LARGEST as i32).collect();
    let table = Slices::new(MESSAGES, &[&values]).unwrap();
    let mut answer = Vec::new();
    let append = |bytes: &[u8]| {
        answer.extend_from_slice(bytes);
        Ok::<_, Error>(())
    };
    request.answer(&table, append, &|| false).unwrap();
    assert!(answer.len() as u64 <= request.cost().answer_bytes());
    assert!(answer == request.answer_plainly(&table).unwrap());
}

/// The data as it is, after a right header, and as the content of a right piece.
fn receive(data: &[u8]) {
    let parameters = Parameters::choose(&shape(), 1, TOTAL, &limits()).unwrap();
    for form in 0..3 {
        let (query, secret) = parameters.encrypt(&[1, 0, -9, 80, 9]).unwrap();
        let request = Request::decode(query.bytes().to_vec(), &shape(), &limits()).unwrap();
        let mut piece = [&(LENGTH as u32).to_le_bytes()[..], &[0; 8], data].concat();
        piece.resize(request.pieces_bytes(LENGTH) as usize - 8, 0xff);
        let seed = u64::from_le_bytes(*query.bytes().last_chunk().unwrap());
        piece.extend(XxHash64::oneshot(seed, &piece).to_le_bytes());
        let answer = match form {
            0 => data.to_vec(),
            1 => [&request.answer_header(), data].concat(),
            _ => [&request.answer_header()[..], &piece, &END].concat(),
        };

        let mut copy = Vec::new();
        let is_copied = query.copy_answer(&mut &answer[..], &mut copy).is_ok();
        assert!(copy.len() as u64 <= parameters.cost().answer_bytes());
        assert!(is_copied || form < 2);
        match secret.decrypt(&mut &answer[..]) {
            Ok(planes) => {
                assert!(is_copied && planes[0].iter().all(|result| result.unsigned_abs() <= TOTAL * LARGEST))
            }
            Err(_) => assert!(!is_copied),
        }
    }
}
