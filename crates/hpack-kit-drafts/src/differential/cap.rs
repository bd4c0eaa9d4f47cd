//! Keeping the table of draft 01 or 03 under a size of the encoder's own choice.
//!
//! A block of these drafts cannot lower the table's size, and the decoder evicts only at its own
//! limit. So an encoder that wants a smaller table must never cause an eviction: it stops appending
//! at its cap, and from then on stores a field only by substituting it for another entry.

use super::lookup::EncoderData;
use super::table::{EvictingTable, Storage};

/// How many entries are considered for one substitution. This bounds the work for each field.
const ENTRIES_SAMPLED: usize = 32;
/// Substitution never lowers the number of entries, and a table full of small ones could never take
/// a large field again. So substitution is preferred once there is an entry for this many octets of
/// the cap. The figure was chosen on recorded browser traffic.
const OCTETS_PER_ENTRY: u32 = 64;
/// This fraction of the cap is kept free where possible. With no room at all, a field that is one
/// octet larger than every entry could never be stored.
const RESERVE_DIVISOR: u32 = 16;

#[derive(Clone)]
pub(super) struct SizeCap {
    pub(super) size: u32,
    /// The position at which the next search for an entry to replace starts.
    next_sampled: usize,
}

impl SizeCap {
    pub(super) const NONE: Self = Self {
        size: u32::MAX,
        next_sampled: 0,
    };

    /// Changes the `wanted` storage of a field of `field_size` octets, so that the table does not
    /// grow past the cap. Entries that the current `block` uses are never replaced.
    pub(super) fn restrict(
        &mut self,
        wanted: Storage,
        field_size: u64,
        table: &EvictingTable<EncoderData>,
        block: u64,
    ) -> Storage {
        if self.size >= table.max_size() {
            return wanted;
        }
        let room = u64::from(self.size).saturating_sub(table.size());
        let reserve = u64::from(self.size / RESERVE_DIVISOR);
        // The octets that a replaced entry must free, to fit at all and to spare the reserve too.
        let must_free = field_size.saturating_sub(room);
        let should_free = field_size.saturating_sub(room.saturating_sub(reserve));
        let has_few_entries = table.len() < (self.size / OCTETS_PER_ENTRY) as usize;
        match wanted {
            Storage::Nowhere => wanted,
            Storage::Append if should_free == 0 && has_few_entries => wanted,
            Storage::Replace(position) if table.entries[position].size() >= must_free => wanted,
            _ => match [should_free, must_free]
                .into_iter()
                .find_map(|size| self.least_recently_used(table, size, block))
            {
                Some(position) => Storage::Replace(position),
                None if must_free == 0 => Storage::Append,
                None => Storage::Nowhere,
            },
        }
    }

    /// Among the next few entries of at least `min_size` octets, the one that was unused longest.
    fn least_recently_used(
        &mut self,
        table: &EvictingTable<EncoderData>,
        min_size: u64,
        block: u64,
    ) -> Option<usize> {
        let start = self.next_sampled.checked_rem(table.len())?;
        self.next_sampled = start + ENTRIES_SAMPLED.min(table.len());
        let last_used = |position: &usize| table.entries[*position].data.last_used_block;
        (start..self.next_sampled)
            .map(|position| position % table.len())
            .filter(|position| last_used(position) != block)
            .filter(|&position| table.entries[position].size() >= min_size)
            .min_by_key(last_used)
    }
}
