//! RFC 7541 behind the interface.

use hpack_kit::{OwnedField, PartialField};
use hpack_kit_drafts::EncodeError;

use super::ends::{Decoder, Encoder, End, Entries, OnField, OnTrace};
use super::refusal::Refusal;
use super::step;

macro_rules! adapt {
    ($($end:ty),*) => {$(
        impl End for $end {
            fn set_allowed_table_size(&mut self, size: u32) {
                Self::set_allowed_table_size(self, size);
            }
            fn entries(&self) -> Entries<'_> {
                Box::new(Self::table(self).iter().map(PartialField::from))
            }
            fn table_size(&self) -> u64 {
                Self::table(self).size().into()
            }
        }
    )*};
}

adapt!(hpack_kit::Encoder, hpack_kit::Decoder);

impl Encoder for hpack_kit::Encoder {
    fn encode(&mut self, fields: &[OwnedField], out: &mut Vec<u8>) -> Result<(), EncodeError> {
        Self::encode(self, fields, out);
        Ok(())
    }
    fn encode_itemized(
        &mut self,
        fields: &[OwnedField],
        out: &mut Vec<u8>,
        on_cost: &mut dyn FnMut(&OwnedField, usize),
    ) -> Result<(), EncodeError> {
        // Size updates belong to no field.
        self.begin_block(out);
        for field in fields {
            let start = out.len();
            self.begin_block(out).push(field);
            on_cost(field, out.len() - start);
        }
        Ok(())
    }
    fn set_table_size_cap(&mut self, size: u32) {
        Self::set_table_size_cap(self, size);
    }
}

impl Decoder for hpack_kit::Decoder {
    fn set_max_list_size(&mut self, size: u32) {
        Self::set_max_list_size(self, size);
    }
    fn set_max_block_size(&mut self, size: u32) {
        Self::set_max_block_size(self, size);
    }
    fn decode_each(&mut self, block: &[u8], on_field: OnField<'_>) -> Result<(), Refusal> {
        Ok(Self::decode(self, block, on_field)?)
    }
    fn failure(&self) -> Option<Refusal> {
        Self::failure(self).map(Refusal::from)
    }
    fn trace(&mut self, block: &[u8], report: OnTrace<'_>) -> Result<(), Refusal> {
        let mut entries = Self::table(self).len();
        Ok(Self::trace(self, block, |step| {
            step::report_rfc7541(step, block, &mut entries, report);
        })?)
    }
}
