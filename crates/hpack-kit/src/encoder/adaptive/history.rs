//! The last fields that were turned away from the table, or were evicted after being used.
//!
//! A field matches only if its name is equal and all 64 bits of its hash are. The history is a queue
//! with no buckets, so what it remembers and forgets depends on no part of any hash.
//! `docs/security.md` says why that matters.

use crate::encoder::key::{FieldKey, is_static_class};
use crate::encoder::octets::same_name;

const LEN: usize = 64;
/// The octets kept of names that are not static. A field whose name is overwritten is forgotten.
const NAMES_LEN: usize = 1024;

/// Why a field is in the history.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Past {
    /// It was turned away this many times.
    TurnedAway(u8),
    /// It was evicted after this many uses.
    Evicted(u8),
}

#[derive(Clone, Copy)]
struct Record {
    /// The bits of the hash above the tag.
    hash_middle: u16,
    hash_high: u32,
    /// The count of [`History::names_written`] at which the name starts.
    name_start: u16,
    name_len: u8,
    /// The class of the name, which tells a static one. It is 0 in an unused record.
    class: u8,
    past: Past,
}

/// The fields keep this order, so that what every search and push reads is adjacent.
#[derive(Clone)]
#[repr(C)]
pub(super) struct History {
    /// The low bits of each hash, apart from the rest so that a search reads two cache lines.
    tags: [u16; LEN],
    next: u8,
    /// Wraps around, but not within the life of a record.
    names_written: u16,
    records: [Record; LEN],
    names: [u8; NAMES_LEN],
}

impl Default for History {
    fn default() -> Self {
        let unused = Record {
            hash_middle: 0,
            hash_high: 0,
            name_start: 0,
            name_len: 0,
            class: 0,
            past: Past::TurnedAway(0),
        };
        Self {
            tags: [0; LEN],
            next: 0,
            names_written: 0,
            records: [unused; LEN],
            names: [0; NAMES_LEN],
        }
    }
}

impl History {
    /// Starts to load what a search reads. The result means nothing.
    #[inline(always)]
    pub(super) fn prefetch(&self) -> u8 {
        (self.tags[0] ^ self.tags[LEN / 2]) as u8 ^ self.next
    }

    /// Remembers a field, unless its name is over 255 octets long.
    #[inline(always)]
    pub(super) fn push(&mut self, field: FieldKey<'_>, past: Past) {
        let name = field.name.name.octets;
        let Ok(name_len) = u8::try_from(name.len()) else {
            return;
        };
        let name_start = match field.name.static_index() {
            Some(_) => 0,
            None => self.push_name(name),
        };
        let slot = usize::from(self.next) % LEN;
        self.next = self.next.wrapping_add(1);
        self.tags[slot] = field.hash as u16;
        self.records[slot] = Record {
            hash_middle: (field.hash >> 16) as u16,
            hash_high: (field.hash >> 32) as u32,
            name_start,
            name_len,
            class: field.name.class,
            past,
        };
    }

    /// Removes a field, and returns why it was here.
    #[inline(always)]
    pub(super) fn take(&mut self, field: FieldKey<'_>) -> Option<Past> {
        // With no early exit, this compiles to a few vector instructions.
        let tag = field.hash as u16;
        let is_likely = self
            .tags
            .iter()
            .fold(0, |any, &held| any | u16::from(held == tag).wrapping_neg());
        if is_likely == 0 {
            return None;
        }
        self.take_exactly(field.hash, field.name.class, field.name.name.octets)
    }

    #[inline(never)]
    fn take_exactly(&mut self, hash: u64, class: u8, name: &[u8]) -> Option<Past> {
        let is_at = |slot: &usize| {
            let record = &self.records[*slot];
            self.tags[*slot] == hash as u16
                && (record.hash_middle, record.hash_high)
                    == ((hash >> 16) as u16, (hash >> 32) as u32)
                && record.class == class
                && (is_static_class(class) || self.has_name(record, name))
        };
        // Nearly always just one tag matches, and then this is its slot.
        let slots = self.tags.iter().zip(0..).fold(0, |all, (&held, slot)| {
            all | u16::from(held == hash as u16).wrapping_neg() & slot
        });
        let likely = Some(usize::from(slots) % LEN).filter(is_at);
        let slot = likely.or_else(|| (0..LEN).find(is_at))?;
        (self.tags[slot], self.records[slot].class) = (0, 0);
        Some(self.records[slot].past)
    }

    fn has_name(&self, record: &Record, name: &[u8]) -> bool {
        let age = usize::from(self.names_written.wrapping_sub(record.name_start));
        let start = usize::from(record.name_start) % NAMES_LEN;
        let stored = self.names.get(start..start + usize::from(record.name_len));
        age <= NAMES_LEN && stored.is_some_and(|stored| same_name(stored, name))
    }

    /// A name that does not fit before the end of the ring goes to its start.
    #[inline(never)]
    fn push_name(&mut self, name: &[u8]) -> u16 {
        let mut start = usize::from(self.names_written);
        if start % NAMES_LEN + name.len() > NAMES_LEN {
            start = start.next_multiple_of(NAMES_LEN);
        }
        self.names[start % NAMES_LEN..][..name.len()].copy_from_slice(name);
        self.names_written = (start + name.len()) as u16;
        start as u16
    }
}

#[cfg(test)]
mod tests {
    use alloc::format;

    use super::*;
    use crate::encoder::key::NameKey;

    const HASH: u64 = 0x0123_4567_89ab_cdef;
    const PAST: Past = Past::Evicted(3);

    fn field(name: &str, hash: u64) -> FieldKey<'_> {
        FieldKey {
            name: NameKey::new(name.as_bytes()),
            value: b"",
            hash,
        }
    }

    #[test]
    fn a_hash_that_differs_in_any_bit_neither_matches_nor_hides_another() {
        let mut history = History::default();
        let mut others = (1..64).map(|bit| field("etag", HASH ^ 1 << bit));
        others.clone().for_each(|other| history.push(other, PAST));
        assert_eq!(history.take(field("etag", HASH)), None);
        history.push(field("etag", HASH), PAST);
        assert_eq!(history.take(field("etag", HASH)), Some(PAST));
        assert_eq!(history.take(field("etag", HASH)), None);
        assert!(others.all(|other| history.take(other).is_some()));
    }

    #[test]
    fn the_same_hash_under_another_name_does_not_match() {
        // The first two also share a class.
        let names = [
            "x-api-key",
            "x-jhszsjztyvkwdbgt5nvouawp7xrsam",
            "cookie",
            "etag",
            "",
        ];
        for held in names {
            for asked in names {
                let mut history = History::default();
                history.push(field(held, HASH), PAST);
                assert_eq!(history.take(field(asked, HASH)).is_some(), held == asked);
            }
        }
    }

    #[test]
    fn age_alone_decides_what_is_forgotten() {
        for (later, is_kept) in [(LEN - 1, true), (LEN, false)] {
            let mut history = History::default();
            history.push(field("etag", HASH), PAST);
            (1..=later as u64).for_each(|n| history.push(field("etag", HASH + (n << 32)), PAST));
            assert_eq!(history.take(field("etag", HASH)).is_some(), is_kept);
        }
    }

    #[test]
    fn a_field_is_forgotten_once_its_name_is_overwritten() {
        let (mut history, name) = (History::default(), format!("{:x<200}", ""));
        // Five such names fit. The count of octets written wraps around several times.
        for n in 0..1000 {
            history.push(field(&name, HASH + n), PAST);
            for age in 0..=n.min(8) {
                let found = history.clone().take(field(&name, HASH + n - age));
                assert_eq!(found.is_some(), age < 5, "{n} {age}");
            }
        }
    }
}
