//! The header table (§3.1.1), with the names that its entries refer to.

use hpack_kit::Field;

use super::names::NameTable;
use crate::Direction;

/// The encoder reserves room for this many slots and names, so that a short connection does not
/// have to grow its lookups.
pub(super) const INITIAL_SLOTS: usize = 56;
pub(super) const INITIAL_NAMES: usize = 56;

pub(super) struct Entry {
    /// An index in the name table.
    pub(super) name: usize,
    pub(super) value: Vec<u8>,
}

/// An entry's index is called its slot, because it never changes. This type checks nothing: callers
/// check slots, prefix lengths and room first.
pub(super) struct HeaderTable {
    pub(super) names: NameTable,
    entries: Vec<Entry>,
    size: usize,
    limit: usize,
}

impl HeaderTable {
    pub(super) fn new(direction: Direction, limit: u32) -> Self {
        Self {
            names: NameTable::new(direction),
            entries: Vec::new(),
            size: 0,
            limit: limit as usize,
        }
    }

    #[inline]
    pub(super) fn entries(&self) -> &[Entry] {
        &self.entries
    }

    #[inline]
    pub(super) fn value(&self, slot: usize) -> &[u8] {
        &self.entries[slot].value
    }

    #[inline]
    pub(super) fn field(&self, slot: usize) -> Field<'_> {
        let entry = &self.entries[slot];
        Field::new(self.names.get(entry.name), &entry.value)
    }

    pub(super) fn fields(&self) -> impl Iterator<Item = Field<'_>> {
        (0..self.entries.len()).map(|slot| self.field(slot))
    }

    #[inline]
    pub(super) fn size(&self) -> usize {
        self.size
    }

    #[inline]
    pub(super) fn limit(&self) -> usize {
        self.limit
    }

    #[inline]
    pub(super) fn room(&self) -> usize {
        self.limit - self.size
    }

    /// Returns the new entry's slot.
    pub(super) fn append(&mut self, name: usize, value: Vec<u8>) -> usize {
        self.size += value.len();
        self.entries.push(Entry { name, value });
        self.entries.len() - 1
    }

    /// Replaces an entry with the first `kept` octets of its value and `suffix`. The kept octets
    /// are not copied, so the time depends on the suffix alone.
    #[inline]
    pub(super) fn substitute(&mut self, slot: usize, name: usize, kept: usize, suffix: &[u8]) {
        const SPARE_OCTETS: usize = 64;
        let entry = &mut self.entries[slot];
        self.size = self.size - entry.value.len() + kept + suffix.len();
        entry.name = name;
        entry.value.truncate(kept);
        entry.value.extend_from_slice(suffix);
        // A value that was once long gives its memory back. Otherwise every slot could keep a
        // buffer as large as the whole table.
        if entry.value.capacity() / 4 > entry.value.len() + SPARE_OCTETS / 4 {
            entry.value.shrink_to_fit();
        }
    }
}
