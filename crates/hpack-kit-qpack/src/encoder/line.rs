//! Writing the field line that was chosen, with the shortest form of its name that is in reach.

use alloc::vec::Vec;

use hpack_kit::Indexing;
use hpack_kit::internal::encoding::{Match, Name, NameKey};

use super::context::Context;
use super::insert::uncredited;
use super::references::Part;
use super::static_name::StaticName;
use super::write;
use crate::wire;

impl Context {
    #[inline(always)]
    pub(super) fn write_match(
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
            None => self.write_rare_literal(
                name.octets,
                value,
                Indexing::DoNotIndex,
                section,
                encoder_stream,
            ),
        }
    }

    /// Looks the name up again, which keeps this out of the way of the usual fields.
    #[inline(never)]
    pub(super) fn write_rare_literal(
        &mut self,
        name: &[u8],
        value: &[u8],
        indexing: Indexing,
        section: &mut Vec<u8>,
        encoder_stream: &mut Vec<u8>,
    ) {
        let (known, key) = self.look_up_name(name);
        self.write_literal(known, key, value, indexing, section, encoder_stream);
    }

    #[inline(always)]
    pub(super) fn write_literal(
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

    /// Gives a name that keeps coming with other values an entry of its own, with an empty value.
    #[inline(never)]
    fn add_name(
        &mut self,
        key: NameKey<'_>,
        indexing: Indexing,
        encoder_stream: &mut Vec<u8>,
    ) -> Option<u64> {
        if indexing != Indexing::Auto || !self.uses_table || !self.rule.admits_name(key) {
            return None;
        }
        let key = key.with_value(b"");
        let is_added = self.insert(None, key, uncredited(key), encoder_stream);
        is_added.then(|| self.ledger.index_at(0))
    }

    /// The absolute index of the newest entry with a name that the static table lacks.
    #[inline(always)]
    pub(super) fn entry_named(&self, key: NameKey<'_>) -> Option<u64> {
        let position = self.table.position_of_name(key)?;
        Some(self.ledger.index_at(position as usize))
    }
}
