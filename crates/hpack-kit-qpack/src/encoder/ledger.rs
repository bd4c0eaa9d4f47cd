//! What the encoder notes of each entry beside its text: who needs it, and what it has saved.

use alloc::collections::VecDeque;

use super::usage::Usage;

/// Nearly every table of the default size has fewer entries.
const FIRST_LEN: usize = 64;

/// The notes on one entry.
#[derive(Clone, Copy)]
pub(super) struct Record {
    /// The sum of the sizes of all earlier entries. It wraps around.
    pub(super) start: u32,
    pub(super) size: u32,
    pub(super) usage: Usage,
    /// How much older the entry is that this one took its name from, or 0.
    pub(super) source: u16,
    /// Whether the value came from there too.
    pub(super) is_duplicate: bool,
    pub(super) has_duplicate: bool,
    /// The unacknowledged sections whose oldest entry this is. It cannot be evicted until they are.
    pub(super) pins: u16,
    /// The streams that may be blocked until this entry arrives.
    pub(super) waiting_streams: u16,
}

/// What a new entry takes from the one with this absolute index.
#[derive(Clone, Copy)]
pub(super) enum Origin {
    Literal,
    NameOf(u64),
    DuplicateOf(u64),
}

/// The records of the entries in the table, by absolute index (§3.2.4).
#[derive(Clone)]
pub(super) struct Ledger {
    records: VecDeque<Record>,
    oldest: u64,
    /// The [`Record::start`] of the next entry.
    end: u32,
    size: u32,
}

impl Ledger {
    pub(super) const EMPTY: Self = Self {
        records: VecDeque::new(),
        oldest: 0,
        end: 0,
        size: 0,
    };

    /// The absolute index of the oldest entry, or of the next one if there is none.
    #[inline(always)]
    pub(super) fn oldest(&self) -> u64 {
        self.oldest
    }

    #[inline(always)]
    pub(super) fn insert_count(&self) -> u64 {
        self.oldest + self.records.len() as u64
    }

    /// The absolute index of the entry that has `position` newer ones.
    #[inline(always)]
    pub(super) fn index_at(&self, position: usize) -> u64 {
        self.insert_count() - 1 - position as u64
    }

    /// How many entries are newer: the relative index on the encoder stream (§3.2.5).
    #[inline(always)]
    pub(super) fn position_of(&self, index: u64) -> usize {
        (self.insert_count() - 1 - index) as usize
    }

    #[inline(always)]
    pub(super) fn size(&self) -> u32 {
        self.size
    }

    /// The size of an entry and all newer ones.
    #[inline(always)]
    pub(super) fn size_from(&self, record: &Record) -> u32 {
        self.end.wrapping_sub(record.start)
    }

    #[inline(always)]
    pub(super) fn get(&self, index: u64) -> Option<&Record> {
        self.records.get(self.place_of(index)?)
    }

    #[inline(always)]
    pub(super) fn get_mut(&mut self, index: u64) -> Option<&mut Record> {
        self.records.get_mut(self.place_of(index)?)
    }

    /// The records with their absolute indices, oldest first.
    #[inline(always)]
    pub(super) fn iter(&self) -> impl Iterator<Item = (u64, &Record)> {
        (self.oldest..).zip(&self.records)
    }

    #[inline]
    pub(super) fn push(&mut self, size: u32, usage: Usage, origin: Origin) {
        if self.records.capacity() == 0 {
            self.records.reserve_exact(FIRST_LEN);
        }
        let source = match origin {
            Origin::Literal => None,
            Origin::NameOf(index) | Origin::DuplicateOf(index) => Some(index),
        };
        let source = source.and_then(|index| (self.insert_count() - index).try_into().ok());
        self.records.push_back(Record {
            start: self.end,
            size,
            usage,
            source: source.unwrap_or(0),
            is_duplicate: matches!(origin, Origin::DuplicateOf(_)),
            has_duplicate: false,
            pins: 0,
            waiting_streams: 0,
        });
        (self.end, self.size) = (self.end.wrapping_add(size), self.size + size);
    }

    /// Removes the oldest record, if the entries are larger than `size`.
    #[inline]
    pub(super) fn pop_above(&mut self, size: u32) -> Option<Record> {
        if self.size <= size {
            return None;
        }
        let record = self.records.pop_front()?;
        (self.oldest, self.size) = (self.oldest + 1, self.size - record.size);
        Some(record)
    }

    pub(super) fn shrink(&mut self) {
        self.records.shrink_to_fit();
    }

    #[inline(always)]
    fn place_of(&self, index: u64) -> Option<usize> {
        index.wrapping_sub(self.oldest).try_into().ok()
    }
}
