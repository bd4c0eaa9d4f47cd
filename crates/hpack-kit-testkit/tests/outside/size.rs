//! The default encoders stay compact on real traffic.

use std::path::Path;

use hpack_kit::Encoder;
use hpack_kit_drafts::{Direction, headerdiff};
use hpack_kit_testkit::nghttp2::{Deflater, List};

use crate::traffic;

pub(crate) fn we_write_at_most_95_percent_of_nghttp2s_octets(folder: &Path) {
    let (mut ours, mut theirs) = (Vec::new(), Vec::new());
    for connection in traffic::read(folder) {
        let (mut encoder, mut deflater) = (Encoder::new(), Deflater::new());
        for list in &connection.lists {
            encoder.encode(list, &mut ours);
            deflater.encode(&List::new(list), &mut theirs).unwrap();
        }
    }
    let (ours, theirs) = (ours.len(), theirs.len());
    assert!(ours * 100 <= theirs * 95, "{ours} against {theirs}");
}

pub(crate) fn headerdiff_stays_within_its_targets(folder: &Path) {
    let connections = traffic::read(folder);
    assert_eq!(connections.len(), 32);
    for (deflates, most) in [(false, 340_000), (true, 192_000)] {
        let mut octets = 0;
        for connection in &connections {
            let mut fields = connection.lists.iter().flatten();
            let direction = if fields.any(|field| field.name() == b":status") {
                Direction::Response
            } else {
                Direction::Request
            };
            let mut encoder = headerdiff::Encoder::new(direction);
            let mut decoder = headerdiff::Decoder::new(direction);
            if deflates {
                (encoder, decoder) = (encoder.with_deflate(), decoder.with_deflate());
            }
            for list in &connection.lists {
                let (mut block, mut decoded) = (Vec::new(), Vec::new());
                encoder.encode(list, &mut block).unwrap();
                let keep =
                    |field: hpack_kit::Field<'_>| decoded.push(hpack_kit_testkit::unmarked(field));
                decoder.decode(&block, keep).unwrap();
                assert_eq!(&decoded, list, "{}", connection.origin);
                octets += block.len();
            }
        }
        assert!(octets <= most, "{octets} octets, and the target is {most}");
    }
}
