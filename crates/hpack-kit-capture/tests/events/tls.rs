//! TLS, recorded and made in code.

use std::collections::VecDeque;
use std::io::{Cursor, Read};
use std::path::Path;
use std::sync::{Arc, Mutex};
use std::{fs, io};

use hpack_kit_capture::{Event, Events, KeyLog, Limit, Options};
use hpack_kit_testkit::captures::*;
use hpack_kit_testkit::tls::{DATA, HANDSHAKE, Sealer};
use serde_json::{Value, json};

use crate::{Shown, read, read_with};

const RECORDED: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../../testdata/captures/tls");

fn with_keys(keys: &str) -> Options {
    Options::default().with_key_log(KeyLog::new(Cursor::new(keys.to_owned())))
}

pub(crate) fn read_with_keys(capture: &[u8], keys: &str) -> Shown {
    read_with(capture, &with_keys(keys))
}

struct Recording {
    capture: Vec<u8>,
    keys: String,
    expected: Vec<Value>,
}

fn recording(name: &str) -> Recording {
    let path = |extension| Path::new(RECORDED).join(format!("{name}.{extension}"));
    let expected = fs::read_to_string(path("expected.jsonl")).unwrap();
    Recording {
        capture: fs::read(path("pcapng")).unwrap(),
        keys: fs::read_to_string(path("keys")).unwrap(),
        expected: (expected
            .lines()
            .map(|line| serde_json::from_str(line).unwrap()))
        .collect(),
    }
}

/// The blocks of a little-endian pcapng file.
fn blocks_of(mut file: &[u8]) -> Vec<&[u8]> {
    let mut blocks = Vec::new();
    while let Some(length) = file.get(4..8) {
        let length = u32::from_le_bytes(length.try_into().unwrap());
        blocks.push(file.split_off(..length as usize).unwrap());
    }
    blocks
}

fn without(keys: &str, label: &str) -> String {
    let lines = keys.split_inclusive('\n');
    lines.filter(|line| !line.contains(label)).collect()
}

/// A connection after its hellos and settings.
fn open(id: u8) -> (Talk, Sealer) {
    let (mut talk, mut sealer) = (Talk::midway().with_handshake(), Sealer::new(id));
    talk.send(CLIENT, &sealer.hello(CLIENT));
    talk.send(SERVER, &sealer.hello(SERVER));
    let greeting = [PREFACE, &settings(), &headers(1, b"\x82\x40\x01a\x011")].concat();
    talk.send(CLIENT, &sealer.seal(CLIENT, DATA, &greeting, 0));
    talk.send(SERVER, &sealer.seal(SERVER, DATA, &settings(), 0));
    (talk, sealer)
}

fn request(stream: u32) -> Value {
    line("client", stream, json!([{":method": "GET"}, {"a": "1"}]))
}

/// A key log that a test can add to.
#[derive(Clone, Default)]
struct Growing(Arc<Mutex<VecDeque<u8>>>);

impl Read for Growing {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.0.lock().unwrap().read(buffer)
    }
}

/// Adds text to a key log when it is read, and supplies nothing itself.
struct Append<'a>(&'a Growing, &'a str);

impl Read for Append<'_> {
    fn read(&mut self, _: &mut [u8]) -> io::Result<usize> {
        self.0.0.lock().unwrap().extend(self.1.bytes());
        Ok(0)
    }
}

#[test]
fn every_recording_gives_its_answers() {
    let mut checked = 0;
    for entry in fs::read_dir(RECORDED).unwrap() {
        let name = entry.unwrap().file_name().into_string().unwrap();
        let Some(name) = name.strip_suffix(".keys") else {
            continue;
        };
        let recording = recording(name);
        let shown = read_with_keys(&recording.capture, &recording.keys);
        assert_eq!(shown.lines, recording.expected, "{name}: {shown:?}");
        let reasons = [
            (
                "one-key-missing",
                "1 connection with TLS (encrypted): a secret is not",
            ),
            (
                "refused",
                "part of 1 connection with TLS (encrypted): the server refused",
            ),
            (
                "http1",
                "1 connection with TLS (encrypted): it carries HTTP/1",
            ),
            (
                "cbc",
                "TLS_ECDHE_ECDSA_WITH_AES_128_CBC_SHA is not supported",
            ),
            (
                "chromium",
                "1 connection with TLS (encrypted): it carries no data",
            ),
        ];
        match reasons.iter().find(|(part, _)| name.contains(part)) {
            Some((_, reason)) => assert!(shown.notes.contains(reason), "{name}: {shown:?}"),
            None => assert_eq!(shown.notes, "", "{name}"),
        }
        assert!(shown.faults.is_empty(), "{name}: {shown:?}");
        checked += 1;
    }
    assert!(checked >= 13);
}

#[test]
fn embedded_secrets_need_no_key_log_even_at_the_end_of_the_file() {
    let recording = recording("tls13-embedded-secrets-curl-python");
    assert_eq!(read(&recording.capture).lines, recording.expected);
    let mut blocks = blocks_of(&recording.capture);
    blocks.sort_by_key(|block| block[..4] == [10, 0, 0, 0]);
    assert_eq!(
        crate::events(&blocks.concat()),
        crate::events(&recording.capture)
    );
}

#[test]
fn only_the_first_traffic_secrets_are_needed() {
    for name in [
        "tls13-key-update-openssl-node",
        "tls13-hello-retry-curl-nghttpd",
    ] {
        let recording = recording(name);
        let keys = without(&without(&recording.keys, "SECRET_N"), "HANDSHAKE");
        let shown = read_with_keys(&recording.capture, &keys);
        assert_eq!((shown.lines, &*shown.notes), (recording.expected, ""));
    }
}

#[test]
fn an_untidy_key_log_is_read_and_never_quoted() {
    let recording = recording("tls13-aes128-curl-node");
    let lines = recording.keys.to_uppercase().replace('\n', "\r\n");
    let (other, long) = (Sealer::new(1).key_log(), "x".repeat(20_000));
    let keys = format!(
        "\u{feff}# a comment\n\n{other}CLIENT_RANDOM 5ec2e7\n{long}\n{lines}{}",
        lines.trim_end()
    );
    let options = with_keys(&keys);
    let shown = read_with(&recording.capture[..], &options);
    assert_eq!(shown.lines, recording.expected);
    let note = "skipped 2 lines of the key log: expected a label, a random and a secret\n";
    assert_eq!(shown.notes, note);
    assert!(format!("{options:?}").contains("Some(KeyLog { .. })"));
}

#[test]
fn each_reason_is_named_with_advice() {
    for name in ["tls13-aes128-curl-node", "tls12-aes128-curl-nghttpd"] {
        let Recording { capture, keys, .. } = recording(name);
        let spoil = |line: &str| format!("{}00000000\n", &line[..line.len() - 8]);
        let wrong: String = keys.lines().map(spoil).collect();
        let mut midway = blocks_of(&capture);
        midway.drain(2..midway.len() / 2);
        for (shown, reason) in [
            (read(&capture), "no key log was given"),
            (
                read_with_keys(&capture, ""),
                "a secret is not in the key log",
            ),
            (
                read_with_keys(&capture, &wrong),
                "a secret in the key log is wrong",
            ),
            (
                read_with_keys(&midway.concat(), &keys),
                "the handshake was not captured",
            ),
        ] {
            let start = format!("skipped 1 connection with TLS (encrypted): {reason}\nto decrypt");
            assert!(shown.notes.starts_with(&start), "{name}: {shown:?}");
            assert!(shown.lines.is_empty());
        }
    }
}

#[test]
fn one_direction_is_shown_without_the_other_secret() {
    let mut recording = recording("tls13-aes128-curl-node");
    let shown = read_with_keys(
        &recording.capture,
        &without(&recording.keys, "SERVER_TRAFFIC"),
    );
    recording.expected.retain(|line| line["from"] == "client");
    assert_eq!(shown.lines, recording.expected);
    assert!(
        shown
            .notes
            .contains("part of 1 connection with TLS (encrypted): a secret is not")
    );
}

#[test]
fn early_data_without_its_secret_is_a_named_loss() {
    let recording = recording("tls13-early-data-openssl-openssl");
    let shown = read_with_keys(&recording.capture, &without(&recording.keys, "EARLY"));
    assert_eq!(shown.lines.len() + 1, recording.expected.len(), "{shown:?}");
    assert!(
        shown.notes.contains("a secret is not in the key log"),
        "{shown:?}"
    );
}

#[test]
fn records_wait_for_a_secret_and_keep_their_packets() {
    let recording = recording("tls13-resumed-node-node");
    let all = |source: &mut dyn Read, options: &Options| -> Vec<_> {
        let events = Events::new(source, options).unwrap().flatten();
        let mut blocks: Vec<_> = events
            .filter_map(|event| match event {
                Event::Block(block) => Some(block),
                _ => None,
            })
            .collect();
        blocks.sort_by_key(|block| block.packet);
        blocks
    };
    let expected = all(&mut &recording.capture[..], &with_keys(&recording.keys));
    for tenths in [2, 5, 10] {
        let log = Growing::default();
        let (first, second) = recording
            .capture
            .split_at(recording.capture.len() * tenths / 10);
        // The first part of the log ends inside a line.
        let (early, late) = recording.keys.split_at(120);
        let source = Append(&log, early).chain(first).chain(Append(&log, late));
        let options = Options::default().with_key_log(KeyLog::new(log.clone()));
        assert_eq!(all(&mut source.chain(second), &options), expected);
    }
}

#[test]
fn a_secret_that_comes_too_late_serves_the_rest() {
    for (limit, value) in [(Limit::KeyWait, 2000), (Limit::Memory, 4000)] {
        let (mut talk, mut sealer) = open(1);
        for _ in 0..100 {
            talk.send(
                CLIENT,
                &sealer.seal(CLIENT, DATA, &frame(0, 0, 1, b"body"), 0),
            );
        }
        let length = talk.pcap().len();
        talk.send(
            CLIENT,
            &sealer.seal(CLIENT, DATA, &headers(3, b"\x82\x84"), 0),
        );
        let (capture, log, keys) = (talk.pcap(), Growing::default(), sealer.key_log());
        let (first, second) = capture.split_at(length);
        let options = Options::default().with_key_log(KeyLog::new(log.clone()));
        let source = first.chain(Append(&log, &keys)).chain(second);
        let shown = read_with(source, &options.with_limit(limit, value));
        let fields = json!([{":method": "GET"}, {":path": "/"}]);
        assert_eq!(shown.lines, [line("client", 3, fields)], "{shown:?}");
        assert!(shown.notes.contains("a secret came late"), "{shown:?}");
    }
}

#[test]
fn only_the_newest_secrets_are_held() {
    let keys: String = (1..=9).map(|id| Sealer::new(id).key_log()).collect();
    let options = with_keys(&keys).with_limit(Limit::Secrets, 4);
    assert_eq!(
        read_with(&open(8).0.pcap()[..], &options).lines,
        [request(1)]
    );
    let notes = read_with(&open(7).0.pcap()[..], &options).notes;
    assert!(notes.contains("not among the newest"), "{notes}");
}

#[test]
fn records_lost_inside_a_body_cost_no_field() {
    for cut in [0, 3, 50] {
        let (mut talk, mut sealer) = open(1);
        let body = frame(0, 1, 1, &[7; 3000]);
        for (index, piece) in body.chunks(100).enumerate() {
            let record = sealer.seal(CLIENT, DATA, piece, 0);
            let seen = match index {
                5 => cut,
                6..20 => 0,
                _ => record.len(),
            };
            talk.send(CLIENT, &record[..seen]);
            talk.send_unseen(CLIENT, &record[seen..]);
        }
        talk.send(
            CLIENT,
            &sealer.seal(CLIENT, DATA, &headers(3, b"\x82\xbe"), 0),
        );
        let shown = read_with_keys(&talk.pcap(), &sealer.key_log());
        assert_eq!(shown.lines, [request(1), request(3)], "{shown:?}");
        assert!(shown.notes.contains("hide 1,500 octets"), "{shown:?}");
    }
}

#[test]
fn a_gap_may_hide_a_key_update_a_ticket_or_padding() {
    for hidden in 0..3 {
        let (mut talk, mut sealer) = open(1);
        let keys = sealer.key_log();
        talk.send(
            CLIENT,
            &sealer.seal(CLIENT, DATA, &frame(0, 1, 1, &[7; 60])[..20], 0),
        );
        let other = match hidden {
            0 => sealer.update_key(CLIENT),
            1 => sealer.seal(CLIENT, HANDSHAKE, b"\x04\0\0\0", 0),
            _ => sealer.seal(CLIENT, DATA, b"", 7),
        };
        talk.send_unseen(
            CLIENT,
            &[other, sealer.seal(CLIENT, DATA, &[7; 9], 0)].concat(),
        );
        talk.send(CLIENT, &sealer.seal(CLIENT, DATA, &[7; 40], 0));
        for stream in [3, 5] {
            talk.send(
                CLIENT,
                &sealer.seal(CLIENT, DATA, &headers(stream, b"\x82\xbe"), 0),
            );
        }
        let shown = read_with_keys(&talk.pcap(), &keys);
        assert_agrees(shown.lines.last().unwrap(), &request(5));
        assert!(shown.notes.contains("not captured whole"), "{shown:?}");
    }
}

#[test]
fn a_damaged_record_is_never_shown() {
    let (mut talk, mut sealer) = open(1);
    let mut record = sealer.seal(CLIENT, DATA, &headers(3, b"\x82\xbe"), 0);
    *record.last_mut().unwrap() ^= 1;
    talk.send(CLIENT, &record);
    talk.send(
        CLIENT,
        &sealer.seal(CLIENT, DATA, &headers(5, b"\x82\xbe"), 0),
    );
    let shown = read_with_keys(&talk.pcap(), &sealer.key_log());
    let streams: Vec<_> = shown.lines.iter().map(|line| &line["stream"]).collect();
    assert_eq!(streams, [1, 5]);
    assert!(shown.notes.contains("its tag is wrong"), "{shown:?}");
}

#[test]
fn any_lost_packet_is_named_if_it_costs_a_block_and_makes_none_wrong() {
    for name in [
        "tls12-aes128-curl-nghttpd",
        "tls12-renegotiation-openssl-openssl",
        "tls13-key-update-openssl-node",
        "tls13-early-data-openssl-openssl",
        "tls13-padding-openssl-openssl",
    ] {
        let recording = recording(name);
        let (blocks, options) = (blocks_of(&recording.capture), with_keys(&recording.keys));
        let mut total_losses = 0;
        for lost in 2..blocks.len() {
            let capture = [blocks[..lost].concat(), blocks[lost + 1..].concat()].concat();
            let shown = read_with(&capture[..], &options);
            let is_whole = shown.lines.len() == recording.expected.len();
            assert!(is_whole || !shown.notes.is_empty(), "{name} {lost}");
            assert!(shown.faults.is_empty(), "{name} {lost}: {shown:?}");
            total_losses += usize::from(shown.lines.is_empty());
            for line in &shown.lines {
                let is_same_block = |truth: &&Value| {
                    let length = |line: &Value| line["headers"].as_array().unwrap().len();
                    let keys = ["connection", "from", "stream"];
                    keys.iter().all(|key| line[key] == truth[key]) && length(line) == length(truth)
                };
                assert_agrees(line, recording.expected.iter().find(is_same_block).unwrap());
            }
        }
        // Only the two hellos are needed for anything at all to be shown.
        assert!(total_losses <= 2, "{name}");
    }
}
