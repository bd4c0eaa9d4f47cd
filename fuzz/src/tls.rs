//! The checks of TLS in `hpack-kit-capture`. A fuzzer cannot forge a tag, so its input is
//! encrypted here with secrets that the reader is given.

use std::io::Cursor;

use hpack_kit_capture::{Events, KeyLog, Limit, Options};
use hpack_kit_testkit::captures::{CLIENT, SERVER, Talk};
use hpack_kit_testkit::tls::{DATA, HANDSHAKE, Sealer};

use crate::captures::{check_requests, direction};

/// A client's preamble and a server's.
const PREAMBLES: [[&[u8]; 2]; 2] = [
    [b"", b""],
    [
        b"CONNECT a:443 HTTP/1.1\r\n\r\n",
        b"HTTP/1.1 200 OK\r\n\r\n",
    ],
];

/// The first octet chooses a check, a preamble and the limit on waiting. The rest is a script.
pub fn connection(input: &[u8]) {
    let Some((&setup, script)) = input.split_first() else {
        return;
    };
    let (mut talk, sealer) = (Talk::midway().with_handshake(), Sealer::new(1));
    for from in [CLIENT, SERVER] {
        let preamble = PREAMBLES[usize::from(setup >> 1 & 1)][from];
        talk.send(from, &[preamble, &sealer.hello(from)].concat());
    }
    let options = Options::default()
        .with_key_log(KeyLog::new(Cursor::new(sealer.key_log())))
        .with_limit(Limit::KeyWait, u32::from(setup >> 2) * 64);
    if setup & 1 == 0 {
        known_requests(talk, sealer, script, &options);
    } else {
        any_records(talk, sealer, script, &options);
    }
}

/// Each pair of octets gives what happens to a record of a known connection, and its length. Every
/// field that is still found must be right.
fn known_requests(mut talk: Talk, mut sealer: Sealer, script: &[u8], options: &Options) {
    let octets = direction();
    let (mut rest, mut is_complete) = (&octets[..], true);
    for step in script.chunks_exact(2) {
        let (fate, amount) = (step[0] % 8, usize::from(step[0] / 8));
        let (content, later) = rest.split_at(rest.len().min(step[1].into()));
        rest = later;
        let mut records = match fate {
            1 | 7 => sealer.update_key(CLIENT),
            2 => sealer.seal(CLIENT, HANDSHAKE, b"\x04\0\0\0", 0),
            _ => Vec::new(),
        };
        let padding = if fate == 3 { amount } else { 0 };
        records.extend(sealer.seal(CLIENT, DATA, content, padding));
        let (first, second) = records.split_at(amount.min(records.len()));
        is_complete &= fate < 5;
        match fate {
            5 => {
                talk.send(CLIENT, first);
                talk.send_unseen(CLIENT, second);
            }
            6 | 7 => {
                talk.send_unseen(CLIENT, first);
                talk.send(CLIENT, second);
            }
            _ => [first, second]
                .iter()
                .for_each(|part| talk.send(CLIENT, part)),
        }
    }
    talk.send(CLIENT, &sealer.seal(CLIENT, DATA, rest, 0));
    let pcap = talk.pcap();
    let events = Events::new(&pcap[..], options).unwrap();
    check_requests(events.map(Result::unwrap), is_complete);
}

/// Each step has an octet for its end and its kind, one for its length, and then its content.
/// Whatever the records hold, reading must end without a panic, and no message may show a secret.
fn any_records(mut talk: Talk, mut sealer: Sealer, mut script: &[u8], options: &Options) {
    let keys = sealer.key_log();
    while let [step, length, rest @ ..] = script {
        let (content, later) = rest.split_at(rest.len().min((*length).into()));
        script = later;
        let from = usize::from(step & 1);
        let octets = match step >> 1 & 7 {
            0..=2 => sealer.seal(from, DATA, content, 0),
            3 => sealer.seal(from, HANDSHAKE, content, 0),
            4 => sealer.seal(from, step >> 3, content, 3),
            5 => sealer.update_key(from),
            6 => [
                &[20 + (step >> 4 & 3), 3, 3, 0, content.len() as u8],
                content,
            ]
            .concat(),
            _ => content.to_vec(),
        };
        if step >> 6 == 3 {
            talk.send_unseen(from, &octets);
        } else {
            talk.send(from, &octets);
        }
    }
    let capture = talk.pcap();
    let mut events = Events::new(&capture[..], options).unwrap();
    assert!(events.by_ref().all(|event| event.is_ok()));
    for message in events.omissions().map(|problem| problem.to_string()) {
        assert!(!message.contains(char::is_control));
        assert!(keys.split_whitespace().all(|word| !message.contains(word)));
    }
}

/// Inputs that reach decrypted requests in both checks, and a second TLS inside the first.
pub fn seeds() -> [Vec<u8>; 3] {
    let steps = |parts: &[(u8, &[u8])]| {
        let step =
            |&(step, content): &(u8, &[u8])| [&[step, content.len() as u8], content].concat();
        [vec![0xff], parts.iter().flat_map(step).collect()].concat()
    };
    let (requests, mut inner) = (&direction()[..200], Sealer::new(1));
    let record = inner.seal(CLIENT, DATA, requests, 0);
    [
        vec![2, 0, 90, 1, 40, 27, 60, 45, 30, 2, 200, 255, 9],
        steps(&[(0, requests), (10, b""), (1, &requests[24..])]),
        steps(&[
            (0, &inner.hello(CLIENT)),
            (1, &inner.hello(SERVER)),
            (0, &record),
        ]),
    ]
}
