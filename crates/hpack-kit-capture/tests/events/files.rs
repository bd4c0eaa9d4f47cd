//! Containers, compression and rotated files.

use std::fs;
use std::io::{self, Read, Write};

use flate2::{Compression, write::GzEncoder};
use hpack_kit_capture::internal::sniff;
use hpack_kit_capture::{Event, Events, Options};
use hpack_kit_testkit::captures::*;
use hpack_kit_testkit::data;
use serde_json::Value;

use crate::{events, lines, read};

fn wrapped(name: &str) -> Vec<u8> {
    fs::read(data::path("captures/wrapped").join(name)).unwrap()
}

fn gzip(content: &[u8]) -> Vec<u8> {
    let mut encoder = GzEncoder::new(Vec::new(), Compression::fast());
    encoder.write_all(content).unwrap();
    encoder.finish().unwrap()
}

#[test]
fn the_recorded_call_in_every_wrapping() {
    let answers = fs::read_to_string(data::path("captures/grpc.expected.jsonl")).unwrap();
    let expected: Vec<Value> = answers.lines().map(|line| line.parse().unwrap()).collect();
    assert_eq!(expected.len(), 36);
    for name in [
        "erspan.pcap",
        "exported-pdu.pcap",
        "geneve.pcap",
        "gre.pcap",
        "gtp-u.pcap",
        "gzip.pcapng.gz",
        "ip-fragments.pcap",
        "modified-pcap.pcap",
        "mpls.pcap",
        "nflog.pcap",
        "packet-block.pcapng",
        "pktap.pcap",
        "pppoe.pcap",
        "vxlan-8472.pcap",
        "vxlan.pcap",
    ] {
        let file = wrapped(name);
        assert!(sniff(&file[..]).unwrap().0, "{name}");
        let shown = read(&file);
        assert_eq!((&shown.lines, shown.faults.len()), (&expected, 0), "{name}");
        assert!(!shown.notes.contains("skipped"), "{name}: {}", shown.notes);
    }
}

#[test]
fn other_formats_are_refused_with_the_command_that_converts_them() {
    for (file, name, command) in [
        (wrapped("snoop.cap"), "Sun snoop", "editcap"),
        (gzip(&wrapped("snoop.cap")), "Sun snoop", "editcap"),
        (
            wrapped("netmon.cap"),
            "Microsoft Network Monitor",
            "editcap",
        ),
        (b"\x28\xb5\x2f\xfd".into(), "zstd", "zstd -dc"),
        (b"\x04\x22\x4d\x18".into(), "lz4", "lz4 -dc"),
        (b"BZh91AY&SY".into(), "bzip2", "bzip2 -dc"),
    ] {
        assert_eq!(sniff(&file[..]).unwrap().0, command == "editcap");
        let refusal = Events::new(&file[..], &Options::default())
            .err()
            .unwrap()
            .to_string();
        assert!(
            refusal.contains(name) && refusal.contains(command),
            "{refusal}"
        );
    }
}

#[test]
fn big_endian_modified_pcap_and_obsolete_packet_blocks() {
    let mut talk = Talk::open();
    let expected = talk.exchange();
    let mut modified = pcap(RAW_IP, &[], u32::to_be_bytes);
    modified[2..4].copy_from_slice(&[0xcd, 0x34]);
    let mut obsolete = pcapng(RAW_IP, &[], u32::to_be_bytes);
    let start = obsolete.len();
    for packet in talk.packets.chunks(1) {
        let record = pcap(RAW_IP, packet, u32::to_be_bytes).split_off(24);
        modified.extend([&record[..16], &[9; 8], &record[16..]].concat());
        let mut block = pcapng(RAW_IP, packet, u32::to_be_bytes).split_off(start);
        block[3] = 2;
        block[8..12].copy_from_slice(&[0, 1, 0xff, 0xff]);
        obsolete.extend(block);
    }
    assert_eq!(lines(modified), expected);
    assert_eq!(lines(obsolete), expected);
}

#[test]
fn gzip_members_may_end_anywhere() {
    let mut talk = Talk::open();
    let expected = talk.exchange();
    let file = talk.pcap();
    for (first, second) in [0, 2, 24, 100, file.len()].map(|at| file.split_at(at)) {
        assert_eq!(lines([gzip(first), gzip(second)].concat()), expected);
    }
}

#[test]
fn gzip_that_is_cut_or_damaged_gives_what_came_before() {
    let mut talk = Talk::open();
    let expected = talk.exchange();
    let mut file = gzip(&talk.pcap());
    for length in 3..file.len() {
        let shown = read(&file[..length]);
        assert!(expected.starts_with(&shown.lines));
        shown.assert_fault("gzip");
    }
    *file.last_mut().unwrap() ^= 1;
    let shown = read(file);
    assert_eq!(shown.lines, expected);
    shown.assert_fault("the gzip data is damaged");
}

#[test]
fn gzip_is_read_as_it_arrives() {
    struct OpenPipe;
    impl Read for OpenPipe {
        fn read(&mut self, _: &mut [u8]) -> io::Result<usize> {
            panic!("this read would have blocked")
        }
    }
    let mut talk = Talk::open();
    talk.exchange();
    let mut encoder = GzEncoder::new(Vec::new(), Compression::fast());
    encoder.write_all(&talk.pcap()).unwrap();
    encoder.flush().unwrap();
    let pipe = encoder.get_ref().as_slice().chain(OpenPipe);
    let found = Events::new(pipe, &Options::default()).unwrap().take(4);
    assert_eq!(Vec::from_iter(found.flatten()), events(&talk.pcap())[..4]);
}

#[test]
fn gzip_around_something_else() {
    let direction = [PREFACE, &settings(), &headers(1, b"\x82")].concat();
    assert_eq!(lines(gzip(&direction)).len(), 1);
    let text = gzip(b"accept: */*");
    let (is_capture, input) = sniff(&text[..]).unwrap();
    let mut given_back = Vec::new();
    { input }.read_to_end(&mut given_back).unwrap();
    assert_eq!((is_capture, &given_back), (false, &text));
    read(text).assert_fault("this is gzip, but no capture");
}

#[test]
fn rotated_files_read_as_one_capture() {
    let mut talk = Talk::open();
    talk.exchange();
    let whole = events(&talk.pcap());
    for at in 0..=talk.packets.len() {
        let (first, second) = talk.packets.split_at(at);
        let cut = [&pcap(RAW_IP, first, u32::to_le_bytes)[..], &[0; 5]].concat();
        let packed = gzip(&pcapng(RAW_IP, second, u32::to_be_bytes));
        let files = [("cut", &cut[..]), ("empty", b""), ("packed", &packed)];
        let files = files.map(|(name, file)| (name.to_owned(), file));
        let mut found = Vec::from_iter(Events::rotated(files, &Options::default()));
        assert!(found.pop().unwrap().is_err());
        let found = found.into_iter().map(Result::unwrap);
        let (faults, rest): (Vec<_>, Vec<_>) =
            found.partition(|event| matches!(event, Event::Fault(_)));
        assert_eq!(rest, whole);
        assert!(
            matches!(&faults[..], [Event::Fault(fault)] if fault.to_string().starts_with("cut: octet"))
        );
    }
}
