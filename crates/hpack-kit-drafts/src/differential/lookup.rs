//! The encoder's hash indexes of its table, which find a field or a name in constant time.

use std::hash::BuildHasher;

use constant_time_eq::constant_time_eq;
use foldhash::fast::RandomState;
use hashbrown::HashTable;
use hpack_kit::Field;

use super::table::{Entry, EvictingTable};

/// What an encoder records about an entry.
#[derive(Clone, Copy, Default)]
pub(crate) struct EncoderData {
    pub(super) hashes: FieldHashes,
    /// The ids of the entries with this name that were stored just before and just after this one.
    /// Each is valid only if there is such an entry.
    older_of_name: u64,
    newer_of_name: u64,
    /// The number of the last block that had this field.
    pub(super) last_used_block: u64,
    /// Whether the field has come again since the block that stored it.
    pub(super) is_reused: bool,
}

#[derive(Clone, Copy, Default)]
pub(super) struct FieldHashes {
    name: u64,
    pub(super) field: u64,
}

impl Entry<EncoderData> {
    /// Compares values in a time that does not depend on where they differ.
    #[inline]
    pub(super) fn matches(&self, field: Field<'_>) -> bool {
        self.value.len() == field.value().len()
            && *self.name == *field.name()
            && constant_time_eq(&self.value, field.value())
    }
}

/// The entries with one name: the two ends of their list, in the order in which they were stored.
#[derive(Clone)]
pub(super) struct NameEntries {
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
    /// The seed is random, so that a peer cannot choose fields that collide. The output does not
    /// depend on it.
    hasher: RandomState,
    /// A field's hash and its entry's id.
    fields: HashTable<(u64, u64)>,
    names: HashTable<NameEntries>,
}

impl Lookup {
    pub(super) fn new(table: &mut EvictingTable<EncoderData>) -> Self {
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
            let hashes = lookup.hashes(table.entries[position].field());
            lookup.add(table, position, hashes, NameStats::default());
        }
        lookup
    }

    #[inline]
    pub(super) fn hashes(&self, field: Field<'_>) -> FieldHashes {
        let name = self.hasher.hash_one(field.name());
        FieldHashes {
            name,
            field: self.hasher.hash_one((name, field.value())),
        }
    }

    /// The position of an entry equal to `field`.
    #[inline]
    pub(super) fn find(
        &self,
        table: &EvictingTable<EncoderData>,
        hashes: FieldHashes,
        field: Field<'_>,
    ) -> Option<usize> {
        let found = self.fields.find(hashes.field, |&(hash, id)| {
            hash == hashes.field && by_id(table, id).is_some_and(|entry| entry.matches(field))
        });
        table.position(found?.1)
    }

    #[inline]
    pub(super) fn name(
        &mut self,
        table: &EvictingTable<EncoderData>,
        hashes: FieldHashes,
        name: &[u8],
    ) -> Option<&mut NameEntries> {
        self.names.find_mut(hashes.name, |known| {
            known.hash == hashes.name
                && by_id(table, known.newest).is_some_and(|entry| *entry.name == *name)
        })
    }

    /// Adds the entry that was just stored at `position`. If no other entry has its name, the name
    /// starts with `stats`.
    pub(super) fn add(
        &mut self,
        table: &mut EvictingTable<EncoderData>,
        position: usize,
        hashes: FieldHashes,
        stats: NameStats,
    ) {
        let id = table.id(position);
        table.entries[position].data.hashes = hashes;
        self.fields
            .insert_unique(hashes.field, (hashes.field, id), |&(hash, _)| hash);
        if let Some(name) = self.name(table, hashes, &table.entries[position].name) {
            link(table, std::mem::replace(&mut name.newest, id), id);
        } else {
            let name = NameEntries {
                hash: hashes.name,
                oldest: id,
                newest: id,
                stats,
            };
            self.names
                .insert_unique(hashes.name, name, |name| name.hash);
        }
    }

    /// Removes the entry at `position`, which is about to be evicted or replaced. If it is the last
    /// with its name, the name is forgotten and its statistics are returned.
    pub(super) fn remove(
        &mut self,
        table: &mut EvictingTable<EncoderData>,
        position: usize,
    ) -> Option<NameStats> {
        let (data, id) = (table.entries[position].data, table.id(position));
        if let Ok(found) = self
            .fields
            .find_entry(data.hashes.field, |known| known.1 == id)
        {
            found.remove();
        }
        let is_at_an_end = |name: &NameEntries| name.oldest == id || name.newest == id;
        let Ok(mut found) = self.names.find_entry(data.hashes.name, is_at_an_end) else {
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
    pub(super) fn remove_first(&mut self, table: &mut EvictingTable<EncoderData>, count: usize) {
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
fn link(table: &mut EvictingTable<EncoderData>, older_id: u64, newer_id: u64) {
    if let (Some(older), Some(newer)) = (table.position(older_id), table.position(newer_id)) {
        table.entries[older].data.newer_of_name = newer_id;
        table.entries[newer].data.older_of_name = older_id;
    }
}

#[inline]
fn by_id(table: &EvictingTable<EncoderData>, id: u64) -> Option<&Entry<EncoderData>> {
    table.get(table.position(id)?)
}
