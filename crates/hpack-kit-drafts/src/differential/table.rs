//! The header table of drafts 01, 03 and 06, which evicts its oldest entries to make room. A
//! position counts from the oldest entry, which is at 0.

use std::collections::VecDeque;

use hpack_kit::Field;

use super::shared_octets::SharedOctets;

/// The names and values of a table in a draft's appendix.
pub(crate) type Pairs = &'static [(&'static str, &'static str)];

/// The table reserves room for this many entries, which is enough for a short connection.
const INITIAL_CAPACITY: usize = 48;

/// Whether an entry is in the reference set.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Membership {
    Absent,
    /// Left from the last block, and emitted at the end of this one unless it is removed.
    Carried,
    /// Added in this block, which emitted it.
    Emitted,
}

/// Where in the table a literal is stored.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Storage {
    Nowhere,
    Append,
    Replace(usize),
}

impl Storage {
    pub(crate) fn replaced(self) -> Option<usize> {
        match self {
            Self::Nowhere | Self::Append => None,
            Self::Replace(slot) => Some(slot),
        }
    }
}

/// A field in the table. `T` is what an encoder records about it; a decoder records nothing.
#[derive(Clone)]
pub(crate) struct Entry<T = ()> {
    pub(crate) name: SharedOctets,
    pub(crate) value: SharedOctets,
    pub(crate) membership: Membership,
    /// Whether its id is in the table's `reference_ids`.
    pub(super) is_listed: bool,
    /// A number that no other entry has, not even an equal one or the one that replaces it.
    pub(crate) serial: u64,
    pub(super) data: T,
}

impl<T: Default> Entry<T> {
    pub(crate) fn new(name: SharedOctets, value: SharedOctets) -> Self {
        Self {
            name,
            value,
            membership: Membership::Absent,
            is_listed: false,
            serial: 0,
            data: T::default(),
        }
    }
}

impl<T> Entry<T> {
    #[inline]
    pub(crate) fn field(&self) -> Field<'_> {
        Field::new(&*self.name, &*self.value)
    }

    #[inline]
    pub(crate) fn size(&self) -> u64 {
        self.field().size() as u64
    }
}

#[derive(Clone)]
pub(crate) struct EvictingTable<T = ()> {
    pub(super) entries: VecDeque<Entry<T>>,
    /// The id of the oldest entry. An id is a position that eviction does not change.
    first_id: u64,
    /// The ids of the entries in the reference set. It may also list some that have left the set in
    /// this block.
    pub(super) reference_ids: Vec<u64>,
    last_serial: u64,
    size: u64,
    max_size: u32,
}

impl<T: Default> EvictingTable<T> {
    pub(crate) fn new(initial: Pairs, max_size: u32) -> Self {
        let mut table = Self {
            entries: VecDeque::with_capacity(initial.len() + INITIAL_CAPACITY),
            first_id: 0,
            reference_ids: Vec::new(),
            last_serial: 0,
            size: 0,
            max_size,
        };
        for &(name, value) in initial {
            table.store(Entry::new(name.into(), value.into()), None);
        }
        table
    }
}

impl<T> EvictingTable<T> {
    #[inline]
    pub(crate) fn len(&self) -> usize {
        self.entries.len()
    }

    pub(crate) fn size(&self) -> u64 {
        self.size
    }

    pub(crate) fn max_size(&self) -> u32 {
        self.max_size
    }

    #[inline]
    pub(crate) fn get(&self, position: usize) -> Option<&Entry<T>> {
        self.entries.get(position)
    }

    #[inline]
    pub(crate) fn id(&self, position: usize) -> u64 {
        self.first_id + position as u64
    }

    /// Where the entry with this id is now, unless it was evicted.
    #[inline]
    pub(crate) fn position(&self, id: u64) -> Option<usize> {
        let position = id.wrapping_sub(self.first_id);
        (position < self.len() as u64).then_some(position as usize)
    }

    /// The entries, oldest first.
    pub(crate) fn fields(&self) -> impl DoubleEndedIterator<Item = Field<'_>> {
        self.entries.iter().map(Entry::field)
    }

    pub(crate) fn set_max_size(&mut self, max_size: u32) {
        self.evict(self.count_evictions(0, None, max_size));
        self.max_size = max_size;
        // A table that was once large gives its memory back.
        let needed = self.len() + INITIAL_CAPACITY;
        if self.entries.capacity() > 4 * needed {
            self.entries.shrink_to(needed);
            self.reference_ids.shrink_to(needed);
        }
    }

    /// How many of the oldest entries must be evicted for `size` more octets to fit `max_size`. The
    /// room of the entry at `replaced` is counted as free once, even if it is also evicted.
    #[inline(always)]
    pub(super) fn count_evictions(
        &self,
        size: u64,
        replaced: Option<usize>,
        max_size: u32,
    ) -> usize {
        let mut total = self.size + size - replaced.map_or(0, |slot| self.entries[slot].size());
        let mut count = 0;
        while total > max_size.into() && count < self.len() {
            if replaced != Some(count) {
                total -= self.entries[count].size();
            }
            count += 1;
        }
        count
    }

    /// Appends `entry`, or puts it in the place of the entry at `replaced`, and returns its
    /// position after eviction. An entry larger than the maximum size empties the table and is not
    /// stored.
    pub(crate) fn store(&mut self, mut entry: Entry<T>, replaced: Option<usize>) -> Option<usize> {
        let evicted = self.count_evictions(entry.size(), replaced, self.max_size);
        self.evict(evicted);
        if entry.size() > self.max_size.into() {
            return None;
        }
        self.size += entry.size();
        self.last_serial += 1;
        entry.serial = self.last_serial;
        Some(match replaced.map(|slot| slot.checked_sub(evicted)) {
            None => {
                self.entries.push_back(entry);
                self.len() - 1
            }
            Some(Some(slot)) => {
                entry.is_listed = self.entries[slot].is_listed;
                self.size -= std::mem::replace(&mut self.entries[slot], entry).size();
                slot
            }
            // The entry to replace was evicted, so the new one goes first.
            Some(None) => {
                self.entries.push_front(entry);
                self.first_id -= 1;
                0
            }
        })
    }

    /// Whether `field` is small enough to be stored. A larger one only empties the table, so a
    /// decoder need not copy it.
    #[inline]
    pub(crate) fn can_hold(&self, field: Field<'_>) -> bool {
        field.size() <= self.max_size as usize
    }

    pub(crate) fn clear(&mut self) {
        self.evict(self.len());
    }

    fn evict(&mut self, count: usize) {
        for _ in 0..count {
            self.size -= self.entries.pop_front().map_or(0, |entry| entry.size());
        }
        self.first_id += count as u64;
    }
}
