//! The implementations under test, a file each, behind one trait.

mod hpack;
mod hpack_kit;
mod httlib_hpack;
mod loona_hpack;
mod nghttp2;

use ::hpack_kit::OwnedField;
use anyhow::Result;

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
/// The sides that a report can do without.
pub const PEERS: [&dyn Contender; 3] = [
    &loona_hpack::LoonaHpack,
    &hpack::Hpack,
    &httlib_hpack::HttlibHpack,
];

/// Every side, in the order of a report.
pub fn all() -> impl Iterator<Item = &'static dyn Contender> {
    [OURS, BASELINE].into_iter().chain(PEERS)
}

/// One implementation, with its default settings and through its cheapest calls.
pub trait Side {
    /// The name in reports and on the command line.
    const NAME: &'static str;
    /// Whether a call uses up its list or block, so that each pass needs new ones.
    const CONSUMES_INPUT: bool = false;

    /// The sending end of a connection.
    type Encoder;
    /// The receiving end of a connection.
    type Decoder;
    /// A header list, as the encoder takes it.
    type List<'a>;
    /// A header block, as the decoder takes it.
    type Block<'a>: From<&'a [u8]>;

    /// Starts the sending end.
    fn encoder() -> Self::Encoder;
    /// Starts the receiving end.
    fn decoder() -> Self::Decoder;
    /// Converts a header list; never timed.
    fn list(fields: &[OwnedField]) -> Self::List<'_>;
    /// Appends one block to `out`.
    fn encode(
        encoder: &mut Self::Encoder,
        list: &mut Self::List<'_>,
        out: &mut Vec<u8>,
    ) -> Result<()>;
    /// Hands over each name and value of one block.
    fn decode(
        decoder: &mut Self::Decoder,
        block: &mut Self::Block<'_>,
        on_field: impl FnMut(&[u8], &[u8]),
    ) -> Result<()>;
}

pub(crate) type Pairs<'a> = Vec<(&'a [u8], &'a [u8])>;

pub(crate) fn pairs(fields: &[OwnedField]) -> Pairs<'_> {
    fields
        .iter()
        .map(|field| (field.name(), field.value()))
        .collect()
}
