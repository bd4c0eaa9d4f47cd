//! The last fields that were refused from the table, or were evicted after being used.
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
pub(super) enum Reason {
    /// It was refused this many times.
    Refused(u8),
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
    /// The class of the name, which identifies a static name. It is 0 in an unused record.
    class: u8,
    reason: Reason,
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
            reason: Reason::Refused(0),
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
    pub(super) fn push(&mut self, field: FieldKey<'_>, reason: Reason) {
        let name = field.name().octets;
        let Ok(name_len) = u8::try_from(name.len()) else {
            return;
        };
        let name_start = if field.name_key.is_static {
            0
        } else {
            self.push_name(name)
        };
        let slot = usize::from(self.next) % LEN;
        self.next = self.next.wrapping_add(1);
        self.tags[slot] = field.hash as u16;
        self.records[slot] = Record {
            hash_middle: (field.hash >> 16) as u16,
            hash_high: (field.hash >> 32) as u32,
            name_start,
            name_len,
            class: field.name_key.class,
            reason,
        };
    }

    /// Removes a field, and returns why it was here.
    #[inline(always)]
    pub(super) fn take(&mut self, field: FieldKey<'_>) -> Option<Reason> {
        // With no early exit, this compiles to a few vector instructions.
        let tag = field.hash as u16;
        let any_tag_matches = self
            .tags
            .iter()
            .fold(0, |any, &held| any | u16::from(held == tag).wrapping_neg());
        if any_tag_matches == 0 {
            return None;
        }
        self.take_exactly(field.hash, field.name_key.class, field.name().octets)
    }

    #[inline(never)]
    fn take_exactly(&mut self, hash: u64, class: u8, name: &[u8]) -> Option<Reason> {
        let is_at = |slot: &usize| {
            let record = &self.records[*slot];
            self.tags[*slot] == hash as u16
                && (record.hash_middle, record.hash_high)
                    == ((hash >> 16) as u16, (hash >> 32) as u32)
                && record.class == class
                && (is_static_class(class) || self.has_name(record, name))
        };
        // The last slot whose tag matches is nearly always the one. A field can be here twice, so
        // the full search goes backwards too: the result must not depend on other fields' tags.
        let last_tag_match = self.tags.iter().zip(0i16..).fold(0, |last, (&held, slot)| {
            last.max(i16::from(held == hash as u16).wrapping_neg() & slot)
        });
        let likely = Some(last_tag_match as usize % LEN).filter(is_at);
        let slot = likely.or_else(|| (0..LEN).rfind(is_at))?;
        (self.tags[slot], self.records[slot].class) = (0, 0);
        Some(self.records[slot].reason)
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
    const REASON: Reason = Reason::Evicted(3);

    fn field(name: &str, hash: u64) -> FieldKey<'_> {
        FieldKey {
            name_key: NameKey::new(name.as_bytes(), 1),
            value: b"",
            hash,
        }
    }

    #[test]
    fn a_hash_that_differs_in_any_bit_neither_matches_nor_hides_another() {
        let mut history = History::default();
        let mut others = (1..64).map(|bit| field("etag", HASH ^ 1 << bit));
        others.clone().for_each(|other| history.push(other, REASON));
        assert_eq!(history.take(field("etag", HASH)), None);
        history.push(field("etag", HASH), REASON);
        assert_eq!(history.take(field("etag", HASH)), Some(REASON));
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
                history.push(field(held, HASH), REASON);
                assert_eq!(history.take(field(asked, HASH)).is_some(), held == asked);
            }
        }
    }

    #[test]
    fn other_tags_do_not_decide_which_of_two_records_is_found() {
        for other_slot in 0..8 {
            for other_hash in [HASH ^ 1, HASH ^ 1 << 40] {
                let mut history = History::default();
                for slot in 0..8 {
                    let hash = if slot == other_slot { other_hash } else { 0 };
                    history.push(field("etag", hash), REASON);
                    if slot == 1 || slot == 4 {
                        history.push(field("etag", HASH), Reason::Refused(slot));
                    }
                }
                assert_eq!(history.take(field("etag", HASH)), Some(Reason::Refused(4)));
            }
        }
    }

    #[test]
    fn age_alone_decides_what_is_forgotten() {
        for (later, is_kept) in [(LEN - 1, true), (LEN, false)] {
            let mut history = History::default();
            history.push(field("etag", HASH), REASON);
            (1..=later as u64).for_each(|n| history.push(field("etag", HASH + (n << 32)), REASON));
            assert_eq!(history.take(field("etag", HASH)).is_some(), is_kept);
        }
    }

    #[test]
    fn a_field_is_forgotten_once_its_name_is_overwritten() {
        let (mut history, name) = (History::default(), format!("{:x<200}", ""));
        // Five such names fit. The count of octets written wraps around several times.
        for n in 0..1000 {
            history.push(field(&name, HASH + n), REASON);
            for age in 0..=n.min(8) {
                let found = history.clone().take(field(&name, HASH + n - age));
                assert_eq!(found.is_some(), age < 5, "{n} {age}");
            }
        }
    }
}
