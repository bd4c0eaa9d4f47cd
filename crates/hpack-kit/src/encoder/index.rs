//! Finding a field or a name in the dynamic table.
//!
//! Entries have ids that count up and survive eviction, so nothing here is ever removed:
//! an id that is too old simply leads nowhere. Every answer is only a candidate, which the caller
//! compares with the entry itself.

use alloc::vec;
use alloc::vec::Vec;

use super::key::Key;
use crate::table::Table;

const FIRST_CAPACITY: usize = 128;

/// One slot of each of three arrays, which share an allocation.
#[derive(Clone, Copy, Default)]
struct Row {
    /// By the low bits of an entry's id.
    node: Node,
    /// By the low bits of a field's hash: the root of a trie. Unlike a chain that is cut short, a
    /// trie finds every entry within 64 steps however hashes collide, so that collisions never
    /// show on the wire.
    root: u32,
    /// The [`filter_bits`] of all in that trie, and perhaps of some that have left it. It turns
    /// most new fields away with a branch that the processor can predict.
    filter: u16,
    /// By the low bits of the hash of a name that is not static: the low bits of its newest
    /// entry's id. A name may be in either row of a pair.
    name: u16,
}

/// An entry in a binary trie over the bits of its hash. A node is newer than all nodes below it.
#[derive(Clone, Copy, Default)]
struct Node {
    hash: u64,
    children: [u32; 2],
}

#[inline(always)]
fn filter_bits(hash: u64) -> u16 {
    (1u32 << (hash >> 32 & 15) | 1 << (hash >> 36 & 15)) as u16
}

#[derive(Clone)]
pub(super) struct Index {
    /// The newest entry's id.
    newest: u32,
    /// None, or a power of two. They outnumber the entries, so the latest evicted ones linger.
    rows: Vec<Row>,
}

impl Index {
    pub(super) const fn new() -> Self {
        Self {
            newest: 0,
            rows: Vec::new(),
        }
    }

    #[inline(always)]
    pub(super) fn newest_id(&self) -> u32 {
        self.newest
    }

    /// The position of the newest entry whose field has this hash. It may be past the end of the
    /// table: the entry was then evicted lately.
    #[inline(always)]
    pub(super) fn find_field(&self, hash: u64) -> Option<usize> {
        let row = self.row(hash as usize)?;
        if !row.filter & filter_bits(hash) != 0 {
            return None;
        }
        let (mut id, mut path) = (row.root, hash);
        while self.position(id) < self.rows.len() {
            let node = &self.row(id as usize)?.node;
            if node.hash == hash {
                return Some(self.position(id));
            }
            id = node.children[(path >> 63) as usize];
            path <<= 1;
        }
        None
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

    /// Records the entry that `table` has just gained. `same_name` is the position, before that,
    /// of an entry known to have its name.
    #[inline(always)]
    pub(super) fn push(&mut self, table: &Table, key: Key, same_name: Option<usize>) {
        let is_full = table.candidates() > self.rows.len() && self.rows.len() < table.max_len();
        if is_full || self.newest == u32::MAX {
            self.rebuild(table, Some(key));
        } else {
            self.link(key, same_name);
        }
    }

    /// Gives back the memory that a lower table size cannot use.
    pub(super) fn fit(&mut self, table: &Table) {
        if self.rows.len() > table.max_len().next_power_of_two() {
            self.rebuild(table, None);
        }
    }

    #[cold]
    fn rebuild(&mut self, table: &Table, newest: Option<Key>) {
        let len = table.len();
        let wanted = (table.candidates() * 2)
            .max(FIRST_CAPACITY)
            .min(table.max_len());
        let capacity = if len == 0 {
            0
        } else {
            wanted.next_power_of_two()
        };
        // An unused link is 0, which must be older than any id that has a node.
        *self = Self {
            newest: capacity as u32,
            rows: vec![Row::default(); capacity],
        };
        let older = (usize::from(newest.is_some())..len)
            .rev()
            .filter_map(|position| table.get(position));
        for key in older.map(Key::of).chain(newest) {
            self.link(key, None);
        }
    }

    #[inline(always)]
    fn link(&mut self, key: Key, same_name: Option<usize>) {
        if key.name().static_index().is_none() {
            self.link_name(key.name().hash(), same_name);
        }
        self.newest += 1;
        let (slot, root) = (
            self.slot(self.newest as usize),
            self.slot(key.hash() as usize),
        );
        let displaced = self.rows[root].root;
        let kept = if self.position(displaced) < self.rows.len() {
            u16::MAX
        } else {
            0
        };
        let row = &mut self.rows[root];
        (row.root, row.filter) = (self.newest, row.filter & kept | filter_bits(key.hash()));
        self.rows[slot].node = Node {
            hash: key.hash(),
            children: [0; 2],
        };
        self.push_down(slot, displaced);
    }

    /// The node in `parent` has taken the place of `displaced`, which moves down along the bits
    /// of its own hash and displaces the next in turn. A node that meets its newer twin drops out.
    #[inline(always)]
    fn push_down(&mut self, mut parent: usize, mut displaced: u32) {
        let mut depth = 0;
        while self.position(displaced) < self.rows.len() {
            let slot = self.slot(displaced as usize);
            let Node { hash, mut children } = self.rows[slot].node;
            if hash == self.rows[parent].node.hash || depth == u64::BITS {
                self.rows[parent].node.children = children;
                return;
            }
            let next = core::mem::replace(&mut children[(hash << depth >> 63) as usize], displaced);
            self.rows[parent].node.children = children;
            self.rows[slot].node.children = [0; 2];
            (parent, displaced, depth) = (slot, next, depth + 1);
        }
    }

    fn link_name(&mut self, name_hash: u64, same_name: Option<usize>) {
        let [first, second] = self.name_candidates(name_hash);
        let way = same_name.map_or(second > first, |position| position == second);
        let slot = self.slot(name_hash as usize ^ usize::from(way));
        self.rows[slot].name = (self.newest + 1) as u16;
    }

    #[inline(always)]
    fn position(&self, id: u32) -> usize {
        (self.newest - id) as usize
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

#[cfg(test)]
mod tests {
    use alloc::string::ToString;

    use super::*;
    use crate::Field;

    #[test]
    fn hashes_that_collide_in_their_low_and_high_bits_are_all_found() {
        let (mut table, mut index) = (Table::new(4096), Index::new());
        table.insert(b"", b"");
        index.push(&table, Key::of(Field::new("", "")), None);
        let hash = |n: usize| (n as u64 % 200).reverse_bits() >> 40 << 8;
        for n in 0..1000 {
            table.insert(b"", b"");
            index.push(&table, Key::with_hash(hash(n)), None);
            for age in 0..=n.min(127) {
                assert_eq!(index.find_field(hash(n - age)), Some(age));
            }
            assert_eq!(index.find_field(hash(n + 1)), None);
        }
    }

    #[test]
    fn entries_are_found_as_the_table_grows_and_ids_run_out() {
        let (mut table, mut index) = (Table::new(1 << 16), Index::new());
        let key = |n: usize| Key::of(Field::new("n", &n.to_string()));
        for n in 0..1500 {
            if n == 1000 {
                index = Index {
                    newest: u32::MAX,
                    ..index
                };
            }
            table.insert(b"n", n.to_string().as_bytes());
            index.push(&table, key(n), None);
        }
        for n in 0..1500 {
            assert_eq!(index.find_field(key(n).hash()), Some(1499 - n));
        }
    }
}
