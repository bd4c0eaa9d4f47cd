//! An encoder's ways into its table: by field and by name, in constant time.

use std::hash::BuildHasher;

use constant_time_eq::constant_time_eq;
use foldhash::fast::RandomState;
use hashbrown::HashTable;
use hpack_kit::Field;

use super::{Entry, Table};

/// What an encoder knows of an entry.
#[derive(Clone, Copy, Default)]
pub(crate) struct Notes {
    pub(super) key: Key,
    /// The ids of the entries with this name that were stored just before and just after this one.
    /// Each is valid only if there is such an entry.
    older_of_name: u64,
    newer_of_name: u64,
    /// The last block that had this field.
    pub(super) wanted_in: u64,
    /// Whether a later block than its own has had it.
    pub(super) is_reused: bool,
}

#[derive(Clone, Copy, Default)]
pub(super) struct Key {
    name: u64,
    pub(super) field: u64,
}

impl Entry<Notes> {
    /// The time this takes does not depend on where two values differ.
    #[inline]
    pub(super) fn is(&self, field: Field<'_>) -> bool {
        self.value.len() == field.value().len()
            && *self.name == *field.name()
            && constant_time_eq(&self.value, field.value())
    }
}

/// The entries with one name: the two ends of their list, in the order in which they were stored.
#[derive(Clone)]
pub(super) struct Name {
    hash: u64,
    pub(super) oldest: u64,
    pub(super) newest: u64,
    pub(super) stats: NameStats,
}

/// How often the values of one name come again.
#[derive(Clone, Copy, Default)]
pub(super) struct NameStats {
    /// How many new values the name has had lately.
    pub(super) new_values: u32,
    /// How many of those came again.
    pub(super) repeated_values: u32,
    /// The hashes of the last fields with this name that were not stored.
    pub(super) not_stored: [u64; 4],
}

#[derive(Clone, Default)]
pub(super) struct Lookup {
    /// Seeded, so that a peer cannot aim for collisions. The output does not depend on the seed.
    hasher: RandomState,
    /// A field's hash and its entry's id.
    fields: HashTable<(u64, u64)>,
    names: HashTable<Name>,
}

impl Lookup {
    pub(super) fn new(table: &mut Table<Notes>) -> Self {
        let (fields, names) = (
            HashTable::with_capacity(table.entries.capacity()),
            HashTable::with_capacity(table.entries.capacity() / 2),
        );
        let mut lookup = Self {
            fields,
            names,
            ..Self::default()
        };
        for position in 0..table.len() {
            let key = lookup.key(table.entries[position].field());
            lookup.add(table, position, key, NameStats::default());
        }
        lookup
    }

    #[inline]
    pub(super) fn key(&self, field: Field<'_>) -> Key {
        let name = self.hasher.hash_one(field.name());
        Key {
            name,
            field: self.hasher.hash_one((name, field.value())),
        }
    }

    /// The position of an entry equal to `field`.
    #[inline]
    pub(super) fn find(&self, table: &Table<Notes>, key: Key, field: Field<'_>) -> Option<usize> {
        let found = self.fields.find(key.field, |&(hash, id)| {
            hash == key.field && by_id(table, id).is_some_and(|entry| entry.is(field))
        });
        table.position(found?.1)
    }

    #[inline]
    pub(super) fn name(
        &mut self,
        table: &Table<Notes>,
        key: Key,
        name: &[u8],
    ) -> Option<&mut Name> {
        self.names.find_mut(key.name, |known| {
            known.hash == key.name
                && by_id(table, known.newest).is_some_and(|entry| *entry.name == *name)
        })
    }

    /// Adds the entry that was just stored at `position`. If no other entry has its name, the name
    /// starts with `stats`.
    pub(super) fn add(
        &mut self,
        table: &mut Table<Notes>,
        position: usize,
        key: Key,
        stats: NameStats,
    ) {
        let id = table.id(position);
        table.entries[position].extra.key = key;
        self.fields
            .insert_unique(key.field, (key.field, id), |&(hash, _)| hash);
        if let Some(name) = self.name(table, key, &table.entries[position].name) {
            link(table, std::mem::replace(&mut name.newest, id), id);
        } else {
            let name = Name {
                hash: key.name,
                oldest: id,
                newest: id,
                stats,
            };
            self.names.insert_unique(key.name, name, |name| name.hash);
        }
    }

    /// Removes the entry at `position`, which is about to be evicted or replaced. If it is the last
    /// with its name, the name is forgotten and its statistics are returned.
    pub(super) fn remove(
        &mut self,
        table: &mut Table<Notes>,
        position: usize,
    ) -> Option<NameStats> {
        let (data, id) = (table.entries[position].extra, table.id(position));
        if let Ok(found) = self
            .fields
            .find_entry(data.key.field, |known| known.1 == id)
        {
            found.remove();
        }
        let is_at_an_end = |name: &Name| name.oldest == id || name.newest == id;
        let Ok(mut found) = self.names.find_entry(data.key.name, is_at_an_end) else {
            link(table, data.older_of_name, data.newer_of_name);
            return None;
        };
        let name = found.get_mut();
        if name.oldest == name.newest {
            return Some(found.remove().0.stats);
        } else if name.oldest == id {
            name.oldest = data.newer_of_name;
        } else {
            name.newest = data.older_of_name;
        }
        None
    }

    /// Removes the first `count` entries, which are about to be evicted.
    pub(super) fn remove_first(&mut self, table: &mut Table<Notes>, count: usize) {
        for position in 0..count {
            self.remove(table, position);
        }
    }

    /// Frees what is not needed for `capacity` entries.
    pub(super) fn shrink_to(&mut self, capacity: usize) {
        self.fields.shrink_to(capacity, |&(hash, _)| hash);
        self.names.shrink_to(capacity, |name| name.hash);
    }
}

/// Makes two entries neighbours in the list of their name.
fn link(table: &mut Table<Notes>, older_id: u64, newer_id: u64) {
    if let (Some(older), Some(newer)) = (table.position(older_id), table.position(newer_id)) {
        table.entries[older].extra.newer_of_name = newer_id;
        table.entries[newer].extra.older_of_name = older_id;
    }
}

#[inline]
fn by_id(table: &Table<Notes>, id: u64) -> Option<&Entry<Notes>> {
    table.get(table.position(id)?)
}
