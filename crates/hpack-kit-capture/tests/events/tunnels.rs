//! Overlays, tunnels and the other headers between the link and TCP.

use hpack_kit_capture::{Cause, Events, Limit, Options};
use hpack_kit_testkit::captures::*;
use hpack_kit_testkit::tunnels::{TUNNELS, ethernet, gtp_u, vxlan};
use serde_json::{Value, json};

use crate::{lines, read};

fn file(packets: impl IntoIterator<Item = Vec<u8>>) -> Vec<u8> {
    pcap(RAW_IP, &Vec::from_iter(packets), u32::to_le_bytes)
}

fn is_from_client(packet: &[u8]) -> bool {
    packet[15] == 2
}

/// A connection in which each end sends `a: value`, and then refers to it.
fn talk_of(mut talk: Talk, value: u8) -> Talk {
    for (stream, field) in [(1, &[0x40, 1, b'a', 1, value][..]), (3, b"\xbe")] {
        talk.send(CLIENT, &headers(stream, &[b"\x82", field].concat()));
        talk.send(SERVER, &headers(stream, &[b"\x88", field].concat()));
    }
    talk
}

/// The value of `a` in each block, by connection.
fn values(lines: &[Value]) -> Vec<String> {
    let mut values = Vec::new();
    for line in lines {
        let connection = line["connection"].as_u64().unwrap() as usize;
        values.resize(values.len().max(connection + 1), String::new());
        values[connection] += line["headers"][1]["a"].as_str().unwrap_or("?");
    }
    values
}

#[test]
fn every_tunnel_in_every_other() {
    for is_ipv6 in [false, true] {
        let mut talk = Talk {
            is_ipv6,
            ..Talk::midway()
        }
        .with_greetings();
        let expected = talk.exchange();
        for (inner_name, _, inner) in TUNNELS {
            let once: Vec<_> = talk.packets.iter().map(|packet| inner(packet, 1)).collect();
            assert_eq!(lines(file(once.clone())), expected, "{inner_name}");
            for (outer_name, _, outer) in TUNNELS {
                let twice = once.iter().map(|packet| outer(packet, 2));
                assert_eq!(lines(file(twice)), expected, "{inner_name} in {outer_name}");
            }
        }
    }
}

#[test]
fn tunnels_nest_up_to_the_limit() {
    let mut talk = Talk::open();
    let expected = talk.exchange();
    for (name, depth, tunnel) in TUNNELS {
        let wrap =
            |packet: &Vec<u8>| (0..8 / depth).fold(packet.clone(), |packet, _| tunnel(&packet, 1));
        let deepest: Vec<_> = talk.packets.iter().map(wrap).collect();
        assert_eq!(lines(file(deepest.clone())), expected, "{name}");
        let too_deep = file(deepest.iter().map(|packet| vxlan(packet, 1)));
        for (limit, events) in [(8, 0), (9, 5)] {
            let options = Options::default().with_limit(Limit::Tunnels, limit);
            let mut all = Events::new(&too_deep[..], &options).unwrap();
            assert_eq!(all.by_ref().count(), events, "{name}");
            let cause = all.omissions().next().map(|problem| problem.cause());
            assert_eq!(cause, (events == 0).then_some(Cause::Limit(Limit::Tunnels)));
        }
    }
}

#[test]
fn inner_addresses_may_repeat_across_tunnels() {
    // The second connection has the same sequence numbers as the first, nearly the same, or others.
    for next in [Talk::midway().next, [3000, 901_000], [1 << 31, 1 << 30]] {
        for start in [Talk::with_greetings, |talk| talk] {
            let first = talk_of(start(Talk::midway()), b'1');
            let second = talk_of(
                start(Talk {
                    next,
                    ..Talk::midway()
                }),
                b'2',
            );
            for ((name, _, tunnel), back) in TUNNELS.iter().flat_map(|kind| [(kind, 0), (kind, 7)])
            {
                // The way back has the same identifier, or one of its own.
                let wrap = |packet: &[u8], id: u8| {
                    tunnel(packet, id + if is_from_client(packet) { 0 } else { back })
                };
                let pairs = first.packets.iter().zip(&second.packets);
                let packets = pairs.flat_map(|(first, second)| [wrap(first, 1), wrap(second, 2)]);
                assert_eq!(values(&lines(file(packets))), ["1111", "2222"], "{name}");
            }
        }
    }
}

#[test]
fn a_packet_seen_inside_and_outside_its_tunnel_counts_once() {
    for talk in [Talk::open(), Talk::midway()].map(|talk| talk_of(talk, b'1')) {
        for (name, _, tunnel) in TUNNELS {
            let packets = talk.packets.iter().flat_map(|packet| {
                let mut copies = [
                    packet.clone(),
                    tunnel(packet, 1),
                    vxlan(&tunnel(packet, 1), 2),
                ];
                if !is_from_client(packet) {
                    copies.reverse();
                }
                copies
            });
            assert_eq!(values(&lines(file(packets))), ["1111"], "{name}");
        }
    }
}

#[test]
fn one_direction_may_bypass_the_tunnel() {
    let talk = talk_of(Talk::open(), b'1');
    let wrap = |packet: Vec<u8>| {
        if is_from_client(&packet) {
            vxlan(&packet, 1)
        } else {
            packet
        }
    };
    assert_eq!(
        values(&lines(file(talk.packets.into_iter().map(wrap)))),
        ["1111"]
    );
}

#[test]
fn a_connection_may_move_to_another_tunnel() {
    let talk = talk_of(Talk::open(), b'1');
    let packets = talk.packets.iter().enumerate().map(|(position, packet)| {
        gtp_u(
            packet,
            u8::from(is_from_client(packet)) + if position < 7 { 10 } else { 20 },
        )
    });
    assert_eq!(values(&lines(file(packets))), ["1111"]);
}

#[test]
fn vlans_separate_connections_only_when_their_sequence_numbers_differ() {
    let tagged = |packet: &[u8], vlan| [&[2; 12][..], &[0x81, 0, 0, vlan, 8, 0], packet].concat();
    let first = talk_of(Talk::open(), b'1');
    let second = talk_of(
        Talk {
            next: [1 << 31, 5],
            ..Talk::midway()
        }
        .with_greetings(),
        b'2',
    );
    for (other, expected) in [(&first, &["1111"][..]), (&second, &["1111", "2222"])] {
        let pairs = first.packets.iter().zip(&other.packets);
        let frames: Vec<_> = pairs
            .flat_map(|(first, other)| [tagged(first, 1), tagged(other, 2)])
            .collect();
        assert_eq!(values(&lines(pcap(1, &frames, u32::to_le_bytes))), expected);
    }
}

#[test]
fn a_packet_cut_at_any_octet_gives_no_wrong_field() {
    let mut talk = Talk::open();
    let mut expected = talk.exchange();
    talk.send(CLIENT, &headers(5, b"\x82\xbe"));
    expected.push(line("client", 5, json!([{":method": "GET"}, {"a": "1"}])));
    for (name, _, tunnel) in TUNNELS {
        let mut packets: Vec<_> = talk
            .packets
            .iter()
            .map(|packet| tunnel(packet, 1))
            .collect();
        assert_eq!(lines(file(packets.clone())), expected, "{name}");
        while packets.last_mut().unwrap().pop().is_some() {
            let shown = read(file(packets.clone()));
            assert_eq!(shown.lines, expected[..4], "{name}");
            assert!(
                shown.faults.is_empty() && !shown.notes.is_empty(),
                "{name}: {shown:?}"
            );
        }
    }
}

#[test]
fn other_link_headers() {
    let mut talk = Talk::open();
    let expected = talk.exchange();
    let macsec = [0x88, 0xe5, 0, 0, 0, 0, 0, 1, 8, 0];
    let pktap = [&[108, 0, 0, 0, 1, 0, 0, 0, 12, 0, 0, 0][..], &[0; 96]].concat();
    for (link, header) in [
        (
            1,
            [&[2; 12][..], &[0, 99, 0xaa, 0xaa, 3, 0, 0, 0, 8, 0]].concat(),
        ),
        (1, [&[2; 12][..], &macsec].concat()),
        (9, vec![0xff, 3, 0, 0x21]),
        (9, vec![0x21]),
        (149, pktap),
        (239, vec![2, 0, 0, 0, 0, 5, 0, 10, 0, 0, 0, 0, 1, 0, 0, 9]),
        (252, [&[0, 12, 0, 4][..], b"ip\0\0", &[0; 4]].concat()),
    ] {
        let wrap = |packet: &Vec<u8>| [&header, &packet[..], &[0; 16]].concat();
        let packets: Vec<_> = talk.packets.iter().map(wrap).collect();
        assert_eq!(
            lines(pcap(link, &packets, u32::to_be_bytes)),
            expected,
            "{link}"
        );
    }
}

#[test]
fn what_is_not_understood_is_named() {
    let packet = Talk::open().packets.remove(0);
    let changed = |at: usize, octets: &[u8]| {
        let mut frame = ethernet(&packet);
        frame[at..at + octets.len()].copy_from_slice(octets);
        frame
    };
    for (link, frame, note) in [
        (105, packet.clone(), "link type 105 is not supported"),
        (
            1,
            changed(12, &[8, 6]),
            "not TCP, but ARP (EtherType 0x0806)",
        ),
        (
            1,
            changed(12, &[0x12, 0x34]),
            "not TCP, but EtherType 0x1234",
        ),
        (
            1,
            changed(23, &[132]),
            "not TCP, but SCTP (IP protocol 132)",
        ),
        (
            RAW_IP,
            vxlan(&changed(23, &[50])[14..], 1),
            "not TCP, but ESP (IP protocol 50)",
        ),
    ] {
        let shown = read(pcap(link, &[frame], u32::to_le_bytes));
        assert_eq!(shown.notes, format!("skipped 1 packet: {note}\n"));
    }
    let frames: Vec<_> = (0..100).map(|low| changed(12, &[0x12, low])).collect();
    let notes = read(pcap(1, &frames, u32::to_le_bytes)).notes;
    assert!(notes.ends_with("skipped 68 packets: further protocols and link types\n"));
}
