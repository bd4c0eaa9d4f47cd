//! The four older formats behind the interface.

use hpack_kit::{Field, OwnedField, PartialField};
use hpack_kit_drafts::{EncodeError, Step, draft01, draft03, draft06, headerdiff};

use super::ends::{Decoder, Encoder, End, Entries, OnField, OnTrace};
use super::refusal::Refusal;
use super::step::Traced;

/// The four have the same methods, except for those that are named in the call.
macro_rules! adapt {
    ($format:ident, $resize:expr $(, references: $references:ident)? $(, cap: $cap:ident)?) => {
        adapt!(@end $format::Encoder, $resize);
        adapt!(@end $format::Decoder, $resize);

        impl Encoder for $format::Encoder {
            fn encode(&mut self, list: &[OwnedField], out: &mut Vec<u8>) -> Result<(), EncodeError> {
                Self::encode(self, list, out)
            }
            $(fn set_table_size_cap(&mut self, size: u32) {
                Self::$cap(self, size);
            })?
        }

        impl Decoder for $format::Decoder {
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
                // The library takes two callbacks, and never runs both at once.
                let report = std::cell::RefCell::new(report);
                let on_step = |step: Step<'_>| report.borrow_mut()(Traced::Step(step.into()));
                let on_field = |field: Field<'_>| report.borrow_mut()(Traced::Field(field.into()));
                Ok(Self::trace(self, block, on_step, on_field)?)
            }
            $(fn reference_set(&self) -> Option<Vec<usize>> {
                Some(Self::$references(self))
            })?
        }
    };
    (@end $end:ty, $resize:expr) => {
        impl End for $end {
            fn set_allowed_table_size(&mut self, size: u32) {
                $resize(self, size);
            }
            fn entries(&self) -> Entries<'_> {
                Box::new(Self::table(self).map(PartialField::from))
            }
            fn table_size(&self) -> u64 {
                Self::table_size(self)
            }
        }
    };
}

adapt!(draft06, Self::set_allowed_table_size, references: reference_set, cap: set_table_size_cap);
adapt!(draft03, Self::set_allowed_table_size, references: reference_set, cap: set_table_size_cap);
adapt!(draft01, Self::set_allowed_table_size, references: reference_set, cap: set_table_size_cap);
adapt!(headerdiff, |_, _| ());
