//! Choosing the representation of each field, and keeping the table and its lookups in step.

use alloc::vec::Vec;

use super::hints::{HintSlot, Hints};
use super::index::Index;
use super::key::NameKey;
use super::octets::equal;
use super::{HuffmanMode, admission, write};
use crate::table::{FIRST_DYNAMIC_INDEX, Table, fixed};
use crate::wire::Form;
use crate::{Field, Indexing};

/// The encoding context of RFC 7541 §2.2.
#[derive(Clone)]
pub(super) struct Context {
    table: Table,
    index: Index,
    hints: Hints,
    /// Whether the caller has ever overridden the default for a secret. Until then no hint can
    /// lead to one, and a field that is found by its hint needs no check.
    may_hint_secrets: bool,
    pub(super) huffman_mode: HuffmanMode,
}

impl Context {
    #[inline]
    pub(super) const fn new(table_size: u32) -> Self {
        Self {
            table: Table::new(table_size),
            index: Index::new(),
            hints: Hints::new(),
            may_hint_secrets: false,
            huffman_mode: HuffmanMode::WhenShorter,
        }
    }

    pub(super) fn table(&self) -> &Table {
        &self.table
    }

    pub(super) fn resize(&mut self, size: u32) {
        self.table.set_max_size(size);
        self.index.fit(&self.table);
    }

    #[inline(always)]
    pub(super) fn encode(&mut self, field: Field<'_>, out: &mut Vec<u8>) {
        let slot = HintSlot::of(field);
        let guess = self.hints.guess(slot, self.index.newest_id());
        let may_guess =
            !(field.is_never_indexed() || self.may_hint_secrets && field.is_sensitive());
        if may_guess && self.holds(guess, field) {
            write::indexed(guess, out);
        } else {
            self.search_and_encode(field, slot, out);
        }
    }

    #[inline(always)]
    fn holds(&self, index: usize, field: Field<'_>) -> bool {
        let Some(entry) = self.table.at_index(index) else {
            return false;
        };
        equal(entry.value(), field.value()) && equal(entry.name(), field.name())
    }

    fn search_and_encode(&mut self, field: Field<'_>, slot: HintSlot, out: &mut Vec<u8>) {
        let name = NameKey::of(field.name());
        if name.may_be_secret() && field.is_secret_by_default() || field.is_never_indexed() {
            if field.is_sensitive() {
                let name_index = self.find_name(name, field.name());
                return write::literal(
                    Form::NeverIndexed,
                    name_index,
                    field,
                    self.huffman_mode,
                    out,
                );
            }
            self.may_hint_secrets = true;
        }
        if let Some(index) = find_static(name, field.value()) {
            return self.write_found(index, slot, out);
        }
        let key = name.with_value(field.value());
        let found = self
            .index
            .find_field(&self.table, key.hash())
            .map(|position| FIRST_DYNAMIC_INDEX + position);
        if let Some(index) = found
            && self.holds(index, field)
        {
            return self.write_found(index, slot, out);
        }

        let name_index = self.find_name(name, field.name());
        let is_inserted = match field.indexing() {
            Indexing::Auto => admission::admits(field, self.table.max_size()),
            choice => choice == Indexing::Index,
        };
        let form = if is_inserted {
            Form::Incremental
        } else {
            Form::WithoutIndexing
        };
        write::literal(form, name_index, field, self.huffman_mode, out);
        if is_inserted {
            self.table.insert(field.name(), field.value());
            if self.table.candidates() > 0 {
                self.index.push(
                    &self.table,
                    key,
                    name_index.checked_sub(FIRST_DYNAMIC_INDEX),
                );
                self.hints
                    .remember(slot, FIRST_DYNAMIC_INDEX, self.index.newest_id());
            }
        }
    }

    #[inline]
    fn write_found(&mut self, index: usize, slot: HintSlot, out: &mut Vec<u8>) {
        self.hints.remember(slot, index, self.index.newest_id());
        write::indexed(index, out);
    }

    /// The index of an entry with this name, or 0.
    #[inline(always)]
    fn find_name(&self, key: NameKey, name: &[u8]) -> usize {
        match key.run() {
            Some(run) => run.index(),
            None => self.find_dynamic_name(key, name),
        }
    }

    fn find_dynamic_name(&self, key: NameKey, name: &[u8]) -> usize {
        let has_name = |&position: &usize| {
            self.table
                .get(position)
                .is_some_and(|entry| equal(entry.name(), name))
        };
        let found = self
            .index
            .name_candidates(key.hash())
            .into_iter()
            .find(has_name);
        found.map_or(0, |position| FIRST_DYNAMIC_INDEX + position)
    }
}

#[inline(always)]
fn find_static(name: NameKey, value: &[u8]) -> Option<usize> {
    let has_value =
        |&index: &usize| fixed::get(index).is_some_and(|entry| equal(entry.value(), value));
    name.run()?.indices_for(value).find(has_value)
}
