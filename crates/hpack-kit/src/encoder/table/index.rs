//! The places of the encoder's entries: by position, by the hash of a field, and by that of a name.
//!
//! Entries have ids that count up and wrap around. Nothing here is ever removed: an id that is too
//! old simply leads nowhere. Every answer is only a candidate, which the caller compares with the
//! entry itself.

use alloc::vec;
use alloc::vec::Vec;

use super::store::Place;

/// One slot of each of three arrays, which share an allocation.
#[derive(Clone, Copy, Default)]
struct Row {
    /// By the low bits of an entry's id.
    node: Node,
    /// By the low bits of a field's hash: the newest id in that chain. A chain is never cut short,
    /// so hashes that share it do not hide one another.
    head: u32,
    /// The [`filter_bits`] of all in that chain, and perhaps of some that have left it. It turns
    /// most new fields away with a branch that the processor can predict.
    filter: u16,
    /// By the low bits of the hash of a name that is not static: the low bits of its newest
    /// entry's id. A name may be in either row of a pair.
    name: u16,
}

#[derive(Clone, Copy, Default)]
struct Node {
    hash: u64,
    place: Place,
    /// How many entries lie between this one and the next older one in its chain.
    gap: u32,
}

/// Two bits of sixteen.
#[inline(always)]
fn filter_bits(hash: u64) -> u16 {
    static BITS: [u16; 256] = {
        let (mut bits, mut i) = ([0; 256], 0);
        while i < bits.len() {
            bits[i] = 1 << (i % 16) | 1 << (i / 16);
            i += 1;
        }
        bits
    };
    BITS[(hash >> 56) as usize]
}

#[derive(Clone)]
pub(super) struct Index {
    /// The newest entry's id.
    newest: u32,
    /// None, or a power of two. Rows beyond the entries hold the latest evicted ones.
    rows: Vec<Row>,
}

impl Index {
    pub(super) const fn new() -> Self {
        // As far as can be from the 0 in an unused row.
        Self::starting_after(1 << 31)
    }

    pub(super) const fn starting_after(id: u32) -> Self {
        Self {
            newest: id,
            rows: Vec::new(),
        }
    }

    /// How many of the newest entries it can hold.
    #[inline(always)]
    pub(super) fn capacity(&self) -> usize {
        self.rows.len()
    }

    #[inline(always)]
    pub(super) fn next_id(&self) -> u32 {
        self.newest.wrapping_add(1)
    }

    /// How many entries are newer than the one with this id.
    #[inline(always)]
    pub(super) fn position(&self, id: u32) -> usize {
        self.newest.wrapping_sub(id) as usize
    }

    /// The place of the entry at `position`, which may have been evicted.
    #[inline(always)]
    pub(super) fn place(&self, position: usize) -> Place {
        self.node(position)
            .map_or_else(Place::default, |node| node.place)
    }

    /// The place of the newest entry whose field has this hash. It may have been evicted lately.
    #[inline(always)]
    pub(super) fn find_field(&self, hash: u64) -> Option<Place> {
        let row = self.row(hash as usize)?;
        if !row.filter & filter_bits(hash) != 0 {
            return None;
        }
        let mut position = self.position(row.head);
        loop {
            let node = self.node(position)?;
            if node.hash == hash {
                return Some(node.place);
            }
            position = (position + 1).saturating_add(node.gap as usize);
        }
    }

    /// The positions at which an entry with this name may be.
    #[inline(always)]
    pub(super) fn name_candidates(&self, name_hash: u64) -> [usize; 2] {
        let at = |way: usize| {
            let id = self.row(name_hash as usize ^ way).map_or(0, |row| row.name);
            usize::from((self.newest as u16).wrapping_sub(id))
        };
        [at(0), at(1)]
    }

    /// Records the name of the next entry. `same_name` is the position of one known to have it.
    #[inline(always)]
    pub(super) fn note_name(&mut self, name_hash: u64, same_name: Option<usize>) {
        let [first, second] = self.name_candidates(name_hash);
        let way = same_name.map_or(second > first, |position| position == second);
        let (slot, id) = (
            self.slot(name_hash as usize ^ usize::from(way)),
            self.next_id(),
        );
        if let Some(row) = self.rows.get_mut(slot) {
            row.name = id as u16;
        }
    }

    /// Records the next entry.
    #[inline(always)]
    pub(super) fn push(&mut self, hash: u64, place: Place) {
        let (previous, id) = (self.newest, self.next_id());
        let (chain, slot) = (self.slot(hash as usize), self.slot(id as usize));
        self.newest = id;
        let rows = self.rows.as_mut_slice();
        let Some(&Row { head, filter, .. }) = rows.get(chain) else {
            return;
        };
        let gap = previous.wrapping_sub(head);
        let kept = if (gap as usize) < rows.len() {
            filter
        } else {
            0
        };
        (rows[chain].head, rows[chain].filter) = (id, kept | filter_bits(hash));
        rows[slot].node = Node { hash, place, gap };
    }

    /// The same index with another capacity, which is 0 or a power of two, and only the newest
    /// `len` entries. `name_hash` gives that of an entry's name, unless it is static.
    pub(super) fn rebuilt(
        &self,
        capacity: usize,
        len: usize,
        name_hash: impl Fn(Place) -> Option<u64>,
    ) -> Self {
        let mut index = Self {
            newest: self.newest.wrapping_sub(len as u32),
            rows: vec![Row::default(); capacity],
        };
        for node in (0..len).rev().filter_map(|position| self.node(position)) {
            if let Some(hash) = name_hash(node.place) {
                index.note_name(hash, None);
            }
            index.push(node.hash, node.place);
        }
        index
    }

    pub(super) fn places_mut(&mut self) -> impl Iterator<Item = &mut Place> {
        self.rows.iter_mut().map(|row| &mut row.node.place)
    }

    #[inline(always)]
    fn node(&self, position: usize) -> Option<&Node> {
        let row = self.row((self.newest as usize).wrapping_sub(position))?;
        (position < self.rows.len()).then_some(&row.node)
    }

    #[inline(always)]
    fn slot(&self, number: usize) -> usize {
        number & self.rows.len().wrapping_sub(1)
    }

    #[inline(always)]
    fn row(&self, number: usize) -> Option<&Row> {
        self.rows.get(self.slot(number))
    }
}
