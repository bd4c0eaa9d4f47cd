//! Making room in the table.

use alloc::vec::Vec;

use hpack_kit::internal::encoding::{EntryFlags, FieldKey};

use super::context::Context;
use super::ledger::Record;
use super::references::Part;

const MOST_SOURCES: usize = 8;

#[derive(Clone)]
pub(super) struct Drain {
    /// Entries below this absolute index get no new references (§2.1.1.1).
    index: u64,
    /// An entry is near eviction once it, its copy and all newer entries pass this size.
    near_size: u64,
    wanted: u32,
    regret: u32,
    /// The insert count after the last new field that wanted room.
    last_demand: u64,
}

impl Drain {
    pub(super) const NEW: Self = Self {
        index: 0,
        near_size: u64::MAX,
        wanted: 0,
        regret: 0,
        last_demand: 0,
    };
}

pub(super) fn inherit(copy: &mut Record, old: &Record) {
    copy.used_at = old.used_at;
    let now = copy.added_at;
    copy.saved = (u64::from(old.saved) * 8 / 16) as u32;
    copy.added_at = now.wrapping_sub((u64::from(now.wrapping_sub(old.added_at)) * 8 / 16) as u16);
}

enum Obstacle {
    /// Only an acknowledgment can help.
    Unacknowledged,
    /// Entries that are in use, up to this index; with the cost of doing without them once.
    InUse(u64, u32),
    Full,
}

impl Context {
    #[inline(always)]
    pub(super) fn set_reserve(&mut self) {
        self.drain.near_size = if self.may_block() && !self.receipts.awaits_any() {
            u64::MAX
        } else {
            let capacity = u64::from(self.capacity);
            let share = if self.receipts.awaits_any() { 16 } else { 8 };
            capacity.saturating_sub(capacity * share / 64 + u64::from(self.drain.wanted) * 4 / 4)
        };
    }

    #[inline(always)]
    pub(super) fn use_entry(
        &mut self,
        index: u64,
        part: Part,
        text_len: usize,
        out: &mut Vec<u8>,
    ) -> Option<u64> {
        let record = self.ledger.get_mut(index)?;
        record.saved = record.saved.saturating_add(text_len as u32);
        record.used_at = self.now;
        let record = *record;
        let size = u64::from(self.ledger.size_from(&record)) + u64::from(record.size);
        if (self.drain.index..self.reach).contains(&index) && size <= self.drain.near_size {
            return Some(index);
        }
        self.use_entry_with_care(index, part, out)
    }

    #[inline(never)]
    fn use_entry_with_care(
        &mut self,
        mut index: u64,
        part: Part,
        out: &mut Vec<u8>,
    ) -> Option<u64> {
        let record = *self.ledger.get(index)?;
        let is_draining = index < self.drain.index;
        if index < self.reach.min(self.receipts.known_received_count())
            && (is_draining || index < self.drain.last_demand)
            && self.is_worth_keeping(&record)
        {
            let keep_from = if self.may_block() || is_draining {
                u64::MAX
            } else {
                index
            };
            if self.renew(index, keep_from, out) {
                index = self.ledger.index_at(0);
            }
        }
        for _ in 0..MOST_SOURCES {
            let record = self.ledger.get(index)?;
            if index < self.reach {
                return (index >= self.drain.index).then_some(index);
            }
            if record.source == 0 || (matches!(part, Part::Field) && !record.is_duplicate) {
                break;
            }
            index -= u64::from(record.source);
        }
        None
    }

    #[inline(always)]
    pub(super) fn make_room_for_new(
        &mut self,
        key: FieldKey<'_>,
        flags: EntryFlags,
        out: &mut Vec<u8>,
    ) -> bool {
        if key.size() > self.capacity as usize
            || self.capacity < self.table.max_size()
            || (self.capacity > self.table.max_size() && !self.announce_capacity(out))
        {
            return false;
        }
        let size = key.size() as u32;
        self.drain.last_demand = self.ledger.insert_count();
        if size <= self.capacity - self.ledger.size() {
            return true;
        }
        self.make_room_slowly(
            size,
            key.value.len() as u32,
            flags.class_to_credit == 0,
            out,
        )
    }

    #[inline(never)]
    fn make_room_slowly(&mut self, size: u32, len: u32, is_known: bool, out: &mut Vec<u8>) -> bool {
        let mut result = self.make_room(size, u64::MAX, None, false, out);
        if matches!(result, Err(Obstacle::Full)) && is_known {
            self.drain.regret = self.drain.regret.saturating_add(len);
            if u64::from(self.drain.regret) * 4 >= u64::from(size) * 8 {
                result = self.make_room(size, u64::MAX, None, true, out);
            }
        }
        match result {
            Ok(()) => {
                self.drain.regret -= (u64::from(self.drain.regret) * 8 / 16) as u32;
                if size >= self.drain.wanted {
                    self.drain.wanted = 0;
                } else {
                    self.drain.wanted -= (u64::from(self.drain.wanted) * 4 / 16) as u32;
                }
                return true;
            }
            Err(Obstacle::InUse(index, cost)) => {
                if is_known || 0 > 0 {
                    self.drain.wanted = self.drain.wanted.max(size);
                    self.drain.regret = self.drain.regret.saturating_add(len);
                }
                if u64::from(self.drain.regret) * 4 >= u64::from(cost) * 8 {
                    self.drain.index = self.drain.index.max(index + 1);
                    self.drain.regret = 0;
                }
            }
            Err(_) => {}
        }
        false
    }

    /// Duplicates an entry, if that evicts nothing from `keep_from` on.
    pub(super) fn renew(&mut self, index: u64, keep_from: u64, out: &mut Vec<u8>) -> bool {
        let size = self.ledger.get(index).map_or(0, |record| record.size);
        self.capacity == self.table.max_size()
            && self
                .make_room(size, keep_from, Some(index), false, out)
                .is_ok()
            && self.duplicate(index, out)
    }

    fn is_worth_keeping(&self, record: &Record) -> bool {
        let age = u64::from(self.now.wrapping_sub(record.added_at)) + 1;
        let idle = u64::from(self.now.wrapping_sub(record.used_at));
        let cost = u64::from(record.size) * 6 + 4 * 16;
        let half = age * 16 + 0 * 16;
        u64::from(record.saved) * 16 * half >= cost * (half + idle * 256 + idle * idle * 0)
    }

    /// Makes sure that adding `size` octets evicts only what may and should go.
    fn make_room(
        &mut self,
        size: u32,
        keep_from: u64,
        copied: Option<u64>,
        keeps_less: bool,
        out: &mut Vec<u8>,
    ) -> Result<(), Obstacle> {
        let may_block = self.may_block();
        let must_keep = |this: &Self, index: u64, record: &Record| {
            !record.has_duplicate
                && Some(index) != copied
                && ((record.used_at == this.now && index >= this.references.lowest())
                    || (!keeps_less && this.is_worth_keeping(record)))
        };
        let pinned_from = if may_block {
            u64::MAX
        } else {
            self.references.lowest().min(keep_from)
        };
        let mut room = self.capacity - self.ledger.size();
        let (mut end, mut any_kept) = (self.ledger.oldest(), false);
        for (index, record) in self.ledger.iter() {
            if room >= size {
                break;
            }
            if index >= self.receipts.known_received_count() {
                return Err(if any_kept {
                    Obstacle::Full
                } else {
                    Obstacle::Unacknowledged
                });
            }
            let is_kept = must_keep(self, index, record);
            let is_expected = !may_block
                && is_kept
                && index >= self.drain.index
                && u64::from(self.now.wrapping_sub(record.used_at)) < 2;
            if record.pins > 0 || index >= pinned_from || is_expected {
                return Err(if record.has_duplicate || index < self.drain.index {
                    Obstacle::Unacknowledged
                } else {
                    Obstacle::InUse(index, if may_block { 0 } else { record.size - 32 })
                });
            }
            any_kept |= is_kept;
            room += if is_kept { 0 } else { record.size };
            end = index + 1;
        }
        if room < size {
            return Err(Obstacle::Full);
        }
        if any_kept {
            for index in self.ledger.oldest()..end {
                if self
                    .ledger
                    .get(index)
                    .is_some_and(|record| must_keep(self, index, record))
                    && !self.duplicate(index, out)
                {
                    return Err(Obstacle::Unacknowledged);
                }
            }
        }
        Ok(())
    }

    /// Lowers the capacity once the entries that this evicts are evictable. Until then they drain.
    #[cold]
    pub(super) fn lower_capacity(&mut self, out: &mut Vec<u8>) {
        let mut is_evictable = true;
        for (index, record) in self.ledger.iter() {
            if self.ledger.size_from(record) <= self.capacity {
                break;
            }
            is_evictable &= record.pins == 0 && index < self.receipts.known_received_count();
            self.drain.index = self.drain.index.max(index + 1);
        }
        if is_evictable {
            self.announce_capacity(out);
        }
    }
}
