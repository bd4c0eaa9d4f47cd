//! Choosing the field line for each field, and whether to add it to the table.
//!
//! ```text
//! a usual :method, :scheme or :status?           -> static index
//! the same as last time for its name and length? -> dynamic index
//! in the static table?                           -> static index
//! hash it; in the dynamic table?                 -> dynamic index
//! worth a place, by the adaptive rule?           -> insert it; dynamic index if the stream may block
//! otherwise                                      -> literal
//! ```
//!
//! A field that is never-indexed, or sensitive by default, matches no entry.

use alloc::vec::Vec;

use hpack_kit::internal::encoding::{
    EntryFlags, FieldKey, Match, Name, NameKey, Terms, has_secret_name_len, is_sensitive_by_default,
};
use hpack_kit::{Field, Indexing};

use super::context::Context;
use super::references::Part;
use super::static_name::{StaticName, usual_index};
use super::write;
use crate::wire;

impl Context {
    #[inline(always)]
    pub(super) fn encode(
        &mut self,
        field: Field<'_>,
        section: &mut Vec<u8>,
        encoder_stream: &mut Vec<u8>,
    ) {
        let may_index = field.indexing() != Indexing::NeverIndex;
        if may_index && let Some(index) = usual_index(field.name(), field.value()) {
            return section.push(wire::INDEXED_STATIC.flags | index);
        }
        let (name, value, indexing) = (Name::new(field.name()), field.value(), field.indexing());
        if may_index && let Some(found) = self.table.predict(name, value) {
            return self.write_match(found, name, value, section, encoder_stream);
        }
        let known = StaticName::of(name);
        let mut is_sensitive = false;
        if known.map_or(has_secret_name_len(field), StaticName::may_be_secret) {
            // `cookie` is such a name, so no other field pays for the test of the setting.
            if self.splits_cookies {
                return self.encode_crumbs(name.octets, value, indexing, section, encoder_stream);
            }
            is_sensitive = is_sensitive_by_default(name.octets, value);
        }
        let name_key = StaticName::key(known, name, self.table.seed());
        if indexing == Indexing::NeverIndex || (is_sensitive && indexing == Indexing::Auto) {
            return self.write_literal(
                known,
                name_key,
                value,
                Indexing::NeverIndex,
                section,
                encoder_stream,
            );
        }
        if let Some(index) = known.and_then(|known| known.index_of(value)) {
            return write::number(wire::INDEXED_STATIC, index.into(), section);
        }
        let key = name_key.with_value(value);
        if let Some(found) = self.table.search(key) {
            return self.write_match(found, name, value, section, encoder_stream);
        }
        if self.uses_table
            && let Some(class_to_credit) = self.admit(known, key, indexing)
        {
            let flags = EntryFlags {
                class_to_credit,
                is_sensitive,
            };
            if !self.insert(known, key, flags, encoder_stream) {
                if indexing == Indexing::Auto {
                    self.rule.note_refusal(key, class_to_credit);
                }
            } else if self.may_block() {
                let index = self.ledger.index_at(0);
                return self.references.write_indexed(index, section);
            }
        }
        self.write_literal(known, name_key, value, indexing, section, encoder_stream);
    }

    /// Adds a field outside any section, or duplicates its entry.
    pub(super) fn insert_ahead(&mut self, new: Field<'_>, encoder_stream: &mut Vec<u8>) -> bool {
        self.reach = u64::MAX;
        self.references.clear();
        self.prepare(encoder_stream);
        let name = Name::new(new.name());
        let known = StaticName::of(name);
        let key = StaticName::key(known, name, self.table.seed()).with_value(new.value());
        if let Some(found) = self.table.search(key) {
            return self.renew(self.ledger.index_at(found.position()), encoder_stream);
        }
        let flags = EntryFlags {
            class_to_credit: 0,
            is_sensitive: is_sensitive_by_default(new.name(), new.value()),
        };
        self.insert(known, key, flags, encoder_stream)
    }

    /// It takes the field in parts, which keeps the caller's copy of it in registers.
    #[inline(never)]
    fn encode_crumbs(
        &mut self,
        name: &[u8],
        value: &[u8],
        indexing: Indexing,
        section: &mut Vec<u8>,
        encoder_stream: &mut Vec<u8>,
    ) {
        // The setting is off meanwhile, so that a crumb does not come back here.
        self.splits_cookies = false;
        for crumb in Field::new(name, value).with_indexing(indexing).crumbs() {
            self.encode(crumb, section, encoder_stream);
        }
        self.splits_cookies = true;
    }

    /// Decides on a field that the table lacks, as the adaptive rule's `admit` does.
    #[inline(always)]
    fn admit(
        &mut self,
        known: Option<&StaticName>,
        key: FieldKey<'_>,
        indexing: Indexing,
    ) -> Option<u8> {
        match indexing {
            Indexing::Auto => {
                // An instruction has a longer prefix than a literal, which can pay for the index.
                let is_shorter = known.is_some_and(|known| (15..63).contains(&known.index()));
                let terms = Terms {
                    spelled_name_len: 0,
                    octets_saved: 0,
                    octets_spent: if self.may_block() {
                        u64::from(!is_shorter)
                    } else {
                        // The value is then sent twice, and its code is about this long.
                        2 + key.value.len() as u64 * 3 / 4
                    },
                };
                self.rule.admit(key, terms)
            }
            Indexing::Index => Some(0),
            Indexing::NameOnly => {
                let has_name = known.is_some() || self.entry_named(key.name_key).is_some();
                (!has_name).then_some(0)
            }
            _ => None,
        }
    }

    /// Gives a name that keeps coming with other values an entry of its own, with an empty value.
    #[inline(never)]
    fn add_name(
        &mut self,
        key: NameKey<'_>,
        indexing: Indexing,
        encoder_stream: &mut Vec<u8>,
    ) -> Option<u64> {
        let flags = EntryFlags {
            class_to_credit: 0,
            is_sensitive: is_sensitive_by_default(key.name.octets, b""),
        };
        let is_added = indexing == Indexing::Auto
            && self.uses_table
            && self.rule.admits_name(key)
            && self.insert(None, key.with_value(b""), flags, encoder_stream);
        is_added.then(|| self.ledger.index_at(0))
    }

    /// The absolute index of the newest entry with a name that the static table lacks.
    #[inline(always)]
    pub(super) fn entry_named(&self, key: NameKey<'_>) -> Option<u64> {
        let position = self.table.position_of_name(key)?;
        Some(self.ledger.index_at(position as usize))
    }

    #[inline(always)]
    fn write_match(
        &mut self,
        found: Match,
        name: Name<'_>,
        value: &[u8],
        section: &mut Vec<u8>,
        encoder_stream: &mut Vec<u8>,
    ) {
        self.rule.note_use(found.class_to_credit);
        let index = self.ledger.index_at(found.position());
        match self.refer(index, Part::Field, value.len() + 1, encoder_stream) {
            Some(index) => self.references.write_indexed(index, section),
            None => self.write_out_of_reach(name.octets, value, section, encoder_stream),
        }
    }

    #[inline(never)]
    fn write_out_of_reach(
        &mut self,
        name: &[u8],
        value: &[u8],
        section: &mut Vec<u8>,
        encoder_stream: &mut Vec<u8>,
    ) {
        let name = Name::new(name);
        let known = StaticName::of(name);
        let key = StaticName::key(known, name, self.table.seed());
        self.write_literal(
            known,
            key,
            value,
            Indexing::DoNotIndex,
            section,
            encoder_stream,
        );
    }

    #[inline(always)]
    fn write_literal(
        &mut self,
        known: Option<&StaticName>,
        key: NameKey<'_>,
        value: &[u8],
        indexing: Indexing,
        section: &mut Vec<u8>,
        encoder_stream: &mut Vec<u8>,
    ) {
        let is_never_indexed = indexing == Indexing::NeverIndex;
        let marked = |form, bit| write::marked(form, if is_never_indexed { bit } else { 0 });
        let name = key.name.octets;
        if let Some(known) = known {
            let form = wire::LITERAL_WITH_STATIC_NAME;
            let form = marked(form, wire::NEVER_INDEXED_WITH_NAME_INDEX);
            write::index_and_value(form, known.index().into(), value, self.huffman, section);
        } else if let Some(index) = self
            .entry_named(key)
            .or_else(|| self.add_name(key, indexing, encoder_stream))
            && let Some(index) = self.refer(index, Part::Name, name.len(), encoder_stream)
        {
            let part = if is_never_indexed {
                Part::NameOfNeverIndexed
            } else {
                Part::Name
            };
            let (form, number) = self.references.note(index, part, section.len());
            write::index_and_value(form, number as usize, value, self.huffman, section);
        } else {
            let form = wire::LITERAL_WITH_LITERAL_NAME;
            let form = marked(form, wire::NEVER_INDEXED_WITH_LITERAL_NAME);
            write::name_and_value(form, [name, value], self.huffman, section);
        }
    }
}
