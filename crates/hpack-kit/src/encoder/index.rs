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

/// An entry in a binary trie over the bits of its hash. A node is newer than all nodes below it.
#[derive(Clone, Copy, Default)]
struct Node {
    hash: u64,
    children: [u32; 2],
}

#[derive(Clone)]
pub(super) struct Index {
    /// The newest entry's id.
    newest: u32,
    /// The newest entries, by the low bits of their ids. Its length is 0 or a power of two.
    nodes: Vec<Node>,
    /// A trie for each value of a hash's low bits. Unlike a chain that is cut short, a trie finds
    /// every entry within 64 steps however hashes collide, so collisions never show on the wire.
    roots: Vec<u32>,
    /// The newest entry for each name that is not static, two to a set.
    names: Vec<[u32; 2]>,
}

impl Index {
    pub(super) const fn new() -> Self {
        Self {
            newest: 0,
            nodes: Vec::new(),
            roots: Vec::new(),
            names: Vec::new(),
        }
    }

    #[inline]
    pub(super) fn newest_id(&self) -> u32 {
        self.newest
    }

    /// The position in the table of the newest entry whose field has this hash.
    #[inline]
    pub(super) fn find_field(&self, table: &Table, hash: u64) -> Option<usize> {
        let known = table.candidates().min(self.nodes.len());
        let mut id = *self
            .roots
            .get(hash as usize & self.roots.len().wrapping_sub(1))?;
        let mut path = hash;
        while self.position(id) < known {
            let node = self.nodes.get(self.slot(id))?;
            if node.hash == hash {
                return Some(self.position(id));
            }
            id = node.children[(path >> 63) as usize];
            path <<= 1;
        }
        None
    }

    /// The positions at which an entry with this name may be.
    #[inline]
    pub(super) fn name_candidates(&self, name_hash: u64) -> [usize; 2] {
        let set = self
            .names
            .get(self.name_set(name_hash))
            .copied()
            .unwrap_or_default();
        set.map(|id| self.position(id))
    }

    /// Records the entry that `table` has just gained. `same_name` is the position, before that,
    /// of an entry known to have its name.
    #[inline(always)]
    pub(super) fn push(&mut self, table: &Table, key: Key, same_name: Option<usize>) {
        let is_full = table.candidates() > self.nodes.len() && self.nodes.len() < table.max_len();
        if is_full || self.newest == u32::MAX {
            self.rebuild(table);
        } else {
            self.link(key, same_name, table.candidates().min(self.nodes.len()));
        }
    }

    /// Gives back the memory that a lower table size cannot use.
    pub(super) fn fit(&mut self, table: &Table) {
        if self.nodes.len() > table.max_len().next_power_of_two() {
            self.rebuild(table);
        }
    }

    #[cold]
    fn rebuild(&mut self, table: &Table) {
        let len = table.len();
        let wanted = (table.candidates() * 2)
            .max(FIRST_CAPACITY)
            .min(table.max_len());
        let capacity = if len == 0 {
            0
        } else {
            wanted.next_power_of_two()
        };
        *self = Self {
            // An unused link is 0, which must be older than any id that has a node.
            newest: capacity as u32,
            nodes: vec![Node::default(); capacity],
            roots: vec![0; capacity],
            names: vec![[0; 2]; capacity.div_ceil(2)],
        };
        for (older, field) in (0..len)
            .rev()
            .filter_map(|position| table.get(position))
            .enumerate()
        {
            self.link(Key::of(field), None, older + 1);
        }
    }

    /// Adds the newest of `known` entries.
    #[inline(always)]
    fn link(&mut self, key: Key, same_name: Option<usize>, known: usize) {
        if key.static_name().is_none() {
            self.link_name(key.name_hash(), same_name);
        }
        self.newest += 1;
        let slot = self.slot(self.newest);
        let root = core::mem::replace(
            &mut self.roots[key.hash() as usize & (self.nodes.len() - 1)],
            self.newest,
        );
        self.nodes[slot] = Node {
            hash: key.hash(),
            children: [0; 2],
        };
        self.push_down(slot, root, known);
    }

    /// The node in `parent` has taken the place of `displaced`, which moves down along the bits
    /// of its own hash and displaces the next in turn.
    #[inline]
    fn push_down(&mut self, mut parent: usize, mut displaced: u32, known: usize) {
        let newest_hash = self.nodes[parent].hash;
        let mut depth = 0;
        while self.position(displaced) < known {
            let slot = self.slot(displaced);
            let Node { hash, mut children } = self.nodes[slot];
            if hash == newest_hash && depth == 0 || depth == u64::BITS {
                self.nodes[parent].children = children;
                return;
            }
            let next = core::mem::replace(&mut children[(hash << depth >> 63) as usize], displaced);
            self.nodes[parent].children = children;
            self.nodes[slot].children = [0; 2];
            (parent, displaced, depth) = (slot, next, depth + 1);
        }
    }

    #[inline]
    fn link_name(&mut self, name_hash: u64, same_name: Option<usize>) {
        let [first, second] = self.name_candidates(name_hash);
        let way = same_name.map_or(second > first, |position| position == second);
        let set = self.name_set(name_hash);
        self.names[set][usize::from(way)] = self.newest + 1;
    }

    #[inline]
    fn name_set(&self, name_hash: u64) -> usize {
        name_hash as usize & self.names.len().wrapping_sub(1)
    }

    #[inline]
    fn position(&self, id: u32) -> usize {
        (self.newest - id) as usize
    }

    #[inline]
    fn slot(&self, id: u32) -> usize {
        id as usize & self.nodes.len().wrapping_sub(1)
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
                assert_eq!(index.find_field(&table, hash(n - age)), Some(age));
            }
            assert_eq!(index.find_field(&table, hash(n + 1)), None);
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
            assert_eq!(index.find_field(&table, key(n).hash()), Some(1499 - n));
        }
    }
}
