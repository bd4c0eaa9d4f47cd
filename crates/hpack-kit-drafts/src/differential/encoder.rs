//! Encoding a header set as a difference from the reference set.
//!
//! Fields that the table has are sent first, as indices, before anything can evict them. Literals
//! follow. References that the new set does not want are removed last, because eviction and
//! substitution remove some of them at no cost. Draft 01 must remove them first instead, since its
//! working set keeps evicted entries.

use hpack_kit::{AsField, Field, Indexing};

use super::cap::SizeCap;
use super::lookup::{EncoderData, FieldHashes, Lookup};
use super::policy;
use super::rules::{DraftRules, Literal, NamePositions};
use super::shared_octets::SharedOctets;
use super::table::{Entry, EvictingTable, Membership, Pairs, Storage};
use crate::EncodeError;

/// The buffers for a list of more fields than this are freed after its block.
const LONGEST_USUAL_LIST: usize = 256;

/// A field of the current list.
#[derive(Clone, Copy)]
struct LocatedField {
    position_in_list: usize,
    hashes: FieldHashes,
    position_in_table: Option<usize>,
}

/// The encoder of drafts 01, 03 and 06. `D` holds the rules of one of them.
#[derive(Clone)]
pub(crate) struct DifferenceEncoder<D> {
    pub(crate) rules: D,
    pub(crate) table: EvictingTable<EncoderData>,
    lookup: Lookup,
    cap: SizeCap,
    /// The number of the current block, from 1.
    block: u64,
    /// A buffer that is kept between blocks, to save an allocation.
    located: Vec<LocatedField>,
    /// For each position in the list, the id of the entry that matched the field there last time.
    last_ids: Vec<u64>,
}

impl<D: DraftRules> DifferenceEncoder<D> {
    pub(crate) fn new(rules: D, initial: Pairs, max_size: u32) -> Self {
        let mut table = EvictingTable::new(initial, max_size);
        let lookup = Lookup::new(&mut table);
        Self {
            rules,
            table,
            lookup,
            cap: SizeCap::NONE,
            block: 0,
            located: Vec::new(),
            last_ids: Vec::new(),
        }
    }

    pub(crate) fn set_max_size(&mut self, size: u32) {
        let evicted = self.table.count_evictions(0, None, size);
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
        missing.retain(|located| {
            !located
                .position_in_table
                .is_some_and(|at| self.mark_wanted(at))
        });

        if D::HAS_WORKING_SET {
            self.remove_unwanted(out);
        } else if let Some(emptying) = D::EMPTY_REFERENCE_SET_OCTETS {
            self.empty_if_shorter(emptying, fields.len() - missing.len(), out);
        }
        missing.retain(|missing| {
            !missing
                .position_in_table
                .is_some_and(|at| self.add_by_index(at, out))
        });
        for &LocatedField {
            position_in_list,
            hashes,
            ..
        } in &missing
        {
            self.add_by_literal(fields[position_in_list].as_field(), hashes, out);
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
    ) -> Result<LocatedField, EncodeError> {
        // A list mostly repeats the previous one, so the entry that matched at this position last
        // time is tried first. If it matches again, the field need not be hashed.
        let last_id = &mut self.last_ids[position_in_list];
        let predicted = self
            .table
            .position(*last_id)
            .filter(|&at| !field.is_sensitive() && self.table.entries[at].matches(field));
        let hashes = predicted.map_or_else(
            || self.lookup.hashes(field),
            |at| self.table.entries[at].data.hashes,
        );
        let position_in_table = predicted.or_else(|| self.find(hashes, field));
        match position_in_table {
            Some(position) => self.last_ids[position_in_list] = self.table.id(position),
            None => D::check(field, position_in_list)?,
        }
        Ok(LocatedField {
            position_in_list,
            hashes,
            position_in_table,
        })
    }

    /// Records that this block uses an entry. Returns true if the reference set already delivers
    /// this copy of the field, so that nothing need be sent for it.
    #[inline]
    fn mark_wanted(&mut self, position: usize) -> bool {
        let entry = &mut self.table.entries[position];
        let is_first_copy =
            std::mem::replace(&mut entry.data.last_used_block, self.block) != self.block;
        let is_supplied = is_first_copy && entry.membership == Membership::Carried;
        if !std::mem::replace(&mut entry.data.is_reused, true) {
            let entry = &self.table.entries[position];
            if let Some(name) = self
                .lookup
                .name(&self.table, entry.data.hashes, &entry.name)
            {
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
    fn find(&self, hashes: FieldHashes, field: Field<'_>) -> Option<usize> {
        if field.is_sensitive() {
            None
        } else {
            self.lookup.find(&self.table, hashes, field)
        }
    }

    /// Removes the references that this block does not want. The rest are carried to the next.
    fn remove_unwanted(&mut self, out: &mut Vec<u8>) {
        let len = self.table.len();
        self.table.visit_reference_set(|position, entry| {
            entry.membership = if entry.data.last_used_block == self.block {
                Membership::Carried
            } else {
                self.rules.write_index(position, len, out);
                Membership::Absent
            };
        });
    }

    /// Empties the reference set and adds the `kept` references again, if that is shorter than
    /// removing the others one by one.
    fn empty_if_shorter(&mut self, emptying: &[u8], kept: usize, out: &mut Vec<u8>) {
        if self.table.reference_ids.len() - kept <= emptying.len() + kept {
            return;
        }
        out.extend_from_slice(emptying);
        let len = self.table.len();
        self.table.visit_reference_set(|position, entry| {
            entry.membership = if entry.data.last_used_block == self.block {
                self.rules.write_index(position, len, out);
                Membership::Emitted
            } else {
                Membership::Absent
            };
        });
    }

    /// Sends one more copy of an entry by its index. Returns false if the draft cannot do that.
    #[inline]
    fn add_by_index(&mut self, position: usize, out: &mut Vec<u8>) -> bool {
        let times = match self.table.entries[position].membership {
            Membership::Absent => 1,
            // In a working set, the index would remove the first copy.
            _ if D::HAS_WORKING_SET => return false,
            // Removing the reference and adding it again emits the field once more.
            Membership::Emitted => 2,
            // The first pair of toggles only replaces the emission at the end of the block, so
            // another copy needs a second pair.
            Membership::Carried => 4,
        };
        self.toggle(position, times, out);
        true
    }

    #[inline]
    fn toggle(&mut self, position: usize, times: usize, out: &mut Vec<u8>) {
        for _ in 0..times {
            self.rules.write_index(position, self.table.len(), out);
        }
        self.table.reference(position);
    }

    fn add_by_literal(&mut self, field: Field<'_>, hashes: FieldHashes, out: &mut Vec<u8>) {
        // An earlier copy in this block may have been stored.
        let copy = self.find(hashes, field);
        if copy.is_some_and(|position| self.add_by_index(position, out)) {
            return;
        }
        let literal = self.choose_literal(field, hashes, copy.is_some());
        if literal.storage == Storage::Nowhere {
            return self.rules.write_literal(&literal, self.table.len(), out);
        }
        let replaced = literal.storage.replaced();
        let evicted =
            self.table
                .count_evictions(field.size() as u64, replaced, self.table.max_size());
        if !D::HAS_WORKING_SET {
            self.emit_before_eviction(evicted, out);
        }
        self.rules.write_literal(&literal, self.table.len(), out);

        let name = literal.name.map_or_else(
            || SharedOctets::copy(field.name()),
            |name| self.table.entries[name.newest].name.clone(),
        );
        let mut entry = Entry::<EncoderData>::new(name, SharedOctets::copy(field.value()));
        entry.data.last_used_block = self.block;
        self.lookup.remove_first(&mut self.table, evicted);
        // A name keeps its statistics when its only entry is replaced by another of that name.
        let stats = replaced.and_then(|position| {
            let stats = self.lookup.remove(&mut self.table, position);
            stats.filter(|_| *self.table.entries[position].name == *field.name())
        });
        if let Some(position) = self.table.store(entry, replaced) {
            self.table.reference(position);
            self.lookup
                .add(&mut self.table, position, hashes, stats.unwrap_or_default());
        }
    }

    /// Decides how a literal names its field and where it is stored. `is_stored` says that the
    /// table already has a copy.
    fn choose_literal<'a>(
        &mut self,
        field: Field<'a>,
        hashes: FieldHashes,
        is_stored: bool,
    ) -> Literal<'a> {
        let (table, size) = (&self.table, field.size() as u64);
        let record = self.lookup.name(table, hashes, field.name());
        let name = record.as_ref().and_then(|name| {
            Some(NamePositions {
                oldest: table.position(name.oldest)?,
                newest: table.position(name.newest)?,
            })
        });
        let replaceable = name.map(|name| name.newest).filter(|&slot| {
            let data = &table.entries[slot].data;
            D::HAS_SUBSTITUTION
                && !data.is_reused
                && data.last_used_block != self.block
                && table.count_evictions(size, Some(slot), table.max_size()) <= slot
        });
        // A static entry's index is shorter than any literal, so it is always used, although the
        // table then takes a copy of the entry.
        let is_static = field.indexing() == Indexing::Auto
            && !field.is_sensitive()
            && self.rules.is_static(field);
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
            let wanted = policy::storage(table, max_size, field, hashes, stats, replaceable);
            self.cap.restrict(wanted, size, table, self.block)
        };
        Literal {
            field,
            name,
            storage,
        }
    }

    /// The decoder does not emit a reference whose entry is evicted. So if this block relies on one
    /// of the first `count` entries, it is toggled off and on, which emits it now.
    fn emit_before_eviction(&mut self, count: usize, out: &mut Vec<u8>) {
        for position in 0..count {
            let entry = &self.table.entries[position];
            if entry.membership == Membership::Carried && entry.data.last_used_block == self.block {
                self.toggle(position, 2, out);
            }
        }
    }
}
