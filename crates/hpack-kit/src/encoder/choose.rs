//! Choosing the representation of each field.

use alloc::boxed::Box;
use alloc::vec::Vec;

use super::admission::{Admission, Candidate};
use super::key::NameKey;
use super::name::Name;
use super::octets::hash_short;
use super::static_name::{StaticName, usual_pseudo_header};
use super::table::{Hint, Match, Probe, Search, Table};
use super::{HuffmanMode, write};
use crate::wire::Representation;
use crate::{Field, Indexing};

/// The encoding context of §2.2, and what the encoder has learnt of its connection.
#[derive(Clone)]
pub(super) struct Context {
    table: Table,
    admission: Admission,
    /// Keeps a peer from choosing fields that share a chain of the index. The output does not
    /// depend on it.
    seed: u64,
    pub(super) huffman_mode: HuffmanMode,
}

impl Context {
    #[cold]
    pub(super) fn boxed(table_size: u32) -> Box<Self> {
        let mut context = Box::new(Self {
            table: Table::new(table_size),
            admission: Admission::new(table_size),
            seed: 0,
            huffman_mode: HuffmanMode::default(),
        });
        // Addresses are all the randomness there is without `std`.
        let heap = core::ptr::from_ref(&*context).addr() as u64;
        let stack = core::ptr::from_ref(&context).addr() as u64;
        context.seed = hash_short((heap, stack), 0, 0);
        context
    }

    pub(super) fn table(&self) -> &Table {
        &self.table
    }

    pub(super) fn resize(&mut self, size: u32) {
        self.table.set_max_size(size);
        self.admission.set_max_size(size);
    }

    #[inline(always)]
    pub(super) fn encode(&mut self, field: Field<'_>, out: &mut Vec<u8>) {
        let may_index = field.indexing() != Indexing::NeverIndex;
        if may_index && let Some(index) = usual_pseudo_header(field.name(), field.value()) {
            return write::indexed(index, out);
        }
        let (name, value) = (Name::new(field.name()), field.value());
        // No secret is ever hinted at, so a field that is guessed is none.
        if may_index && let Some(found) = self.table.guess(name, value) {
            return self.write_index(found, out);
        }
        let known = StaticName::of(name);
        let (name_key, may_be_secret) = match known {
            Some(known) => (NameKey::of_static(known), known.may_be_secret()),
            // A secret name may come in another case.
            None => (NameKey::of_other(name), field.has_secret_name_len()),
        };
        let is_secret = may_be_secret && is_secret(name.octets, value);
        if !may_index || (is_secret && field.indexing() == Indexing::Auto) {
            let name_index = self.table.find_name(name_key, name);
            write::literal(
                Representation::NeverIndexed,
                name_index,
                field,
                self.huffman_mode,
                out,
            );
        } else if let Some(known) = known
            && let Some(index) = known.index_of(value)
        {
            write::indexed(index, out);
        } else {
            self.search(field, name, name_key, is_secret, out);
        }
    }

    #[inline(always)]
    fn write_index(&mut self, found: Match, out: &mut Vec<u8>) {
        self.admission.note_use(found.class);
        write::indexed(found.index, out);
    }

    #[inline(always)]
    fn search(
        &mut self,
        field: Field<'_>,
        name: Name<'_>,
        name_key: NameKey,
        is_secret: bool,
        out: &mut Vec<u8>,
    ) {
        let (value, indexing, mode) = (field.value(), field.indexing(), self.huffman_mode);
        let key = name_key.with_value(value, self.seed);
        let hint = (!is_secret).then(|| Hint::new(name, value));
        let probe = Probe {
            name,
            value,
            key,
            hint,
        };
        let was_evicted = match self.table.search(probe) {
            Search::Found(found) => return self.write_index(found, out),
            Search::LatelyEvicted => true,
            Search::Unknown => false,
        };

        let (name_index, max_size) = (self.table.find_name(name_key, name), self.table.max_size());
        let admitted = if indexing == Indexing::Auto {
            let candidate = Candidate {
                field,
                key,
                name_index,
                was_evicted,
            };
            self.admission.judge(candidate, max_size)
        } else {
            let is_new_name = name_index == 0 && field.size() <= max_size as usize;
            (indexing == Indexing::Index || (indexing == Indexing::NameOnly && is_new_name))
                .then_some(0)
        };
        let Some(class) = admitted else {
            return write::literal(
                Representation::WithoutIndexing,
                name_index,
                field,
                mode,
                out,
            );
        };
        self.admission.note_entry(field.size(), max_size);
        self.table.insert(probe, name_index, class);
        write::literal(Representation::Incremental, name_index, field, mode, out);
    }
}

#[inline(never)]
fn is_secret(name: &[u8], value: &[u8]) -> bool {
    Field::from_octets(name, value).is_secret_by_default()
}
