//! HeaderDiff, through its public API.

mod encoding;
mod errors;
mod example;
mod round_trip;
mod secrets;

use hpack_kit::{AsField, Field, OwnedField};
use hpack_kit_drafts::headerdiff::{Decoder, Encoder};
use hpack_kit_drafts::{DecodeError, Direction};

fn block(count: u32, representations: &[u8]) -> Vec<u8> {
    [&count.to_be_bytes(), representations].concat()
}

fn decode(decoder: &mut Decoder, block: &[u8]) -> Result<Vec<OwnedField>, DecodeError> {
    let mut fields = Vec::new();
    decoder.decode(block, |field| fields.push(field.into()))?;
    Ok(fields)
}

fn unmarked(fields: impl IntoIterator<Item = impl AsField>) -> Vec<OwnedField> {
    let copy = |field: Field<'_>| OwnedField::new(field.name(), field.value());
    fields
        .into_iter()
        .map(|field| copy(field.as_field()))
        .collect()
}

/// Both ends of a connection.
struct Link {
    encoder: Encoder,
    decoder: Decoder,
}

impl Link {
    fn new(table_size: u32) -> Self {
        Self {
            encoder: Encoder::with_table_size(Direction::Request, table_size),
            decoder: Decoder::with_table_size(Direction::Request, table_size),
        }
    }

    fn with_deflate(self) -> Self {
        Self {
            encoder: self.encoder.with_deflate(),
            decoder: self.decoder.with_deflate(),
        }
    }

    /// Checks that `fields` arrive and the tables agree, and returns the block.
    fn send(&mut self, fields: &[impl AsField]) -> Vec<u8> {
        let mut wire = Vec::new();
        self.encoder.encode(fields, &mut wire).unwrap();
        assert_eq!(decode(&mut self.decoder, &wire).unwrap(), unmarked(fields));
        assert!(self.encoder.table().eq(self.decoder.table()));
        let size: usize = self.decoder.table().map(|field| field.value().len()).sum();
        assert_eq!(
            [self.encoder.table_size(), self.decoder.table_size()],
            [size as u64; 2]
        );
        wire
    }
}
