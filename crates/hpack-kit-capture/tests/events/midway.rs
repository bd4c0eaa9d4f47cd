//! Joining a connection that is already open.

use hpack_kit_testkit::captures::*;
use serde_json::{Value, json};

use crate::lines;

#[track_caller]
fn assert_is_tail(found: &[Value], truth: &[Value], length: usize) {
    assert_eq!(found.len(), length);
    let tail = &truth[truth.len() - length..];
    found
        .iter()
        .zip(tail)
        .for_each(|(line, truth)| assert_agrees(line, truth));
}

#[test]
fn every_whole_block_is_found_from_any_start() {
    let mut random = fastrand::Rng::with_seed(3);
    for _ in 0..150 {
        let (octets, truth, starts) = requests(&mut random);
        let skipped = random.usize(..starts[starts.len() - 1]);
        let whole = starts.iter().filter(|&&start| start >= skipped).count();
        assert_is_tail(&lines(&octets[skipped..]), &truth, whole);
        let mut talk = Talk::midway();
        let segments = octets[skipped..].chunks(random.usize(1..1500));
        segments.for_each(|segment| talk.send(CLIENT, segment));
        assert_is_tail(&lines(talk.pcap()), &truth, whole);
    }
}

#[test]
fn a_later_block_tells_who_sent_an_earlier_one() {
    let mut talk = Talk::midway();
    talk.send(SERVER, &frame(1, 5, 9, b"\xbe"));
    let trailers = |from| line(from, 9, json!([{"unknown_index": 62}]));
    assert_eq!(lines(talk.pcap()), [trailers("unknown")]);
    talk.send(CLIENT, &headers(11, b"\x82\x7e\x01x"));
    let request = line(
        "client",
        11,
        json!([{":method": "GET"}, {"unknown_index": 62, "value": "x"}]),
    );
    assert_eq!(lines(talk.pcap()), [trailers("server"), request]);
}

#[test]
fn frames_inside_a_body_are_not_taken_for_frames() {
    let mut talk = Talk::midway();
    let inner = headers(1, b"\x88").repeat(6);
    let body = frame(0, 1, 9, &[&inner[..], b"and more"].concat());
    talk.send(CLIENT, &body[..9 + inner.len()]);
    talk.send(
        CLIENT,
        &[&body[9 + inner.len()..], &headers(11, b"\x82")].concat(),
    );
    assert_eq!(
        lines(talk.pcap()),
        [line("client", 11, json!([{":method": "GET"}]))]
    );
}

#[test]
fn the_rest_of_a_block_is_not_taken_for_a_block() {
    let mut talk = Talk::midway();
    talk.send(
        CLIENT,
        &[frame(9, 4, 9, b"\x88"), headers(11, b"\x82")].concat(),
    );
    assert_eq!(
        lines(talk.pcap()),
        [line("client", 11, json!([{":method": "GET"}]))]
    );
}
