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

/// Savings and costs are counted in this fraction of an octet of text.
const ONE: u64 = 4096;
/// An octet on the wire, where Huffman coding leaves about three quarters of the text.
const CODED_OCTET: u64 = ONE * 4 / 3;
/// What an octet of a full default table is worth.
const PRICE: u64 = CODED_OCTET / 5;
/// The further uses expected of a field that has already come twice.
const USES_OF_A_REPEAT: u64 = 2 * ONE;
/// The further uses expected of a name that has come before and is in neither table.
const USES_OF_A_NAME: u64 = 4 * ONE;
/// A name's counts are halved at this many new values, to follow a change in its habits.
const MEMORY: u8 = 24;

const CLASSES: usize = 128;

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
    records: [Record; CLASSES],
    /// The fields that were turned away. A short connection turns none away.
    history: Option<Box<History>>,
    /// The size of all that was admitted, counted until the table has filled.
    admitted: u64,
    /// What an octet of the table costs now.
    price: u64,
    /// What it rises by with each half octet admitted past half of the table, times 2^32.
    slope: u64,
}

impl Admission {
    #[inline(always)]
    pub(super) fn new(max_size: u32) -> Self {
        Self {
            records: [Record {
                values: 0,
                repeated: 0,
            }; CLASSES],
            history: None,
            admitted: 0,
            price: 0,
            slope: slope(max_size),
        }
    }

    /// Notes the first use of an entry that was admitted with `class`.
    #[inline(always)]
    pub(super) fn note_use(&mut self, class: u8) {
        self.record(class).credit();
    }

    /// Notes a new entry.
    #[inline(always)]
    pub(super) fn note_entry(&mut self, size: usize, max_size: u32) {
        // One that is larger than the table takes no room (§4.4).
        if self.admitted < max_size.into() && size <= max_size as usize {
            self.admitted += size as u64;
            self.set_price(max_size);
        }
    }

    pub(super) fn set_max_size(&mut self, max_size: u32) {
        self.slope = slope(max_size);
        self.set_price(max_size);
    }

    /// Room is free until the table is half full.
    #[inline(always)]
    fn set_price(&mut self, max_size: u32) {
        let max_size = u64::from(max_size);
        let past_half = (self.admitted.min(max_size) * 2).saturating_sub(max_size);
        self.price = (past_half * self.slope) >> 32;
    }

    /// Returns the class for [`Self::note_use`] if the field should join the table.
    #[inline(always)]
    pub(super) fn judge(&mut self, candidate: Candidate<'_>, max_size: u32) -> Option<u8> {
        let Candidate {
            field,
            key,
            was_evicted,
            ..
        } = candidate;
        let was_turned_away = self
            .history
            .as_mut()
            .is_some_and(|history| history.take(key.hash()));
        let record = self.record(key.name_class());
        let (class, repeats) = if was_turned_away {
            record.credit();
            (0, USES_OF_A_REPEAT)
        } else if was_evicted {
            (0, USES_OF_A_REPEAT)
        } else {
            record.count_value();
            (key.name_class(), 0)
        };
        let (record, size) = (*record, field.size() as u64);
        // A field that takes most of the table pushes out nearly all else. It is tried while there
        // is little to lose, or once it has come again, but not straight after it was evicted.
        let fits = size * 4 <= u64::from(max_size) * 3
            || (size <= max_size.into() && (self.price == 0 || was_turned_away));
        if fits && (self.price == 0 || candidate.saving(record, repeats) >= size * self.price) {
            return Some(class);
        }
        self.history
            .get_or_insert_with(Box::default)
            .push(key.hash());
        None
    }

    #[inline(always)]
    fn record(&mut self, class: u8) -> &mut Record {
        &mut self.records[usize::from(class) % CLASSES]
    }
}

impl Candidate<'_> {
    /// What an entry is expected to save, if it is used `repeats` more often than its name's are.
    #[inline(always)]
    fn saving(self, record: Record, repeats: u64) -> u64 {
        let uses = record.chance_of_repeat() + repeats;
        let mut saving = uses * (self.field.value().len() as u64 + 1);
        if self.name_index == 0 {
            let name_uses = uses + u64::from(record.values > 1) * USES_OF_A_NAME;
            saving += name_uses * self.field.name().len() as u64;
        }
        // An indexing literal has a longer prefix, which saves most name indices an octet.
        saving + u64::from((15..63).contains(&self.name_index)) * CODED_OCTET
    }
}

/// Room is cheaper the larger the table.
fn slope(max_size: u32) -> u64 {
    let (max_size, default_size) = (u64::from(max_size.max(1)), u64::from(DEFAULT_TABLE_SIZE));
    (PRICE << 32) * default_size / (max_size * max_size.max(default_size))
}

impl Record {
    #[inline(always)]
    fn count_value(&mut self) {
        self.values += 1;
        if self.values == MEMORY {
            (self.values, self.repeated) = (self.values / 2, self.repeated / 2);
        }
    }

    #[inline(always)]
    fn credit(&mut self) {
        self.repeated = self.repeated.wrapping_add(1);
    }

    /// The share of values that repeated, with half a repeat to a new name's credit.
    #[inline(always)]
    fn chance_of_repeat(self) -> u64 {
        static HALF_SHARES: [u16; 32] = {
            let (mut shares, mut values) = ([ONE as u16 / 2; 32], 1);
            while values < shares.len() {
                shares[values] = ONE as u16 / 2 / values as u16;
                values += 1;
            }
            shares
        };
        (u64::from(self.repeated) * 2 + 1) * u64::from(HALF_SHARES[usize::from(self.values) % 32])
    }
}
