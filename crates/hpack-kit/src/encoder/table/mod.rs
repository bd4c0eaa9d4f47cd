//! The encoder's dynamic table.
//!
//! Entries have ids that count up and wrap around. There are three ways to an id:
//!
//! ```text
//! name and value length -> predictions -> id           no hashing; right for most repeats
//! hash of the field     -> bucket -> id -> older id    finds every entry
//! hash of the name      -> bucket -> id -> older id    for the name of a literal
//!
//! id -> offsets -> the entry in the arena, which is always compared in full
//! ```
//!
//! Eviction removes nothing from these. An id that is too old leads nowhere, or to an entry that
//! fails the comparison.
//!
//! With thousands of connections, a block finds all of this out of the cache, and each arrow would
//! be a wait for memory. So the table is in just two places, the encoder itself and one [`Buffer`],
//! and [`Table::prefetch`] asks for all that a block is likely to need at once.

mod buffer;
mod entry;
#[cfg(test)]
mod tests;

use super::key::{FieldKey, NameKey};
use super::name::Name;
use super::octets::hash_short;
use crate::table::{Entries, FIRST_DYNAMIC_INDEX};
use crate::{DEFAULT_TABLE_SIZE, Field, TableView};
use buffer::Buffer;
pub use entry::EntryFlags;
use entry::{Entry, EntryMut};

const PREDICTIONS: usize = 128;

/// An entry that is about to be sent as an index.
#[derive(Clone, Copy)]
pub struct Match {
    pub(super) index: usize,
    /// [`EntryFlags::class_to_credit`] if this is the entry's first use, or 0.
    pub class_to_credit: u8,
}

impl Match {
    /// How many entries are newer.
    #[inline(always)]
    pub fn position(self) -> usize {
        self.index - FIRST_DYNAMIC_INDEX
    }

    #[inline(always)]
    fn new(position: u32, entry: EntryMut<'_>) -> Self {
        Self {
            index: FIRST_DYNAMIC_INDEX + position as usize,
            class_to_credit: entry.count_use(),
        }
    }
}

/// The fields keep this order, so that those read first share a cache line.
#[derive(Clone)]
#[repr(C)]
pub struct Table {
    buffer: Buffer,
    newest_id: u32,
    len: u32,
    /// The size by §4.1. It never passes the maximum size, or the buffer's capacity.
    size: u32,
    max_size: u32,
    /// Keeps a peer from choosing fields that share a hash chain. The output does not depend on it.
    seed: u64,
    /// The low bits of the id of the last entry that was inserted or found, by [`prediction_slot`].
    predictions: [u16; PREDICTIONS],
}

impl Table {
    /// Makes an empty table, which allocates nothing.
    pub const fn new(max_size: u32) -> Self {
        Self {
            buffer: Buffer::EMPTY,
            // The zeros of an unused slot then look like a very old id.
            newest_id: 1 << 15,
            len: 0,
            size: 0,
            max_size,
            seed: 0,
            predictions: [0; PREDICTIONS],
        }
    }

    /// The size above which entries are evicted.
    #[inline(always)]
    pub fn max_size(&self) -> u32 {
        self.max_size
    }

    /// The entries, read-only.
    pub fn view(&self) -> TableView<'_> {
        TableView::new(self, self.len as usize, self.size, self.max_size)
    }

    /// The seed of the hashes that this table is searched by.
    #[inline(always)]
    pub fn seed(&self) -> u64 {
        self.seed
    }

    /// Chooses the seed, if that is still to do. Addresses are all the randomness that there is
    /// without `std`, and `on_heap` adds one.
    #[inline(always)]
    pub fn ensure_seed(&mut self, on_heap: &[u8]) {
        if self.seed == 0 {
            let on_stack = 0u8;
            let stack = core::ptr::from_ref(&on_stack).addr() as u64;
            let own = core::ptr::from_ref(self).addr() as u64;
            self.seed = hash_short((own, stack), 0, on_heap.as_ptr().addr() as u64) | 1;
        }
    }

    /// Starts to load what a block is likely to need. The caller must keep the compiler from
    /// dropping the result, which means nothing.
    #[inline(always)]
    pub fn prefetch(&self) -> u8 {
        let lines = self.predictions.as_chunks::<32>().0;
        lines
            .iter()
            .fold(self.buffer.prefetch(), |sum, line| sum ^ line[31] as u8)
    }

    /// Finds a field if it repeats the last one with its name and length, as most do.
    ///
    /// It never finds a sensitive field, so a hit needs no check for sensitivity.
    #[inline(always)]
    pub fn predict(&mut self, name: Name<'_>, value: &[u8]) -> Option<Match> {
        let position = self.position_of(self.predictions[prediction_slot(name, value)]);
        let entry = self.entry_mut_at(position)?;
        let is_found = !entry.as_entry().is_sensitive() && entry.as_entry().equals(name, value);
        is_found.then(|| Match::new(position, entry))
    }

    /// Finds a field by its hash.
    #[inline(always)]
    pub fn search(&mut self, field: FieldKey<'_>) -> Option<Match> {
        let (bucket, id_mask) = (self.buffer.bucket(field.hash)?, self.bucket_id_mask());
        if filter_bits(field.hash) & !id_mask & !bucket != 0 {
            return None;
        }
        let (name, value) = (field.name(), field.value);
        let mut position = self.newest_id.wrapping_sub(bucket) & id_mask;
        loop {
            let entry = self.entry_mut_at(position)?;
            if entry.as_entry().equals(name, value) {
                let found = Match::new(position, entry);
                self.predictions[prediction_slot(name, value)] = self.id_at(position) as u16;
                return Some(found);
            }
            let next_id = entry.as_entry().next_in_chain();
            let next = self.newest_id.wrapping_sub(next_id);
            // A chain only leads to older entries, so the search ends even if ids have wrapped.
            position = (next > position).then_some(next)?;
        }
    }

    /// The index of the first static or the newest dynamic entry with this name, or 0. Only the
    /// newest 65,536 entries are searched.
    #[inline(always)]
    pub fn find_name(&self, key: NameKey<'_>) -> usize {
        if key.is_static {
            return key.class.into();
        }
        self.position_of_name(key)
            .map_or(0, |position| FIRST_DYNAMIC_INDEX + position as usize)
    }

    /// How many entries are newer than the newest one with this name, which must not be static.
    #[inline(always)]
    pub fn position_of_name(&self, key: NameKey<'_>) -> Option<u32> {
        let mut position = self.position_of(self.buffer.name_bucket(key.hash)?);
        while !self.entry_at(position)?.has_name(key.name) {
            let next = self.position_of(self.buffer.name_link(self.id_at(position))?);
            position = (next > position).then_some(next)?;
        }
        Some(position)
    }

    /// Adds an entry. `name_index` is what [`Self::find_name`] gave for it. `on_eviction` gets each
    /// evicted field that had been used, and how often.
    #[inline(always)]
    pub fn insert(
        &mut self,
        field: FieldKey<'_>,
        name_index: usize,
        flags: EntryFlags,
        on_eviction: impl FnMut(FieldKey<'_>, u8),
    ) {
        let (size, len) = (field.size(), entry::len_of(field));
        let size_limit = self.max_size.min(self.buffer.capacity());
        let fits = size <= (size_limit - self.size) as usize && self.buffer.has_room(len);
        if !fits && !self.make_room(size, len, on_eviction) {
            return;
        }
        let offset = self.buffer.take_room(len);
        let next_in_chain = self.index_next(
            field.name_key.hash_unless_static(),
            field.hash,
            name_index,
            offset,
        );
        self.size += size as u32;
        self.predictions[prediction_slot(field.name(), field.value)] = self.newest_id as u16;
        let room = &mut self.buffer.arena_mut(offset)[..len];
        entry::write(room, field, flags, next_in_chain);
    }

    /// Applies a size update (§4.3).
    pub fn set_max_size(&mut self, max_size: u32) {
        self.max_size = max_size;
        self.evict_until(max_size, |_, _| {});
    }

    /// Gives memory back after size updates.
    ///
    /// A large buffer that is still a quarter full stays, or a peer could have it rebuilt for every
    /// block by changing sizes back and forth. A table of the default size is quick to rebuild.
    pub fn shrink(&mut self) {
        let capacity = self.buffer.capacity();
        let is_back_to_default =
            self.max_size <= DEFAULT_TABLE_SIZE && capacity > DEFAULT_TABLE_SIZE;
        let enough = self
            .size
            .saturating_mul(2)
            .max(DEFAULT_TABLE_SIZE)
            .min(self.max_size);
        if enough < capacity && (self.size < capacity / 4 || is_back_to_default) {
            self.rebuild(enough);
        }
    }

    /// Gives the entry at `offset` the next id, and returns the id that follows it in its chain.
    /// `name_hash` is `None` for a static name.
    #[inline(always)]
    fn index_next(
        &mut self,
        name_hash: Option<u64>,
        field_hash: u64,
        name_index: usize,
        offset: u32,
    ) -> u32 {
        let id = self.newest_id.wrapping_add(1);
        if let Some(hash) = name_hash {
            let mut next = self.buffer.name_bucket(hash).unwrap_or(0);
            let head = self.position_of(next);
            // An older entry with the same name is left out, which keeps the chain short.
            if name_index == FIRST_DYNAMIC_INDEX + head as usize && head < self.len {
                next = self.buffer.name_link(self.id_at(head)).unwrap_or(0);
            }
            self.buffer.set_name_link(id, next);
            self.buffer.set_name_bucket(hash, id as u16);
        }
        let (bucket, id_mask) = (
            self.buffer.bucket(field_hash).unwrap_or(0),
            self.bucket_id_mask(),
        );
        let head = self.newest_id.wrapping_sub(bucket) & id_mask;
        let kept = if head < self.len { bucket } else { 0 };
        let filter = kept | filter_bits(field_hash);
        self.buffer
            .set_bucket(field_hash, filter & !id_mask | id & id_mask);
        self.buffer.set_offset(id, offset);
        let next_in_chain = self.id_at(head);
        (self.newest_id, self.len) = (id, self.len + 1);
        next_in_chain
    }

    /// A bucket holds the low bits of the id of its newest entry. The bits above are a Bloom filter
    /// of its chain, which turns most new fields away before any entry is read.
    #[inline(always)]
    fn bucket_id_mask(&self) -> u32 {
        self.buffer.ring_mask() | 0xffff
    }

    /// Evicts what an entry of `size` pushes out, and finds `len` octets for it in the arena. An
    /// entry that is larger than the maximum size only empties the table (§4.4).
    #[inline(never)]
    fn make_room(
        &mut self,
        size: usize,
        len: usize,
        on_eviction: impl FnMut(FieldKey<'_>, u8),
    ) -> bool {
        let left = (self.max_size as usize).checked_sub(size);
        self.evict_until(left.unwrap_or(0) as u32, on_eviction);
        if left.is_none() {
            return false;
        }
        let needed = self.size + size as u32;
        if needed > self.buffer.capacity() {
            self.grow(needed);
        }
        if !self.buffer.has_room(len) && !self.buffer.find_room(len, self.oldest_offset()) {
            self.compact();
            let is_found = self.buffer.find_room(len, self.oldest_offset());
            debug_assert!(is_found, "no entry takes more of the arena than its size");
        }
        true
    }

    fn grow(&mut self, needed: u32) {
        let capacity = self.buffer.capacity();
        let doubled = capacity.saturating_mul(2).max(DEFAULT_TABLE_SIZE);
        let mut grown = doubled.max(needed).min(self.max_size);
        if grown > DEFAULT_TABLE_SIZE {
            // A peer that raises the size a little for each block must not cause a rebuild for each.
            grown = grown.max(capacity.saturating_add(capacity / 4));
        }
        self.rebuild(grown);
    }

    /// Evicts entries until the table is no larger than `size`. See [`Self::insert`] for `on_eviction`.
    #[inline(always)]
    pub fn evict_until(&mut self, size: u32, mut on_eviction: impl FnMut(FieldKey<'_>, u8)) {
        while self.size > size
            && let Some(entry) = self.entry_at(self.len - 1)
        {
            if entry.uses() > 0
                && let Some(key) = entry.key(self.seed)
            {
                on_eviction(key, entry.uses());
            }
            (self.len, self.size) = (self.len - 1, self.size - entry.size() as u32);
        }
    }

    #[cold]
    fn compact(&mut self) {
        let Some(oldest) = self.oldest_offset() else {
            return;
        };
        self.buffer.compact(oldest);
        let mut offset = 0;
        for position in (0..self.len).rev() {
            self.buffer.set_offset(self.id_at(position), offset);
            offset += self.buffer.entry(offset).map_or(0, Entry::len) as u32;
        }
    }

    /// Moves the entries to a buffer of another capacity. They keep their ids.
    fn rebuild(&mut self, capacity: u32) {
        let entries = match self.oldest_offset() {
            Some(oldest) => self.buffer.compact(oldest),
            None => &[],
        };
        self.buffer = Buffer::new(capacity, entries);
        let len = core::mem::take(&mut self.len);
        self.newest_id = self.newest_id.wrapping_sub(len);
        let mut offset = 0;
        while self.len < len
            && let Some(entry) = self.buffer.entry(offset)
            && let Some(key) = entry.key(self.seed)
        {
            let entry_len = entry.len();
            let next = self.index_next(
                key.name_key.hash_unless_static(),
                key.hash,
                self.find_name(key.name_key),
                offset,
            );
            if let Some(entry) = self.buffer.entry_mut(offset) {
                entry.set_next_in_chain(next);
            }
            offset += entry_len as u32;
        }
    }

    /// How many entries are newer than the newest one whose id has these low bits.
    #[inline(always)]
    fn position_of(&self, id: u16) -> u32 {
        (self.newest_id as u16).wrapping_sub(id).into()
    }

    #[inline(always)]
    fn id_at(&self, position: u32) -> u32 {
        self.newest_id.wrapping_sub(position)
    }

    #[inline(always)]
    fn offset(&self, position: u32) -> Option<u32> {
        if position >= self.len {
            return None;
        }
        self.buffer.offset(self.id_at(position))
    }

    #[inline(always)]
    fn oldest_offset(&self) -> Option<u32> {
        self.offset(self.len.checked_sub(1)?)
    }

    #[inline(always)]
    fn entry_at(&self, position: u32) -> Option<Entry<'_>> {
        self.buffer.entry(self.offset(position)?)
    }

    #[inline(always)]
    fn entry_mut_at(&mut self, position: u32) -> Option<EntryMut<'_>> {
        self.buffer.entry_mut(self.offset(position)?)
    }
}

impl Entries for Table {
    fn entry(&self, position: usize) -> Option<Field<'_>> {
        self.entry_at(position.try_into().ok()?)?.field()
    }
}

/// No octet of the value picks the slot, so the slot reveals nothing of it.
#[inline(always)]
fn prediction_slot(name: Name<'_>, value: &[u8]) -> usize {
    (usize::from(name.slot()) + value.len()) % PREDICTIONS
}

/// Two of the high sixteen bits.
#[inline(always)]
fn filter_bits(hash: u64) -> u32 {
    static BITS: [u16; 256] = {
        let (mut bits, mut i) = ([0; 256], 0);
        while i < bits.len() {
            bits[i] = 1 << (i % 16) | 1 << (i / 16);
            i += 1;
        }
        bits
    };
    u32::from(BITS[(hash >> 56) as usize]) << 16
}
