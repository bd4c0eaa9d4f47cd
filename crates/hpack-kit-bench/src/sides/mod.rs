//! The implementations under test, a file each.

mod hpack;
mod hpack_kit;
mod httlib_hpack;
mod loona_hpack;
mod nghttp2;

use self::hpack_kit::{ALWAYS, NEVER, WHEN_SHORTER};
pub(crate) use self::{hpack_kit::HpackKit, nghttp2::Nghttp2};
use crate::contender::Contender;

/// This project's library.
pub const OURS: &dyn Contender = &HpackKit::<WHEN_SHORTER>;
/// The same in each Huffman mode, the default first.
pub(crate) const HUFFMAN_MODES: [(&str, &dyn Contender); 3] = [
    ("when shorter", OURS),
    ("always", &HpackKit::<ALWAYS>),
    ("never", &HpackKit::<NEVER>),
];
/// The side that ratios refer to, and whose blocks every decoder is timed on.
pub const BASELINE: &dyn Contender = &Nghttp2;
/// The other Rust crates. A report leaves out any that fails on the traffic.
pub const PEERS: [&dyn Contender; 3] = [
    &loona_hpack::LoonaHpack,
    &hpack::Hpack,
    &httlib_hpack::HttlibHpack,
];

/// Every side, in the order of a report.
pub fn all() -> impl Iterator<Item = &'static dyn Contender> {
    [OURS, BASELINE].into_iter().chain(PEERS)
}
