//! Changing the table, and telling the peer so on the encoder stream (§4.3).
//!
//! An instruction is written first, and taken back if the credit does not cover it. The table
//! changes only after that.

use alloc::vec::Vec;

use hpack_kit::internal::encoding::{EntryFlags, FieldKey, is_sensitive_by_default};

use super::context::Context;
use super::drain::Demand;
use super::ledger::Origin;
use super::static_name::StaticName;
use super::usage::Usage;
use super::write;
use crate::wire::{self, Form};

/// An entry with no more text than this is duplicated without an allocation.
const SHORT_TEXT: usize = 256;

impl Context {
    /// Adds a field, if there is room and credit for it.
    #[inline(always)]
    pub(super) fn insert(
        &mut self,
        known: Option<&StaticName>,
        key: FieldKey<'_>,
        flags: EntryFlags,
        out: &mut Vec<u8>,
    ) -> bool {
        let demand = Demand {
            size: key.size() as u32,
            value_len: key.value.len() as u32,
            is_expected_again: flags.class_to_credit == 0,
        };
        if key.size() > self.capacity as usize || !self.make_room(demand, out) {
            return false;
        }
        let (start, rule) = (out.len(), self.huffman);
        let mut origin = Origin::Literal;
        if let Some(known) = known {
            let form = wire::INSERT_WITH_STATIC_NAME;
            write::index_and_value(form, known.index().into(), key.value, rule, out);
        } else if let Some(index) = self.entry_named(key.name_key) {
            origin = Origin::NameOf(index);
            let (form, position) = (
                wire::INSERT_WITH_DYNAMIC_NAME,
                self.ledger.position_of(index),
            );
            write::index_and_value(form, position, key.value, rule, out);
        } else {
            let texts = [key.name_key.name.octets, key.value];
            write::name_and_value(wire::INSERT_WITH_LITERAL_NAME, texts, rule, out);
        }
        let is_sent = self.charge(start, out);
        if is_sent {
            self.add(key, flags, Usage::new(self.now), origin);
        }
        is_sent
    }

    /// Adds a copy of an entry, if there is credit. The entries that it evicts must be evictable.
    pub(super) fn duplicate(&mut self, index: u64, out: &mut Vec<u8>) -> bool {
        let position = self.ledger.position_of(index);
        if !self.send(wire::DUPLICATE, position as u64, out) {
            return false;
        }
        let (Some(entry), Some(record)) =
            (self.table.view().get(position), self.ledger.get_mut(index))
        else {
            return false;
        };
        record.has_duplicate = true;
        let usage = record.usage.inherited();
        // The copy may take the original's place, so its text is set aside first.
        let (mut short, long);
        let (name_len, len) = (entry.name().len(), entry.name().len() + entry.value().len());
        let text = if len <= SHORT_TEXT {
            short = [0; SHORT_TEXT];
            short[..name_len].copy_from_slice(entry.name());
            short[name_len..len].copy_from_slice(entry.value());
            &short[..len]
        } else {
            long = [entry.name(), entry.value()].concat();
            &long[..]
        };
        let (name, value) = text.split_at(name_len);
        let key = self.look_up_name(name).1.with_value(value);
        self.add(key, uncredited(key), usage, Origin::DuplicateOf(index));
        if self.may_redirect() {
            self.references.redirect(index, self.ledger.index_at(0));
        }
        true
    }

    /// Tells the peer the capacity to use, if there is credit. The entries that it evicts must be
    /// evictable.
    #[cold]
    pub(super) fn announce_capacity(&mut self, out: &mut Vec<u8>) -> bool {
        let is_sent = self.send(wire::SET_CAPACITY, self.capacity.into(), out);
        if is_sent {
            while self.ledger.pop_above(self.capacity).is_some() {}
            self.ledger.shrink();
            self.table.set_max_size(self.capacity);
            self.table.shrink();
        }
        is_sent
    }

    #[inline(always)]
    fn add(&mut self, key: FieldKey<'_>, flags: EntryFlags, usage: Usage, origin: Origin) {
        let size = key.size() as u32;
        if size > self.capacity - self.ledger.size() {
            self.evict_until(self.capacity - size);
        }
        self.ledger.push(size, usage, origin);
        self.rule.note_entry(key.size());
        let name_index = self.table.find_name(key.name_key);
        self.table.insert(key, name_index, flags, |_, _| {});
    }

    #[inline(never)]
    fn evict_until(&mut self, size: u32) {
        while let Some(evicted) = self.ledger.pop_above(size) {
            let size = self.ledger.size();
            if evicted.has_duplicate {
                self.table.evict_until(size, |_, _| {});
            } else {
                self.table
                    .evict_until(size, |field, uses| self.rule.note_eviction(field, uses));
            }
        }
    }

    fn send(&mut self, form: Form, number: u64, out: &mut Vec<u8>) -> bool {
        let start = out.len();
        form.write(number, out);
        self.charge(start, out)
    }

    /// Pays for the instruction from `start` on, or takes it back (§2.1.3).
    #[inline(always)]
    fn charge(&mut self, start: usize, out: &mut Vec<u8>) -> bool {
        let left = self.credit.checked_sub((out.len() - start) as u64);
        match left {
            Some(left) => self.credit = left,
            None => out.truncate(start),
        }
        left.is_some()
    }
}

/// The flags of an entry that the adaptive rule did not choose for its value, and so learns nothing
/// from.
pub(super) fn uncredited(key: FieldKey<'_>) -> EntryFlags {
    EntryFlags {
        class_to_credit: 0,
        is_sensitive: is_sensitive_by_default(key.name_key.name.octets, key.value),
    }
}
