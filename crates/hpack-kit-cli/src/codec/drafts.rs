//! The four ancestors behind the codec interface.

use hpack_kit::{OwnedField, PartialField};
use hpack_kit_drafts::{DecodeError, ErrorKind, draft01, draft03, draft06, headerdiff};

use super::{Decoder, Encoder, Refusal, Step};
use crate::Error;
use crate::story::Table;

/// The four have the same methods, but for a change of table size.
macro_rules! adapt {
    ($format:ident, $resize:expr, $reference_set:expr) => {
        impl Encoder for $format::Encoder {
            fn set_allowed_table_size(&mut self, size: u32) {
                $resize(self, size);
            }

            fn encode(&mut self, fields: &[OwnedField]) -> Result<Vec<u8>, Error> {
                let mut block = Vec::new();
                Self::encode(self, fields, &mut block).map_err(Error::input)?;
                Ok(block)
            }
        }

        impl Decoder for $format::Decoder {
            fn set_allowed_table_size(&mut self, size: u32) {
                $resize(self, size);
            }

            fn set_max_list_size(&mut self, size: u32) {
                Self::set_max_list_size(self, size);
            }

            fn decode(&mut self, block: &[u8]) -> Result<Vec<OwnedField>, Refusal> {
                let mut fields = Vec::new();
                Self::decode(self, block, |field| fields.push(field.into()))?;
                Ok(fields)
            }

            fn trace(
                &mut self,
                block: &[u8],
                on_step: &mut dyn FnMut(Step<'_>),
                on_field: &mut dyn FnMut(PartialField<'_>),
            ) -> Result<(), Refusal> {
                let on_step = |step: hpack_kit_drafts::Step<'_>| on_step(step.into());
                Self::trace(self, block, on_step, |field| on_field(field.into()))?;
                Ok(())
            }

            fn entries(&self) -> Box<dyn Iterator<Item = PartialField<'_>> + '_> {
                Box::new(Self::table(self).map(PartialField::from))
            }

            fn reference_set(&self) -> Option<Vec<usize>> {
                $reference_set(self)
            }

            fn table_size(&self) -> u64 {
                Self::table_size(self)
            }

            fn table(&self) -> Table {
                Table {
                    entries: Self::table(self).map(OwnedField::from).collect(),
                    size: self.table_size(),
                }
            }
        }
    };
}

adapt!(draft06, Self::set_allowed_table_size, |end| Some(
    Self::reference_set(end)
));
adapt!(draft03, Self::set_allowed_table_size, |end| Some(
    Self::reference_set(end)
));
adapt!(draft01, Self::set_allowed_table_size, |end| Some(
    Self::reference_set(end)
));
adapt!(headerdiff, |_, _| (), |_| None);

impl From<DecodeError> for Refusal {
    fn from(error: DecodeError) -> Self {
        let kind = match error.kind() {
            ErrorKind::BadIndex => "bad-index",
            ErrorKind::SizeUpdateTooLarge => "size-update-too-large",
            ErrorKind::BadContextUpdate => "bad-context-update",
            ErrorKind::IntegerOverflow => "integer-overflow",
            ErrorKind::Truncated => "truncated",
            ErrorKind::BadHuffman => "bad-huffman",
            ErrorKind::BadUtf8 => "bad-utf8",
            ErrorKind::BadName => "bad-name",
            ErrorKind::BadPrefixLength => "bad-prefix-length",
            ErrorKind::TrailingOctets => "trailing-octets",
            ErrorKind::TableOverflow => "table-overflow",
            ErrorKind::TooManyEntries => "too-many-entries",
            ErrorKind::TooManyNames => "too-many-names",
            ErrorKind::NamesTooLarge => "names-too-large",
            ErrorKind::InflatedTooLarge => "inflated-too-large",
            ErrorKind::BadDeflate => "bad-deflate",
            ErrorKind::ListTooLarge => "list-too-large",
            ErrorKind::BlockTooLarge => "block-too-large",
            _ => "failed",
        };
        Self {
            kind,
            message: error.to_string(),
            is_fatal: error.is_fatal(),
            offset: Some(error.offset()),
            suggests_midway: false,
        }
    }
}
