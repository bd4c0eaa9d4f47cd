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
    EntryFlags, FieldKey, Name, NameKey, Terms, has_secret_name_len, is_sensitive_by_default,
};
use hpack_kit::{Field, Indexing};

use super::context::Context;
use super::insert::uncredited;
use super::static_name::{StaticName, usual_index};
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
        let seed = self.table.seed();
        let Some(known) = StaticName::of(name) else {
            let is_sensitive =
                has_secret_name_len(field) && is_sensitive_by_default(name.octets, value);
            let key = NameKey::of_other(name, seed);
            return self.search(None, key, field, is_sensitive, section, encoder_stream);
        };
        let mut is_sensitive = false;
        // `cookie` is one of these two names, so no other field pays for the test of the setting.
        if known.may_be_secret() {
            if self.splits_cookies {
                return self.encode_crumbs(name.octets, value, indexing, section, encoder_stream);
            }
            is_sensitive = is_sensitive_by_default(name.octets, value);
        }
        if may_index
            && !(is_sensitive && indexing == Indexing::Auto)
            && let Some(index) = known.index_of(value)
        {
            return wire::INDEXED_STATIC.write(index.into(), section);
        }
        let key = StaticName::key(Some(known), name, seed);
        self.search(
            Some(known),
            key,
            field,
            is_sensitive,
            section,
            encoder_stream,
        );
    }

    /// It is inlined once for static names and once for others, so that each copy is free of the
    /// other's branches.
    #[inline(always)]
    fn search(
        &mut self,
        known: Option<&StaticName>,
        name_key: NameKey<'_>,
        field: Field<'_>,
        is_sensitive: bool,
        section: &mut Vec<u8>,
        encoder_stream: &mut Vec<u8>,
    ) {
        let (name, value, indexing) = (name_key.name, field.value(), field.indexing());
        if indexing == Indexing::NeverIndex || (is_sensitive && indexing == Indexing::Auto) {
            return self.write_rare_literal(
                name.octets,
                value,
                Indexing::NeverIndex,
                section,
                encoder_stream,
            );
        }
        if self.uses_table {
            let key = name_key.with_value(value);
            if let Some(found) = self.table.search(key) {
                return self.write_match(found, name, value, section, encoder_stream);
            }
            if let Some(class_to_credit) = self.admit(known, key, indexing) {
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
        }
        self.write_literal(known, name_key, value, indexing, section, encoder_stream);
    }

    /// Adds a field outside any section, or duplicates its entry.
    pub(super) fn insert_ahead(&mut self, new: Field<'_>, encoder_stream: &mut Vec<u8>) -> bool {
        self.reach = u64::MAX;
        self.references.clear();
        self.prepare(encoder_stream);
        let (known, name_key) = self.look_up_name(new.name());
        let key = name_key.with_value(new.value());
        if let Some(found) = self.table.search(key) {
            return self.renew(self.ledger.index_at(found.position()), encoder_stream);
        }
        self.insert(known, key, uncredited(key), encoder_stream)
    }

    /// The static table's record of a name, and the name's key. The path of the usual fields takes
    /// these steps one at a time, since it often needs only the first.
    #[inline(always)]
    pub(super) fn look_up_name<'a>(
        &self,
        name: &'a [u8],
    ) -> (Option<&'static StaticName>, NameKey<'a>) {
        let name = Name::new(name);
        let known = StaticName::of(name);
        (known, StaticName::key(known, name, self.table.seed()))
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
}
