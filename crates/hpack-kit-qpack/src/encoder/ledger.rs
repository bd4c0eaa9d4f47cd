//! What the encoder notes of each entry beside its text: who needs it, and what it has saved.

use alloc::vec::Vec;

use super::usage::Usage;

/// Nearly every table of the default size has fewer entries.
const FIRST_LEN: usize = 64;

/// The notes on one entry.
#[derive(Clone, Copy, Default)]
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
    /// A ring whose length is a power of two. The low bits of an absolute index give its place.
    records: Vec<Record>,
    oldest: u64,
    insert_count: u64,
    /// The [`Record::start`] of the next entry.
    end: u32,
    size: u32,
}

impl Ledger {
    pub(super) const EMPTY: Self = Self {
        records: Vec::new(),
        insert_count: 0,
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
        self.insert_count
    }

    /// The absolute index of the entry that has `position` newer ones.
    #[inline(always)]
    pub(super) fn index_at(&self, position: usize) -> u64 {
        self.insert_count - 1 - position as u64
    }

    /// How many entries are newer: the relative index on the encoder stream (§3.2.5).
    #[inline(always)]
    pub(super) fn position_of(&self, index: u64) -> usize {
        (self.insert_count - 1 - index) as usize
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
        self.records
            .get(self.place_of(index))
            .filter(|_| self.holds(index))
    }

    /// The record of an entry that is known to be in the table.
    #[inline(always)]
    pub(super) fn get_mut(&mut self, index: u64) -> Option<&mut Record> {
        debug_assert!(self.holds(index));
        let place = self.place_of(index);
        self.records.get_mut(place)
    }

    /// The records with their absolute indices, oldest first.
    #[inline(always)]
    pub(super) fn iter(&self) -> impl Iterator<Item = (u64, &Record)> {
        (self.oldest..).map_while(|index| Some((index, self.get(index)?)))
    }

    #[inline(always)]
    pub(super) fn push(&mut self, size: u32, usage: Usage, origin: Origin) {
        if self.len() == self.records.len() {
            self.resize((2 * self.len()).max(FIRST_LEN));
        }
        let source = match origin {
            Origin::Literal => None,
            Origin::NameOf(index) | Origin::DuplicateOf(index) => Some(index),
        };
        let source = source.and_then(|index| (self.insert_count - index).try_into().ok());
        let place = self.place_of(self.insert_count);
        self.records[place] = Record {
            start: self.end,
            size,
            usage,
            source: source.unwrap_or(0),
            is_duplicate: matches!(origin, Origin::DuplicateOf(_)),
            has_duplicate: false,
            pins: 0,
            waiting_streams: 0,
        };
        self.insert_count += 1;
        (self.end, self.size) = (self.end.wrapping_add(size), self.size + size);
    }

    /// Removes the oldest record, if the entries are larger than `size`.
    #[inline]
    pub(super) fn pop_above(&mut self, size: u32) -> Option<Record> {
        if self.size <= size {
            return None;
        }
        let record = *self.records.get(self.place_of(self.oldest))?;
        (self.oldest, self.size) = (self.oldest + 1, self.size - record.size);
        Some(record)
    }

    pub(super) fn shrink(&mut self) {
        let len = match self.len() {
            0 => 0,
            len => len.next_power_of_two(),
        };
        if len < self.records.len() {
            self.resize(len);
        }
    }

    #[cold]
    fn resize(&mut self, len: usize) {
        let mut records = alloc::vec![Record::default(); len];
        for (index, record) in self.iter() {
            records[index as usize & (len - 1)] = *record;
        }
        self.records = records;
    }

    #[inline(always)]
    fn len(&self) -> usize {
        (self.insert_count - self.oldest) as usize
    }

    #[inline(always)]
    fn holds(&self, index: u64) -> bool {
        (self.oldest..self.insert_count).contains(&index)
    }

    #[inline(always)]
    fn place_of(&self, index: u64) -> usize {
        index as usize & self.records.len().wrapping_sub(1)
    }
}
