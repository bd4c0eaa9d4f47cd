//! The default encoders stay compact on real traffic.

use std::path::Path;

use hpack_kit::Encoder;
use hpack_kit_stories::codec::{Format, Setup};
use hpack_kit_stories::story::Context;
use hpack_kit_testkit::nghttp2::{Deflater, List};
use hpack_kit_testkit::unmarked;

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
    for (deflate, most) in [(false, 340_000), (true, 192_000)] {
        let mut octets = 0;
        for connection in &connections {
            let context = Context::of(&connection.lists[0]);
            let setup = Setup {
                context,
                deflate,
                ..Setup::new(Format::HeaderDiff)
            };
            let (mut encoder, mut decoder) = (setup.encoder(), setup.decoder());
            for list in &connection.lists {
                let mut block = Vec::new();
                encoder.encode(list, &mut block).unwrap();
                let decoded = Vec::from_iter(decoder.decode(&block).unwrap().iter().map(unmarked));
                assert_eq!(&decoded, list, "{}", connection.origin);
                octets += block.len();
            }
        }
        assert!(octets <= most, "{octets} octets, and the target is {most}");
    }
}
