//! The working set (§3.4): the fields of the block so far, each under the index it entered with.

use hpack_kit::Field;

use crate::delivery::Delivery;
use crate::differential::{Entry, Mark, Table, Text};

#[derive(Clone)]
struct Item {
    name: Text,
    value: Text,
    index: usize,
    /// Counts the items of the connection, from 1.
    number: u64,
    entry_id: u64,
    entry_serial: u64,
}

impl Item {
    /// Where its very entry is, unless that was evicted or replaced.
    fn position(&self, table: &Table) -> Option<usize> {
        let position = table.position(self.entry_id)?;
        (table.get(position)?.serial == self.entry_serial).then_some(position)
    }
}

/// The items that carry one index: those from number `since` on. Removing them all is one write.
#[derive(Clone, Copy, Default)]
struct Holders {
    since: u64,
    size: u64,
}

#[derive(Clone, Default)]
pub(super) struct WorkingSet {
    /// The set's items, and some that have left it.
    items: Vec<Item>,
    by_index: Vec<Holders>,
    last_number: u64,
    /// The last number of earlier blocks, whose holders are void.
    before_block: u64,
    size: u64,
    /// Past this size the block is refused, so that its fields need not be held any longer.
    max_size: u64,
    /// The size and offset at which that happened.
    overflow: Option<(u64, usize)>,
    /// How many items the last pruning kept.
    kept: usize,
}

impl WorkingSet {
    /// Turns the reference set into the working set.
    pub(super) fn start(&mut self, table: &mut Table, delivery: &Delivery<'_>) {
        (self.before_block, self.size, self.overflow, self.kept) = (self.last_number, 0, None, 0);
        // An encoder may send its removals last, and the reference set fits the table.
        self.max_size = delivery.room() + u64::from(table.max_size());
        let first_id = table.id(0);
        table.sweep(|position, entry| {
            entry.mark = Mark::Absent;
            self.push(entry, position, first_id + position as u64);
        });
    }

    /// The first field that has this index.
    pub(super) fn member(&self, index: usize) -> Option<Field<'_>> {
        let since = self.by_index.get(index)?.since;
        if since <= self.before_block {
            return None;
        }
        let found = self.items.binary_search_by_key(&since, |item| item.number);
        let item = &self.items[found.ok()?];
        Some(Field::new(&*item.name, &*item.value))
    }

    /// Removes every item with this index, and says whether there was one.
    #[inline]
    pub(super) fn remove(&mut self, index: usize) -> bool {
        let before_block = self.before_block;
        let holders = self
            .by_index
            .get_mut(index)
            .filter(|holders| holders.since > before_block);
        holders
            .map(|holders| self.size -= std::mem::take(holders).size)
            .is_some()
    }

    /// Adds the entry at `position`, under that index.
    #[inline]
    pub(super) fn add(&mut self, table: &Table, position: usize, offset: usize) {
        let Some(entry) = table.get(position) else {
            return;
        };
        self.push(entry, position, table.id(position));
        if self.size > self.max_size {
            self.overflow.get_or_insert((self.size, offset));
        }
        if self.items.len() > 2 * self.kept + 64 {
            self.prune(table);
        }
    }

    /// Delivers the set, and makes a reference set of the items whose entries are in the table.
    pub(super) fn finish(&mut self, table: &mut Table, delivery: &mut Delivery<'_>, offset: usize) {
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
            self.by_index.resize(index + 1, Holders::default());
        }
        let holders = &mut self.by_index[index];
        if holders.since <= self.before_block {
            *holders = Holders {
                since: self.last_number,
                size: 0,
            };
        }
        holders.size += entry.size();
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
    fn prune(&mut self, table: &Table) {
        let is_refused = self.overflow.is_some();
        self.items.retain(|item| {
            is_member(item, &self.by_index) && (!is_refused || item.position(table).is_some())
        });
        self.kept = self.items.len();
    }
}

#[inline]
fn is_member(item: &Item, by_index: &[Holders]) -> bool {
    (1..=item.number).contains(&by_index[item.index].since)
}
