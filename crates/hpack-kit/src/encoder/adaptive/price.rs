//! What an octet of room in the table costs.
//!
//! Room is free until half of the table has been filled, and reaches its full price when all of it
//! has. The price rises further while large entries that are in use get evicted and have to be sent
//! again, since each new entry then brings the next such loss nearer.

use super::CODED_OCTET;
use crate::DEFAULT_TABLE_SIZE;

/// The price of an octet in a full table of the default size.
const USUAL_PRICE: u64 = CODED_OCTET * 2 / 9;
/// What the price rises by for each octet lost per octet inserted.
const PRICE_OF_LOSS: u64 = CODED_OCTET * 3;
/// Small or little-used entries come and go on every connection, and count as no loss. Raising the
/// price for them costs more octets than it saves.
const LARGE_ENTRY_TEXT: usize = 48;
const USES_OF_A_BUSY_ENTRY: u8 = 2;

#[derive(Clone)]
pub(super) struct Price {
    /// The price of an octet now.
    current: u32,
    /// The size of all that was inserted, counted until the table has filled.
    inserted: u32,
    /// The octets of large entries that were sent again after their eviction. It fades as others
    /// are inserted.
    lost: u32,
    max_size: u32,
}

impl Price {
    pub(super) const fn new(max_size: u32) -> Self {
        Self {
            current: 0,
            inserted: 0,
            lost: 0,
            max_size,
        }
    }

    #[inline(always)]
    pub(super) fn per_octet(&self) -> u64 {
        self.current.into()
    }

    #[inline(always)]
    pub(super) fn max_size(&self) -> u64 {
        self.max_size.into()
    }

    pub(super) fn set_max_size(&mut self, max_size: u32) {
        self.max_size = max_size;
        // The room that a lower size empties is free if the size rises again.
        (self.inserted, self.lost) = (self.inserted.min(max_size), self.lost.min(max_size));
        self.update(0);
    }

    #[inline(always)]
    pub(super) fn note_entry(&mut self, size: usize) {
        // An entry that is larger than the table takes no room (§4.4).
        if size > self.max_size as usize {
            return;
        }
        let was_full = self.inserted >= self.max_size;
        if !was_full {
            self.inserted = self.inserted.saturating_add(size as u32);
        }
        if self.inserted > self.max_size / 2 && (!was_full || self.lost > 0) {
            self.update(size as u64);
        }
    }

    /// Notes that an entry that was evicted after `uses` has come again, and has `len` octets of
    /// text to send.
    #[inline(always)]
    pub(super) fn note_return(&mut self, len: usize, uses: u8) {
        if len >= LARGE_ENTRY_TEXT && uses >= USES_OF_A_BUSY_ENTRY {
            self.lost = self.lost.saturating_add(len as u32);
            self.update(0);
        }
    }

    /// Lets the losses fade by the size of a new entry, and works the price out again.
    #[inline(never)]
    fn update(&mut self, entry_size: u64) {
        let max_size = self.max_size().max(1);
        let mut full_price = USUAL_PRICE;
        if self.lost > 0 {
            // Losses are averaged over insertions of one and a half tables.
            let (lost, span) = (u64::from(self.lost), max_size * 3 / 2);
            self.lost -= (lost * entry_size).div_ceil(span).min(lost) as u32;
            full_price += PRICE_OF_LOSS * lost.min(span) / span;
        }
        // Room is cheaper in a table that is larger than the default.
        let default_size = u64::from(DEFAULT_TABLE_SIZE);
        if max_size > default_size {
            full_price = full_price * default_size / max_size;
        }
        let inserted = u64::from(self.inserted);
        self.current = if inserted < max_size {
            full_price * (2 * inserted).saturating_sub(max_size) / max_size
        } else {
            full_price
        } as u32;
    }
}
