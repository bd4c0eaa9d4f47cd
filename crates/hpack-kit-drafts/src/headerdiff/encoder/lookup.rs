//! Finding a name, or a whole field, by its hash.

use std::hash::BuildHasher;

use constant_time_eq::constant_time_eq;
use foldhash::fast::RandomState;
use hashbrown::HashTable;
use hpack_kit::Field;

use crate::headerdiff::names::NameTable;
use crate::headerdiff::table::{HeaderTable, INITIAL_NAMES, INITIAL_SLOTS};
use crate::headerdiff::wire::Name;

pub(super) struct Lookup {
    hasher: RandomState,
    names: HashTable<u32>,
    slots: HashTable<u32>,
    /// The hash of the field in each slot.
    hashes: Vec<u64>,
}

impl Lookup {
    pub(super) fn new(names: &NameTable) -> Self {
        let mut lookup = Self {
            hasher: RandomState::default(),
            names: HashTable::with_capacity(INITIAL_NAMES),
            slots: HashTable::with_capacity(INITIAL_SLOTS),
            hashes: Vec::with_capacity(INITIAL_SLOTS),
        };
        for index in 0..names.len() {
            lookup.insert_name(names, index);
        }
        lookup
    }

    #[inline]
    pub(super) fn find_name(&self, names: &NameTable, name: &[u8]) -> Option<usize> {
        let is_match = |&index: &u32| names.get(index as usize) == name;
        self.names
            .find(self.hasher.hash_one(name), is_match)
            .map(|&index| index as usize)
    }

    /// Returns the index of `name`, adding it to the table if it is new, and the form in which to
    /// write it this time.
    #[inline]
    pub(super) fn find_or_add_name<'a>(
        &mut self,
        names: &mut NameTable,
        name: &'a [u8],
    ) -> (usize, Name<'a>) {
        if let Some(index) = self.find_name(names, name) {
            return (index, Name::Known(index));
        }
        let index = names.push(name);
        self.insert_name(names, index);
        (index, Name::New(name))
    }

    fn insert_name(&mut self, names: &NameTable, index: usize) {
        let hash = |&index: &u32| self.hasher.hash_one(names.get(index as usize));
        self.names
            .insert_unique(hash(&(index as u32)), index as u32, hash);
    }

    #[inline]
    pub(super) fn hash(&self, field: Field<'_>) -> u64 {
        self.hasher.hash_one((field.name(), field.value()))
    }

    #[inline]
    pub(super) fn find(&self, table: &HeaderTable, hash: u64, field: Field<'_>) -> Option<usize> {
        let is_match = |&slot: &u32| {
            let entry = table.field(slot as usize);
            entry.name() == field.name() && constant_time_eq(entry.value(), field.value())
        };
        self.slots.find(hash, is_match).map(|&slot| slot as usize)
    }

    pub(super) fn insert(&mut self, slot: usize, hash: u64) {
        match self.hashes.get_mut(slot) {
            Some(old) => *old = hash,
            None => self.hashes.push(hash),
        }
        self.slots
            .insert_unique(hash, slot as u32, |&slot| self.hashes[slot as usize]);
    }

    pub(super) fn remove(&mut self, slot: usize) {
        if let Ok(entry) = self
            .slots
            .find_entry(self.hashes[slot], |&other| other as usize == slot)
        {
            entry.remove();
        }
    }
}
