//! nghttp2. Its C is compiled at the optimisation level of the cargo profile.

use anyhow::Result;
use hpack_kit::OwnedField;
use hpack_kit_testkit::nghttp2::{Deflater, Inflater, List};

use crate::side::Side;

pub(crate) struct Nghttp2;

impl Side for Nghttp2 {
    const NAME: &'static str = "nghttp2";

    type Encoder = Deflater;
    type Decoder = Inflater;
    type List<'a> = List<'a>;
    type Block<'a> = &'a [u8];

    fn encoder() -> Self::Encoder {
        Deflater::new()
    }

    fn decoder() -> Self::Decoder {
        Inflater::new()
    }

    fn list(fields: &[OwnedField]) -> Self::List<'_> {
        List::new(fields)
    }

    #[inline]
    fn encode(
        encoder: &mut Self::Encoder,
        list: &mut Self::List<'_>,
        out: &mut Vec<u8>,
    ) -> Result<()> {
        Ok(encoder.encode(list, out)?)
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
