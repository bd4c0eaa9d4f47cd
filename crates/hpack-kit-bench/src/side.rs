//! What the benchmark needs of an HPACK implementation, which it calls a side.

use anyhow::Result;
use hpack_kit::OwnedField;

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
