//! The parsed form of each entry in a decoder's dynamic table.

use alloc::collections::VecDeque;

use http::uri::{Authority, PathAndQuery};
use http::{HeaderName, HeaderValue};

/// Room for the entries of a usual first block, so that it takes one allocation.
const FIRST_CAPACITY: usize = 14;

/// A valid entry. The other pseudo-header fields are not kept: their usual values parse quickly and
/// allocate nothing.
#[derive(Clone)]
pub(super) enum Parsed {
    Regular(HeaderName, HeaderValue),
    Authority(Authority),
    Path(PathAndQuery),
}

/// A never-indexed field is no entry, so it has no id and cannot get in here.
#[derive(Clone)]
pub(super) struct EntryCache {
    /// The entries by id, from `first_id`. One that has not been parsed is `None`.
    entries: VecDeque<Option<Parsed>>,
    /// No entry in the table has a lower id.
    first_id: u64,
}

impl EntryCache {
    pub(super) fn new(first_id: u64) -> Self {
        let entries = VecDeque::new();
        Self { entries, first_id }
    }

    #[inline(always)]
    pub(super) fn get(&self, id: u64) -> Option<&Parsed> {
        self.entries.get(self.position(id)?)?.as_ref()
    }

    #[inline(always)]
    pub(super) fn insert(&mut self, id: u64, parsed: Parsed) {
        let Some(position) = self.position(id) else {
            return;
        };
        if let Some(slot) = self.entries.get_mut(position) {
            *slot = Some(parsed);
            return;
        }
        if self.entries.capacity() == 0 {
            self.entries.reserve_exact(FIRST_CAPACITY);
        }
        while self.entries.len() < position {
            self.entries.push_back(None);
        }
        self.entries.push_back(Some(parsed));
    }

    /// Drops the entries below `first_id`, and the room that a block of many entries has left.
    /// Returns whether the table has evicted anything since the last call.
    #[inline]
    pub(super) fn evict_before(&mut self, first_id: u64) -> bool {
        if first_id == self.first_id {
            return false;
        }
        let evicted = (first_id - self.first_id).min(self.entries.len() as u64);
        self.entries.drain(..evicted as usize);
        self.first_id = first_id;
        let ample = self.entries.len() + FIRST_CAPACITY;
        if self.entries.capacity() > ample * 2 {
            self.entries.shrink_to(ample);
        }
        true
    }

    #[inline(always)]
    fn position(&self, id: u64) -> Option<usize> {
        id.wrapping_sub(self.first_id).try_into().ok()
    }
}
