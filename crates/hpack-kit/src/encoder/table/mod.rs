//! The encoder's dynamic table: a [`Store`], with the ways to find its entries kept in step.

mod index;
mod store;
#[cfg(test)]
mod tests;

use super::key::{Key, NameKey};
use super::name::Name;
use super::static_name::StaticName;
use crate::field::FIELD_OVERHEAD;
use crate::table::{Entries, FIRST_DYNAMIC_INDEX, arena};
use crate::{Field, TableView};
use index::Index;
use store::{Label, Place, Store};

const FIRST_INDEX_CAPACITY: usize = 128;

/// An entry that is about to be sent as an index.
#[derive(Clone, Copy)]
pub(super) struct Match {
    pub(super) index: usize,
    /// The class that it was inserted with if this is its first use, or 0.
    pub(super) class: u8,
}

/// What the table knows of a field.
pub(super) enum Search {
    Found(Match),
    LatelyEvicted,
    Unknown,
}

/// Picks a guess at a field's entry from its name and the length of its value.
///
/// Most fields repeat the last one of their name and length. A right guess costs one comparison and
/// no hashing. No octet of the value picks the guess.
#[derive(Clone, Copy)]
pub(super) struct Hint(u8);

impl Hint {
    #[inline(always)]
    pub(super) fn new(name: Name<'_>, value: &[u8]) -> Self {
        Self(name.slot().wrapping_add(value.len() as u8))
    }
}

/// A field, with all that it is looked up and inserted by.
#[derive(Clone, Copy)]
pub(super) struct Probe<'a> {
    pub(super) name: Name<'a>,
    pub(super) value: &'a [u8],
    pub(super) key: Key,
    /// Without one, the field is never guessed.
    pub(super) hint: Option<Hint>,
}

#[derive(Clone)]
pub(super) struct Table {
    store: Store,
    index: Index,
    guesses: [Place; 256],
}

impl Table {
    #[inline(always)]
    pub(super) fn new(max_size: u32) -> Self {
        Self {
            store: Store::new(max_size),
            index: Index::new(),
            guesses: [Place::default(); 256],
        }
    }

    #[inline(always)]
    pub(super) fn max_size(&self) -> u32 {
        self.store.max_size()
    }

    pub(super) fn view(&self) -> TableView<'_> {
        let len = self.len();
        let oldest = len.checked_sub(1).map(|last| self.index.place(last));
        let size = oldest.map_or(0, |place| self.store.size_from(place));
        TableView::new(self, len, size, self.max_size())
    }

    /// Finds a field if it is the last with its [`Hint`] that was inserted or searched for.
    #[inline(always)]
    pub(super) fn guess(&mut self, name: Name<'_>, value: &[u8]) -> Option<Match> {
        let Hint(slot) = Hint::new(name, value);
        self.claim(self.guesses[usize::from(slot)], name, value)
    }

    /// Looks for a field by its hash.
    #[inline(always)]
    pub(super) fn search(&mut self, probe: Probe<'_>) -> Search {
        let Some(place) = self.index.find_field(probe.key.hash()) else {
            return Search::Unknown;
        };
        let Some(found) = self.claim(place, probe.name, probe.value) else {
            return Search::LatelyEvicted;
        };
        self.remember(probe.hint, place);
        Search::Found(found)
    }

    /// The index of a static or dynamic entry with this name, or 0.
    #[inline(always)]
    pub(super) fn find_name(&self, key: NameKey, name: Name<'_>) -> usize {
        if let Some(index) = key.static_index() {
            return index.into();
        }
        for position in self.index.name_candidates(key.hash()) {
            if self.store.is_named(self.index.place(position), name) {
                return FIRST_DYNAMIC_INDEX + position;
            }
        }
        0
    }

    /// Adds an entry. `name_index` is what [`Self::find_name`] gave for it.
    #[inline(always)]
    pub(super) fn insert(&mut self, probe: Probe<'_>, name_index: usize, class: u8) {
        let Probe {
            name,
            value,
            key,
            hint,
        } = probe;
        let size = FIELD_OVERHEAD + value.len() + name.len();
        if !self.store.has_room(size) && !self.make_room(size) {
            return;
        }
        if self.index.capacity() < self.max_len() {
            self.grow_index();
        }
        let (id, static_index) = (self.index.next_id(), key.name().static_index());
        if static_index.is_none() {
            let same_name = name_index.checked_sub(FIRST_DYNAMIC_INDEX);
            self.index.note_name(key.name().hash(), same_name);
        }
        let place = self.store.next();
        self.index.push(key.hash(), place);
        self.remember(hint, place);
        self.store
            .push(name, static_index, value, Label { id, class });
    }

    /// Applies a size update (§4.3), and gives back the memory that a lower size cannot use.
    pub(super) fn set_max_size(&mut self, max_size: u32) {
        self.store.set_max_size(max_size);
        // An index that the next entry would grow again stays, or sizes could seesaw.
        let capacity = self.index.capacity();
        if capacity > self.max_len().next_power_of_two() && self.len() <= capacity / 4 {
            self.rebuild_index(self.max_len());
        }
    }

    #[inline(always)]
    fn claim(&mut self, place: Place, name: Name<'_>, value: &[u8]) -> Option<Match> {
        let Label { id, class } = self.store.claim(place, name, value)?;
        let index = FIRST_DYNAMIC_INDEX + self.index.position(id);
        Some(Match { index, class })
    }

    #[inline(always)]
    fn remember(&mut self, hint: Option<Hint>, place: Place) {
        if let Some(Hint(slot)) = hint {
            self.guesses[usize::from(slot)] = place;
        }
    }

    fn len(&self) -> usize {
        arena::most_that_fit(self.index.capacity(), |count| {
            self.store.contains(self.index.place(count - 1))
        })
    }

    /// The most entries that the maximum size can hold.
    #[inline(always)]
    fn max_len(&self) -> usize {
        self.max_size() as usize / FIELD_OVERHEAD
    }

    #[cold]
    fn make_room(&mut self, size: usize) -> bool {
        self.store.make_room(size);
        if let Some(by) = self.store.renumber() {
            let places = self.guesses.iter_mut().chain(self.index.places_mut());
            places.for_each(|place| place.lower(by));
        }
        self.store.has_room(size)
    }

    /// Grows the index once it is three quarters full, which leaves room for evicted entries.
    #[cold]
    fn grow_index(&mut self) {
        let capacity = self.index.capacity();
        if capacity == 0 || self.store.contains(self.index.place(capacity * 3 / 4)) {
            self.rebuild_index(FIRST_INDEX_CAPACITY.max(capacity * 2));
        }
    }

    fn rebuild_index(&mut self, capacity: usize) {
        let capacity = capacity.min(self.max_len());
        let rounded = if capacity == 0 {
            0
        } else {
            capacity.next_power_of_two()
        };
        self.index = self.index.rebuilt(rounded, self.len(), |place| {
            let name = Name::new(self.store.get(place)?.name());
            StaticName::of(name)
                .is_none()
                .then(|| NameKey::of_other(name).hash())
        });
    }
}

impl Entries for Table {
    fn entry(&self, position: usize) -> Option<Field<'_>> {
        self.store.get(self.index.place(position))
    }
}
