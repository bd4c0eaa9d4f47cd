//! The tolerant decoder behind the codec interface.

use hpack_kit::{OwnedField, PartialField, TolerantDecoder};

use super::{Decoder, Refusal, Setup, Step};
use crate::limits::Limit;
use crate::story::Table;

/// The sender's table size is unknown, so at least this much is kept.
const LEAST_TABLE_SIZE_CAP: u32 = 1 << 20;

pub(super) struct Midway {
    decoder: TolerantDecoder,
    table_size_cap: u32,
    table_limit: u32,
    entries: usize,
    table_size: u32,
}

impl Midway {
    pub(super) fn new(setup: Setup) -> Self {
        let mut midway = Self {
            decoder: TolerantDecoder::new(),
            table_size_cap: LEAST_TABLE_SIZE_CAP,
            table_limit: setup.limits.get(Limit::Table),
            entries: 0,
            table_size: 0,
        };
        midway.set_allowed_table_size(setup.table_size);
        if let Some(cap) = setup.limits.changed(Limit::Block) {
            midway.decoder.set_max_block_size(cap);
        }
        midway
    }
}

impl Decoder for Midway {
    fn set_allowed_table_size(&mut self, size: u32) {
        self.table_size_cap = self.table_size_cap.max(size).min(self.table_limit);
        self.decoder.set_table_size_cap(self.table_size_cap);
    }

    fn set_max_list_size(&mut self, size: u32) {
        self.decoder.set_max_list_size(size);
    }

    /// Gives the fields that are wholly known. `trace` gives the others too.
    fn decode(&mut self, block: &[u8]) -> Result<Vec<OwnedField>, Refusal> {
        let mut fields = Vec::new();
        self.trace(block, &mut |_| (), &mut |field| {
            fields.extend(field.known().map(OwnedField::from))
        })?;
        Ok(fields)
    }

    fn trace(
        &mut self,
        block: &[u8],
        on_step: &mut dyn FnMut(Step<'_>),
        on_field: &mut dyn FnMut(PartialField<'_>),
    ) -> Result<(), Refusal> {
        let outcome = self.decoder.trace(block, |step| {
            self.table_size = step.table.size();
            step.field.into_iter().for_each(&mut *on_field);
            on_step(Step::of_rfc7541(step, block, &mut self.entries));
        });
        outcome.map_err(|error| {
            // The decoder has dropped what it knew, and starts again with the next block.
            if error.is_fatal() {
                (self.entries, self.table_size) = (0, 0);
            }
            Refusal {
                is_fatal: false,
                ..error.into()
            }
        })
    }

    fn entries(&self) -> Box<dyn Iterator<Item = PartialField<'_>> + '_> {
        Box::new(self.decoder.table())
    }

    fn table(&self) -> Table {
        let known = self.entries().filter_map(|entry| entry.known());
        Table {
            entries: known.map(OwnedField::from).collect(),
            size: self.table_size(),
        }
    }

    fn table_size(&self) -> u64 {
        self.table_size.into()
    }
}
