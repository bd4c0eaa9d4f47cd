//! HeaderDiff stays compact on real traffic.

use hpack_kit_bench::formats::{self, HEADERDIFF, HEADERDIFF_DEFLATE};
use hpack_kit_bench::traffic;

use crate::corpus;

#[test]
fn headerdiff_stays_within_its_size_targets() {
    let Some(path) = corpus("headerdiff/model-made-plain") else {
        return;
    };
    let stories = traffic::read(&path).unwrap();
    assert_eq!(stories.len(), 32);
    for (format, most) in [(HEADERDIFF, 340_000), (HEADERDIFF_DEFLATE, 192_000)] {
        let octets = formats::octets(&format.checked_blocks(&stories).unwrap());
        assert!(octets <= most, "{} wrote {octets} octets", format.name());
    }
}
