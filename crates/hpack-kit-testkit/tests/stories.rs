//! The project's own RFC 7541 stories. They are small enough to replay with every possible cut.

mod replay;

use hpack_kit_testkit::data;
use replay::{Cut, replay_all};

fn every_cut(longest_block: usize) -> Vec<Cut> {
    let in_two = (1..=longest_block).map(Cut::At);
    in_two.chain([Cut::Whole, Cut::Every(1)]).collect()
}

#[test]
fn examples() {
    replay_all(&data::path("examples"), "rfc7541_", every_cut);
}

#[test]
fn edge_cases() {
    replay_all(&data::path("edge-cases"), "", every_cut);
}
