//! The encoder's state, and the start and the end of a section.

use alloc::vec::Vec;
use core::hint::black_box;

use hpack_kit::HuffmanMode;
use hpack_kit::internal::encoding::{AdaptiveRule, HuffmanRule, Table};

use super::cancelled::Cancelled;
use super::drain::Drain;
use super::ledger::Ledger;
use super::receipts::Receipts;
use super::references::References;

/// All of an encoder but its policy, so that the code here is compiled once.
#[derive(Clone)]
pub(super) struct Context {
    pub(super) table: Table,
    pub(super) ledger: Ledger,
    pub(super) rule: AdaptiveRule,
    pub(super) receipts: Receipts,
    pub(super) cancelled: Cancelled,
    pub(super) references: References,
    pub(super) drain: Drain,
    pub(super) huffman: HuffmanRule,
    pub(super) splits_cookies: bool,
    /// The peer's two settings.
    pub(super) max_capacity: u64,
    pub(super) max_blocked_streams: u64,
    /// The capacity to use. The table's maximum size is the one that the peer was last told.
    pub(super) capacity: u32,
    /// How many more octets may be written to the encoder stream.
    pub(super) credit: u64,
    /// The number of sections so far, which wraps around.
    pub(super) now: u16,
    /// Whether the section under way may add entries and refer to any.
    pub(super) uses_table: bool,
    /// It may refer to the entries below this absolute index, which is `u64::MAX` if it may block.
    pub(super) reach: u64,
    /// What [`Self::safe_size`] gave when the section began.
    pub(super) safe_size: u64,
    /// Whether a new field has wanted room in the table since the section began.
    pub(super) has_demand: bool,
    /// The insert count when a new field last wanted room.
    pub(super) count_at_last_demand: u64,
    /// How many of the next requests for room are refused, to make up for a long survey.
    pub(super) surveys_to_skip: u32,
}

impl Context {
    pub(super) const fn new() -> Self {
        Self {
            table: Table::new(0),
            ledger: Ledger::EMPTY,
            rule: AdaptiveRule::new(0),
            receipts: Receipts::NONE,
            cancelled: Cancelled::NONE,
            references: References::NONE,
            drain: Drain::NEW,
            huffman: HuffmanRule::new(HuffmanMode::WhenShorter, 0),
            splits_cookies: false,
            max_capacity: 0,
            max_blocked_streams: 0,
            capacity: 0,
            credit: u64::MAX,
            now: 0,
            uses_table: false,
            reach: 0,
            safe_size: 0,
            has_demand: false,
            count_at_last_demand: 0,
            surveys_to_skip: 0,
        }
    }

    /// Whether the section under way may refer to entries that are not acknowledged.
    #[inline(always)]
    pub(super) fn may_block(&self) -> bool {
        self.reach == u64::MAX
    }

    /// Whether its references to an entry may be turned into references to a new duplicate.
    #[inline(always)]
    pub(super) fn may_redirect(&self) -> bool {
        self.may_block() && self.references.are_few()
    }

    /// How many sections pass before one is acknowledged, going by those that wait now.
    #[inline(always)]
    pub(super) fn delay(&self) -> u64 {
        self.receipts.unacknowledged_sections() as u64
    }

    #[inline]
    pub(super) fn begin_section(
        &mut self,
        stream: u64,
        section: &mut Vec<u8>,
        encoder_stream: &mut Vec<u8>,
    ) {
        black_box(self.rule.prefetch() ^ self.table.prefetch());
        self.now = self.now.wrapping_add(1);
        self.uses_table =
            self.capacity > 0 && !self.receipts.is_full() && !self.cancelled.may_include(stream);
        self.reach = if !self.uses_table {
            0
        } else if self.receipts.may_block(stream, self.max_blocked_streams) {
            u64::MAX
        } else {
            self.receipts.known_received_count()
        };
        self.references.begin(self.ledger.insert_count(), section);
        self.drain.count_section();
        self.prepare(encoder_stream);
        (self.safe_size, self.has_demand) = (self.safe_size(), false);
    }

    /// What must come before any lookup or insertion.
    #[inline(always)]
    pub(super) fn prepare(&mut self, encoder_stream: &mut Vec<u8>) {
        self.table.ensure_seed(encoder_stream);
        if self.capacity < self.table.max_size() {
            self.lower_capacity(encoder_stream);
        }
    }

    #[inline]
    pub(super) fn end_section(
        &mut self,
        stream: u64,
        section: &mut Vec<u8>,
        encoder_stream: &mut Vec<u8>,
    ) {
        if self.has_demand && !self.may_block() {
            self.make_room_for_next_section(encoder_stream);
        }
        let required = self.references.required_insert_count();
        if required > 0 {
            let max_entries = self.max_capacity / hpack_kit::internal::FIELD_OVERHEAD as u64;
            self.references.finish(max_entries, section);
            let lowest = self.references.lowest();
            self.receipts
                .expect(stream, lowest, required, &mut self.ledger);
            self.references.clear();
        }
    }
}
