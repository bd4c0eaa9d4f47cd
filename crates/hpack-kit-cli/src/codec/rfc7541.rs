//! RFC 7541 behind the codec interface.

use hpack_kit::{DecodeError, ErrorKind, OwnedField, PartialField};

use super::{Decoder, Encoder, Refusal, Step};
use crate::Error;
use crate::story::Table;

impl Encoder for hpack_kit::Encoder {
    fn set_allowed_table_size(&mut self, size: u32) {
        Self::set_allowed_table_size(self, size);
    }

    fn encode(&mut self, fields: &[OwnedField]) -> Result<Vec<u8>, Error> {
        let mut block = Vec::new();
        Self::encode(self, fields, &mut block);
        Ok(block)
    }

    fn encode_itemized(
        &mut self,
        fields: &[OwnedField],
        on_cost: &mut dyn FnMut(&OwnedField, usize),
    ) -> Result<Vec<u8>, Error> {
        let mut block = Vec::new();
        // Size updates belong to no field.
        self.begin_block(&mut block);
        for field in fields {
            let start = block.len();
            self.begin_block(&mut block).push(field);
            on_cost(field, block.len() - start);
        }
        Ok(block)
    }
}

impl Decoder for hpack_kit::Decoder {
    fn set_allowed_table_size(&mut self, size: u32) {
        Self::set_allowed_table_size(self, size);
    }

    fn set_max_list_size(&mut self, size: u32) {
        Self::set_max_list_size(self, size);
    }

    fn decode(&mut self, block: &[u8]) -> Result<Vec<OwnedField>, Refusal> {
        self.decode_to_vec(block).map_err(Refusal::from)
    }

    fn trace(
        &mut self,
        block: &[u8],
        on_step: &mut dyn FnMut(Step<'_>),
        on_field: &mut dyn FnMut(PartialField<'_>),
    ) -> Result<(), Refusal> {
        let mut entries = Self::table(self).len();
        Ok(Self::trace(self, block, |step| {
            step.field.into_iter().for_each(&mut *on_field);
            on_step(Step::of_rfc7541(step, block, &mut entries));
        })?)
    }

    fn entries(&self) -> Box<dyn Iterator<Item = PartialField<'_>> + '_> {
        Box::new(Self::table(self).iter().map(PartialField::from))
    }

    fn table_size(&self) -> u64 {
        Self::table(self).size().into()
    }

    fn table(&self) -> Table {
        let table = Self::table(self);
        Table {
            entries: table.iter().map(OwnedField::from).collect(),
            size: table.size().into(),
        }
    }
}

impl From<DecodeError> for Refusal {
    fn from(error: DecodeError) -> Self {
        let kind = match error.kind() {
            ErrorKind::BadIndex => "bad-index",
            ErrorKind::MisplacedSizeUpdate => "misplaced-size-update",
            ErrorKind::SizeUpdateTooLarge => "size-update-too-large",
            ErrorKind::MissingSizeUpdate => "missing-size-update",
            ErrorKind::IntegerOverflow => "integer-overflow",
            ErrorKind::Truncated => "truncated",
            ErrorKind::BadHuffman => "bad-huffman",
            ErrorKind::ListTooLarge => "list-too-large",
            ErrorKind::BlockTooLarge => "block-too-large",
            _ => "failed",
        };
        Self {
            kind,
            message: error.to_string(),
            is_fatal: error.is_fatal(),
            offset: Some(error.offset()),
            suggests_midway: error.kind() == ErrorKind::BadIndex && error.value() != Some(0),
        }
    }
}
