//! This project's library.

use anyhow::Result;
use hpack_kit::{Decoder, Encoder, HuffmanMode, OwnedField};

use crate::side::{Pairs, Side, pairs};

pub(super) const WHEN_SHORTER: u8 = HuffmanMode::WhenShorter as u8;
pub(super) const ALWAYS: u8 = HuffmanMode::Always as u8;
pub(super) const NEVER: u8 = HuffmanMode::Never as u8;

pub(crate) struct HpackKit<const HUFFMAN: u8 = WHEN_SHORTER>;

impl<const HUFFMAN: u8> Side for HpackKit<HUFFMAN> {
    const NAME: &'static str = "hpack-kit";

    type Encoder = Encoder;
    type Decoder = Decoder;
    type List<'a> = Pairs<'a>;
    type Block<'a> = &'a [u8];

    fn encoder() -> Self::Encoder {
        let mut encoder = Encoder::new();
        match HUFFMAN {
            ALWAYS => encoder.set_huffman_mode(HuffmanMode::Always),
            NEVER => encoder.set_huffman_mode(HuffmanMode::Never),
            _ => {}
        }
        encoder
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
