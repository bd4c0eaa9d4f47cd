//! Which new fields are worth a place in the dynamic table: learnt per connection, from nothing but
//! lengths and whether whole fields repeat.
//!
//! An entry saves its literal each time the field comes again, and costs the entries that it pushes
//! out. So a field is admitted when its expected saving pays for its size. A field seen lately is
//! expected to come again. Any other is judged by how many new values of its name have.

use alloc::boxed::Box;

use super::history::History;
use super::key::Key;
use crate::{DEFAULT_TABLE_SIZE, Field};

/// Savings and costs are counted in this fraction of an octet.
const ONE: u64 = 256;
/// What an octet of a full default table is worth, in octets on the wire.
const PRICE: u64 = ONE / 5;
/// The further uses expected of a field that has already come twice.
const USES_OF_A_REPEAT: u64 = 2 * ONE;
/// The further uses expected of a name that has come before and is in neither table.
const USES_OF_A_NAME: u64 = 4 * ONE;
/// A name's counts are halved at this many new values, to follow a change in its habits.
const MEMORY: u8 = 24;
/// How many of the newest entries can still be credited to their names.
const TRACKED_ENTRIES: usize = 128;

/// How the new values of one name have fared.
#[derive(Clone, Copy)]
struct Record {
    values: u8,
    repeated: u8,
}

/// What the encoder knows of a field that the table lacks.
#[derive(Clone, Copy)]
pub(super) struct Candidate<'a> {
    pub(super) field: Field<'a>,
    pub(super) key: Key,
    /// The index of an entry with its name, or 0.
    pub(super) name_index: usize,
    pub(super) was_evicted: bool,
}

#[derive(Clone)]
pub(super) struct Admission {
    /// By [`Key::name_class`]. Record 0 belongs to no name, and takes the credits that are void.
    records: [Record; 128],
    /// By the low bits of an entry's id: the record to credit when it is first used.
    unproven: [u8; TRACKED_ENTRIES],
    /// The fields that were turned away. A short connection turns none away.
    history: Option<Box<History>>,
    /// The size of all that was admitted, which tells whether the table has filled.
    admitted: u32,
}

impl Admission {
    pub(super) const fn new() -> Self {
        Self {
            records: [Record {
                values: 0,
                repeated: 0,
            }; 128],
            unproven: [0; TRACKED_ENTRIES],
            history: None,
            admitted: 0,
        }
    }

    /// Notes that the entry at `position` was sent as an index.
    #[inline(always)]
    pub(super) fn note_use(&mut self, position: usize, newest_id: u32) {
        if position < TRACKED_ENTRIES {
            let slot = (newest_id as usize).wrapping_sub(position) % TRACKED_ENTRIES;
            let class = core::mem::take(&mut self.unproven[slot]);
            let record = &mut self.records[usize::from(class) % 128];
            record.repeated = record.repeated.wrapping_add(1);
        }
    }

    /// Notes a new entry. It is credited to `class` when it is first used.
    #[inline(always)]
    pub(super) fn note_entry(&mut self, id: u32, class: u8, size: usize) {
        self.unproven[id as usize % TRACKED_ENTRIES] = class;
        self.admitted = self.admitted.saturating_add(size as u32);
    }

    /// Returns the class for [`Self::note_entry`] if the field should join the table.
    #[inline(always)]
    pub(super) fn judge(&mut self, candidate: Candidate<'_>, max_size: u32) -> Option<u8> {
        let Candidate {
            field,
            key,
            name_index,
            was_evicted,
        } = candidate;
        let was_turned_away = self
            .history
            .as_mut()
            .is_some_and(|history| history.take(key.hash()));
        let is_repeat = was_evicted | was_turned_away;
        let record = &mut self.records[usize::from(key.name_class()) % 128];
        let is_known_name = record.values > 0;
        record.count(is_repeat, was_turned_away);

        let uses = record.chance_of_repeat() + u64::from(is_repeat) * USES_OF_A_REPEAT;
        let name_uses = if name_index > 0 {
            0
        } else {
            uses + u64::from(is_known_name) * USES_OF_A_NAME
        };
        // Huffman coding leaves about three quarters. An indexing literal has a longer prefix, so
        // it saves most name indices their second octet.
        let saving =
            (uses * (field.value().len() as u64 + 1) + name_uses * field.name().len() as u64) * 3
                / 4
                + u64::from((15..63).contains(&name_index)) * ONE;
        let size = field.size() as u64;
        if size <= u64::from(max_size) * 3 / 4 && saving >= size * self.price(size, max_size) {
            return Some(if is_repeat { 0 } else { key.name_class() });
        }
        self.history
            .get_or_insert_with(Box::default)
            .push(key.hash());
        None
    }

    /// Room is free until the table is half full, and cheaper the larger the table.
    #[inline(always)]
    fn price(&self, size: u64, max_size: u32) -> u64 {
        let max_size = u64::from(max_size);
        let past_half = ((u64::from(self.admitted) + size) * 2)
            .saturating_sub(max_size)
            .min(max_size);
        if max_size == DEFAULT_TABLE_SIZE.into() {
            // The same as below, without a division.
            return PRICE * past_half / u64::from(DEFAULT_TABLE_SIZE);
        }
        PRICE * past_half / max_size * u64::from(DEFAULT_TABLE_SIZE)
            / max_size.max(DEFAULT_TABLE_SIZE.into())
    }
}

impl Record {
    #[inline(always)]
    fn count(&mut self, is_repeat: bool, is_first_repeat: bool) {
        self.values += u8::from(!is_repeat);
        self.repeated = self
            .repeated
            .saturating_add(is_first_repeat.into())
            .min(self.values);
        if self.values >= MEMORY {
            (self.values, self.repeated) = (self.values / 2, self.repeated / 2);
        }
    }

    /// The share of values that repeated, with half a repeat to a new name's credit.
    #[inline(always)]
    fn chance_of_repeat(self) -> u64 {
        static SHARES: [u16; 32] = {
            let (mut shares, mut values) = ([ONE as u16; 32], 1);
            while values < shares.len() {
                shares[values] = ONE as u16 / values as u16;
                values += 1;
            }
            shares
        };
        (u64::from(self.repeated) * 2 + 1) * u64::from(SHARES[usize::from(self.values) % 32]) / 2
    }
}
