//! Building the [`Step`] that a trace reports, before the representation changes the table.

use hpack_kit::Field;

use super::table::{Entry, EvictingTable, Membership, Storage};
use super::wire_2013::{self, Name};
use crate::reader::Reader;
use crate::{Representation, Step, StringLiteral};

impl EvictingTable {
    /// The positions of the reference set, in order.
    pub(crate) fn reference_set(&self) -> Vec<usize> {
        let listed = self
            .reference_ids
            .iter()
            .filter_map(|&id| self.position(id));
        let mut positions: Vec<_> = listed.filter(|&at| self.member(at).is_some()).collect();
        positions.sort_unstable();
        positions.dedup();
        positions
    }

    /// The field at `position`, if it is in the reference set.
    pub(crate) fn member(&self, position: usize) -> Option<Field<'_>> {
        let entry = self
            .get(position)
            .filter(|entry| entry.membership != Membership::Absent);
        entry.map(Entry::field)
    }

    /// Adds a field to `step`, with the effect that storing it will have on the table.
    pub(crate) fn describe<'a>(
        &self,
        step: Step<'a>,
        field: Field<'a>,
        storage: Storage,
    ) -> Step<'a> {
        let (field_size, replaced) = (field.size() as u64, storage.replaced());
        let step = Step {
            field: Some(field),
            ..step
        };
        match storage {
            Storage::Nowhere => step,
            _ => Step {
                is_stored: self.can_hold(field),
                replaced,
                evicted: self.count_evictions(field_size, replaced, self.max_size()),
                ..step
            },
        }
    }

    /// Describes an index. `removed` is the field that it takes out of the set, if any.
    pub(crate) fn index_step<'a>(
        &'a self,
        reader: &Reader<'a>,
        index: u32,
        position: usize,
        removed: Option<Field<'a>>,
    ) -> Option<Step<'a>> {
        let (kind, field) = match removed {
            Some(field) => (Representation::Removal, field),
            None => (Representation::Indexed, self.get(position)?.field()),
        };
        Some(self.describe(Step::new(reader, kind, 7, index), field, Storage::Nowhere))
    }

    /// Describes a representation of draft 01 or 03, unless its index is bad.
    pub(crate) fn step_2013<'a>(
        &'a self,
        reader: &Reader<'a>,
        representation: &wire_2013::Representation<'a>,
        member: impl FnOnce(usize) -> Option<Field<'a>>,
    ) -> Option<Step<'a>> {
        let (name, value, storage) = match *representation {
            wire_2013::Representation::Indexed(index) => {
                return self.index_step(reader, index, index as usize, member(index as usize));
            }
            wire_2013::Representation::Literal {
                ref name,
                value,
                storage,
            } => (name, value, storage),
        };
        let mut step = match storage {
            Storage::Nowhere => Step::new(reader, Representation::WithoutIndexing, 5, 0),
            Storage::Append => Step::new(reader, Representation::Incremental, 5, 0),
            Storage::Replace(_) => Step::new(reader, Representation::Substitution, 6, 0),
        };
        match *name {
            Name::Spelled(name) => step.name = Some(StringLiteral::within(reader, name, false)),
            Name::At(position) => step.number = position as u32,
        }
        step.value = Some(StringLiteral::within(reader, value, false));
        Some(self.describe(step, Field::new(name.octets(self), value), storage))
    }
}
