//! Frames, settings and raw input.

use hpack_kit_testkit::captures::*;
use serde_json::json;

use crate::{lines, read};

/// A size update to 8,192, and `:method: GET`.
const GROW: &[u8] = b"\x3f\xe1\x3f\x82";

#[test]
fn padding_priority_continuation_promises_and_trailers() {
    let mut talk = Talk::open();
    let request = [
        frame(1, 0x28, 1, b"\x02\x80\x00\x00\x00\x10\x82\x40\x01\0\0"),
        frame(9, 0, 1, b""),
        frame(9, 4, 1, b"a\x011"),
        frame(0xfa, 0xff, 0, b"an extension"),
    ];
    request
        .concat()
        .chunks(1)
        .for_each(|octet| talk.send(CLIENT, octet));
    talk.send(SERVER, &frame(5, 0x0c, 1, b"\x01\0\0\0\x02\x82\0"));
    talk.send(
        SERVER,
        &[
            headers(1, b"\x88"),
            frame(0, 0, 1, b"body"),
            frame(1, 5, 1, b"\x00\x01t\x01\xff"),
        ]
        .concat(),
    );
    let mut promise = line("server", 1, json!([{":method": "GET"}]));
    promise["frame"] = json!("PUSH_PROMISE");
    let expected = [
        line("client", 1, json!([{":method": "GET"}, {"a": "1"}])),
        promise,
        line("server", 1, json!([{":status": "200"}])),
        line("server", 1, json!([{"name_hex": "74", "value_hex": "ff"}])),
    ];
    assert_eq!(lines(talk.pcap()), expected);
}

#[test]
fn an_upgrade_is_followed_however_it_is_cut() {
    for size in [1, 1000] {
        let mut talk = Talk::midway().with_handshake();
        let reply = b"HTTP/1.1 101 Switching Protocols\r\nUpgrade: h2c\r\n\r\n";
        for (from, data) in [
            (CLIENT, b"GET / HTTP/1.1\r\nUpgrade: h2c\r\n\r\n".to_vec()),
            (SERVER, [&reply[..], &settings()].concat()),
            (CLIENT, [PREFACE, &settings(), &ack()].concat()),
        ] {
            data.chunks(size).for_each(|piece| talk.send(from, piece));
        }
        let expected = talk.exchange();
        assert_eq!(lines(talk.pcap()), expected);
        talk.packets.drain(..2);
        assert_eq!(lines(talk.pcap()), expected);
    }
}

#[test]
fn a_table_size_holds_from_its_acknowledgement() {
    let outcome = |size, sent: &[Vec<u8>]| {
        let mut talk = Talk::open();
        talk.send(SERVER, &table_setting(size));
        talk.send(CLIENT, &sent.concat());
        read(talk.pcap())
    };
    assert_eq!(outcome(8192, &[ack(), headers(1, GROW)]).faults.len(), 0);
    assert_eq!(
        outcome(0, &[headers(1, b"\x82"), ack(), headers(3, b"\x20\x82")])
            .faults
            .len(),
        0
    );
    outcome(0, &[ack(), headers(1, b"\x82")]).assert_fault("is missing");
    let early = outcome(8192, &[headers(1, GROW), ack()]);
    early.assert_fault("exceeds the allowed table size");
    assert_eq!(
        early.lines,
        [line("client", 1, json!([{":method": "GET"}]))]
    );
}

#[test]
fn after_a_bad_block_older_entries_are_unknown() {
    for (bad, cause) in [
        (headers(5, b"\x40\x01b\x012\x40\x05"), "truncated"),
        (frame(1, 0x0c, 5, b"\x09\x82"), "padding"),
        (frame(1, 0, 5, b"\x40\x01b\x012"), "has no end"),
        (frame(9, 4, 5, b"\x82"), "follows no header block"),
    ] {
        let mut talk = Talk::open();
        let mut expected = talk.exchange();
        talk.send(CLIENT, &[bad, headers(7, b"\xbe")].concat());
        expected.push(line("client", 7, json!([{"unknown_index": 62}])));
        let shown = read(talk.pcap());
        shown.assert_fault(cause);
        assert_eq!(shown.lines, expected);
    }
}

#[test]
fn raw_octets_of_either_direction() {
    let client = [PREFACE, &settings(), &ack(), &headers(1, GROW)].concat();
    assert_eq!(
        lines(client),
        [line("client", 1, json!([{":method": "GET"}]))]
    );
    let server = [settings(), ack(), headers(1, b"\x3f\xe1\x3f\x88")].concat();
    assert_eq!(
        lines(server),
        [line("server", 1, json!([{":status": "200"}]))]
    );
    read(b"\x16\x03\x01\x00\x05hello").assert_fault("TLS");
    read("828684").assert_fault("no HTTP/2 frames");
}
