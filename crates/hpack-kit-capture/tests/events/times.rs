//! The packet number and the time of a block.

use std::time::Duration;

use hpack_kit_capture::Event;
use hpack_kit_testkit::captures::*;

use crate::events;

fn stamps(input: &[u8]) -> Vec<(Option<u64>, Option<Duration>)> {
    let stamp = |event| match event {
        Event::Block(block) => Some((block.packet, block.time)),
        _ => None,
    };
    events(input).into_iter().filter_map(stamp).collect()
}

fn numbers(talk: &Talk) -> Vec<u64> {
    let stamps = stamps(&talk.pcap());
    stamps.iter().map(|stamp| stamp.0.unwrap()).collect()
}

fn request() -> Vec<u8> {
    let octets = [PREFACE, &settings(), &headers(1, b"\x82")].concat();
    let mut packet = Talk::midway().packet(CLIENT, Some(&octets));
    packet.resize(packet.len().next_multiple_of(4), 0);
    packet
}

#[test]
fn a_block_belongs_to_the_packet_that_completed_it() {
    let mut talk = Talk::open();
    let frame = headers(1, b"\x82\x84");
    talk.send(CLIENT, &frame[..10]);
    talk.send(CLIENT, &frame[10..]);
    assert_eq!(numbers(&talk), [7]);
    talk.packets.swap(5, 6);
    assert_eq!(numbers(&talk), [7]);
}

#[test]
fn segments_behind_a_hole_that_is_never_filled_keep_their_own_packets() {
    for is_acknowledged in [false, true] {
        let mut talk = Talk::open();
        let data = frame(0, 0, 1, &[7; 100]);
        talk.send(CLIENT, &data[..20]);
        talk.send_unseen(CLIENT, &data[20..]);
        talk.send(CLIENT, &headers(3, b"\x82"));
        talk.send(CLIENT, &headers(5, b"\x82"));
        talk.send(if is_acknowledged { SERVER } else { CLIENT }, b"");
        assert_eq!(numbers(&talk), [7, 8]);
    }
}

#[test]
fn pcap_counts_microseconds_or_nanoseconds() {
    for order in [u32::to_le_bytes, u32::to_be_bytes] {
        for (magic, nanoseconds) in [(0xa1b2_c3d4, 25_000), (0xa1b2_3c4d, 25)] {
            let mut file = pcap(RAW_IP, &[request()], order);
            for (at, word) in [(0, magic), (24, 4_000_000_000), (28, 25)] {
                file[at..at + 4].copy_from_slice(&order(word));
            }
            let time = Duration::new(4_000_000_000, nanoseconds);
            assert_eq!(stamps(&file), [(Some(1), Some(time))]);
        }
    }
}

#[test]
fn pcapng_times_follow_the_interface() {
    let word = |value: usize| (value as u32).to_be_bytes();
    let block = |kind, body: &[u8]| {
        let length = word(body.len() + 12);
        [&word(kind), &length, body, &length].concat()
    };
    let packet = request();
    let length = word(packet.len());
    for (resolution, offset, milliseconds) in [
        (3, 0_i64, Some(1536)),
        (0x8a, 100, Some(101_500)),
        (0, -1000, Some(536_000)),
        (3, -1000, None),
        (100, 0, None),
    ] {
        let options = [0, 9, 0, 1, resolution, 0, 0, 0, 0, 14, 0, 8];
        let interface = [
            &[0, 101, 0, 0, 0, 0, 0, 0][..],
            &options,
            &offset.to_be_bytes(),
        ];
        let section = &pcapng(RAW_IP, &[], u32::to_be_bytes)[..28];
        let start = [section, &block(1, &interface.concat())].concat();
        let head = [word(0), word(0), word(1536), length, length].concat();
        let enhanced = [&start[..], &block(6, &[&head[..], &packet].concat())].concat();
        let time = milliseconds.map(Duration::from_millis);
        assert_eq!(stamps(&enhanced), [(Some(1), time)]);
        let simple = [start, block(3, &[&length[..], &packet].concat())].concat();
        assert_eq!(stamps(&simple), [(Some(1), None)]);
    }
}

#[test]
fn raw_input_has_no_packets() {
    assert_eq!(stamps(&request()[40..]), [(None, None)]);
}
