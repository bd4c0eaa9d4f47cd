//! The table's one allocation: four small arrays that index the entries, and then the entries.
//!
//! ```text
//! | offsets | buckets | name links | name buckets | arena |
//!     512       256        256           128       4,608     octets, for a 4,096-octet table
//! ```
//!
//! The arena is a ring in which an entry is never cut in two: one that does not fit before the end
//! goes to the start. The arena is an eighth longer than the table, so only a large entry can find
//! both places too short, and only then are the others moved.

use alloc::vec::Vec;
use core::ops::Range;

use super::entry::{Entry, EntryMut};
use crate::field::FIELD_OVERHEAD;

/// The arena is zeroed this much at a time, so that a short connection never touches the rest.
const ZEROING_STEP: usize = 1024;
const CACHE_LINE: usize = 64;
/// The octets that are zeroed at once, which hold the lines below.
const FIRST_LEN: usize = 2048;
/// The lines that a block is likely to need from a table of the default size: the first offsets, the
/// buckets, and the start of the arena. The fields of the first block lie there, and most of those
/// come in every block. Reading more, or tracking which lines are in use, costs as much as it gains.
const LIKELY_LINES: [Range<usize>; 3] = [0..2, 8..13, 18..31];

pub(super) struct Buffer {
    octets: Vec<u8>,
    arena_start: usize,
    /// The table size that it is laid out for.
    capacity: u32,
    /// The most entries that it can hold is a power of two, and this is one less.
    ring_mask: u32,
    /// The offset in the arena of the next entry.
    end: u32,
    /// The arena is known to be free from `end` to here.
    free_until: u32,
    /// Where the entries stopped when the ring last wrapped around.
    wrapped_at: u32,
}

impl Buffer {
    /// Holds no entry and allocates nothing.
    pub(super) const EMPTY: Self = Self {
        octets: Vec::new(),
        arena_start: 0,
        capacity: 0,
        ring_mask: 0,
        end: 0,
        free_until: 0,
        wrapped_at: 0,
    };

    /// Makes a buffer with an empty index, whose arena starts with `entries`.
    #[inline]
    pub(super) fn new(capacity: u32, entries: &[u8]) -> Self {
        let most_entries = capacity / FIELD_OVERHEAD as u32;
        if most_entries == 0 {
            return Self::EMPTY;
        }
        let most_entries = most_entries.next_power_of_two().max(2);
        let start = 9 * most_entries as usize;
        let mut buffer = Self {
            arena_start: start,
            capacity,
            ring_mask: most_entries - 1,
            end: entries.len() as u32,
            ..Self::EMPTY
        };
        let zeroed = FIRST_LEN
            .saturating_sub(start)
            .max(entries.len())
            .min(buffer.arena_len());
        buffer.octets = Vec::with_capacity(start + buffer.arena_len());
        buffer.octets.resize(start + zeroed, 0);
        if !entries.is_empty() {
            buffer.octets[start..][..entries.len()].copy_from_slice(entries);
        }
        buffer.free_until = zeroed as u32;
        buffer
    }

    #[inline(always)]
    pub(super) fn capacity(&self) -> u32 {
        self.capacity
    }

    #[inline(always)]
    pub(super) fn ring_mask(&self) -> u32 {
        self.ring_mask
    }

    /// Where in the arena the entry with this id starts.
    #[inline(always)]
    pub(super) fn offset(&self, id: u32) -> Option<u32> {
        self.get(self.offset_at(id)).map(u32::from_ne_bytes)
    }

    #[inline(always)]
    pub(super) fn set_offset(&mut self, id: u32, offset: u32) {
        self.set(self.offset_at(id), offset.to_ne_bytes());
    }

    #[inline(always)]
    pub(super) fn bucket(&self, hash: u64) -> Option<u32> {
        self.get(self.bucket_at(hash)).map(u32::from_ne_bytes)
    }

    #[inline(always)]
    pub(super) fn set_bucket(&mut self, hash: u64, bucket: u32) {
        self.set(self.bucket_at(hash), bucket.to_ne_bytes());
    }

    /// The low bits of the id of the newest entry whose name falls in this hash's bucket.
    #[inline(always)]
    pub(super) fn name_bucket(&self, hash: u64) -> Option<u16> {
        self.get(self.name_bucket_at(hash)).map(u16::from_ne_bytes)
    }

    #[inline(always)]
    pub(super) fn set_name_bucket(&mut self, hash: u64, id: u16) {
        self.set(self.name_bucket_at(hash), id.to_ne_bytes());
    }

    /// The low bits of the next older id in the chain of this entry's name.
    #[inline(always)]
    pub(super) fn name_link(&self, id: u32) -> Option<u16> {
        self.get(self.name_link_at(id)).map(u16::from_ne_bytes)
    }

    #[inline(always)]
    pub(super) fn set_name_link(&mut self, id: u32, next: u16) {
        self.set(self.name_link_at(id), next.to_ne_bytes());
    }

    #[inline(always)]
    pub(super) fn entry(&self, offset: u32) -> Option<Entry<'_>> {
        Entry::read(self.octets.get(self.arena_start + offset as usize..)?)
    }

    #[inline(always)]
    pub(super) fn entry_mut(&mut self, offset: u32) -> Option<EntryMut<'_>> {
        EntryMut::read(self.octets.get_mut(self.arena_start + offset as usize..)?)
    }

    /// The arena from `offset` on.
    #[inline(always)]
    pub(super) fn arena_mut(&mut self, offset: u32) -> &mut [u8] {
        let start = self.arena_start + offset as usize;
        &mut self.octets[start..]
    }

    /// Whether [`Self::take_room`] can be called at once.
    #[inline(always)]
    pub(super) fn has_room(&self, len: usize) -> bool {
        len <= (self.free_until - self.end) as usize
    }

    /// Returns the offset of a new entry.
    #[inline(always)]
    pub(super) fn take_room(&mut self, len: usize) -> u32 {
        let offset = self.end;
        self.end += len as u32;
        offset
    }

    /// Finds room for `len` octets without moving an entry, if there is any. `oldest` is the offset
    /// of the oldest entry, unless the table is empty.
    #[inline]
    pub(super) fn find_room(&mut self, len: usize, oldest: Option<u32>) -> bool {
        if oldest.is_none() {
            self.end = 0;
        }
        match oldest {
            Some(oldest) if oldest >= self.end => self.free_until = oldest,
            Some(oldest) if len > self.arena_len() - self.end as usize => {
                if len > oldest as usize {
                    return false;
                }
                (self.wrapped_at, self.end, self.free_until) = (self.end, 0, oldest);
            }
            _ => {
                let needed = self.end as usize + len;
                if self.arena_start + needed > self.octets.len() {
                    let zeroed = needed.saturating_add(ZEROING_STEP).min(self.arena_len());
                    self.octets.resize(self.arena_start + zeroed, 0);
                }
                self.free_until = (self.octets.len() - self.arena_start) as u32;
            }
        }
        self.has_room(len)
    }

    /// Moves the entries to the start of the arena, oldest first, and returns them. The caller must
    /// then set their offsets.
    pub(super) fn compact(&mut self, oldest: u32) -> &[u8] {
        let [oldest, end, wrapped_at] = [oldest, self.end, self.wrapped_at].map(|at| at as usize);
        let start = self.arena_start;
        let arena = &mut self.octets[start..];
        let len = if oldest < end {
            arena.copy_within(oldest..end, 0);
            end - oldest
        } else {
            let len = end + (wrapped_at - oldest);
            arena.copy_within(oldest..wrapped_at, end);
            arena[..len].rotate_left(end);
            len
        };
        (self.end, self.free_until) = (len as u32, len as u32);
        &arena[..len]
    }

    /// Reads an octet of each cache line that a block is likely to need.
    #[inline(always)]
    pub(super) fn prefetch(&self) -> u8 {
        let mut sum = 0;
        if let Some(first) = self.octets.first_chunk::<FIRST_LEN>() {
            for lines in LIKELY_LINES {
                lines.for_each(|line| sum ^= first[line * CACHE_LINE]);
            }
        }
        let next_entry = self.arena_start + self.end as usize;
        if let Some(room) = self.octets.get(next_entry..=next_entry + 2 * CACHE_LINE) {
            sum ^= room[0] ^ room[CACHE_LINE] ^ room[2 * CACHE_LINE];
        }
        sum
    }

    #[inline(always)]
    fn offset_at(&self, id: u32) -> usize {
        4 * (id & self.ring_mask) as usize
    }

    /// There is a bucket of each kind for every two entries.
    #[inline(always)]
    fn bucket_at(&self, hash: u64) -> usize {
        4 * self.most_entries() + 2 * (hash as u32 & self.ring_mask & !1) as usize
    }

    #[inline(always)]
    fn name_link_at(&self, id: u32) -> usize {
        6 * self.most_entries() + 2 * (id & self.ring_mask) as usize
    }

    #[inline(always)]
    fn name_bucket_at(&self, hash: u64) -> usize {
        8 * self.most_entries() + (hash as u32 & self.ring_mask & !1) as usize
    }

    #[inline(always)]
    fn most_entries(&self) -> usize {
        self.ring_mask as usize + 1
    }

    #[inline(always)]
    fn arena_len(&self) -> usize {
        self.capacity.saturating_add(self.capacity / 8) as usize
    }

    #[inline(always)]
    fn get<const N: usize>(&self, at: usize) -> Option<[u8; N]> {
        self.octets.get(at..at.wrapping_add(N))?.try_into().ok()
    }

    #[inline(always)]
    fn set<const N: usize>(&mut self, at: usize, octets: [u8; N]) {
        self.octets[at..at + N].copy_from_slice(&octets);
    }
}

impl Clone for Buffer {
    /// A plain clone would lose the spare capacity, and then grow past it by doubling.
    fn clone(&self) -> Self {
        let mut octets = Vec::with_capacity(self.octets.capacity());
        octets.extend_from_slice(&self.octets);
        Self { octets, ..*self }
    }
}
