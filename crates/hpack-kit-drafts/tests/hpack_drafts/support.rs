//! The three drafts behind one interface.

use hpack_kit::{AsField, OwnedField};
use hpack_kit_drafts::{DecodeError, Direction, EncodeError, draft01, draft03, draft06};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Draft {
    D01,
    D03,
    D06,
}

pub(crate) const ALL: [Draft; 3] = [Draft::D01, Draft::D03, Draft::D06];

pub(crate) trait End {
    fn table(&self) -> (Vec<OwnedField>, u64);
    fn allow(&mut self, size: u32);
}

pub(crate) trait Encoder: End {
    fn encode(&mut self, fields: &[OwnedField]) -> Result<Vec<u8>, EncodeError>;
}

pub(crate) trait Decoder: End {
    /// The fields, sorted.
    fn decode(&mut self, block: &[u8]) -> Result<Vec<OwnedField>, DecodeError>;
    fn limit_list(&mut self, size: u32);
}

macro_rules! adapt {
    ($($draft:ident),+) => {$(
        adapt!(@end $draft::Encoder);
        adapt!(@end $draft::Decoder);

        impl Encoder for $draft::Encoder {
            fn encode(&mut self, fields: &[OwnedField]) -> Result<Vec<u8>, EncodeError> {
                let mut out = Vec::new();
                let result = Self::encode(self, fields, &mut out);
                assert!(result.is_ok() || out.is_empty());
                result.map(|()| out)
            }
        }

        impl Decoder for $draft::Decoder {
            fn decode(&mut self, block: &[u8]) -> Result<Vec<OwnedField>, DecodeError> {
                let mut fields = Vec::new();
                Self::decode(self, block, |field| fields.push(OwnedField::from(field)))?;
                Ok(sorted(&fields))
            }

            fn limit_list(&mut self, size: u32) {
                self.set_max_list_size(size);
            }
        }
    )+};
    (@end $type:ty) => {
        impl End for $type {
            fn table(&self) -> (Vec<OwnedField>, u64) {
                (Self::table(self).map(OwnedField::from).collect(), self.table_size())
            }

            fn allow(&mut self, size: u32) {
                self.set_allowed_table_size(size);
            }
        }
    };
}

adapt!(draft01, draft03, draft06);

impl Draft {
    pub(crate) fn encoder(self, size: u32) -> Box<dyn Encoder> {
        match self {
            Self::D01 => Box::new(draft01::Encoder::with_table_size(Direction::Request, size)),
            Self::D03 => Box::new(draft03::Encoder::with_table_size(Direction::Request, size)),
            Self::D06 => Box::new(draft06::Encoder::with_table_size(size)),
        }
    }

    pub(crate) fn decoder(self, size: u32) -> Box<dyn Decoder> {
        match self {
            Self::D01 => Box::new(draft01::Decoder::with_table_size(Direction::Request, size)),
            Self::D03 => Box::new(draft03::Decoder::with_table_size(Direction::Request, size)),
            Self::D06 => Box::new(draft06::Decoder::with_table_size(size)),
        }
    }
}

/// The multiset of names and values.
pub(crate) fn sorted(fields: &[impl AsField]) -> Vec<OwnedField> {
    let plain = |field: &_| {
        OwnedField::new(
            AsField::as_field(field).name(),
            AsField::as_field(field).value(),
        )
    };
    let mut fields: Vec<_> = fields.iter().map(plain).collect();
    fields.sort_by(|a, b| (a.name(), a.value()).cmp(&(b.name(), b.value())));
    fields
}
