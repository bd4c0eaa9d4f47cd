//! The four ancestors behind one interface.

use hpack_kit::{Field, OwnedField};
use hpack_kit_drafts::headerdiff::DeltaMode;
use hpack_kit_drafts::{DecodeError, Direction, EncodeError, LengthPrefix};
use hpack_kit_drafts::{draft01, draft03, draft06, headerdiff};

use crate::script::Setup;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Format {
    Draft06,
    Draft03,
    Draft01,
    HeaderDiff,
}

/// The bits of a setup's options.
const RESPONSE: u8 = 0;
const EIGHT_BIT_PREFIX: u8 = 1;
const DEFLATE: u8 = 1;
const AT_DELIMITER: u8 = 2;

pub trait End {
    fn entries(&self) -> Vec<Field<'_>>;
    fn size(&self) -> u64;
    /// Says whether the format can change the size.
    fn allow_table(&mut self, size: u32) -> bool;
}

pub trait Encoder: End {
    fn write(&mut self, fields: &[OwnedField], out: &mut Vec<u8>) -> Result<(), EncodeError>;
    fn cap_table(&mut self, _size: u32) {}
}

pub(super) trait Decoder: End {
    fn read(&mut self, block: &[u8], out: &mut Vec<OwnedField>) -> Result<(), DecodeError>;
    fn limit_list(&mut self, size: u32);
    fn limit_block(&mut self, size: u32);
    fn fatal_error(&self) -> Option<DecodeError>;
}

macro_rules! adapt {
    ($module:ident, $allow:expr $(, $cap:ident)?) => {
        adapt!(@end $module::Encoder, $allow);
        adapt!(@end $module::Decoder, $allow);

        impl Encoder for $module::Encoder {
            fn write(&mut self, list: &[OwnedField], out: &mut Vec<u8>) -> Result<(), EncodeError> {
                self.encode(list, out)
            }
            $(fn cap_table(&mut self, size: u32) {
                self.$cap(size);
            })?
        }

        impl Decoder for $module::Decoder {
            fn read(&mut self, block: &[u8], out: &mut Vec<OwnedField>) -> Result<(), DecodeError> {
                self.decode(block, |field| out.push(field.into()))
            }
            fn limit_list(&mut self, size: u32) {
                self.set_max_list_size(size);
            }
            fn limit_block(&mut self, size: u32) {
                self.set_max_block_size(size);
            }
            fn fatal_error(&self) -> Option<DecodeError> {
                self.failure()
            }
        }
    };
    (@end $type:ty, $allow:expr) => {
        impl End for $type {
            fn entries(&self) -> Vec<Field<'_>> {
                self.table().collect()
            }
            fn size(&self) -> u64 {
                self.table_size()
            }
            fn allow_table(&mut self, size: u32) -> bool {
                let allow: Option<fn(&mut Self, u32)> = $allow;
                allow.map(|allow| allow(self, size)).is_some()
            }
        }
    };
}

adapt!(
    draft06,
    Some(Self::set_allowed_table_size),
    set_table_size_cap
);
adapt!(draft03, Some(Self::set_allowed_table_size));
adapt!(draft01, Some(Self::set_allowed_table_size));
adapt!(headerdiff, None);

/// Makes the encoder or the decoder of a format. `$finish` is applied to HeaderDiff's.
macro_rules! make {
    ($end:ident, $format:expr, $setup:expr, $finish:expr) => {{
        let direction = [Direction::Request, Direction::Response][usize::from($setup.has(RESPONSE))];
        match $format {
            Format::Draft06 => Box::new(draft06::$end::with_table_size($setup.table_size)),
            Format::Draft03 => make!(@2013 draft03::$end, direction, $setup),
            Format::Draft01 => make!(@2013 draft01::$end, direction, $setup),
            Format::HeaderDiff => {
                let end = headerdiff::$end::with_table_size(direction, $setup.table_size);
                Box::new($finish(if $setup.has(DEFLATE) { end.with_deflate() } else { end }))
            }
        }
    }};
    (@2013 $type:ty, $direction:expr, $setup:expr) => {{
        let mut end = <$type>::with_table_size($direction, $setup.table_size);
        if $setup.has(EIGHT_BIT_PREFIX) {
            end.set_length_prefix(LengthPrefix::Eight);
        }
        Box::new(end)
    }};
}

impl Format {
    pub fn encoder(self, setup: Setup) -> Box<dyn Encoder> {
        let set_mode = |mut encoder: headerdiff::Encoder| {
            if setup.has(AT_DELIMITER) {
                encoder.set_delta_mode(DeltaMode::AtDelimiter);
            }
            encoder
        };
        make!(Encoder, self, setup, set_mode)
    }

    pub(super) fn decoder(self, setup: Setup) -> Box<dyn Decoder> {
        make!(Decoder, self, setup, std::convert::identity)
    }

    pub(super) fn entry_size(self, entry: Field<'_>) -> u64 {
        match self {
            Self::HeaderDiff => entry.value().len() as u64,
            _ => entry.size() as u64,
        }
    }

    /// The encoders of draft 03 and HeaderDiff put names in lower case.
    pub(super) fn as_sent(self, field: &OwnedField) -> OwnedField {
        match self {
            Self::Draft03 | Self::HeaderDiff => {
                OwnedField::new(field.name().to_ascii_lowercase(), field.value())
            }
            _ => field.clone(),
        }
    }

    /// Whether the format has a way to write this field.
    pub(super) fn carries(self, field: &OwnedField) -> bool {
        let is_utf8 = |text| str::from_utf8(text).is_ok();
        let stem = field.name().strip_prefix(b":").unwrap_or(field.name());
        let is_token = |octet: &u8| {
            matches!(octet, b'a'..=b'z' | b'0'..=b'9') || b"!#$%&'*+-.^_`|~".contains(octet)
        };
        match self {
            Self::Draft06 | Self::HeaderDiff => true,
            Self::Draft03 => {
                is_utf8(field.value()) && !stem.is_empty() && stem.iter().all(is_token)
            }
            Self::Draft01 => is_utf8(field.value()) && is_utf8(field.name()),
        }
    }

    /// Puts a list in the form in which two that the format cannot tell apart are equal.
    pub(super) fn normalize(self, fields: &[OwnedField]) -> Vec<(&[u8], &[u8])> {
        let mut pairs: Vec<_> = fields.iter().map(|f| (f.name(), f.value())).collect();
        if self != Self::HeaderDiff {
            pairs.sort_unstable();
        }
        pairs
    }
}
