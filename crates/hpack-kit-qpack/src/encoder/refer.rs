//! Which entry a field line refers to, once a lookup has found one.
//!
//! A reference keeps its entry from being evicted until the section is acknowledged. So an entry
//! that is near eviction is duplicated ahead of time, and later sections refer to the duplicate.

use alloc::vec::Vec;

use super::context::Context;
use super::references::Part;

/// The longest chain of unacknowledged entries that is followed back to an acknowledged one.
const MOST_SOURCES: usize = 8;

impl Context {
    /// The size that an entry, its duplicate and all newer entries may have before it counts as
    /// near eviction. The later acknowledgments come, the more of the table is left as a margin.
    #[inline(always)]
    pub(super) fn safe_size(&self) -> u64 {
        if self.may_block() && self.delay() == 0 {
            // Only this section can be in the way, and it can turn to a duplicate at any time.
            return u64::MAX;
        }
        let margin_in_32nds = 3 + self.delay().min(6);
        u64::from(self.capacity) * (32 - margin_in_32nds) / 32
    }

    /// Notes that an entry spares `text_len` octets, and returns the absolute index to refer to: its
    /// own, or that of a duplicate or an original. It is `None` if the section may refer to none.
    #[inline(always)]
    pub(super) fn refer(
        &mut self,
        index: u64,
        part: Part,
        text_len: usize,
        out: &mut Vec<u8>,
    ) -> Option<u64> {
        let record = self.ledger.get_mut(index)?;
        record.usage.note_use(text_len, self.now);
        let record = *record;
        let size = || u64::from(self.ledger.size_from(&record)) + u64::from(record.size);
        if index >= self.drain.index()
            && (self.safe_size == u64::MAX || (index < self.reach && size() <= self.safe_size))
        {
            return Some(index);
        }
        self.refer_with_care(index, part, out)
    }

    /// For an entry that is near eviction, draining or out of the section's reach. It is duplicated
    /// if that is worthwhile. An unacknowledged one is then traced back to the entry it was made from.
    #[inline(never)]
    fn refer_with_care(&mut self, mut index: u64, part: Part, out: &mut Vec<u8>) -> Option<u64> {
        let record = self.ledger.get(index)?;
        // While no new field wants room, duplicates would only push each other round the table.
        if index < self.reach.min(self.receipts.known_received_count())
            && index < self.drain.index().max(self.count_at_last_demand)
            && record.usage.is_worth_keeping(record.size, self.now)
            && self.renew(index, out)
        {
            index = self.ledger.index_at(0);
        }
        for _ in 0..MOST_SOURCES {
            let record = self.ledger.get(index)?;
            if index < self.reach {
                return (index >= self.drain.index()).then_some(index);
            }
            if record.source == 0 || (matches!(part, Part::Field) && !record.is_duplicate) {
                break;
            }
            index -= u64::from(record.source);
        }
        None
    }
}
