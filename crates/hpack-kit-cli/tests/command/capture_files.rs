//! Captures that are compressed, rotated, tunnelled or fragmented.

use std::fs;
use std::io::Write;

use flate2::{Compression, write::GzEncoder};
use hpack_kit_testkit::captures::{CLIENT, RAW_IP, Talk, pcap};
use hpack_kit_testkit::data;
use hpack_kit_testkit::tunnels::{fragment, vxlan};

use crate::limits::capped;
use crate::support::{ok, run};

fn file(packets: &[Vec<u8>]) -> Vec<u8> {
    pcap(RAW_IP, packets, u32::to_le_bytes)
}

fn gzip(content: &[u8]) -> Vec<u8> {
    let mut encoder = GzEncoder::new(Vec::new(), Compression::fast());
    encoder.write_all(content).unwrap();
    encoder.finish().unwrap()
}

#[test]
fn every_subcommand_knows_the_same_containers() {
    let read = |name| fs::read(data::path("captures/wrapped").join(name)).unwrap();
    let expected = ok(&["encode"], read("../grpc.pcapng"));
    for name in ["gzip.pcapng.gz", "modified-pcap.pcap"] {
        assert_eq!(ok(&["encode"], read(name)), expected);
        assert!(ok(&["compare"], read(name)).contains("36 blocks"));
        run(&["decode"], read(name)).assert_bad_data("`hpack-kit inspect`");
    }
    for command in ["inspect", "encode", "compare"] {
        run(&[command], read("snoop.cap")).assert_bad_data("editcap");
        run(&[command], read("netmon.cap")).assert_bad_data("editcap");
        run(&[command], b"\x28\xb5\x2f\xfd\0\0").assert_bad_data("zstd -dc");
    }
}

#[test]
fn rotated_files_are_one_capture_in_order_of_time() {
    let mut talk = Talk::open();
    talk.exchange();
    let folder = tempfile::tempdir().unwrap();
    let paths = ["dump10", "dump9", "absent"].map(|name| folder.path().join(name));
    let [later, earlier, absent] = paths.each_ref().map(|path| path.to_str().unwrap());
    let mut second = file(&talk.packets[7..]);
    // This octet is the lowest of the first packet's time in seconds.
    second[24] = 1;
    fs::write(later, second).unwrap();
    fs::write(earlier, file(&talk.packets[..7])).unwrap();

    assert_eq!(
        ok(&["inspect", later, earlier], "").matches("a: 1").count(),
        4
    );
    for command in ["encode", "compare"] {
        assert_eq!(
            ok(&[command, "--rotated", later, earlier], ""),
            ok(&[command], talk.pcap())
        );
        let incomplete = run(&[command, "--rotated", earlier, absent], "");
        assert!(
            incomplete.status == 1 && incomplete.stderr.contains(absent),
            "{incomplete:?}"
        );
    }
    assert!(ok(&["compare", earlier, later], "").starts_with("4 stories"));
    let shown = run(&["inspect", earlier, absent, later], "");
    assert_eq!((shown.status, shown.stdout.matches("a: 1").count()), (1, 4));
}

#[test]
fn gzip_that_inflates_past_the_memory_cap_into_fragments_that_never_complete() {
    const LENGTH: usize = 64_000;
    let packet = Talk::open().packet(CLIENT, Some(&[0; LENGTH]));
    let record = file(&[fragment(&packet, 0, 8..LENGTH)]).split_off(24);
    // The identification lies 4 octets into the IP header, after 16 of the record's header.
    let (start, rest) = (gzip(&record[..20]), gzip(&record[22..]));
    let mut input = gzip(&file(&[]));
    for identification in 0..9000_u16 {
        input.extend(
            [&start, &gzip(&identification.to_be_bytes()), &rest]
                .into_iter()
                .flatten(),
        );
    }
    let shown = capped(&["inspect"], &input);
    assert!(
        shown.status == 0 && shown.stderr.contains("--limit fragments=N"),
        "{shown:?}"
    );
}

#[test]
fn tunnels_nested_as_deep_as_a_packet_allows() {
    let mut talk = Talk::open();
    talk.exchange();
    for packet in &mut talk.packets {
        *packet = (0..1300).fold(packet.clone(), |inner, _| vxlan(&inner, 1));
    }
    let skipped = capped(&["inspect"], &talk.pcap());
    assert!(skipped.stderr.contains("--limit tunnels=N"), "{skipped:?}");
    let shown = capped(&["inspect", "--limit=tunnels=1300"], &talk.pcap());
    assert_eq!(shown.stdout.matches("a: 1").count(), 4);
}
