//! The working set (§3.4): the fields of the block so far. Each keeps the index that it had when it
//! was added, even if eviction renumbers the table.

use hpack_kit::Field;

use crate::delivery::Delivery;
use crate::differential::{Entry, EvictingTable, Membership, SharedOctets};

#[derive(Clone)]
struct Item {
    name: SharedOctets,
    value: SharedOctets,
    index: usize,
    /// Items are numbered from 1, through the whole connection.
    number: u64,
    entry_id: u64,
    entry_serial: u64,
}

impl Item {
    /// The position of the entry that it came from, unless that was evicted or replaced.
    fn position(&self, table: &EvictingTable) -> Option<usize> {
        let position = table.position(self.entry_id)?;
        (table.get(position)?.serial == self.entry_serial).then_some(position)
    }
}

/// The items that have one index: all with that index from `first_number` on. Resetting the group
/// removes them all in constant time.
#[derive(Clone, Copy, Default)]
struct IndexGroup {
    first_number: u64,
    size: u64,
}

#[derive(Clone, Default)]
pub(super) struct WorkingSet {
    /// The set's items, and some that have left it.
    items: Vec<Item>,
    by_index: Vec<IndexGroup>,
    last_number: u64,
    /// A group whose first number is not above this belongs to an earlier block, and counts as
    /// empty.
    last_number_before_block: u64,
    size: u64,
    /// Once the set passes this size the block is refused, and its fields are no longer held.
    max_size: u64,
    /// The size of the set and the offset in the block when it passed `max_size`.
    overflow: Option<(u64, usize)>,
    /// The next pruning comes when the number of items has doubled from this.
    len_after_pruning: usize,
}

impl WorkingSet {
    /// Turns the reference set into the working set.
    pub(super) fn start(&mut self, table: &mut EvictingTable, delivery: &Delivery<'_>) {
        (
            self.last_number_before_block,
            self.size,
            self.overflow,
            self.len_after_pruning,
        ) = (self.last_number, 0, None, 0);
        // An encoder may send its removals last, so a valid list can be exceeded for a while by the
        // old reference set. That set is no larger than the table.
        self.max_size = delivery.room() + u64::from(table.max_size());
        let first_id = table.id(0);
        table.visit_reference_set(|position, entry| {
            entry.membership = Membership::Absent;
            self.push(entry, position, first_id + position as u64);
        });
    }

    /// The first field in the set that has this index.
    pub(super) fn member(&self, index: usize) -> Option<Field<'_>> {
        let first_number = self.by_index.get(index)?.first_number;
        if first_number <= self.last_number_before_block {
            return None;
        }
        let found = self
            .items
            .binary_search_by_key(&first_number, |item| item.number);
        let item = &self.items[found.ok()?];
        Some(Field::new(&*item.name, &*item.value))
    }

    /// Removes every item with this index, and says whether there was one.
    #[inline]
    pub(super) fn remove(&mut self, index: usize) -> bool {
        let last_number_before_block = self.last_number_before_block;
        let group = self
            .by_index
            .get_mut(index)
            .filter(|group| group.first_number > last_number_before_block);
        group
            .map(|group| self.size -= std::mem::take(group).size)
            .is_some()
    }

    /// Adds the entry at `position`, under that index.
    #[inline]
    pub(super) fn add(&mut self, table: &EvictingTable, position: usize, offset: usize) {
        let Some(entry) = table.get(position) else {
            return;
        };
        self.push(entry, position, table.id(position));
        if self.size > self.max_size {
            self.overflow.get_or_insert((self.size, offset));
        }
        if self.items.len() > 2 * self.len_after_pruning + 64 {
            self.prune(table);
        }
    }

    /// Delivers the set, and makes a reference set of the items whose entries are in the table.
    pub(super) fn finish(
        &mut self,
        table: &mut EvictingTable,
        delivery: &mut Delivery<'_>,
        offset: usize,
    ) {
        if let Some((size, offset)) = self.overflow {
            delivery.skip(size.max(self.size), offset);
        }
        for item in self
            .items
            .drain(..)
            .filter(|item| is_member(item, &self.by_index))
        {
            if self.overflow.is_none() {
                delivery.emit(Field::new(&*item.name, &*item.value), offset);
            }
            if let Some(position) = item.position(table) {
                table.reference(position);
            }
        }
    }

    #[inline]
    fn push(&mut self, entry: &Entry, index: usize, entry_id: u64) {
        self.last_number += 1;
        if self.by_index.len() <= index {
            self.by_index.resize(index + 1, IndexGroup::default());
        }
        let group = &mut self.by_index[index];
        if group.first_number <= self.last_number_before_block {
            *group = IndexGroup {
                first_number: self.last_number,
                size: 0,
            };
        }
        group.size += entry.size();
        self.size += entry.size();
        self.items.push(Item {
            name: entry.name.clone(),
            value: entry.value.clone(),
            index,
            number: self.last_number,
            entry_id,
            entry_serial: entry.serial,
        });
    }

    /// Drops the items that can be neither delivered nor carried over.
    #[cold]
    fn prune(&mut self, table: &EvictingTable) {
        let is_refused = self.overflow.is_some();
        self.items.retain(|item| {
            is_member(item, &self.by_index) && (!is_refused || item.position(table).is_some())
        });
        self.len_after_pruning = self.items.len();
    }
}

#[inline]
fn is_member(item: &Item, by_index: &[IndexGroup]) -> bool {
    (1..=item.number).contains(&by_index[item.index].first_number)
}
