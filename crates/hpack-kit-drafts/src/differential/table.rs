//! The header table, with positions counted from the oldest entry.

use std::collections::VecDeque;
use std::ops::Deref;
use std::sync::Arc;

use hpack_kit::Field;

use super::{Mark, Pairs};

/// Room for the entries of a short connection.
const FIRST_ROOM: usize = 48;

/// A name or value. Cloning it copies no octets, so a two-octet reference to a long name is cheap.
#[derive(Clone)]
pub(crate) enum Text {
    Static(&'static [u8]),
    Shared(Arc<[u8]>),
}

impl Text {
    #[inline]
    pub(crate) fn copy(octets: &[u8]) -> Self {
        Self::Shared(octets.into())
    }
}

impl From<&'static str> for Text {
    fn from(text: &'static str) -> Self {
        Self::Static(text.as_bytes())
    }
}

impl Deref for Text {
    type Target = [u8];

    #[inline]
    fn deref(&self) -> &[u8] {
        match self {
            Self::Static(octets) => octets,
            Self::Shared(octets) => octets,
        }
    }
}

/// A name and a value, with what the reference set and an encoder (`T`) know of them.
#[derive(Clone)]
pub(crate) struct Entry<T = ()> {
    pub(crate) name: Text,
    pub(crate) value: Text,
    pub(crate) mark: Mark,
    /// Whether its id is in the table's `referenced` list.
    pub(super) is_listed: bool,
    /// Tells this entry from an equal one, and from one that replaces it.
    pub(crate) serial: u64,
    pub(super) extra: T,
}

impl<T: Default> Entry<T> {
    pub(crate) fn new(name: Text, value: Text) -> Self {
        Self {
            name,
            value,
            mark: Mark::Absent,
            is_listed: false,
            serial: 0,
            extra: T::default(),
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
pub(crate) struct Table<T = ()> {
    pub(super) entries: VecDeque<Entry<T>>,
    /// The id of the oldest entry. An id is a position that eviction does not change.
    first_id: u64,
    /// The ids of the reference set, and of some entries that have left it in this block.
    pub(super) referenced: Vec<u64>,
    stored: u64,
    size: u64,
    max_size: u32,
}

impl<T: Default> Table<T> {
    pub(crate) fn new(initial: Pairs, max_size: u32) -> Self {
        let mut table = Self {
            entries: VecDeque::with_capacity(initial.len() + FIRST_ROOM),
            first_id: 0,
            referenced: Vec::new(),
            stored: 0,
            size: 0,
            max_size,
        };
        for &(name, value) in initial {
            table.store(Entry::new(name.into(), value.into()), None);
        }
        table
    }
}

impl<T> Table<T> {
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
        self.evict(self.evictions(0, None, max_size));
        self.max_size = max_size;
        // A table that was once large gives its memory back.
        let needed = self.len() + FIRST_ROOM;
        if self.entries.capacity() > 4 * needed {
            self.entries.shrink_to(needed);
            self.referenced.shrink_to(needed);
        }
    }

    /// How many of the oldest entries must go for `size` more octets to fit `max_size`. The entry
    /// at `replaced` is credited once, whether or not it is among them.
    #[inline(always)]
    pub(super) fn evictions(&self, size: u64, replaced: Option<usize>, max_size: u32) -> usize {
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

    /// Appends `entry`, or puts it in the place of the entry at `replaced`, and returns its position
    /// after eviction. An entry larger than the maximum size empties the table and is not stored.
    pub(crate) fn store(&mut self, mut entry: Entry<T>, replaced: Option<usize>) -> Option<usize> {
        let evicted = self.evictions(entry.size(), replaced, self.max_size);
        self.evict(evicted);
        if entry.size() > self.max_size.into() {
            return None;
        }
        self.size += entry.size();
        self.stored += 1;
        entry.serial = self.stored;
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

    /// Whether `field` could be stored. A decoder need not copy one that only empties the table.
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
