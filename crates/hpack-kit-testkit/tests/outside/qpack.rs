//! The default QPACK encoder stays compact on real traffic.

use std::path::Path;

use hpack_kit_qpack::{Decoder, Encoder};
use hpack_kit_testkit::qpack::{Acknowledged, Settings, octets, record};

use crate::traffic;

pub(crate) fn page_loads_stay_within_their_targets(folder: &Path) {
    check(folder, 3384, [(100, 345_000), (0, 400_000)]);
}

pub(crate) fn requests_stay_within_their_targets(file: &Path) {
    check(file, 383, [(100, 50_500), (0, 54_500)]);
}

/// `targets` has the most octets for each number of blocked streams.
fn check(path: &Path, sections: usize, targets: [(u32, usize); 2]) {
    let connections = traffic::read(path);
    for (blocked_streams, most) in targets {
        let settings = Settings {
            max_table_capacity: 4096,
            blocked_streams,
        };
        let send = |connection: &traffic::Connection| {
            record::<Encoder, Decoder>(&connection.lists, settings, Acknowledged::AtOnce)
                .unwrap_or_else(|error| panic!("{}: {error:#}", connection.origin))
        };
        let exchanges: Vec<_> = connections.iter().flat_map(send).collect();
        assert_eq!(exchanges.len(), sections);
        let octets = octets(&exchanges);
        assert!(
            octets <= most,
            "{octets} octets with {blocked_streams} blocked streams, and the target is {most}"
        );
    }
}
