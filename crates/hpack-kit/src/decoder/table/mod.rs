//! The decoder's dynamic table (RFC 7541 §4): the entries' octets in one arena, oldest first.
//!
//! Inserting evicts nothing. An entry is in the table if it and all newer ones fit the maximum
//! size, and since their octets are contiguous, a lookup can tell that from two offsets. Evicted
//! entries are dropped in bulk when the arena or the list of slots is full.

mod arena;
#[cfg(test)]
mod tests;

use alloc::vec::Vec;

use crate::field::{FIELD_OVERHEAD, Origin};
use crate::table::fixed::{self, PaddedName};
use crate::table::{Entries, FIRST_DYNAMIC_INDEX, TableView};
use crate::{DEFAULT_TABLE_SIZE, Field};

const FIRST_ARENA_LEN: usize = 1536;
const SMALLEST_ARENA_LIMIT: usize = 512;
const FIRST_SLOTS: usize = 64;

/// Offsets into the arena. An entry's name starts where the slot before it ends.
#[derive(Clone, Copy)]
struct Slot {
    value: u32,
    end: u32,
}

/// Where an entry's name and value are in the arena.
#[derive(Clone, Copy)]
pub struct Span {
    /// Where the name starts.
    pub name: usize,
    /// Where the name ends and the value starts.
    pub value: usize,
    /// Where the value ends.
    pub end: usize,
}

/// What is needed to tell a decoded field which table entry it belongs to. It is copied out of the
/// table, because the table may be mutably borrowed while the field exists.
#[derive(Clone, Copy)]
pub(super) struct Origins {
    next_id: u64,
    max_size: u32,
}

impl Origins {
    #[inline(always)]
    pub(super) fn indexed(self, field: Field<'_>, index: u32) -> Field<'_> {
        field.with_origin(Origin::Indexed, index, self.next_id)
    }

    /// A literal that is too large for the table adds no entry, even if it is incremental (§4.4).
    #[inline(always)]
    pub(super) fn literal(
        self,
        field: Field<'_>,
        name_index: u32,
        is_incremental: bool,
    ) -> Field<'_> {
        let origin = if is_incremental && field.size() <= self.max_size as usize {
            Origin::Added
        } else {
            Origin::Literal
        };
        field.with_origin(origin, name_index, self.next_id)
    }
}

/// The table of an HPACK or QPACK decoder.
#[derive(Clone)]
pub struct DynamicTable {
    /// The entries' octets lie before `end`. The rest is spare, and the fast path decodes literals
    /// into it.
    arena: Vec<u8>,
    end: usize,
    /// One slot for each entry, oldest first, after one that only marks where the oldest starts.
    /// It is empty until the first insertion.
    slots: Vec<Slot>,
    /// How many of the newest slots may still be in the table. All older ones are evicted.
    maybe_live: usize,
    /// The size of the evicted entries at the front of the arena, as [`total_size`] counts it. An
    /// entry is evicted if those stored before it add up to less than this.
    evicted_size: u64,
    /// The id of the next entry, which is the number of entries ever added.
    next_id: u64,
    max_size: u32,
}

/// The size of `count` entries with `octets` in their names and values.
#[inline(always)]
fn total_size(octets: usize, count: usize) -> u64 {
    octets as u64 + count as u64 * FIELD_OVERHEAD as u64
}

impl DynamicTable {
    /// Makes an empty table. It allocates nothing.
    #[inline]
    pub const fn new(max_size: u32) -> Self {
        Self {
            arena: Vec::new(),
            end: 0,
            slots: Vec::new(),
            maybe_live: 0,
            evicted_size: 0,
            next_id: 0,
            max_size,
        }
    }

    /// The size above which entries are evicted.
    #[inline]
    pub fn max_size(&self) -> u32 {
        self.max_size
    }

    /// An upper bound on [`Self::len`] that takes no search.
    #[inline]
    pub(super) fn len_at_most(&self) -> usize {
        self.maybe_live
    }

    /// The table as callers see it.
    pub fn view(&self) -> TableView<'_> {
        let len = self.len();
        TableView::new(self, len, self.size_of_newest(len) as u32, self.max_size)
    }

    #[inline]
    pub(super) fn len(&self) -> usize {
        self.newest_that_fit(self.max_size.into())
    }

    /// The number of entries ever added.
    #[inline]
    pub fn next_id(&self) -> u64 {
        self.next_id
    }

    #[inline(always)]
    pub(super) fn origins(&self) -> Origins {
        Origins {
            next_id: self.next_id,
            max_size: self.max_size,
        }
    }

    /// The static or dynamic entry at a wire index.
    #[inline]
    pub(super) fn at_index(&self, index: usize) -> Option<Field<'_>> {
        match index.checked_sub(FIRST_DYNAMIC_INDEX) {
            None => fixed::get(index),
            Some(position) => self.get(position),
        }
    }

    /// The entry at `position`, where 0 is the newest.
    #[inline]
    pub fn get(&self, position: usize) -> Option<Field<'_>> {
        let span = self.span(position)?;
        let (name, value) = self.arena.get(..span.end)?.split_at_checked(span.value)?;
        Some(Field::from_octets(name.get(span.name..)?, value))
    }

    /// Where the entry at `position` is in the arena.
    #[inline]
    pub fn span(&self, position: usize) -> Option<Span> {
        let before = self.slots.len().wrapping_sub(position).wrapping_sub(2);
        // Past the oldest entry, `before` wraps around.
        if before >= self.slots.len() {
            return None;
        }
        let (name, slot) = (self.slots[before].end as usize, self.slots.get(before + 1)?);
        let span = Span {
            name,
            value: slot.value as usize,
            end: slot.end as usize,
        };
        (total_size(name, before) >= self.evicted_size).then_some(span)
    }

    /// Adds an entry. One that is larger than the maximum size empties the table (§4.4).
    pub fn insert(&mut self, name: &[u8], value: &[u8]) {
        let len = name.len() + value.len();
        if self.spare_len() < len {
            let Some(kept_size) = self.size_left_beside(len) else {
                return self.clear();
            };
            self.keep_newest(self.newest_that_fit(kept_size));
            self.compact(len);
        }
        let (name_room, value_room) = self.arena[self.end..][..len].split_at_mut(name.len());
        name_room.copy_from_slice(name);
        value_room.copy_from_slice(value);
        self.commit(name.len(), len);
    }

    #[inline]
    pub(super) fn clear(&mut self) {
        self.keep_newest(0);
    }

    /// Makes `len` octets spare, unless the arena would outgrow its limit. Entries may move.
    #[inline]
    pub fn try_reserve(&mut self, len: usize) -> bool {
        self.spare_len() >= len || self.try_compact(len)
    }

    /// The arena's entries, and its spare octets.
    #[inline]
    pub fn split_spare(&mut self) -> (&[u8], &mut [u8]) {
        let (entries, spare) = self.arena.split_at_mut(self.end);
        (entries, spare)
    }

    /// Returns `ROOM` spare octets that start with the name at a wire index, and its length. The
    /// name must be short, so that copying it takes no call.
    #[inline(always)]
    pub(super) fn start_literal<const ROOM: usize>(
        &mut self,
        name_index: usize,
    ) -> Option<(&mut [u8; ROOM], usize)> {
        if let Some(name) = fixed::padded_name(name_index) {
            let spare = self.arena.get_mut(self.end..)?.first_chunk_mut()?;
            *spare.first_chunk_mut()? = *name.padded();
            return Some((spare, name.len()));
        }
        let span = self.span(name_index.checked_sub(FIRST_DYNAMIC_INDEX)?)?;
        let padded: [u8; PaddedName::WIDTH] = *self.arena.get(span.name..)?.first_chunk()?;
        let spare = self.arena.get_mut(self.end..)?.first_chunk_mut()?;
        *spare.first_chunk_mut()? = padded;
        let len = span.value - span.name;
        (len < PaddedName::WIDTH).then_some((spare, len))
    }

    /// Like [`Self::insert`], for the name and value in the first `len` spare octets.
    #[inline]
    pub fn commit(&mut self, name_len: usize, len: usize) {
        if self.size_left_beside(len).is_none() {
            return self.clear();
        }
        if self.slots.len() == self.slots.capacity() {
            self.reserve_slot();
        }
        let value = (self.end + name_len) as u32;
        self.end += len;
        self.slots.push(Slot {
            value,
            end: self.end as u32,
        });
        self.maybe_live += 1;
        self.next_id += 1;
        let top = total_size(self.end, self.slots.len() - 1);
        self.evicted_size = self
            .evicted_size
            .max(top.saturating_sub(self.max_size.into()));
    }

    /// Applies a size update (§4.3). Call [`Self::release_excess`] later to free memory.
    pub fn set_max_size(&mut self, max_size: u32) {
        // Under a larger size, evicted entries would fit again.
        self.keep_newest(self.newest_that_fit(self.max_size.min(max_size).into()));
        self.max_size = max_size;
    }

    /// Gives back the memory that the maximum size cannot use, after that size was lowered.
    ///
    /// A large table tolerates some excess, or a peer could have it copied for every block by
    /// lowering the size a little each time. The arena shrinks only to its limit and not to its
    /// contents, so that a peer must fill the spare room before it can cause another copy.
    pub fn release_excess(&mut self) {
        let (arena_limit, slot_limit) = (self.arena_limit(), self.slot_limit());
        let excess = self.arena.len().saturating_sub(arena_limit)
            + self.slots.capacity().saturating_sub(slot_limit) * size_of::<Slot>();
        if excess > self.max_size.saturating_sub(DEFAULT_TABLE_SIZE) as usize / 2 {
            self.maybe_live = self.len();
            self.compact(0);
            self.arena.truncate(arena_limit);
            self.arena.shrink_to_fit();
            self.slots.shrink_to(slot_limit);
        }
    }

    /// The size of the newest `count` entries, of those that may be live.
    fn size_of_newest(&self, count: usize) -> u64 {
        let before = self.slots.iter().nth_back(count);
        before.map_or(0, |slot| total_size(self.end - slot.end as usize, count))
    }

    /// Evicts all but the newest `count` entries for good.
    fn keep_newest(&mut self, count: usize) {
        self.maybe_live = count;
        self.evicted_size =
            total_size(self.end, self.slots.len().saturating_sub(1)) - self.size_of_newest(count);
    }

    /// What the maximum size leaves for older entries beside a new one of `len` octets.
    #[inline]
    fn size_left_beside(&self, len: usize) -> Option<u64> {
        u64::from(self.max_size).checked_sub(len as u64 + FIELD_OVERHEAD as u64)
    }

    fn newest_that_fit(&self, size: u64) -> usize {
        arena::most_that_fit(self.maybe_live, |count| self.size_of_newest(count) <= size)
    }

    /// The octets of the names and values of the entries that may be live.
    fn stored_len(&self) -> usize {
        self.size_of_newest(self.maybe_live) as usize - self.maybe_live * FIELD_OVERHEAD
    }

    #[inline]
    fn spare_len(&self) -> usize {
        self.arena.len() - self.end
    }

    /// The longest that the arena may grow. Up to the default size this is the table's maximum size.
    /// That leaves spare room, since each entry counts 32 octets that it does not store, and
    /// compacting so small an arena is cheap. A larger table gets spare room in proportion, so that
    /// compacting costs a constant per octet inserted.
    fn arena_limit(&self) -> usize {
        let extra = self.max_size.saturating_sub(DEFAULT_TABLE_SIZE) / 2;
        (self.max_size.saturating_add(extra) as usize).max(SMALLEST_ARENA_LIMIT)
    }

    /// The most slots to allocate: one for each entry that could fit, and an eighth more so that
    /// evicted ones are dropped in bulk.
    fn slot_limit(&self) -> usize {
        let most_entries = self.max_size as usize / FIELD_OVERHEAD;
        most_entries + most_entries / 8 + 3
    }

    #[cold]
    fn try_compact(&mut self, spare: usize) -> bool {
        self.maybe_live = self.len();
        let fits = self.stored_len().saturating_add(spare) <= self.arena_limit();
        if fits {
            self.compact(spare);
        }
        fits
    }

    /// Moves the live entries to the front of the arena, and grows it if they and `spare` more
    /// octets would fill over half of it. The caller has checked that both fit its limit.
    #[cold]
    fn compact(&mut self, spare: usize) {
        self.drop_evicted_slots();
        let start = self.slots.first().map_or(0, |slot| slot.end);
        if start > 0 {
            self.arena.copy_within(start as usize..self.end, 0);
            self.end -= start as usize;
            for slot in &mut self.slots {
                *slot = Slot {
                    value: slot.value.wrapping_sub(start),
                    end: slot.end - start,
                };
            }
        }
        if spare > 0 {
            let limit = self.arena_limit();
            arena::grow(&mut self.arena, self.end + spare, FIRST_ARENA_LEN, limit);
        }
    }

    #[cold]
    fn reserve_slot(&mut self) {
        self.maybe_live = self.len();
        self.drop_evicted_slots();
        let capacity = self.slots.capacity();
        if self.slots.len() >= capacity - capacity / 4 {
            let limit = self.slot_limit();
            self.slots
                .reserve_exact((capacity * 2).max(FIRST_SLOTS).min(limit) - self.slots.len());
        }
        if self.slots.is_empty() {
            self.slots.push(Slot { value: 0, end: 0 });
        }
    }

    /// `maybe_live` must be exact when this is called.
    fn drop_evicted_slots(&mut self) {
        self.slots
            .drain(..self.slots.len().saturating_sub(self.maybe_live + 1));
        self.evicted_size = 0;
    }

    #[cfg(test)]
    fn heap_size(&self) -> usize {
        self.arena.capacity() + self.slots.capacity() * size_of::<Slot>()
    }
}

impl Entries for DynamicTable {
    fn entry(&self, position: usize) -> Option<Field<'_>> {
        self.get(position)
    }
}
