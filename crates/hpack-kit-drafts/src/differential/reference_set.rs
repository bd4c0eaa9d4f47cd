//! The reference set (§3.1.3 of drafts 03 and 06). Each entry records whether it is a member, so an
//! evicted or replaced entry leaves the set with no further work.

use super::table::{Entry, EvictingTable, Membership};
use crate::delivery::Delivery;

impl<T> EvictingTable<T> {
    /// Adds the entry at `position` to the set, as emitted.
    #[inline]
    pub(crate) fn reference(&mut self, position: usize) {
        let entry = &mut self.entries[position];
        entry.membership = Membership::Emitted;
        if !std::mem::replace(&mut entry.is_listed, true) {
            self.reference_ids.push(self.id(position));
            // Without this, a long block would collect the ids of evicted entries without bound.
            if self.reference_ids.len() > 2 * self.len() + 64 {
                self.visit_reference_set(|_, _| {});
            }
        }
    }

    /// Calls `visit` for each entry in the set, which it may take out of the set. This takes time
    /// in proportion to the set, not to the table.
    #[inline]
    pub(crate) fn visit_reference_set(&mut self, mut visit: impl FnMut(usize, &mut Entry<T>)) {
        let mut ids = std::mem::take(&mut self.reference_ids);
        ids.retain(|&id| {
            let Some(position) = self.position(id) else {
                return false;
            };
            let entry = &mut self.entries[position];
            // A substitute that is inserted at position 0 takes the id of an evicted entry, so that
            // id may be listed twice. Clearing `is_listed` skips the second one.
            let is_member =
                std::mem::take(&mut entry.is_listed) && entry.membership != Membership::Absent;
            if is_member {
                visit(position, entry);
            }
            is_member && entry.membership != Membership::Absent
        });
        for &id in &ids {
            if let Some(position) = self.position(id) {
                self.entries[position].is_listed = true;
            }
        }
        self.reference_ids = ids;
    }
}

/// The emission rules of drafts 03 and 06 (§3.2.1 and §3.2.2 of each).
impl EvictingTable {
    /// An index removes an entry that is in the set, and emits and adds one that is not.
    #[inline]
    pub(crate) fn toggle(&mut self, position: usize, delivery: &mut Delivery<'_>, offset: usize) {
        let entry = &mut self.entries[position];
        if entry.membership == Membership::Absent {
            delivery.emit(entry.field(), offset);
            self.reference(position);
        } else {
            entry.membership = Membership::Absent;
        }
    }

    /// A new entry is emitted, and joins the set if it fits the table.
    #[inline]
    pub(crate) fn emit_and_store(
        &mut self,
        entry: Entry,
        replaced: Option<usize>,
        delivery: &mut Delivery<'_>,
        offset: usize,
    ) {
        delivery.emit(entry.field(), offset);
        if let Some(position) = self.store(entry, replaced) {
            self.reference(position);
        }
    }

    /// The end of a block emits the references that it has not emitted yet.
    pub(crate) fn emit_carried(&mut self, delivery: &mut Delivery<'_>, offset: usize) {
        self.visit_reference_set(|_, entry| {
            if std::mem::replace(&mut entry.membership, Membership::Carried) == Membership::Carried
            {
                delivery.emit(entry.field(), offset);
            }
        });
    }
}
