//! Files, links and TCP.

use hpack_kit_capture::Event;
use hpack_kit_testkit::captures::*;
use serde_json::json;

use crate::{events, lines, read};

#[test]
fn every_link_ip_version_container_and_byte_order() {
    for (is_ipv6, ether_type) in [(false, [8, 0]), (true, [0x86, 0xdd])] {
        let mut talk = Talk {
            is_ipv6,
            ..Talk::midway()
        }
        .with_greetings();
        let expected = talk.exchange();
        for (link, header) in [
            (1, [&[0; 12][..], &ether_type].concat()),
            (
                1,
                [
                    &[0; 12][..],
                    &[0x88, 0xa8, 0, 1, 0x81, 0, 0, 2],
                    &ether_type,
                ]
                .concat(),
            ),
            (113, [&[0; 14][..], &ether_type].concat()),
            (276, [&ether_type[..], &[0; 18]].concat()),
            (0, vec![if is_ipv6 { 30 } else { 2 }, 0, 0, 0]),
            (108, vec![0, 0, 0, if is_ipv6 { 24 } else { 2 }]),
            (RAW_IP, Vec::new()),
        ] {
            // Links may pad a packet.
            let wrap = |packet: &Vec<u8>| [&header, packet, &[0; 5][..]].concat();
            let packets: Vec<_> = talk.packets.iter().map(wrap).collect();
            for order in [u32::to_le_bytes, u32::to_be_bytes] {
                assert_eq!(lines(pcap(link, &packets, order)), expected, "{link}");
                assert_eq!(lines(pcapng(link, &packets, order)), expected, "{link}");
            }
        }
    }
}

#[test]
fn segments_reorder_repeat_and_overlap_across_a_wrap() {
    let mut random = fastrand::Rng::with_seed(1);
    for _ in 0..10 {
        let (octets, expected, _) = requests(&mut random);
        let mut talk = Talk {
            next: [u32::MAX - 500, 7],
            ..Talk::midway()
        }
        .with_greetings();
        let (greetings, mut rest) = (talk.packets.len(), &octets[..]);
        while !rest.is_empty() {
            let overlapping = &rest[..random.usize(1..200).min(rest.len())];
            talk.packets.push(talk.packet(CLIENT, Some(overlapping)));
            let (segment, later) = rest.split_at(random.usize(1..100).min(rest.len()));
            talk.send(CLIENT, segment);
            rest = later;
        }
        talk.packets.extend_from_within(greetings..);
        random.shuffle(&mut talk.packets[greetings..]);
        assert_eq!(lines(talk.pcap()), expected);
    }
}

#[test]
fn a_reused_port_is_a_new_connection_and_a_repeated_syn_is_not() {
    let mut talk = Talk::open();
    talk.packets.extend_from_within(..2);
    let mut expected = talk.exchange();
    talk.next = [5, 77];
    let mut talk = talk.with_greetings();
    expected.extend(talk.exchange());
    expected[4..]
        .iter_mut()
        .for_each(|line| line["connection"] = json!(1));
    assert_eq!(lines(talk.pcap()), expected);
}

#[test]
fn connections_interleave_among_other_traffic() {
    let talk_on = |port| Talk {
        port,
        ..Talk::midway()
    };
    let (mut first, mut second) = (talk_on(1).with_greetings(), talk_on(2).with_greetings());
    let (ours, mut theirs) = (first.exchange(), second.exchange());
    theirs
        .iter_mut()
        .for_each(|line| line["connection"] = json!(1));
    let mut packets: Vec<_> = first
        .packets
        .into_iter()
        .zip(second.packets)
        .flat_map(<[_; 2]>::from)
        .collect();
    for (port, data) in [
        (3, &b"\x16\x03\x01\x00\x05hello"[..]),
        (4, b"GET / HTTP/1.1\r\n\r\n"),
        (5, b"SSH-2.0-x\r\n"),
    ] {
        let mut other = talk_on(port).with_handshake();
        other.send(CLIENT, data);
        packets.extend(other.packets);
    }
    let mut udp = packets[0].clone();
    udp[9] = 17;
    packets.push(udp);
    let shown = read(pcap(RAW_IP, &packets, u32::to_le_bytes));
    let expected: Vec<_> = ours
        .into_iter()
        .zip(theirs)
        .flat_map(<[_; 2]>::from)
        .collect();
    assert_eq!((shown.faults.len(), &shown.lines), (0, &expected));
    for kind in [
        "1 connection with TLS",
        "1 connection with HTTP/1",
        "1 connection with other",
        "1 packet: not TCP",
    ] {
        assert!(shown.notes.contains(kind), "{shown:?}");
    }
}

#[test]
fn what_is_missing_inside_data_costs_nothing() {
    let mut talk = Talk::open();
    let mut expected = talk.exchange();
    let data = frame(0, 1, 3, &[7; 900]);
    talk.send(CLIENT, &data[..300]);
    talk.packets.last_mut().unwrap().truncate(96);
    talk.send_unseen(CLIENT, &data[300..]);
    talk.send(CLIENT, &headers(5, b"\xbe"));
    expected.push(line("client", 5, json!([{"a": "1"}])));
    assert_eq!(lines(talk.pcap()), expected);
}

#[test]
fn a_lost_or_cut_block_makes_older_entries_unknown() {
    for captured in [0, 44, 52] {
        let mut talk = Talk::open();
        let mut expected = talk.exchange();
        talk.send(CLIENT, &headers(5, b"\x82\x40\x01b\x012"));
        talk.packets.last_mut().unwrap().truncate(captured);
        talk.send(CLIENT, &headers(7, b"\xbe\x40\x01c\x013\xbe"));
        talk.send(SERVER, &headers(7, b"\xbe"));
        expected.push(line(
            "client",
            7,
            json!([{"unknown_index": 62}, {"c": "3"}, {"c": "3"}]),
        ));
        expected.push(line("server", 7, json!([{"a": "1"}])));
        let shown = read(talk.pcap());
        assert_eq!((shown.faults.len(), &shown.lines), (0, &expected));
        assert!(
            shown.notes.contains("connection 0, client: a gap of"),
            "{shown:?}"
        );
    }
}

#[test]
fn a_capture_cut_anywhere_gives_what_came_before() {
    let mut talk = Talk::open();
    talk.exchange();
    let blocks = |capture: &[u8]| {
        let mut events = events(capture);
        events.retain(|event| matches!(event, Event::Block(_)));
        events
    };
    for write in [pcap, pcapng] {
        let file = |packets| write(RAW_IP, &talk.packets[..packets], u32::to_le_bytes);
        let whole = file(talk.packets.len());
        let all = blocks(&whole);
        let ends: Vec<_> = (6..=talk.packets.len())
            .map(|packets| file(packets).len())
            .collect();
        for length in 0..=whole.len() {
            let complete = ends.iter().filter(|&&end| end <= length).count();
            assert_eq!(blocks(&whole[..length]), all[..complete]);
        }
        let cut = read(&whole[..whole.len() - 1]);
        cut.assert_fault("cut short");
        assert_eq!(cut.lines.len(), 3);
    }
}

#[test]
fn damage_anywhere_is_survived() {
    let mut talk = Talk::open();
    talk.exchange();
    let mut random = fastrand::Rng::with_seed(2);
    for whole in [talk.pcap(), pcapng(RAW_IP, &talk.packets, u32::to_le_bytes)] {
        for position in (0..whole.len()).cycle().take(4 * whole.len()) {
            let mut damaged = whole.clone();
            damaged[position] ^= 1 << random.u8(..8);
            let events = events(&damaged);
            assert!(
                events
                    .iter()
                    .filter(|event| matches!(event, Event::Block(_)))
                    .count()
                    <= 4
            );
        }
    }
}
