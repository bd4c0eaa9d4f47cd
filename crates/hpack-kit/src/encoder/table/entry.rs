//! An entry as it lies in the arena.
//!
//! ```text
//! | header, 32 octets | value | name, unless it is a short static one |
//! ```
//!
//! §4.1 adds 32 octets to the size of an entry, so an entry never takes more than its size.

use crate::Field;
use crate::encoder::key::{FieldKey, NameKey};
use crate::encoder::name::{Name, SHORT_NAME};
use crate::encoder::octets::{load, same_name, same_value};
use crate::field::FIELD_OVERHEAD;
use crate::table::fixed;

const HEADER_LEN: usize = FIELD_OVERHEAD;

// The parts of a header, by offset.
const NAME_FIRST_WORD: usize = 0;
const NAME_LAST_WORD: usize = 8;
const NAME_LEN: usize = 16;
const VALUE_LEN: usize = 20;
/// The id of the next older entry in the same hash chain.
const NEXT_IN_CHAIN: usize = 24;
/// A one is shifted in at each use, which counts to eight with no check for overflow.
const USES: usize = 28;
/// The class of name to credit when the entry is first used, or 0.
const CLASS_TO_CREDIT: usize = 29;
/// The static index of the name, or 0.
const STATIC_INDEX: usize = 30;
const IS_SENSITIVE: usize = 31;

/// What is stored with a field.
#[derive(Clone, Copy)]
pub struct EntryFlags {
    /// What the entry's first use reports, for the adaptive rule.
    pub class_to_credit: u8,
    /// Whether the field is sensitive by default, and is indexed only because the caller insists.
    pub is_sensitive: bool,
}

#[derive(Clone, Copy)]
pub(super) struct Entry<'a> {
    header: &'a [u8; HEADER_LEN],
    /// All that follows the header, to the end of the arena.
    text: &'a [u8],
}

impl<'a> Entry<'a> {
    /// Reads the entry that `octets` start with.
    #[inline(always)]
    pub(super) fn read(octets: &'a [u8]) -> Option<Self> {
        let (header, text) = octets.split_first_chunk()?;
        Some(Self { header, text })
    }

    #[inline(always)]
    pub(super) fn equals(self, name: Name<'_>, value: &[u8]) -> bool {
        // Both lengths are compared at once. One of over 32 bits fails when the text is compared.
        let lengths = (value.len() as u64) << 32 | name.len() as u64;
        u64::from_le_bytes(load(self.header, NAME_LEN)) == lengths
            && self.has_name_text(name)
            && matches!(self.text.get(..value.len()), Some(stored) if same_value(stored, value))
    }

    #[inline(always)]
    pub(super) fn has_name(self, name: Name<'_>) -> bool {
        self.number(NAME_LEN) == name.len() && self.has_name_text(name)
    }

    /// For a name of the same length.
    #[inline(always)]
    fn has_name_text(self, name: Name<'_>) -> bool {
        self.name_ends() == name.ends
            && (name.len() <= SHORT_NAME
                || matches!(self.stored_name(), Some(stored) if same_name(stored, name.octets)))
    }

    #[inline(always)]
    pub(super) fn field(self) -> Option<Field<'a>> {
        let name = match fixed::get(self.header[STATIC_INDEX].into()) {
            Some(field) => field.name(),
            None => self.stored_name()?,
        };
        let value = self.text.get(..self.number(VALUE_LEN))?;
        Some(Field::from_octets(name, value))
    }

    /// The key that it was inserted by. Working it out again is rare, and spares each entry a hash.
    #[inline(always)]
    pub(super) fn key(self, seed: u64) -> Option<FieldKey<'a>> {
        let field = self.field()?;
        let name = Name {
            octets: field.name(),
            ends: self.name_ends(),
        };
        let name_key = match self.header[STATIC_INDEX] {
            0 => NameKey::of_other(name, seed),
            index => NameKey::of_static(name, index, seed),
        };
        Some(name_key.with_value(field.value()))
    }

    /// The size by §4.1.
    #[inline(always)]
    pub(super) fn size(self) -> usize {
        FIELD_OVERHEAD + self.number(NAME_LEN) + self.number(VALUE_LEN)
    }

    /// The octets that it takes in the arena.
    pub(super) fn len(self) -> usize {
        let name_len = stored_name_len(self.number(NAME_LEN), self.header[STATIC_INDEX] != 0);
        HEADER_LEN + self.number(VALUE_LEN) + name_len
    }

    #[inline(always)]
    pub(super) fn next_in_chain(self) -> u32 {
        self.number(NEXT_IN_CHAIN) as u32
    }

    /// How often it was sent as an index, up to eight.
    #[inline(always)]
    pub(super) fn uses(self) -> u8 {
        self.header[USES].trailing_ones() as u8
    }

    #[inline(always)]
    pub(super) fn is_sensitive(self) -> bool {
        self.header[IS_SENSITIVE] != 0
    }

    #[inline(always)]
    fn name_ends(self) -> (u64, u64) {
        let word = |at| u64::from_le_bytes(load(self.header, at));
        (word(NAME_FIRST_WORD), word(NAME_LAST_WORD))
    }

    #[inline(always)]
    fn stored_name(self) -> Option<&'a [u8]> {
        let after_value = self.text.get(self.number(VALUE_LEN)..)?;
        after_value.get(..self.number(NAME_LEN))
    }

    #[inline(always)]
    fn number(self, at: usize) -> usize {
        u32::from_le_bytes(load(self.header, at)) as usize
    }
}

pub(super) struct EntryMut<'a> {
    header: &'a mut [u8; HEADER_LEN],
    text: &'a [u8],
}

impl<'a> EntryMut<'a> {
    #[inline(always)]
    pub(super) fn read(octets: &'a mut [u8]) -> Option<Self> {
        let (header, text) = octets.split_first_chunk_mut()?;
        Some(Self { header, text })
    }

    #[inline(always)]
    pub(super) fn as_entry(&self) -> Entry<'_> {
        Entry {
            header: self.header,
            text: self.text,
        }
    }

    /// Returns the class to credit if this is the first use, and 0 after that.
    #[inline(always)]
    pub(super) fn count_use(self) -> u8 {
        self.header[USES] = self.header[USES] << 1 | 1;
        core::mem::take(&mut self.header[CLASS_TO_CREDIT])
    }

    pub(super) fn set_next_in_chain(self, id: u32) {
        self.header[NEXT_IN_CHAIN..][..4].copy_from_slice(&id.to_le_bytes());
    }
}

/// The octets that a field will take in the arena.
#[inline(always)]
pub(super) fn len_of(field: FieldKey<'_>) -> usize {
    let name_len = stored_name_len(field.name().len(), field.name_key.is_static);
    HEADER_LEN + field.value.len() + name_len
}

/// A short static name is not stored, since the header identifies it.
#[inline(always)]
fn stored_name_len(len: usize, is_static: bool) -> usize {
    if is_static && len <= SHORT_NAME {
        0
    } else {
        len
    }
}

/// Fills `room`, which is [`len_of`] the field.
#[inline(always)]
pub(super) fn write(room: &mut [u8], field: FieldKey<'_>, flags: EntryFlags, next_in_chain: u32) {
    let (name, value) = (field.name(), field.value);
    let (header, text) = room.split_at_mut(HEADER_LEN);
    let mut put = |at: usize, octets: &[u8]| header[at..][..octets.len()].copy_from_slice(octets);
    put(NAME_FIRST_WORD, &name.ends.0.to_le_bytes());
    put(NAME_LAST_WORD, &name.ends.1.to_le_bytes());
    put(NAME_LEN, &(name.len() as u32).to_le_bytes());
    put(VALUE_LEN, &(value.len() as u32).to_le_bytes());
    put(NEXT_IN_CHAIN, &next_in_chain.to_le_bytes());
    header[USES] = 0;
    header[CLASS_TO_CREDIT] = flags.class_to_credit;
    header[STATIC_INDEX] = u8::from(field.name_key.is_static) * field.name_key.class;
    header[IS_SENSITIVE] = flags.is_sensitive.into();
    let (value_room, name_room) = text.split_at_mut(value.len());
    value_room.copy_from_slice(value);
    if !name_room.is_empty() {
        name_room.copy_from_slice(name.octets);
    }
}
