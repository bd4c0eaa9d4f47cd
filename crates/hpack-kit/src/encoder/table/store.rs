//! The encoder's entries, in one arena, oldest first.
//!
//! ```text
//! | header | value | name | header | value | name | ...
//!          ^ place
//! ```
//!
//! The header takes the 32 octets that §4.1 adds to an entry's size, so an entry is as long as its
//! size. Evicting is then no work: it raises a floor to `max_size` octets before the end, and the
//! table is the entries that start at or above it.

use alloc::vec::Vec;

use crate::Field;
use crate::encoder::name::{Name, SHORT_NAME};
use crate::encoder::octets::{load, same_name, same_value};
use crate::field::FIELD_OVERHEAD;
use crate::table::{arena, fixed};

const FIRST_ARENA_LEN: usize = 2048;

// Offsets in a header.
const FIRST_WORD: usize = 0;
const LAST_WORD: usize = 8;
const NAME_LEN: usize = 16;
const VALUE_LEN: usize = 20;
const ID: usize = 24;
const CLASS: usize = 28;
const STATIC_INDEX: usize = 29;

type Header = [u8; FIELD_OVERHEAD];

/// Where an entry's value starts, counted so that compacting does not change it. The default is the
/// place of no entry.
#[derive(Clone, Copy, Default)]
#[cfg_attr(test, derive(Debug, PartialEq))]
pub(super) struct Place(u32);

impl Place {
    #[cfg(test)]
    pub(super) fn at(place: u32) -> Self {
        Self(place)
    }

    /// Follows [`Store::renumber`].
    pub(super) fn lower(&mut self, by: u32) {
        self.0 = self.0.saturating_sub(by);
    }
}

/// What is kept with an entry besides its field.
#[derive(Clone, Copy)]
pub(super) struct Label {
    pub(super) id: u32,
    /// The class of name to credit when the entry is first used, or 0.
    pub(super) class: u8,
}

#[derive(Clone)]
pub(super) struct Store {
    arena: Vec<u8>,
    /// The octets of the arena that are in use.
    end: usize,
    /// A place less this is the offset of its header in the arena.
    origin: u64,
    /// The lowest place that is in the table.
    floor: u64,
    max_size: u32,
}

impl Store {
    pub(super) const fn new(max_size: u32) -> Self {
        Self {
            arena: Vec::new(),
            end: 0,
            origin: FIELD_OVERHEAD as u64,
            floor: FIELD_OVERHEAD as u64,
            max_size,
        }
    }

    #[cfg(test)]
    pub(super) fn starting_at(place: u32, max_size: u32) -> Self {
        Self {
            origin: place.into(),
            floor: place.into(),
            ..Self::new(max_size)
        }
    }

    #[inline(always)]
    pub(super) fn max_size(&self) -> u32 {
        self.max_size
    }

    /// Whether the entry at `place` is still in the table.
    #[inline(always)]
    pub(super) fn contains(&self, place: Place) -> bool {
        u64::from(place.0) >= self.floor
    }

    /// The size of the entry at `place`, which is in the table, and of all newer ones.
    pub(super) fn size_from(&self, place: Place) -> u32 {
        (self.next_place() - u64::from(place.0)) as u32
    }

    /// The label of the entry at `place`, if it is this very field. Its class is 0 from then on.
    #[inline(always)]
    pub(super) fn claim(&mut self, place: Place, name: Name<'_>, value: &[u8]) -> Option<Label> {
        let start = self.start_of(place)?;
        let (header, text) = self.arena.get_mut(start..)?.split_first_chunk_mut()?;
        let is_equal = length(header, VALUE_LEN) == value.len()
            && has_name(header, text, name)
            && same_value(text.get(..value.len())?, value);
        is_equal.then(|| Label {
            id: u32::from_ne_bytes(load(header, ID)),
            class: core::mem::take(&mut header[CLASS]),
        })
    }

    /// Whether the entry at `place` is in the table and has this name.
    #[inline(always)]
    pub(super) fn is_named(&self, place: Place, name: Name<'_>) -> bool {
        match self.entry(place) {
            Some((header, text)) => has_name(header, text, name),
            None => false,
        }
    }

    pub(super) fn get(&self, place: Place) -> Option<Field<'_>> {
        let (header, text) = self.entry(place)?;
        let (value, rest) = text.split_at_checked(length(header, VALUE_LEN))?;
        let name = match fixed::get(header[STATIC_INDEX].into()) {
            Some(field) => field.name(),
            None => rest.get(..length(header, NAME_LEN))?,
        };
        Some(Field::from_octets(name, value))
    }

    #[inline(always)]
    pub(super) fn has_room(&self, size: usize) -> bool {
        self.end + size <= self.arena.len()
    }

    /// The place that the next entry will have, once there is room for it.
    #[inline(always)]
    pub(super) fn next(&self) -> Place {
        Place(self.next_place() as u32)
    }

    /// Adds an entry, for which there is [room](Self::has_room). `static_index` is its name's.
    #[inline(always)]
    pub(super) fn push(
        &mut self,
        name: Name<'_>,
        static_index: Option<u8>,
        value: &[u8],
        label: Label,
    ) {
        let size = FIELD_OVERHEAD + value.len() + name.len();
        let (header, text) = self.arena[self.end..self.end + size].split_at_mut(FIELD_OVERHEAD);
        let mut put =
            |at: usize, octets: &[u8]| header[at..][..octets.len()].copy_from_slice(octets);
        put(FIRST_WORD, &name.ends.0.to_ne_bytes());
        put(LAST_WORD, &name.ends.1.to_ne_bytes());
        put(NAME_LEN, &(name.len() as u32).to_ne_bytes());
        put(VALUE_LEN, &(value.len() as u32).to_ne_bytes());
        put(ID, &label.id.to_ne_bytes());
        (header[CLASS], header[STATIC_INDEX]) = (label.class, static_index.unwrap_or(0));
        let (value_room, name_room) = text.split_at_mut(value.len());
        value_room.copy_from_slice(value);
        // The header says all there is to say of a short static name.
        if static_index.is_none() || name.len() > SHORT_NAME {
            name_room.copy_from_slice(name.octets);
        }
        self.end += size;
        self.keep(self.max_size);
    }

    /// Evicts what an entry of `size` will push out, and makes room for it. One that is larger than
    /// the maximum size empties the table (§4.4). [`Self::renumber`] must follow.
    pub(super) fn make_room(&mut self, size: usize) {
        let left = (self.max_size as usize).checked_sub(size);
        self.keep(left.unwrap_or(0) as u32);
        if left.is_none() {
            return;
        }
        self.compact();
        let limit = self.arena_limit();
        arena::grow(&mut self.arena, self.end + size, FIRST_ARENA_LEN, limit);
    }

    /// Counts places from the start of the arena again, if they could otherwise run out before it
    /// is full. Returns how much lower they all are.
    pub(super) fn renumber(&mut self) -> Option<u32> {
        let by = self.origin - FIELD_OVERHEAD as u64;
        (by + self.arena.len() as u64 > u32::MAX.into()).then(|| {
            (self.origin, self.floor) = (self.origin - by, self.floor - by);
            by as u32
        })
    }

    /// Applies a size update (§4.3), and gives back the memory that a lower size cannot use.
    pub(super) fn set_max_size(&mut self, max_size: u32) {
        self.max_size = max_size;
        self.keep(max_size);
        // An arena that the next entry would bring back to its length stays, or sizes could seesaw.
        let kept = self.next_place() - self.floor;
        if self.arena.len() > self.arena_limit() && kept < self.arena.len() as u64 / 4 {
            self.compact();
            self.arena.truncate(self.end);
            self.arena.shrink_to_fit();
        }
    }

    /// The quarter to spare keeps the cost of compacting constant per octet inserted.
    fn arena_limit(&self) -> usize {
        self.max_size.saturating_add(self.max_size / 4) as usize
    }

    #[inline(always)]
    fn next_place(&self) -> u64 {
        self.origin + self.end as u64
    }

    /// Evicts all entries that start before the last `size` octets.
    #[inline(always)]
    fn keep(&mut self, size: u32) {
        self.floor = self
            .floor
            .max(self.next_place().saturating_sub(size.into()));
    }

    fn compact(&mut self) {
        let evicted = (self.floor - self.origin) as usize;
        if evicted > 0 {
            self.arena.copy_within(evicted..self.end, 0);
            (self.end, self.origin) = (self.end - evicted, self.floor);
        }
    }

    #[inline(always)]
    fn start_of(&self, place: Place) -> Option<usize> {
        self.contains(place)
            .then(|| place.0.wrapping_sub(self.origin as u32) as usize)
    }

    /// An entry's header, and all that follows it.
    #[inline(always)]
    fn entry(&self, place: Place) -> Option<(&Header, &[u8])> {
        self.arena.get(self.start_of(place)?..)?.split_first_chunk()
    }
}

#[inline(always)]
fn has_name(header: &Header, text: &[u8], name: Name<'_>) -> bool {
    let word = |at| u64::from_ne_bytes(load(header, at));
    if (word(FIRST_WORD), word(LAST_WORD)) != name.ends || length(header, NAME_LEN) != name.len() {
        return false;
    }
    let start = length(header, VALUE_LEN);
    name.len() <= SHORT_NAME
        || matches!(text.get(start..start + name.len()), Some(stored) if same_name(stored, name.octets))
}

#[inline(always)]
fn length(header: &Header, at: usize) -> usize {
    u32::from_ne_bytes(load(header, at)) as usize
}
