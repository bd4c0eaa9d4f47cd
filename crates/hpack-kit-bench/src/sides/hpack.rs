//! The `hpack` crate.

use anyhow::{Result, anyhow};
use hpack::{Decoder, Encoder};
use hpack_kit::OwnedField;

use crate::side::{Pairs, Side, pairs};

pub(super) struct Hpack;

impl Side for Hpack {
    const NAME: &'static str = "hpack";

    type Encoder = Encoder<'static>;
    type Decoder = Decoder<'static>;
    type List<'a> = Pairs<'a>;
    type Block<'a> = &'a [u8];

    fn encoder() -> Self::Encoder {
        Encoder::new()
    }

    fn decoder() -> Self::Decoder {
        Decoder::new()
    }

    fn list(fields: &[OwnedField]) -> Self::List<'_> {
        pairs(fields)
    }

    #[inline]
    fn encode(
        encoder: &mut Self::Encoder,
        list: &mut Self::List<'_>,
        out: &mut Vec<u8>,
    ) -> Result<()> {
        Ok(encoder.encode_into(list.iter().copied(), out)?)
    }

    #[inline]
    fn decode(
        decoder: &mut Self::Decoder,
        block: &mut Self::Block<'_>,
        mut on_field: impl FnMut(&[u8], &[u8]),
    ) -> Result<()> {
        decoder
            .decode_with_cb(block, |name, value| on_field(&name, &value))
            .map_err(|error| anyhow!("{error:?}"))
    }
}
