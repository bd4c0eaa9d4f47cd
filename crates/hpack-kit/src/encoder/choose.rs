//! Choosing the representation of each field.
//!
//! ```text
//! a usual :method, :scheme or :status?           -> static index
//! the same as last time for its name and length? -> dynamic index
//! in the static table?                           -> static index
//! hash it; in the dynamic table?                 -> dynamic index
//! worth a place, by the adaptive rule?           -> literal with indexing, or else without
//! ```
//!
//! A field that is never-indexed, or sensitive by default, matches no entry.

use core::hint::black_box;

use super::adaptive::{AdaptiveRule, Terms};
use super::key::{FieldKey, NameKey};
use super::name::Name;
use super::output::Output;
use super::static_name::{StaticName, usual_pseudo_header};
use super::table::{EntryFlags, Match, Table};
use super::write::{self, HuffmanMode, HuffmanRule};
use crate::wire::Representation;
use crate::{Field, Indexing};

/// The encoding context of §2.2, and what the encoder has learnt of its connection.
#[derive(Clone)]
pub(super) struct Context {
    pub(super) table: Table,
    rule: AdaptiveRule,
    pub(super) huffman: HuffmanRule,
    pub(super) splits_cookies: bool,
}

impl Context {
    pub(super) const fn new(table_size: u32) -> Self {
        Self {
            table: Table::new(table_size),
            rule: AdaptiveRule::new(table_size),
            huffman: HuffmanRule::new(HuffmanMode::WhenShorter, 0),
            splits_cookies: false,
        }
    }

    /// Safe Rust has no prefetch instruction, but plain loads that do not depend on each other
    /// overlap just as well. A cold block then waits for memory about twice, not once per field.
    #[inline(always)]
    pub(super) fn begin_block(&mut self, out: &[u8]) {
        black_box(self.rule.prefetch() ^ self.table.prefetch());
        self.table.ensure_seed(out);
    }

    pub(super) fn resize(&mut self, size: u32) {
        self.table.set_max_size(size);
        self.rule.set_max_size(size);
    }

    #[inline(always)]
    pub(super) fn encode(&mut self, field: Field<'_>, out: &mut impl Output) {
        let may_index = field.indexing() != Indexing::NeverIndex;
        if may_index && let Some(index) = usual_pseudo_header(field.name(), field.value()) {
            return write::indexed(index, out);
        }
        let (name, value) = (Name::new(field.name()), field.value());
        if may_index && let Some(found) = self.table.predict(name, value) {
            return self.write_match(found, out);
        }
        let (indexing, seed) = (field.indexing(), self.table.seed());
        let Some(known) = StaticName::of(name) else {
            // `Authorization` is no static name, but is sensitive all the same.
            let is_sensitive =
                field.has_secret_name_len() && is_sensitive_by_default(name.octets, value);
            return self.search(field, NameKey::of_other(name, seed), is_sensitive, out);
        };
        let mut is_sensitive = false;
        // `cookie` is one of these three names, so no other field pays for the test of the setting.
        if known.may_be_secret() {
            if self.splits_cookies {
                return self.encode_crumbs(name.octets, value, indexing, out);
            }
            is_sensitive = is_sensitive_by_default(name.octets, value);
        }
        if may_index
            && !(is_sensitive && indexing == Indexing::Auto)
            && let Some(index) = known.index_of(value)
        {
            return write::indexed(index, out);
        }
        self.search(
            field,
            NameKey::of_static(name, known.index(), seed),
            is_sensitive,
            out,
        );
    }

    /// It takes the field in parts, which keeps the caller's copy of it in registers.
    #[inline(never)]
    fn encode_crumbs(
        &mut self,
        name: &[u8],
        value: &[u8],
        indexing: Indexing,
        out: &mut impl Output,
    ) {
        // The setting is off meanwhile, so that a crumb does not come back here.
        self.splits_cookies = false;
        for crumb in Field::from_octets(name, value)
            .with_indexing(indexing)
            .crumbs()
        {
            self.encode(crumb, out);
        }
        self.splits_cookies = true;
    }

    /// Adds an entry. `name_index` is what [`Table::find_name`] gave for it.
    #[inline(always)]
    pub(super) fn insert(&mut self, key: FieldKey<'_>, name_index: usize, flags: EntryFlags) {
        self.rule.note_entry(key.size());
        self.table.insert(key, name_index, flags, |evicted, uses| {
            self.rule.note_eviction(evicted, uses);
        });
    }

    #[inline(always)]
    fn write_match(&mut self, found: Match, out: &mut impl Output) {
        self.rule.note_use(found.class_to_credit);
        write::indexed(found.index, out);
    }

    /// It is inlined once for static names and once for others, so that each copy is free of the
    /// other's branches.
    #[inline(always)]
    fn search(
        &mut self,
        field: Field<'_>,
        name_key: NameKey<'_>,
        is_sensitive: bool,
        out: &mut impl Output,
    ) {
        let indexing = field.indexing();
        if indexing == Indexing::NeverIndex || (is_sensitive && indexing == Indexing::Auto) {
            let (form, name_index) = (Representation::NeverIndexed, self.table.find_name(name_key));
            return write::literal(form, name_index, field, self.huffman, out);
        }
        let key = name_key.with_value(field.value());
        if let Some(found) = self.table.search(key) {
            return self.write_match(found, out);
        }
        let name_index = self.table.find_name(name_key);
        let class_to_credit = match indexing {
            Indexing::Auto => self.rule.admit(key, terms(key, name_index)),
            Indexing::Index => Some(0),
            Indexing::NameOnly if name_index == 0 => {
                (key.size() <= self.table.max_size() as usize).then_some(0)
            }
            _ => None,
        };
        let Some(class_to_credit) = class_to_credit else {
            let form = Representation::WithoutIndexing;
            return write::literal(form, name_index, field, self.huffman, out);
        };
        let flags = EntryFlags {
            class_to_credit,
            is_sensitive,
        };
        self.insert(key, name_index, flags);
        let form = Representation::Incremental;
        write::literal(form, name_index, field, self.huffman, out);
    }
}

/// `name_index` is that of an entry with the field's name, or 0.
#[inline(always)]
fn terms(field: FieldKey<'_>, name_index: usize) -> Terms {
    Terms {
        spelled_name_len: if name_index == 0 {
            field.name().len()
        } else {
            0
        },
        // An indexing literal has a longer prefix, which saves most name indices an octet.
        octets_saved: (15..63).contains(&name_index).into(),
        octets_spent: 0,
    }
}

/// Whether a field that is left to the encoder is never indexed.
#[inline(never)]
pub fn is_sensitive_by_default(name: &[u8], value: &[u8]) -> bool {
    Field::from_octets(name, value).is_secret_by_default()
}
