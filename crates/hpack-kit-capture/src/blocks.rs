//! Decodes the blocks of one direction: strictly while all of it is known, and tolerantly after.

use hpack_kit::{DecodeError, Decoder, PartialField, TolerantDecoder, integer};

use crate::block::SeenField;
use crate::options::{Limit, Limits};

/// RFC 7541 §4.1.
const ENTRY_OVERHEAD: usize = 32;

pub(crate) struct BlockDecoder {
    limits: Limits,
    mode: Mode,
    /// An upper bound on the size of the tolerant decoder's table.
    learnt: usize,
}

enum Mode {
    Strict(Decoder),
    Tolerant(TolerantDecoder),
}

impl BlockDecoder {
    pub(crate) fn strict(limits: Limits) -> Self {
        let mut decoder = Decoder::new();
        decoder.set_max_list_size(limits.get(Limit::List));
        Self {
            limits,
            mode: Mode::Strict(decoder),
            learnt: 0,
        }
    }

    pub(crate) fn tolerant(limits: Limits) -> Self {
        let mut decoder = TolerantDecoder::new();
        decoder.set_max_list_size(limits.get(Limit::List));
        if let Some(size) = limits.changed(Limit::Table) {
            decoder.set_table_size_cap(size);
        }
        Self {
            limits,
            mode: Mode::Tolerant(decoder),
            learnt: 0,
        }
    }

    pub(crate) fn is_strict(&self) -> bool {
        matches!(self.mode, Mode::Strict(_))
    }

    pub(crate) fn held(&self) -> usize {
        match &self.mode {
            Mode::Strict(decoder) => decoder.table().size() as usize,
            Mode::Tolerant(_) => self.learnt,
        }
    }

    pub(crate) fn allow_table_size(&mut self, size: u32) {
        if let Mode::Strict(decoder) = &mut self.mode {
            decoder.set_allowed_table_size(size.min(self.limits.get(Limit::Table)));
        }
    }

    /// Goes on after a size update may have been missed. An update moves no index, so it is enough
    /// to keep at least the entries that the sender keeps.
    pub(crate) fn forget_table_size(&mut self) {
        let mut update = Vec::new();
        integer::encode(self.limits.get(Limit::Table).into(), 5, 0x20, &mut update);
        // If this fails, the decoder has become a tolerant one, which is just as safe.
        self.decode(&update);
    }

    /// Gives the fields, unless the block is malformed or too large, and any error. A block that
    /// only the strict decoder refuses gives both.
    pub(crate) fn decode(&mut self, block: &[u8]) -> (Option<Vec<SeenField>>, Option<DecodeError>) {
        let mut fields = Vec::new();
        let mut size = 0;
        let mut keep = |field: PartialField<'_>| {
            size += field.known().map_or(0, |field| field.size());
            fields.push(field.into());
        };
        let outcome = match &mut self.mode {
            Mode::Strict(decoder) => decoder.decode(block, |field| keep(field.into())),
            Mode::Tolerant(decoder) => decoder.decode(block, keep),
        };
        self.count_learnt(size + 2 * block.len());
        match outcome {
            Ok(()) => (Some(fields), None),
            Err(error) if error.is_fatal() && self.is_strict() => {
                *self = Self::tolerant(self.limits);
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
            let length = |text: Option<&[u8]>| text.map_or(0, <[u8]>::len);
            let sizes = decoder
                .table()
                .map(|entry| ENTRY_OVERHEAD + length(entry.name()) + length(entry.value()));
            self.learnt = sizes.sum::<usize>().next_multiple_of(STEP);
        }
    }
}
