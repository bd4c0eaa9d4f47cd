//! The default encoder stays compact on real traffic.

use hpack_kit_bench::sides::OURS;
use hpack_kit_bench::{formats, traffic};

use crate::corpus;

#[test]
fn raw_data_takes_at_most_95_percent_of_nghttp2s_octets() {
    let Some(path) = corpus("raw-data") else {
        return;
    };
    let stories = traffic::read(&path).unwrap();
    let blocks: Vec<_> = stories
        .iter()
        .map(|story| OURS.encode(&story.lists).unwrap())
        .collect();
    let ours = formats::octets(&blocks);
    let theirs = formats::octets(stories.iter().map(|story| &story.blocks));
    assert!(ours * 100 <= theirs * 95, "{ours} against {theirs}");
}
