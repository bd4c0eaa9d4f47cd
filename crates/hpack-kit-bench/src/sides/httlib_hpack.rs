//! The `httlib-hpack` crate, which takes and gives owned strings.

use anyhow::Result;
use hpack_kit::OwnedField;
use httlib_hpack::{Decoder, Encoder};

use crate::side::Side;

/// The crate has no defaults; these ask for its shortest output.
const FLAGS: u8 =
    Encoder::BEST_FORMAT | Encoder::WITH_INDEXING | Encoder::HUFFMAN_NAME | Encoder::HUFFMAN_VALUE;

pub(super) struct HttlibHpack;

impl Side for HttlibHpack {
    const NAME: &'static str = "httlib-hpack";
    const CONSUMES_INPUT: bool = true;

    type Encoder = Encoder<'static>;
    type Decoder = Decoder<'static>;
    type List<'a> = Vec<(Vec<u8>, Vec<u8>, u8)>;
    type Block<'a> = Vec<u8>;

    fn encoder() -> Self::Encoder {
        Encoder::default()
    }

    fn decoder() -> Self::Decoder {
        Decoder::default()
    }

    fn list(fields: &[OwnedField]) -> Self::List<'_> {
        fields
            .iter()
            .map(|field| (field.name().to_vec(), field.value().to_vec(), FLAGS))
            .collect()
    }

    #[inline]
    fn encode(
        encoder: &mut Self::Encoder,
        list: &mut Self::List<'_>,
        out: &mut Vec<u8>,
    ) -> Result<()> {
        for field in list.drain(..) {
            encoder.encode(field, out)?;
        }
        Ok(())
    }

    #[inline]
    fn decode(
        decoder: &mut Self::Decoder,
        block: &mut Self::Block<'_>,
        mut on_field: impl FnMut(&[u8], &[u8]),
    ) -> Result<()> {
        // One call of `decode_exact` reads as many fields as there is room for.
        let mut fields = Vec::with_capacity(32);
        while !block.is_empty() {
            decoder.decode_exact(block, &mut fields)?;
            for (name, value, _) in fields.drain(..) {
                on_field(&name, &value);
            }
        }
        Ok(())
    }
}
