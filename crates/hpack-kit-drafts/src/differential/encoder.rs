//! Encoding a header set as a difference from the reference set.
//!
//! Indices of entries go first, while all those entries are still there.
//! Literals follow, and may evict. References that this set lacks are removed last, since eviction
//! and substitution remove some for free; draft 01 alone must remove them first.

use hpack_kit::{AsField, Field, Indexing};

use super::cap::SizeCap;
use super::lookup::{Key, Lookup, Notes};
use super::{Entry, Mark, Pairs, Table, Text, policy};
use crate::EncodeError;

/// The buffers for a list of more fields than this are freed after its block.
const LONGEST_USUAL_LIST: usize = 256;

/// Where a literal goes.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Storage {
    Nowhere,
    Append,
    Replace(usize),
}

impl Storage {
    pub(crate) fn replaced(self) -> Option<usize> {
        match self {
            Self::Nowhere | Self::Append => None,
            Self::Replace(slot) => Some(slot),
        }
    }
}

/// The positions of the entries that have a literal's name.
#[derive(Clone, Copy)]
pub(crate) struct NameSource {
    pub(crate) oldest: usize,
    pub(crate) newest: usize,
}

pub(crate) struct Literal<'a> {
    pub(crate) field: Field<'a>,
    pub(crate) name: Option<NameSource>,
    pub(crate) storage: Storage,
}

/// What differs between the drafts. `len` is the number of entries in the header table.
pub(crate) trait Dialect {
    /// Whether a block edits a working set (draft 01), instead of emitting as it goes.
    const HAS_WORKING_SET: bool = false;
    const HAS_SUBSTITUTION: bool = false;
    /// The octets that empty the reference set.
    const EMPTYING: Option<&[u8]> = None;

    /// Refuses a field that the draft cannot carry.
    fn check(_field: Field<'_>, _position: usize) -> Result<(), EncodeError> {
        Ok(())
    }

    fn write_index(&self, position: usize, len: usize, out: &mut Vec<u8>);

    fn write_literal(&self, literal: &Literal<'_>, len: usize, out: &mut Vec<u8>);

    /// Whether [`Self::write_literal`] sends this field as a static entry if it may be stored.
    fn is_static(&self, _field: Field<'_>) -> bool {
        false
    }
}

/// A field of the current list.
#[derive(Clone, Copy)]
struct Located {
    position_in_list: usize,
    key: Key,
    position_in_table: Option<usize>,
}

#[derive(Clone)]
pub(crate) struct Differ<D> {
    pub(crate) dialect: D,
    pub(crate) table: Table<Notes>,
    lookup: Lookup,
    cap: SizeCap,
    /// The number of the current block, from 1.
    block: u64,
    located: Vec<Located>,
    /// By position in the list, the id of the entry that was last found there.
    last_ids: Vec<u64>,
}

impl<D: Dialect> Differ<D> {
    pub(crate) fn new(dialect: D, initial: Pairs, max_size: u32) -> Self {
        let mut table = Table::new(initial, max_size);
        let lookup = Lookup::new(&mut table);
        Self {
            dialect,
            table,
            lookup,
            cap: SizeCap::NONE,
            block: 0,
            located: Vec::new(),
            last_ids: Vec::new(),
        }
    }

    pub(crate) fn set_max_size(&mut self, size: u32) {
        let evicted = self.table.evictions(0, None, size);
        self.lookup.remove_first(&mut self.table, evicted);
        self.table.set_max_size(size);
        self.lookup.shrink_to(self.table.entries.capacity());
    }

    /// Keeps the table from growing past `size` without telling the decoder. Only a draft with
    /// substitution can do that.
    pub(crate) fn set_size_cap(&mut self, size: u32) {
        const { assert!(D::HAS_SUBSTITUTION) };
        self.cap.size = size;
    }

    pub(crate) fn encode(
        &mut self,
        fields: &[impl AsField],
        out: &mut Vec<u8>,
    ) -> Result<(), EncodeError> {
        let result = self.encode_list(fields, out);
        if fields.len() > LONGEST_USUAL_LIST {
            (self.located, self.last_ids) = (Vec::new(), Vec::new());
        }
        result
    }

    fn encode_list(
        &mut self,
        fields: &[impl AsField],
        out: &mut Vec<u8>,
    ) -> Result<(), EncodeError> {
        let mut missing = std::mem::take(&mut self.located);
        missing.clear();
        missing.reserve(fields.len());
        if self.last_ids.len() < fields.len() {
            self.last_ids.resize(fields.len(), 0);
        }
        for (position, field) in fields.iter().enumerate() {
            missing.push(self.locate(position, field.as_field())?);
        }
        // Every field can be carried, so the state may change from here on.
        self.block += 1;
        missing.retain(|located| !located.position_in_table.is_some_and(|at| self.claim(at)));

        if D::HAS_WORKING_SET {
            self.remove_unwanted(out);
        } else if let Some(emptying) = D::EMPTYING {
            self.empty_if_shorter(emptying, fields.len() - missing.len(), out);
        }
        missing.retain(|missing| {
            !missing
                .position_in_table
                .is_some_and(|at| self.add_by_index(at, out))
        });
        for &Located {
            position_in_list,
            key,
            ..
        } in &missing
        {
            self.add_by_literal(fields[position_in_list].as_field(), key, out);
        }
        self.remove_unwanted(out);
        self.located = missing;
        Ok(())
    }

    /// Finds a field in the table, or else checks that the draft can carry it.
    #[inline]
    fn locate(
        &mut self,
        position_in_list: usize,
        field: Field<'_>,
    ) -> Result<Located, EncodeError> {
        // Lists mostly repeat the last one, and a right guess saves the hashing.
        let last_id = &mut self.last_ids[position_in_list];
        let guess = self
            .table
            .position(*last_id)
            .filter(|&at| !field.is_sensitive() && self.table.entries[at].is(field));
        let key = guess.map_or_else(
            || self.lookup.key(field),
            |at| self.table.entries[at].extra.key,
        );
        let position_in_table = guess.or_else(|| self.find(key, field));
        match position_in_table {
            Some(position) => self.last_ids[position_in_list] = self.table.id(position),
            None => D::check(field, position_in_list)?,
        }
        Ok(Located {
            position_in_list,
            key,
            position_in_table,
        })
    }

    /// Marks an entry as wanted, and says whether the reference set supplies this copy of it.
    #[inline]
    fn claim(&mut self, position: usize) -> bool {
        let entry = &mut self.table.entries[position];
        let is_first_copy = std::mem::replace(&mut entry.extra.wanted_in, self.block) != self.block;
        let is_supplied = is_first_copy && entry.mark == Mark::Carried;
        if !std::mem::replace(&mut entry.extra.is_reused, true) {
            let entry = &self.table.entries[position];
            if let Some(name) = self.lookup.name(&self.table, entry.extra.key, &entry.name) {
                let stats = &mut name.stats;
                stats.repeated_values = stats
                    .repeated_values
                    .saturating_add(1)
                    .min(stats.new_values);
            }
        }
        is_supplied
    }

    #[inline]
    fn find(&self, key: Key, field: Field<'_>) -> Option<usize> {
        if field.is_sensitive() {
            None
        } else {
            self.lookup.find(&self.table, key, field)
        }
    }

    /// Removes the references that this block does not want. The rest are carried to the next.
    fn remove_unwanted(&mut self, out: &mut Vec<u8>) {
        let len = self.table.len();
        self.table.sweep(|position, entry| {
            entry.mark = if entry.extra.wanted_in == self.block {
                Mark::Carried
            } else {
                self.dialect.write_index(position, len, out);
                Mark::Absent
            };
        });
    }

    /// Empties the reference set and adds the `kept` ones again, if that beats removing the rest.
    fn empty_if_shorter(&mut self, emptying: &[u8], kept: usize, out: &mut Vec<u8>) {
        if self.table.referenced.len() - kept <= emptying.len() + kept {
            return;
        }
        out.extend_from_slice(emptying);
        let len = self.table.len();
        self.table.sweep(|position, entry| {
            entry.mark = if entry.extra.wanted_in == self.block {
                self.dialect.write_index(position, len, out);
                Mark::Emitted
            } else {
                Mark::Absent
            };
        });
    }

    /// Adds one more copy of an entry to the set, unless its index cannot do that.
    #[inline]
    fn add_by_index(&mut self, position: usize, out: &mut Vec<u8>) -> bool {
        let times = match self.table.entries[position].mark {
            Mark::Absent => 1,
            // In a working set, the index would remove the first copy.
            _ if D::HAS_WORKING_SET => return false,
            // Off and on emits it again.
            Mark::Emitted => 2,
            // The first pair only stands in for the emission at the end of the block.
            Mark::Carried => 4,
        };
        self.toggle(position, times, out);
        true
    }

    #[inline]
    fn toggle(&mut self, position: usize, times: usize, out: &mut Vec<u8>) {
        for _ in 0..times {
            self.dialect.write_index(position, self.table.len(), out);
        }
        self.table.reference(position);
    }

    fn add_by_literal(&mut self, field: Field<'_>, key: Key, out: &mut Vec<u8>) {
        // An earlier copy in this block may have been stored.
        let copy = self.find(key, field);
        if copy.is_some_and(|position| self.add_by_index(position, out)) {
            return;
        }
        let literal = self.plan(field, key, copy.is_some());
        if literal.storage == Storage::Nowhere {
            return self.dialect.write_literal(&literal, self.table.len(), out);
        }
        let replaced = literal.storage.replaced();
        let evicted = self
            .table
            .evictions(field.size() as u64, replaced, self.table.max_size());
        if !D::HAS_WORKING_SET {
            self.emit_before_eviction(evicted, out);
        }
        self.dialect.write_literal(&literal, self.table.len(), out);

        let name = literal.name.map_or_else(
            || Text::copy(field.name()),
            |name| self.table.entries[name.newest].name.clone(),
        );
        let mut entry = Entry::<Notes>::new(name, Text::copy(field.value()));
        entry.extra.wanted_in = self.block;
        self.lookup.remove_first(&mut self.table, evicted);
        // A name keeps its statistics when its only entry is replaced by another of that name.
        let stats = replaced.and_then(|position| {
            let stats = self.lookup.remove(&mut self.table, position);
            stats.filter(|_| *self.table.entries[position].name == *field.name())
        });
        if let Some(position) = self.table.store(entry, replaced) {
            self.table.reference(position);
            self.lookup
                .add(&mut self.table, position, key, stats.unwrap_or_default());
        }
    }

    fn plan<'a>(&mut self, field: Field<'a>, key: Key, is_stored: bool) -> Literal<'a> {
        let (table, size) = (&self.table, field.size() as u64);
        let record = self.lookup.name(table, key, field.name());
        let name = record.as_ref().and_then(|name| {
            Some(NameSource {
                oldest: table.position(name.oldest)?,
                newest: table.position(name.newest)?,
            })
        });
        let spare = name.map(|name| name.newest).filter(|&slot| {
            let notes = &table.entries[slot].extra;
            D::HAS_SUBSTITUTION
                && !notes.is_reused
                && notes.wanted_in != self.block
                && table.evictions(size, Some(slot), table.max_size()) <= slot
        });
        // An index is shorter than any literal, though it makes the table take a copy.
        let is_static = field.indexing() == Indexing::Auto
            && !field.is_sensitive()
            && self.dialect.is_static(field);
        let field = if is_static {
            field.with_indexing(Indexing::Index)
        } else {
            field
        };
        let storage = if is_stored {
            Storage::Nowhere
        } else {
            let max_size = table.max_size().min(self.cap.size);
            let stats = record.map(|name| &mut name.stats);
            let wanted = policy::storage(table, max_size, field, key, stats, spare);
            self.cap.restrict(wanted, size, table, self.block)
        };
        Literal {
            field,
            name,
            storage,
        }
    }

    /// An evicted reference is never emitted, so one that this block relies on goes off and on.
    fn emit_before_eviction(&mut self, count: usize, out: &mut Vec<u8>) {
        for position in 0..count {
            let entry = &self.table.entries[position];
            if entry.mark == Mark::Carried && entry.extra.wanted_in == self.block {
                self.toggle(position, 2, out);
            }
        }
    }
}
