//! Holds a decoder to the command's limits, whatever sizes a story asks for.

use hpack_kit::{OwnedField, PartialField};

use super::{Decoder, Format, Refusal, Setup, Step};
use crate::limits::Limit;
use crate::story::Table;

pub(super) struct Bounded {
    decoder: Box<dyn Decoder>,
    setup: Setup,
    largest_table_size: u32,
    /// Whether the story asks for a list limit above the command's.
    is_list_capped: bool,
}

impl Bounded {
    pub(super) fn new(decoder: Box<dyn Decoder>, setup: Setup) -> Self {
        let mut bounded = Self {
            decoder,
            setup,
            largest_table_size: setup.table_size,
            is_list_capped: false,
        };
        bounded.set_max_list_size(hpack_kit::DEFAULT_MAX_LIST_SIZE);
        bounded
    }

    /// RFC 7541's decoder bounds what one block adds, so its table may be of any size while it
    /// holds little. In the older formats one block can fill the table.
    fn check_table(&self) -> Result<(), Refusal> {
        let size = match self.setup.format {
            Format::Rfc7541 => self.decoder.table_size() as usize,
            _ => self.largest_table_size as usize,
        };
        self.setup
            .limits
            .check_table(size)
            .map_err(|error| Refusal {
                kind: "table-too-large",
                message: error.to_string(),
                is_fatal: true,
                offset: None,
                suggests_midway: false,
            })
    }

    fn advise(&self, mut refusal: Refusal) -> Refusal {
        let advice = match refusal.kind {
            "list-too-large" if self.is_list_capped => Limit::List.advice(),
            "list-too-large" => "--max-list-size raises it".to_owned(),
            "table-overflow" => "--table-size raises it".to_owned(),
            "block-too-large" => Limit::Block.advice(),
            "inflated-too-large" => Limit::Inflated.advice(),
            "too-many-names" => Limit::Names.advice(),
            "names-too-large" => Limit::NameOctets.advice(),
            "too-many-entries" => Limit::Entries.advice(),
            _ => return refusal,
        };
        refusal.message = format!("{}; {advice}", refusal.message);
        refusal
    }
}

impl Decoder for Bounded {
    fn set_allowed_table_size(&mut self, size: u32) {
        self.largest_table_size = self.largest_table_size.max(size);
        self.decoder.set_allowed_table_size(size);
    }

    fn set_max_list_size(&mut self, size: u32) {
        let cap = self.setup.limits.get(Limit::List);
        self.is_list_capped = size > cap;
        self.decoder.set_max_list_size(size.min(cap));
    }

    fn decode(&mut self, block: &[u8]) -> Result<Vec<OwnedField>, Refusal> {
        self.check_table()?;
        let outcome = self.decoder.decode(block);
        outcome.map_err(|refusal| self.advise(refusal))
    }

    fn trace(
        &mut self,
        block: &[u8],
        on_step: &mut dyn FnMut(Step<'_>),
        on_field: &mut dyn FnMut(PartialField<'_>),
    ) -> Result<(), Refusal> {
        self.check_table()?;
        let outcome = self.decoder.trace(block, on_step, on_field);
        outcome.map_err(|refusal| self.advise(refusal))
    }

    fn entries(&self) -> Box<dyn Iterator<Item = PartialField<'_>> + '_> {
        self.decoder.entries()
    }

    fn reference_set(&self) -> Option<Vec<usize>> {
        self.decoder.reference_set()
    }

    fn table(&self) -> Table {
        self.decoder.table()
    }

    fn table_size(&self) -> u64 {
        self.decoder.table_size()
    }
}
