//! What keeps a table and what drops it: gaps, odd frames, and raw input with both directions.

use hpack_kit_testkit::captures::*;
use hpack_kit_testkit::data;
use serde_json::{Value, json};

use crate::{lines, read};

const A: &[u8] = b"\x40\x01a\x011";
const B: &[u8] = b"\x40\x01b\x012";

fn last_field(input: impl AsRef<[u8]>) -> Value {
    let lines = lines(input);
    let fields = lines.last().unwrap()["headers"].as_array().unwrap();
    fields.last().unwrap().clone()
}

/// What index 62 shows after the client sent `frames`, of which the range `lost` was not captured.
fn after_gap(frames: &[u8], lost: std::ops::Range<usize>) -> Value {
    let mut talk = Talk::open();
    talk.exchange();
    talk.send(CLIENT, &frames[..lost.start]);
    talk.send_unseen(CLIENT, &frames[lost.clone()]);
    talk.send(CLIENT, &frames[lost.end..]);
    talk.send(CLIENT, &headers(9, b"\x82\xbe"));
    last_field(talk.pcap())
}

#[test]
fn the_recorded_call_survives_a_short_gap_an_empty_frame_and_reversed_roles() {
    let folder = data::path("captures");
    let expected = std::fs::read_to_string(folder.join("grpc.expected.jsonl")).unwrap();
    let parse = |line| serde_json::from_str::<Value>(line).unwrap();
    let expected: Vec<_> = expected.lines().map(parse).collect();
    for name in ["gap-9-octets", "midway-empty-data", "reversed-roles"] {
        let capture = std::fs::read(folder.join(format!("wrapped/{name}.pcap"))).unwrap();
        assert_eq!(lines(capture), expected, "{name}");
    }
}

#[test]
fn a_gap_that_cannot_hold_an_insertion_keeps_the_table() {
    let data = frame(0, 0, 5, &[7; 40]);
    for (frames, lost) in [
        (ack(), 0..9),
        (ack(), 2..5),
        (frame(0, 0, 5, b"x"), 0..10),
        ([&data[..], &ack()].concat(), 20..58),
        (data.clone(), 4..30),
        (table_setting(100), 10..15),
        (frame(3, 0, 5, &[0; 4]), 9..13),
        ([ack(), frame(0, 0, 5, b""), data.repeat(9)].concat(), 0..9),
    ] {
        assert_eq!(
            after_gap(&frames, lost.clone()),
            json!({"a": "1"}),
            "{lost:?}"
        );
    }
}

#[test]
fn no_gap_in_or_around_an_insertion_gives_a_wrong_field() {
    let shortest = headers(5, b"\x41\x00");
    let continued = [frame(1, 0, 5, b"\x41"), frame(9, 4, 5, b"\x00")].concat();
    let with_priority = frame(1, 0x24, 5, b"\0\0\0\0\x01\x41\x00");
    for block in [shortest, continued, with_priority] {
        let frames = [ack(), block, ack()].concat();
        for start in 0..frames.len() {
            for end in start + 1..=frames.len() {
                let field = after_gap(&frames, start..end);
                let is_right = field == json!({":authority": ""});
                assert!(
                    is_right || field == json!({"unknown_index": 62}),
                    "{start}..{end}"
                );
            }
        }
    }
}

#[test]
fn a_header_that_lost_its_first_octet_gives_no_wrong_field() {
    // Read one octet late, each looks like a DATA frame that ends where the filler does.
    let ping = frame(6, 0, 0, &[5; 8]);
    for (first, false_length) in [(frame(0, 0, 5, b"xy"), 0x200), (ping, 0x806)] {
        let start = [ack(), first, headers(5, B)].concat();
        let filler = frame(0, 0, 5, &vec![7; 10 + false_length - start.len()]);
        let field = after_gap(&[start, filler].concat(), 0..10);
        assert!(field == json!({"b": "2"}) || field == json!({"unknown_index": 62}));
    }
}

#[test]
fn a_hidden_size_update_or_acknowledgement_causes_no_fault() {
    // The table shrinks to nothing, and ten unseen octets let it grow again.
    let mut talk = Talk::open();
    talk.send(CLIENT, &headers(1, b"\x20\x82"));
    talk.send_unseen(CLIENT, &frame(1, 5, 1, b"\x3e"));
    talk.send(CLIENT, &headers(3, &[b"\x3f\x45\x82", A, b"\xbe"].concat()));
    assert_eq!(last_field(talk.pcap()), json!({"a": "1"}));

    let mut talk = Talk::open();
    talk.exchange();
    talk.send(SERVER, &table_setting(8192));
    talk.send_unseen(CLIENT, &ack());
    talk.send(CLIENT, &headers(5, b"\x3f\xe1\x3f\x82\xbe"));
    assert_eq!(last_field(talk.pcap()), json!({"a": "1"}));

    // The acknowledgement is for the unseen SETTINGS, so the table need not shrink yet.
    let mut talk = Talk::open();
    talk.exchange();
    talk.send_unseen(SERVER, &settings());
    talk.send(SERVER, &table_setting(0));
    talk.send(CLIENT, &[ack(), headers(5, b"\x82\xbe")].concat());
    assert_eq!(last_field(talk.pcap()), json!({"a": "1"}));
}

#[test]
fn empty_and_extension_frames_after_a_midway_join_keep_the_table() {
    for odd in [
        frame(0, 0, 7, b""),
        frame(0x2a, 0xff, 0, b"grease"),
        frame(11, 0, 0, b""),
    ] {
        let frames = [
            headers(7, &[b"\x83", A].concat()),
            odd.repeat(12),
            headers(9, b"\x82\xbe"),
        ];
        let (mut apart, mut together) = (Talk::midway(), Talk::midway());
        frames.iter().for_each(|frame| apart.send(CLIENT, frame));
        together.send(CLIENT, &frames.concat());
        for input in [apart.pcap(), together.pcap(), frames.concat()] {
            assert_eq!(last_field(input), json!({"a": "1"}));
        }
    }
}

#[test]
fn the_preface_or_the_fields_outrank_the_handshake() {
    for preface in [PREFACE, b""] {
        let mut talk = Talk::midway().with_handshake();
        talk.send(
            SERVER,
            &[preface, &settings(), &headers(1, b"\x82")].concat(),
        );
        talk.send(CLIENT, &[settings(), headers(1, b"\x88")].concat());
        let shown = lines(talk.pcap());
        assert_eq!([&shown[0]["from"], &shown[1]["from"]], ["client", "server"]);
    }
}

#[test]
fn raw_input_has_a_table_for_each_direction() {
    let example = "0000080105000000018286844001610131000006010500000001884001620132000004010500000003828684be";
    let frames = hex::decode(example).unwrap();
    // A response that is all indices is the server's, since the request has ended.
    let reply = frame(1, 5, 3, b"\xbe");
    for opening in [
        vec![],
        [PREFACE, &settings()].concat(),
        [&settings(), PREFACE, &settings()].concat(),
    ] {
        assert_eq!(
            last_field([&opening[..], &frames].concat()),
            json!({"a": "1"})
        );
        let shown = lines([&opening[..], &frames, &reply].concat());
        assert_eq!(shown[3], line("server", 3, json!([{"b": "2"}])));
    }
}

#[test]
fn trailers_after_an_unreadable_request_are_not_taken_for_a_response() {
    let start = [
        PREFACE,
        &settings(),
        &headers(1, b"\x82"),
        &headers(1, b"\x88"),
    ]
    .concat();
    let rest = [
        headers(5, &[b"\x82", A].concat()),
        frame(1, 5, 3, B),
        headers(7, b"\x82\xbe"),
    ]
    .concat();
    for unreadable in [headers(3, &[0x83; 9000]), frame(1, 0x0c, 3, b"\x09\x83")] {
        let shown = read([&start[..], &unreadable, &rest].concat());
        assert_eq!(shown.faults.len(), 1);
        assert_ne!(shown.lines[3]["from"], "server");
        assert_ne!(shown.lines[4]["headers"][1], json!({"a": "1"}));
    }
}

#[test]
fn raw_input_says_when_a_block_could_be_from_either_side() {
    let both = [
        headers(1, &[b"\x83", A].concat()),
        headers(1, &[b"\x88", B].concat()),
    ]
    .concat();
    let next = headers(3, b"\x82\xbe");
    for (trailers, kept) in [
        (&b"\xbe"[..], json!({"a": "1"})),
        (b"\xbe\x7e\x01x", json!({"unknown_index": 62})),
    ] {
        let shown = read([&both[..], &frame(1, 5, 1, trailers), &next].concat());
        assert!(shown.notes.contains("could be from either"), "{shown:?}");
        assert_eq!(shown.lines[2]["from"], "unknown");
        assert_eq!(shown.lines[2]["headers"][0], json!({"unknown_index": 62}));
        assert_eq!(shown.lines[3]["headers"][1], kept);
    }
    let late = [
        headers(7, b"\x82"),
        frame(1, 5, 5, B),
        headers(7, b"\x88"),
        headers(9, b"\x82\xbe"),
    ];
    let shown = read(late.concat());
    assert!(shown.notes.contains("may show wrong fields"), "{shown:?}");
    assert_eq!(shown.lines[3]["headers"][1], json!({"unknown_index": 62}));
}
