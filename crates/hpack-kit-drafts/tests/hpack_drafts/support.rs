//! Shorthand for the interface over the formats.

use hpack_kit::{AsField, OwnedField};
use hpack_kit_drafts::{DecodeError, EncodeError};
use hpack_kit_stories::codec::Format::{self, Draft01, Draft03, Draft06};
use hpack_kit_stories::codec::{Decoder, Encoder, LibraryError, Setup};
use hpack_kit_testkit::unmarked;

pub(crate) const ALL: [Format; 3] = [Draft01, Draft03, Draft06];

pub(crate) fn setup(format: Format, table_size: u32) -> Setup {
    Setup {
        table_size,
        ..Setup::new(format)
    }
}

pub(crate) fn encode(
    encoder: &mut Box<dyn Encoder>,
    fields: &[OwnedField],
) -> Result<Vec<u8>, EncodeError> {
    let mut out = Vec::new();
    let result = encoder.encode(fields, &mut out);
    assert!(result.is_ok() || out.is_empty());
    result.map(|()| out)
}

/// Returns the fields sorted, or the library's own error.
pub(crate) fn decode(
    decoder: &mut Box<dyn Decoder>,
    block: &[u8],
) -> Result<Vec<OwnedField>, DecodeError> {
    match decoder.decode(block).map_err(|refusal| refusal.source) {
        Ok(fields) => Ok(sorted(&fields)),
        Err(Some(LibraryError::Draft(error))) => Err(error),
        Err(other) => panic!("{other:?} is not an error of the drafts"),
    }
}

/// The names and values in a fixed order, since the drafts keep none.
pub(crate) fn sorted(fields: &[impl AsField]) -> Vec<OwnedField> {
    let mut fields: Vec<_> = fields.iter().map(unmarked).collect();
    fields.sort_by(|a, b| (a.name(), a.value()).cmp(&(b.name(), b.value())));
    fields
}
