//! Choosing the representation of each field, and keeping the table and its lookups in step.

use alloc::boxed::Box;
use alloc::vec::Vec;

use super::admission::{Admission, Candidate};
use super::hints::{HintSlot, Hints, Place};
use super::index::Index;
use super::key::{Key, NameKey};
use super::octets::equal;
use super::{HuffmanMode, write};
use crate::table::{FIRST_DYNAMIC_INDEX, Table, fixed};
use crate::wire::Form;
use crate::{Field, Indexing};

/// What an encoder has learnt of its connection. It is allocated for the first block.
#[derive(Clone)]
pub(super) struct Lookups {
    index: Index,
    hints: Hints,
    admission: Admission,
    /// Whether the caller has ever overridden the default for a secret. Until then no hint can
    /// lead to one, and a field that is found by its hint needs no check.
    may_hint_secrets: bool,
}

impl Lookups {
    #[cold]
    pub(super) fn boxed() -> Box<Self> {
        Box::new(Self {
            index: Index::new(),
            hints: Hints::new(),
            admission: Admission::new(),
            may_hint_secrets: false,
        })
    }

    /// Gives back the memory that a lower table size cannot use.
    pub(super) fn fit(&mut self, table: &Table) {
        self.index.fit(table);
    }
}

/// All that one block is written with.
pub(super) struct Chooser<'a> {
    pub(super) table: &'a mut Table,
    pub(super) lookups: &'a mut Lookups,
    pub(super) out: &'a mut Vec<u8>,
    pub(super) huffman_mode: HuffmanMode,
}

impl Chooser<'_> {
    #[inline(always)]
    pub(super) fn encode(&mut self, field: Field<'_>) {
        let (name, value) = (field.name(), field.value());
        let slot = HintSlot::of(name, value.len());
        let guess = self
            .lookups
            .hints
            .guess(slot, self.lookups.index.newest_id());
        let may_guess =
            !(field.is_never_indexed() || self.lookups.may_hint_secrets && is_secret(name, value));
        if may_guess && self.holds(guess, name, value) {
            self.write_index(guess);
        } else {
            self.search_and_encode(name, value, field.indexing());
        }
    }

    #[inline(always)]
    fn holds(&self, place: Place, name: &[u8], value: &[u8]) -> bool {
        let entry = match place {
            Place::Static { index } => fixed::get(index),
            Place::Dynamic { position } => self.table.get(position),
        };
        let Some(entry) = entry else { return false };
        equal(entry.value(), value) && equal(entry.name(), name)
    }

    #[inline(always)]
    fn write_index(&mut self, place: Place) {
        let index = match place {
            Place::Static { index } => index,
            Place::Dynamic { position } => {
                self.lookups
                    .admission
                    .note_use(position, self.lookups.index.newest_id());
                FIRST_DYNAMIC_INDEX + position
            }
        };
        write::indexed(index, self.out);
    }

    fn search_and_encode(&mut self, name: &[u8], value: &[u8], indexing: Indexing) {
        let field = Field::from_octets(name, value).with_indexing(indexing);
        let name_key = NameKey::of(name);
        let is_secret = name_key.may_be_secret() && is_secret(name, value);
        if is_secret || indexing == Indexing::NeverIndex {
            if matches!(indexing, Indexing::Auto | Indexing::NeverIndex) {
                let name_index = self.find_name(name_key, name);
                return write::any_literal(
                    Form::NeverIndexed,
                    name_index,
                    field,
                    self.huffman_mode,
                    self.out,
                );
            }
            self.lookups.may_hint_secrets = true;
        }
        if let Some(index) = name_key.find_static(value) {
            return self.write_found(Place::Static { index }, field);
        }
        let key = name_key.with_value(value);
        let known_at = self.lookups.index.find_field(key.hash());
        if let Some(position) = known_at
            && self.holds(Place::Dynamic { position }, name, value)
        {
            return self.write_found(Place::Dynamic { position }, field);
        }

        let name_index = self.find_name(name_key, name);
        let admitted = match indexing {
            Indexing::Auto => {
                let candidate = Candidate {
                    field,
                    key,
                    name_index,
                    was_evicted: known_at.is_some(),
                };
                self.lookups
                    .admission
                    .judge(candidate, self.table.max_size())
            }
            Indexing::Index => Some(0),
            Indexing::NameOnly => {
                (name_index == 0 && field.size() <= self.table.max_size() as usize).then_some(0)
            }
            Indexing::DoNotIndex | Indexing::NeverIndex => None,
        };
        let form = if admitted.is_some() {
            Form::Incremental
        } else {
            Form::WithoutIndexing
        };
        write::literal(form, name_index, field, self.huffman_mode, self.out);
        if let Some(class) = admitted {
            self.insert(field, key, name_index, class);
        }
    }

    #[inline(always)]
    fn write_found(&mut self, place: Place, field: Field<'_>) {
        self.remember(place, field);
        self.write_index(place);
    }

    #[inline(always)]
    fn remember(&mut self, place: Place, field: Field<'_>) {
        let slot = HintSlot::of(field.name(), field.value().len());
        self.lookups
            .hints
            .remember(slot, place, self.lookups.index.newest_id());
    }

    #[inline(always)]
    fn insert(&mut self, field: Field<'_>, key: Key, name_index: usize, class: u8) {
        match fixed::padded_name(name_index) {
            Some(name) => self.table.insert_with_static_name(name, field.value()),
            None => self.table.insert(field.name(), field.value()),
        }
        if self.table.candidates() == 0 {
            return; // It was larger than the table.
        }
        let Lookups {
            index, admission, ..
        } = self.lookups;
        index.push(self.table, key, name_index.checked_sub(FIRST_DYNAMIC_INDEX));
        admission.note_entry(index.newest_id(), class, field.size());
        self.remember(Place::Dynamic { position: 0 }, field);
    }

    /// The index of an entry with this name, or 0.
    #[inline(always)]
    fn find_name(&self, key: NameKey, name: &[u8]) -> usize {
        match key.static_index() {
            0 => self.find_dynamic_name(key.hash(), name),
            index => index,
        }
    }

    fn find_dynamic_name(&self, hash: u64, name: &[u8]) -> usize {
        for position in self.lookups.index.name_candidates(hash) {
            if let Some(entry) = self.table.get(position)
                && equal(entry.name(), name)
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
