//! A dynamic table that evicts as RFC 7541 §4 words it.

use std::collections::VecDeque;

/// The entries may be of any type, because the unit tests of `hpack-kit` are compiled with their
/// own copy of `OwnedField`.
pub struct Table<Entry> {
    entries: VecDeque<Entry>,
    size_of: fn(&Entry) -> usize,
    size: usize,
    max_size: u32,
}

impl<Entry> Table<Entry> {
    /// An empty table, whose entries count for what `size_of` says.
    pub fn new(max_size: u32, size_of: fn(&Entry) -> usize) -> Self {
        Self {
            entries: VecDeque::new(),
            size_of,
            size: 0,
            max_size,
        }
    }

    /// Adds the newest entry, and returns those that are evicted.
    pub fn insert(&mut self, entry: Entry) -> Vec<Entry> {
        self.size += (self.size_of)(&entry);
        self.entries.push_front(entry);
        self.evict()
    }

    /// Changes the maximum size, and returns the entries that are evicted.
    pub fn resize(&mut self, max_size: u32) -> Vec<Entry> {
        self.max_size = max_size;
        self.evict()
    }

    /// The entries, newest first.
    pub fn entries(&self) -> &VecDeque<Entry> {
        &self.entries
    }

    /// The sum of the entries' sizes.
    pub fn size(&self) -> usize {
        self.size
    }

    /// The size that the table may grow to.
    pub fn max_size(&self) -> u32 {
        self.max_size
    }

    fn evict(&mut self) -> Vec<Entry> {
        let mut evicted = Vec::new();
        while self.size > self.max_size as usize {
            let oldest = self.entries.pop_back().unwrap();
            self.size -= (self.size_of)(&oldest);
            evicted.push(oldest);
        }
        evicted
    }
}
