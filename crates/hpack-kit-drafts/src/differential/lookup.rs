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
    /// The id of the next newer entry with this name.
    next_of_name: u64,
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

/// The entries with one name, and how their values have fared.
#[derive(Clone)]
pub(super) struct Name {
    hash: u64,
    pub(super) oldest: u64,
    pub(super) newest: u64,
    /// Counts of new values, and of those that came again.
    pub(super) fresh: u32,
    pub(super) reused: u32,
    /// The hashes of the last fields with this name that were not stored.
    pub(super) passed_over: [u64; 4],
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
            lookup.add(table, position, lookup.key(table.entries[position].field()));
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

    /// Learns the newest entry.
    pub(super) fn add(&mut self, table: &mut Table<Notes>, position: usize, key: Key) {
        let id = table.id(position);
        self.add_field(table, position, key);
        match self.name(table, key, &table.entries[position].name) {
            Some(name) => {
                if let Some(previous) = table.position(std::mem::replace(&mut name.newest, id)) {
                    table.entries[previous].extra.next_of_name = id;
                }
            }
            None => {
                let name = Name {
                    hash: key.name,
                    oldest: id,
                    newest: id,
                    fresh: 0,
                    reused: 0,
                    passed_over: [0; 4],
                };
                self.names.insert_unique(key.name, name, |name| name.hash);
            }
        }
    }

    /// Learns an entry that has replaced the newest one of its name.
    pub(super) fn add_field(&mut self, table: &mut Table<Notes>, position: usize, key: Key) {
        table.entries[position].extra.key = key;
        self.fields
            .insert_unique(key.field, (key.field, table.id(position)), |&(hash, _)| {
                hash
            });
    }

    /// Forgets the field of an entry that is about to be replaced.
    pub(super) fn remove_field(&mut self, table: &Table<Notes>, position: usize) {
        let (hash, id) = (table.entries[position].extra.key.field, table.id(position));
        if let Ok(found) = self.fields.find_entry(hash, |known| known.1 == id) {
            found.remove();
        }
    }

    /// Forgets the `count` oldest entries, which are about to be evicted.
    pub(super) fn remove_oldest(&mut self, table: &Table<Notes>, count: usize) {
        for position in 0..count {
            self.remove_field(table, position);
            let (notes, id) = (table.entries[position].extra, table.id(position));
            if let Ok(mut name) = self
                .names
                .find_entry(notes.key.name, |name| name.oldest == id)
            {
                if name.get().newest == id {
                    name.remove();
                } else {
                    name.get_mut().oldest = notes.next_of_name;
                }
            }
        }
    }
}

#[inline]
fn by_id(table: &Table<Notes>, id: u64) -> Option<&Entry<Notes>> {
    table.get(table.position(id)?)
}
