//! Tests on other people's traffic. Each is reported as ignored where its data is missing.

mod interop;
mod qpack;
#[path = "../replay/mod.rs"]
mod replay;
mod size;
mod traffic;

use std::path::Path;
use std::process::ExitCode;

use hpack_kit_testkit::{outside, tests};
use replay::Cut;

fn main() -> ExitCode {
    outside::run(&tests![
        public_encoders_are_read_whole_and_in_fragments: ["rfc7541"],
        interop::nghttp2_decodes_what_we_encode: ["raw-data", "har"],
        interop::nghttp2_follows_our_size_updates: ["raw-data"],
        interop::we_decode_what_nghttp2_encodes: ["raw-data", "har"],
        qpack::page_loads_stay_within_their_targets: ["raw-data"],
        qpack::requests_stay_within_their_targets: ["qpack/fb-req.qif"],
        size::we_write_at_most_95_percent_of_nghttp2s_octets: ["raw-data"],
        size::headerdiff_stays_within_its_targets: ["raw-data"],
    ])
}

fn public_encoders_are_read_whole_and_in_fragments(folder: &Path) {
    replay::replay_all(folder, "", |_| {
        vec![Cut::Whole, Cut::Every(1), Cut::Every(23), Cut::At(40)]
    });
}
