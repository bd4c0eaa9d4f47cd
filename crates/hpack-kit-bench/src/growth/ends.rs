//! Each format's two ends, at any table size.

use std::hint::black_box;

use anyhow::Result;
use hpack_kit::OwnedField;
use hpack_kit_drafts::Direction::Request;
use hpack_kit_drafts::{draft01, draft03, draft06, headerdiff};

/// Appends the block for a list.
pub(super) type Encode = Box<dyn FnMut(&[OwnedField], &mut Vec<u8>) -> Result<()>>;
/// Returns the size of the list in a block.
pub(super) type Decode = Box<dyn FnMut(&[u8]) -> Result<usize>>;
/// Makes both ends for a table size.
pub(super) type Connect = fn(u32) -> (Encode, Decode);

/// The formats have the same methods, but no trait in common.
macro_rules! ends {
    ($encoder:expr, $decoder:expr $(, $sizes:expr)?) => {{
        let (mut encoder, mut decoder) = ($encoder, $decoder);
        let encode: Encode = Box::new(move |list, out| {
            $($sizes.into_iter().for_each(|size| encoder.set_allowed_table_size(size));)?
            encoder.encode(list, out).into_result()
        });
        let decode: Decode = Box::new(move |block| {
            $($sizes.into_iter().for_each(|size| decoder.set_allowed_table_size(size));)?
            let mut size = 0;
            decoder.decode(block, |field| size += black_box(field).size())?;
            Ok(size)
        });
        (encode, decode)
    }};
}

/// Only the ancestors' encoders can fail.
trait Outcome {
    fn into_result(self) -> Result<()>;
}

impl Outcome for () {
    fn into_result(self) -> Result<()> {
        Ok(())
    }
}

impl Outcome for Result<(), hpack_kit_drafts::EncodeError> {
    fn into_result(self) -> Result<()> {
        Ok(self?)
    }
}

pub(super) const FORMATS: [(&str, Connect); 7] = [
    ("rfc7541", |size| {
        ends!(
            hpack_kit::Encoder::with_table_size(size),
            hpack_kit::Decoder::with_table_size(size)
        )
    }),
    ("rfc7541, resized", |size| {
        ends!(
            hpack_kit::Encoder::with_table_size(size),
            hpack_kit::Decoder::with_table_size(size),
            [size / 4, size]
        )
    }),
    ("draft-06", |size| {
        ends!(
            draft06::Encoder::with_table_size(size),
            draft06::Decoder::with_table_size(size)
        )
    }),
    ("draft-06, resized", |size| {
        ends!(
            draft06::Encoder::with_table_size(size),
            draft06::Decoder::with_table_size(size),
            [size / 4, size]
        )
    }),
    ("draft-03", |size| {
        ends!(
            draft03::Encoder::with_table_size(Request, size),
            draft03::Decoder::with_table_size(Request, size)
        )
    }),
    ("draft-01", |size| {
        ends!(
            draft01::Encoder::with_table_size(Request, size),
            draft01::Decoder::with_table_size(Request, size)
        )
    }),
    ("headerdiff", |size| {
        ends!(
            headerdiff::Encoder::with_table_size(Request, size),
            headerdiff::Decoder::with_table_size(Request, size)
        )
    }),
];
