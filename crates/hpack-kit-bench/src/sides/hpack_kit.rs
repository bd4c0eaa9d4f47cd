//! This project's library.

use anyhow::Result;
use hpack_kit::{Decoder, Encoder, OwnedField};

use super::{Pairs, Side, pairs};

pub(super) struct HpackKit;

impl Side for HpackKit {
    const NAME: &'static str = "hpack-kit";

    type Encoder = Encoder;
    type Decoder = Decoder;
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
        encoder.encode(list.iter().copied(), out);
        Ok(())
    }

    #[inline]
    fn decode(
        decoder: &mut Self::Decoder,
        block: &mut Self::Block<'_>,
        mut on_field: impl FnMut(&[u8], &[u8]),
    ) -> Result<()> {
        Ok(decoder.decode(block, |field| on_field(field.name(), field.value()))?)
    }
}
