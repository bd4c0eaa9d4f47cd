//! The reference set (draft 03 §3.1.3, draft 06 §3.1.3). Each entry carries its own mark, so an
//! evicted or replaced entry leaves the set by itself.

use super::{Entry, Table};
use crate::delivery::Delivery;

/// An entry's place in the reference set.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Mark {
    Absent,
    /// Left from the last block, and emitted at the end of this one unless it is removed.
    Carried,
    /// Added in this block, which emitted it.
    Emitted,
}

impl<T> Table<T> {
    /// Adds the entry at `position` to the set, as emitted.
    #[inline]
    pub(crate) fn reference(&mut self, position: usize) {
        let entry = &mut self.entries[position];
        entry.mark = Mark::Emitted;
        if !std::mem::replace(&mut entry.is_listed, true) {
            self.referenced.push(self.id(position));
            // A long block must not pile up the ids of evicted entries.
            if self.referenced.len() > 2 * self.len() + 64 {
                self.sweep(|_, _| {});
            }
        }
    }

    /// Shows each member of the set to `visit`, which may change its mark. This takes time in
    /// proportion to the set, not to the table.
    #[inline]
    pub(crate) fn sweep(&mut self, mut visit: impl FnMut(usize, &mut Entry<T>)) {
        let mut ids = std::mem::take(&mut self.referenced);
        ids.retain(|&id| {
            let Some(position) = self.position(id) else {
                return false;
            };
            let entry = &mut self.entries[position];
            // An entry that goes first takes an evicted one's id, which may be listed twice.
            let is_member = std::mem::take(&mut entry.is_listed) && entry.mark != Mark::Absent;
            if is_member {
                visit(position, entry);
            }
            is_member && entry.mark != Mark::Absent
        });
        for &id in &ids {
            if let Some(position) = self.position(id) {
                self.entries[position].is_listed = true;
            }
        }
        self.referenced = ids;
    }
}

/// The emission rules of drafts 03 and 06 (§3.2.1 and §3.2.2 of each).
impl Table {
    /// An index removes an entry that is in the set, and emits and adds one that is not.
    #[inline]
    pub(crate) fn toggle(&mut self, position: usize, delivery: &mut Delivery<'_>, offset: usize) {
        let entry = &mut self.entries[position];
        if entry.mark == Mark::Absent {
            delivery.emit(entry.field(), offset);
            self.reference(position);
        } else {
            entry.mark = Mark::Absent;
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
        self.sweep(|_, entry| {
            if std::mem::replace(&mut entry.mark, Mark::Carried) == Mark::Carried {
                delivery.emit(entry.field(), offset);
            }
        });
    }
}
