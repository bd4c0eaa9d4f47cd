//! The tolerant decoder behind the codec interface.

use hpack_kit::TolerantDecoder;

use super::ends::{Decoder, End, Entries, OnField, OnTrace};
use super::refusal::Refusal;
use super::step::{self, Traced};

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
    pub(super) fn new(table_size: u32, table_limit: u32) -> Self {
        let mut midway = Self {
            decoder: TolerantDecoder::new(),
            table_size_cap: LEAST_TABLE_SIZE_CAP,
            table_limit,
            entries: 0,
            table_size: 0,
        };
        midway.set_allowed_table_size(table_size);
        midway
    }
}

impl End for Midway {
    fn set_allowed_table_size(&mut self, size: u32) {
        self.table_size_cap = self.table_size_cap.max(size).min(self.table_limit);
        self.decoder.set_table_size_cap(self.table_size_cap);
    }
    fn entries(&self) -> Entries<'_> {
        Box::new(self.decoder.table())
    }
    fn table_size(&self) -> u64 {
        self.table_size.into()
    }
}

impl Decoder for Midway {
    fn set_max_list_size(&mut self, size: u32) {
        self.decoder.set_max_list_size(size);
    }
    fn set_max_block_size(&mut self, size: u32) {
        self.decoder.set_max_block_size(size);
    }
    /// Gives the fields that are wholly known. `trace` gives the others too.
    fn decode_each(&mut self, block: &[u8], on_field: OnField<'_>) -> Result<(), Refusal> {
        self.trace(block, &mut |traced| match traced {
            Traced::Field(field) => field.known().into_iter().for_each(&mut *on_field),
            Traced::Step(_) => {}
        })
    }
    fn failure(&self) -> Option<Refusal> {
        None
    }
    fn trace(&mut self, block: &[u8], report: OnTrace<'_>) -> Result<(), Refusal> {
        let outcome = self.decoder.trace(block, |step| {
            self.table_size = step.table.size();
            step::report_rfc7541(step, block, &mut self.entries, report);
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
}
