//! Choosing the representation of each field, and keeping the table and its lookups in step.

use alloc::boxed::Box;
use alloc::vec::Vec;

use super::admission::{Admission, Candidate};
use super::hints::{HintKey, Hints};
use super::index::Index;
use super::key::{Key, NameKey};
use super::octets::{same_name, same_value};
use super::static_name::StaticName;
use super::{HuffmanMode, write};
use crate::table::{FIRST_DYNAMIC_INDEX, Table, fixed};
use crate::wire::Representation;
use crate::{Field, Indexing};

/// The encoding context of §2.2, and what the encoder has learnt of its connection.
#[derive(Clone)]
pub(super) struct Context {
    table: Table,
    index: Index,
    hints: Hints,
    admission: Admission,
    pub(super) huffman_mode: HuffmanMode,
}

impl Context {
    #[cold]
    pub(super) fn boxed(table_size: u32) -> Box<Self> {
        Box::new(Self {
            table: Table::new(table_size),
            index: Index::new(),
            hints: Hints::new(),
            admission: Admission::new(),
            huffman_mode: HuffmanMode::default(),
        })
    }

    pub(super) fn table(&self) -> &Table {
        &self.table
    }

    pub(super) fn resize(&mut self, size: u32) {
        self.table.set_max_size(size);
        self.index.fit(&self.table);
        self.admission.set_price(size);
    }

    #[inline(always)]
    pub(super) fn encode(&mut self, field: Field<'_>, out: &mut Vec<u8>) {
        let (name, value, indexing) = (field.name(), field.value(), field.indexing());
        let static_name = StaticName::of(name);
        if indexing != Indexing::NeverIndex {
            if let Some(index) = static_name.index_of_value(value) {
                return write::indexed(index, out);
            }
            // No secret is ever hinted at, so a field that is found here is none.
            if let Some(position) = self.hints.guess(HintKey::new(static_name, value.len()))
                && self.holds(position, static_name, name, value)
            {
                return self.write_index(position, out);
            }
        }
        self.search_and_encode(field, static_name, out);
    }

    /// Whether the entry at `position` is this field. A static name is taken on trust.
    #[inline(always)]
    fn holds(&self, position: usize, static_name: StaticName, name: &[u8], value: &[u8]) -> bool {
        if static_name.index() == 0 {
            return self.holds_exactly(position, name, value);
        }
        match self.table.value_of(position, name.len()) {
            Some(stored) => same_value(stored, value),
            None => false,
        }
    }

    fn holds_exactly(&self, position: usize, name: &[u8], value: &[u8]) -> bool {
        let Some(entry) = self.table.get(position) else {
            return false;
        };
        same_value(entry.value(), value) && same_name(entry.name(), name)
    }

    #[inline(always)]
    fn write_index(&mut self, position: usize, out: &mut Vec<u8>) {
        self.admission.note_use(position, self.index.newest_id());
        write::indexed(FIRST_DYNAMIC_INDEX + position, out);
    }

    #[inline(always)]
    fn search_and_encode(&mut self, field: Field<'_>, static_name: StaticName, out: &mut Vec<u8>) {
        let (name, value, indexing) = (field.name(), field.value(), field.indexing());
        let name_key = NameKey::new(static_name, name);
        let is_secret = static_name.may_be_secret() && is_secret(name, value);
        if indexing == Indexing::NeverIndex || (is_secret && indexing == Indexing::Auto) {
            let name_index = self.find_name(name_key, name);
            return write::literal(
                Representation::NeverIndexed,
                name_index,
                field,
                self.huffman_mode,
                out,
            );
        }
        if value.is_empty()
            && let Some(index) = static_name.index_without_value()
        {
            return write::indexed(index, out);
        }
        let key = name_key.with_value(value);
        let hint = (!is_secret).then(|| HintKey::new(static_name, value.len()));
        let known_at = self.index.find_field(key.hash());
        if let Some(position) = known_at
            && self.holds_exactly(position, name, value)
        {
            self.remember(hint, position);
            return self.write_index(position, out);
        }

        let name_index = self.find_name(name_key, name);
        let admitted = if indexing == Indexing::Auto {
            let candidate = Candidate {
                field,
                key,
                name_index,
                was_evicted: known_at.is_some(),
            };
            self.admission.judge(candidate, self.table.max_size())
        } else {
            let is_new_name = name_index == 0 && field.size() <= self.table.max_size() as usize;
            (indexing == Indexing::Index || (indexing == Indexing::NameOnly && is_new_name))
                .then_some(0)
        };
        let Some(class) = admitted else {
            return write::literal(
                Representation::WithoutIndexing,
                name_index,
                field,
                self.huffman_mode,
                out,
            );
        };
        self.insert(field, key, name_index, class, hint);
        write::literal(
            Representation::Incremental,
            name_index,
            field,
            self.huffman_mode,
            out,
        );
    }

    #[inline(always)]
    fn remember(&mut self, hint: Option<HintKey>, position: usize) {
        if let Some(key) = hint {
            self.hints.remember(key, position);
        }
    }

    #[inline(always)]
    fn insert(
        &mut self,
        field: Field<'_>,
        key: Key,
        name_index: usize,
        class: u8,
        hint: Option<HintKey>,
    ) {
        match fixed::padded_name(name_index) {
            Some(name) => self.table.insert_with_static_name(name, field.value()),
            None => self.table.insert(field.name(), field.value()),
        }
        if self.table.candidates() == 0 {
            return; // It was larger than the table.
        }
        self.index.push(
            &self.table,
            key,
            name_index.checked_sub(FIRST_DYNAMIC_INDEX),
        );
        self.admission.note_entry(
            self.index.newest_id(),
            class,
            field.size(),
            self.table.max_size(),
        );
        self.hints.count_entry();
        self.remember(hint, 0);
    }

    /// The index of an entry with this name, or 0.
    #[inline(always)]
    fn find_name(&self, key: NameKey, name: &[u8]) -> usize {
        match key.static_index() {
            Some(index) => index,
            None => self.find_dynamic_name(key.hash(), name),
        }
    }

    fn find_dynamic_name(&self, hash: u64, name: &[u8]) -> usize {
        for position in self.index.name_candidates(hash) {
            if let Some(entry) = self.table.get(position)
                && same_name(entry.name(), name)
            {
                return FIRST_DYNAMIC_INDEX + position;
            }
        }
        0
    }
}

#[inline(never)]
fn is_secret(name: &[u8], value: &[u8]) -> bool {
    Field::from_octets(name, value).is_secret_by_default()
}
