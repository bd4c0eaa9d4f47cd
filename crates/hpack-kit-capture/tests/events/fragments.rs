//! IP fragments.

use hpack_kit_capture::{Cause, Events, Limit, Options};
use hpack_kit_testkit::captures::*;
use hpack_kit_testkit::tunnels::{fragment, fragments, ip_payload, vxlan};
use serde_json::json;

use crate::{lines, read};

#[test]
fn fragments_reorder_repeat_and_overlap_inside_and_outside_a_tunnel() {
    let mut random = fastrand::Rng::with_seed(3);
    let mut scatter = |packets: &[Vec<u8>]| {
        let mut all = Vec::new();
        for (packet, id) in packets.iter().zip(0..) {
            let mut parts = fragments(packet, id, 8 * random.usize(1..3));
            let start = random.usize(..ip_payload(packet).len()) / 8 * 8;
            parts.push(fragment(packet, id, start..start + 24));
            parts.extend_from_within(..1);
            random.shuffle(&mut parts);
            all.extend(parts);
        }
        all
    };
    for is_ipv6 in [false, true].repeat(5) {
        let mut talk = Talk {
            is_ipv6,
            ..Talk::midway()
        }
        .with_greetings();
        let expected = talk.exchange();
        let inner = scatter(&talk.packets);
        let outer = scatter(&Vec::from_iter(inner.iter().map(|packet| vxlan(packet, 1))));
        for packets in [inner, outer] {
            let shown = read(pcap(RAW_IP, &packets, u32::to_le_bytes));
            assert_eq!((&shown.lines, &*shown.notes), (&expected, ""));
        }
    }
}

#[test]
fn a_missing_fragment_is_counted_and_leaves_a_gap() {
    for lost in 0..3 {
        let mut talk = Talk::open();
        let mut expected = talk.exchange();
        talk.send(CLIENT, &headers(5, b"\x82\x40\x01b\x012"));
        let mut parts = fragments(&talk.packets.pop().unwrap(), 1, 16);
        parts.remove(lost);
        talk.packets.extend(parts);
        talk.send(CLIENT, &headers(7, b"\xbe"));
        expected.push(line("client", 7, json!([{"unknown_index": 62}])));
        let shown = read(talk.pcap());
        assert_eq!(shown.lines, expected);
        assert!(
            shown.notes.contains("skipped 2 packets: IP fragments"),
            "{shown:?}"
        );
    }
}

#[test]
fn fragments_cut_by_the_snap_length_give_what_they_start_with() {
    let mut talk = Talk::open();
    let mut expected = talk.exchange();
    talk.send(CLIENT, &frame(0, 1, 3, &[7; 900]));
    let parts = fragments(&talk.packets.pop().unwrap(), 1, 400);
    talk.packets
        .extend(parts.iter().map(|part| part[..96].to_vec()));
    talk.send(CLIENT, &headers(5, b"\xbe"));
    expected.push(line("client", 5, json!([{"a": "1"}])));
    assert_eq!(lines(talk.pcap()), expected);
}

#[test]
fn an_identification_may_be_used_again() {
    let mut talk = Talk::open();
    let expected = talk.exchange();
    talk.packets = talk
        .packets
        .iter()
        .flat_map(|packet| fragments(packet, 0, 16))
        .collect();
    assert_eq!(lines(talk.pcap()), expected);
}

#[test]
fn an_old_fragment_does_not_complete_a_new_datagram() {
    let request = |block| Talk::open().packet(CLIENT, Some(&headers(1, block)));
    let mut talk = Talk::open();
    talk.packets.push(fragment(&request(b"\x83"), 1, 24..99));
    let mut file = talk.pcap();
    for part in fragments(&request(b"\x82"), 1, 24) {
        let mut record = pcap(RAW_IP, &[part], u32::to_le_bytes).split_off(24);
        // This octet is the lowest of the time in seconds.
        record[0] = 61;
        file.extend(record);
    }
    assert_eq!(
        lines(file),
        [line("client", 1, json!([{":method": "GET"}]))]
    );
}

#[test]
fn the_oldest_datagram_is_dropped_at_the_limit() {
    let packet = Talk::open().packet(CLIENT, Some(&[0; 3000]));
    let packets: Vec<_> = (0..10).map(|id| fragment(&packet, id, 0..2400)).collect();
    let file = pcap(RAW_IP, &packets, u32::to_le_bytes);
    let options = Options::default().with_limit(Limit::Fragments, 10_000);
    let mut events = Events::new(&file[..], &options).unwrap();
    assert_eq!(events.by_ref().count(), 0);
    let dropped = events.omissions().last().unwrap();
    assert_eq!(dropped.cause(), Cause::Limit(Limit::Fragments));
    assert!(
        dropped.to_string().starts_with("skipped 7 packets"),
        "{dropped}"
    );
}
