//! Decodes the blocks of one direction: strictly while all of it is known, and tolerantly after.

use hpack_kit::{
    DEFAULT_MAX_LIST_SIZE, DecodeError, Decoder, OwnedField, PartialField, TolerantDecoder,
};

use super::Bounds;
use crate::limits::Limit;
use crate::output::{JsonField, partial_field_line};

/// RFC 7541 §4.1.
const ENTRY_OVERHEAD: usize = 32;

/// A field that outlives its decoder.
#[derive(Debug, PartialEq)]
pub enum SeenField {
    /// All of it is known.
    Known(OwnedField),
    /// It refers to an entry that the capture does not show.
    Unknown {
        /// As a line of header text.
        line: String,
        /// As an element of `headers`.
        json: serde_json::Value,
    },
}

impl SeenField {
    /// The field, if all of it is known.
    pub fn known(&self) -> Option<&OwnedField> {
        match self {
            Self::Known(field) => Some(field),
            Self::Unknown { .. } => None,
        }
    }

    fn new(field: PartialField<'_>) -> Self {
        match field.known() {
            Some(field) => Self::Known(field.into()),
            None => Self::Unknown {
                line: partial_field_line(field),
                json: serde_json::to_value(JsonField(field)).unwrap_or_default(),
            },
        }
    }
}

pub(super) struct BlockDecoder {
    bounds: Bounds,
    mode: Mode,
    /// No less than the tolerant decoder's table holds.
    learnt: usize,
}

enum Mode {
    Strict(Decoder),
    Tolerant(TolerantDecoder),
}

impl BlockDecoder {
    pub(super) fn strict(bounds: Bounds) -> Self {
        let mut decoder = Decoder::new();
        decoder.set_max_list_size(max_list_size(bounds));
        Self {
            bounds,
            mode: Mode::Strict(decoder),
            learnt: 0,
        }
    }

    pub(super) fn tolerant(bounds: Bounds) -> Self {
        let mut decoder = TolerantDecoder::new();
        decoder.set_max_list_size(max_list_size(bounds));
        if let Some(size) = bounds.limits.changed(Limit::Table) {
            decoder.set_table_size_cap(size);
        }
        Self {
            bounds,
            mode: Mode::Tolerant(decoder),
            learnt: 0,
        }
    }

    pub(super) fn is_strict(&self) -> bool {
        matches!(self.mode, Mode::Strict(_))
    }

    pub(super) fn held(&self) -> usize {
        match &self.mode {
            Mode::Strict(decoder) => decoder.table().size() as usize,
            Mode::Tolerant(_) => self.learnt,
        }
    }

    pub(super) fn allow_table_size(&mut self, size: u32) {
        if let Mode::Strict(decoder) = &mut self.mode {
            decoder.set_allowed_table_size(size.min(self.bounds.limits.get(Limit::Table)));
        }
    }

    /// Gives the fields, unless the block is malformed or too large, and any error. A block that
    /// only the strict decoder refuses gives both.
    pub(super) fn decode(&mut self, block: &[u8]) -> (Option<Vec<SeenField>>, Option<DecodeError>) {
        let mut fields = Vec::new();
        let mut size = 0;
        let mut keep = |field: PartialField<'_>| {
            size += field.known().map_or(0, |field| field.size());
            fields.push(SeenField::new(field));
        };
        let outcome = match &mut self.mode {
            Mode::Strict(decoder) => decoder.decode(block, |field| keep(field.into())),
            Mode::Tolerant(decoder) => decoder.decode(block, keep),
        };
        self.count_learnt(size + 2 * block.len());
        match outcome {
            Ok(()) => (Some(fields), None),
            Err(error) if error.is_fatal() && self.is_strict() => {
                *self = Self::tolerant(self.bounds);
                (self.decode(block).0, Some(error))
            }
            Err(error) => (None, Some(error)),
        }
    }

    /// Walking the table after every block would be slow, so it is measured only now and then.
    fn count_learnt(&mut self, octets: usize) {
        const STEP: usize = 64 * 1024;
        let Mode::Tolerant(decoder) = &self.mode else {
            return;
        };
        let before = self.learnt;
        self.learnt += octets;
        if self.learnt / STEP > before / STEP {
            let size = |entry: PartialField<'_>| {
                ENTRY_OVERHEAD
                    + [entry.name(), entry.value()]
                        .into_iter()
                        .flatten()
                        .map(<[u8]>::len)
                        .sum::<usize>()
            };
            self.learnt = decoder
                .table()
                .map(size)
                .sum::<usize>()
                .next_multiple_of(STEP);
        }
    }
}

fn max_list_size(bounds: Bounds) -> u32 {
    let default = DEFAULT_MAX_LIST_SIZE.min(bounds.limits.get(Limit::List));
    bounds.max_list_size.unwrap_or(default)
}
