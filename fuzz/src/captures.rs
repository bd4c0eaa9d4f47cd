//! The checks of `hpack-kit-capture`.

use std::collections::HashSet;
use std::io::Write;

use flate2::{Compression, write::GzEncoder};
use hpack_kit::{Encoder, OwnedField};
use hpack_kit_capture::{Ending, Event, Events, Limit, Options, Problem, Side};
use hpack_kit_testkit::tunnels::{TUNNELS, fragments};

use crate::readers::Trickle;

const REQUESTS: u32 = 24;
/// Sequence numbers wrap early in the connection.
const SYN_SEQUENCE: u32 = u32::MAX - 200;
const RAW_IP: u32 = 101;
const SYN: u8 = 2;
const GZIP: &[u8] = b"\x1f\x8b";

fn collect_events(source: &mut dyn std::io::Read) -> (Vec<Event>, Result<(), Problem>) {
    let mut events = Vec::new();
    let outcome = Events::new(source, &Options::default())
        .and_then(|mut all| all.try_for_each(|event| event.map(|event| events.push(event))));
    (events, outcome)
}

/// Checks that any input ends without a panic, and a capture reads the same however it arrives.
pub fn file(input: &[u8]) {
    let (events, outcome) = collect_events(&mut &input[..]);
    if let Err(error) = outcome {
        assert!(!error.to_string().contains(char::is_control));
    }
    let mut closed = HashSet::new();
    let mut has_packets = false;
    for event in &events {
        match event {
            Event::Block(block) => {
                assert!(!closed.contains(&block.connection));
                has_packets |= block.addresses.is_some();
            }
            Event::Closed { connection, .. } => assert!(closed.insert(*connection)),
            Event::Note(problem) | Event::Fault(problem) => {
                assert!(!problem.to_string().contains(char::is_control))
            }
            _ => {}
        }
    }
    let is_block = |event: &&Event| matches!(event, Event::Block(_));
    calls(input, events.iter().filter(is_block).count());
    let (trickled, _) = collect_events(&mut Trickle(input, 1 + input.len() % 7));
    // In raw input, the size of the reads may change where the search for frames succeeds.
    // In damaged gzip, it may change how much is inflated before the error.
    if has_packets && !input.starts_with(GZIP) {
        assert_eq!(events, trickled);
        assert_eq!(events, collect_events(&mut &gzip(input)[..]).0);
    }
}

/// Checks that each stream gives one call, and that each block is in a call or comes by itself.
fn calls(input: &[u8], blocks: usize) {
    // A small limit lets short inputs reach it.
    let limit = if input.len().is_multiple_of(2) {
        4096
    } else {
        u32::MAX
    };
    let options = Options::default()
        .with_limit(Limit::Calls, limit)
        .with_calls(true);
    let (mut streams, mut closed, mut found) = (HashSet::new(), HashSet::new(), 0);
    for event in Events::new(input, &options).into_iter().flatten().flatten() {
        match event {
            Event::Block(_) => found += 1,
            Event::Call(call) => {
                assert!(streams.insert((call.connection, call.stream)));
                assert!(!closed.contains(&call.connection));
                assert!(call.ending != Ending::Reset || !call.resets.is_empty());
                assert!(call.ending != Ending::GoAway || call.go_away.is_some());
                assert!(call.status().is_none_or(|status| status >= 200));
                let has_grpc = call.grpc_status().is_some() || call.grpc_message().is_some();
                assert!(!has_grpc || call.responses().next().is_some());
                found += call.blocks.len();
            }
            Event::Closed { connection, .. } => assert!(closed.insert(connection)),
            _ => {}
        }
    }
    assert_eq!(found, blocks);
}

/// The input says how a known connection is wrapped and split over two files, and which of its
/// segments are lost, cut, repeated or reordered. Every field that is still found must be right.
pub fn segments(input: &[u8]) {
    let Some((&[inner, outer, split], script)) = input.split_first_chunk() else {
        return;
    };
    let (packets, is_complete) = packets(script);
    let packets = wrap(&wrap(&packets, inner), outer);
    let (first, second) = packets.split_at(usize::from(split).min(packets.len()));
    let files = [pcap(first), gzip(&pcapng(second))];
    let files = files.iter().map(|file| (String::new(), &file[..]));
    let events = Events::rotated(files, &Options::default()).map(Result::unwrap);
    calls(&pcap(&packets), check_requests(events, is_complete));
}

/// Checks that the blocks are the known requests, in order, and all of them if nothing was lost.
/// Returns how many were found.
pub(crate) fn check_requests(events: impl Iterator<Item = Event>, is_complete: bool) -> usize {
    let mut streams = Vec::new();
    for event in events {
        assert!(!matches!(event, Event::Fault(_)), "{event:?}");
        let Event::Block(block) = event else { continue };
        let sent = request(block.stream);
        assert_eq!((block.from, block.fields.len()), (Side::Client, sent.len()));
        for (seen, sent) in block.fields.iter().zip(&sent) {
            assert!(seen.known().map_or(!is_complete, |seen| seen == sent));
        }
        streams.push(block.stream);
    }
    assert!(streams.is_sorted_by(|earlier, later| earlier < later));
    assert!(!is_complete || streams.len() == REQUESTS as usize);
    streams.len()
}

/// The low five bits choose a tunnel or none, and the rest a size of fragments or none.
pub fn wrap(packets: &[Vec<u8>], choice: u8) -> Vec<Vec<u8>> {
    let (tunnel, size) = (
        TUNNELS.get(usize::from(choice % 32)),
        usize::from(choice / 32) * 24,
    );
    let mut wrapped = Vec::new();
    for (packet, identification) in packets.iter().zip((0..=u16::MAX).cycle()) {
        match tunnel.map(|(_, _, tunnel)| tunnel(packet, 1)) {
            Some(outer) if size > 0 => {
                wrapped.extend(fragments(&outer, identification, size).into_iter().rev())
            }
            outer => wrapped.push(outer.unwrap_or_else(|| packet.clone())),
        }
    }
    wrapped
}

/// The octets as a gzip file.
pub fn gzip(content: &[u8]) -> Vec<u8> {
    let mut encoder = GzEncoder::new(Vec::new(), Compression::fast());
    encoder.write_all(content).unwrap();
    encoder.finish().unwrap()
}

fn request(stream: u32) -> [OwnedField; 3] {
    [
        OwnedField::new(":method", "POST"),
        OwnedField::new("x-tenant", (stream % 5).to_string()),
        OwnedField::new("x-shard", (stream % 7).to_string()),
    ]
}

/// All that the client sends.
pub fn direction() -> Vec<u8> {
    let mut octets = b"PRI * HTTP/2.0\r\n\r\nSM\r\n\r\n".to_vec();
    let mut frame = |kind: u8, flags: u8, stream: u32, payload: &[u8]| {
        octets.extend(&(payload.len() as u32).to_be_bytes()[1..]);
        octets.extend([&[kind, flags][..], &stream.to_be_bytes(), payload].concat());
    };
    frame(4, 0, 0, b"");
    let mut encoder = Encoder::new();
    for stream in (1..2 * REQUESTS).step_by(2) {
        let mut block = Vec::new();
        encoder.encode(request(stream), &mut block);
        if stream % 3 == 0 {
            frame(1, 0, stream, &block[..2]);
            frame(9, 4, stream, &block[2..]);
        } else {
            frame(1, 4, stream, &block);
        }
        frame(0, 1, stream, &vec![b'x'; stream as usize]);
        match stream % 16 {
            5 => frame(3, 0, stream, &[0, 0, 0, 8]),
            7 => frame(4, 1, 0, b""),
            9 => frame(0x2a, 0, 0, b"extension"),
            15 => frame(7, 0, 0, &[0; 8]),
            _ => {}
        }
    }
    octets
}

/// Each pair of octets gives what happens to a segment, and its length. Also returns whether
/// every octet was captured.
pub fn packets(script: &[u8]) -> (Vec<Vec<u8>>, bool) {
    let octets = direction();
    let mut packets = vec![packet(SYN_SEQUENCE, SYN, b"")];
    let (mut sent, mut is_complete) = (0, true);
    let segment = |start: usize, length: usize| {
        let payload = &octets[start..octets.len().min(start + length)];
        packet(SYN_SEQUENCE.wrapping_add(1 + start as u32), 0, payload)
    };
    for step in script.chunks_exact(2) {
        let (fate, amount, length) = (step[0] % 6, usize::from(step[0] / 6), usize::from(step[1]));
        let mut next = segment(sent, length);
        is_complete &= fate < 4;
        match fate {
            0 => packets.push(next),
            1 => packets.extend([segment(sent.saturating_sub(amount), length), next]),
            2 => packets.extend([next.clone(), next]),
            3 => packets.insert(packets.len().saturating_sub(amount).max(1), next),
            4 => {
                next.truncate(40 + amount);
                packets.push(next);
            }
            _ => {}
        }
        sent = octets.len().min(sent + length);
    }
    packets.push(segment(sent, octets.len()));
    (packets, is_complete)
}

fn packet(sequence: u32, flags: u8, payload: &[u8]) -> Vec<u8> {
    let [high, low] = (40 + payload.len() as u16).to_be_bytes();
    let ip = [
        0x45, 0, high, low, 0, 0, 0, 0, 64, 6, 0, 0, 192, 0, 2, 2, 192, 0, 2, 1,
    ];
    let rest = [0, 0, 0, 0, 0x50, flags, 0xff, 0xff, 0, 0, 0, 0];
    [
        &ip[..],
        &[0x9c, 0x40, 0, 80],
        &sequence.to_be_bytes(),
        &rest,
        payload,
    ]
    .concat()
}

fn words(values: &[u32]) -> Vec<u8> {
    values.iter().flat_map(|word| word.to_le_bytes()).collect()
}

/// The packets as a pcap file.
pub fn pcap(packets: &[Vec<u8>]) -> Vec<u8> {
    let mut file = words(&[0xa1b2_c3d4, 0x0004_0002, 0, 0, 65535, RAW_IP]);
    for packet in packets {
        let length = packet.len() as u32;
        file.extend([&words(&[0, 0, length, length]), &packet[..]].concat());
    }
    file
}

/// The packets as a pcapng file, in simple packet blocks.
pub fn pcapng(packets: &[Vec<u8>]) -> Vec<u8> {
    let mut file = words(&[
        0x0a0d_0d0a,
        28,
        0x1a2b_3c4d,
        1,
        0,
        0,
        28,
        1,
        20,
        RAW_IP,
        0,
        20,
    ]);
    for packet in packets {
        let mut data = packet.clone();
        data.resize(packet.len().next_multiple_of(4), 0);
        let length = 16 + data.len() as u32;
        file.extend(
            [
                words(&[3, length, packet.len() as u32]),
                data,
                words(&[length]),
            ]
            .concat(),
        );
    }
    file
}
